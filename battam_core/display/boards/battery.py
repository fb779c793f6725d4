"""A battery's life."""

from battam_core.display.boards.parts import Parts
from battam_core.display.charts.fade import charge_chart, comparison_chart, loss_chart, steps_chart
from battam_core.display.figures import life_cards
from battam_core.fade.paper import CHEMISTRIES
from battam_core.plant.cells import series_warnings
from battam_core.plant.plant import Plant
from battam_core.scenario.battery import TABLE_MODELS, Cell
from battam_core.text import markup

_A_TYPED_LIST = "The fade is a typed list. To model it, choose a cell under Operating conditions."
_ODDITIES = (
    "Two things in the paper's model may surprise you. At 25 °C a deeper discharge gives a longer "
    "life, because the cell then rests at a lower state of charge. And at 25 °C its LFP cell never "
    "lasts much over four years, however lightly it is used; today's LFP-250Ah cell lasts several "
    "times that. One of its constants, the film thickness, is calibrated here and not published."
)


def battery_board(plant: Plant, position: int) -> Parts:
    unit = plant.types[position]
    typed = unit.battery.cell
    steps = steps_chart(plant, position)
    if typed is None:
        return [markup.notes([_A_TYPED_LIST], "info"), steps]
    warnings = markup.notes([*unit.ageing.warnings, *series_warnings(typed)])
    remark = _hint(plant, typed)
    if typed.model in CHEMISTRIES:
        remark += f" {_ODDITIES}"
    causes = None
    if typed.model not in TABLE_MODELS:
        causes = [loss_chart(unit.ageing), charge_chart(unit.cell or typed)]
    return [
        markup.figures(life_cards(unit.ageing)) + warnings,
        comparison_chart(unit.ageing),
        markup.paragraph(remark, "bt-muted"),
        causes,
        steps,
    ]


def _hint(plant: Plant, cell: Cell) -> str:
    if cell.model in TABLE_MODELS:
        return "A table gives the total loss alone, so it has no split into cycling and calendar."
    if plant.scenario.operation:
        return "The duty follows from the wear price, which the Trading tab explores."
    if cell.duty:
        return "The duty is a log, which can be replaced under Operating conditions."
    if plant.kind.sets_the_duty:
        return (
            "Change the temperature under Operating conditions, and the cycles beside the sliders."
        )
    return "Change the temperature and the duty under Operating conditions."
