"""The Battery tab."""

from battam_core.display.charts.fade import charge_chart, comparison_chart, loss_chart, steps_chart
from battam_core.display.figures import life_cards
from battam_core.fade.paper import CHEMISTRIES
from battam_core.plant.cells import series_warnings
from battam_core.plant.plant import Plant
from battam_core.scenario.battery import TABLE_MODELS, Cell
from battam_core.text import markup
from battam_core.widgets import plain
from battam_core.widgets.plot import LinePlot
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import box, show
from battam_core.widgets.view import View

_A_TYPED_LIST = "The fade is a typed list. To model it, choose a cell under Operating conditions."
_ODDITIES = (
    "Two things in the paper's model may surprise you. At 25 °C a deeper discharge gives a longer "
    "life, because the cell then rests at a lower state of charge. And at 25 °C its LFP cell never "
    "lasts much over four years, however lightly it is used; today's LFP-250Ah cell lasts several "
    "times that. One of its constants, the film thickness, is calibrated here and not published."
)


class LifeTab(View):
    watches = ("scenario", "battery", "found_wear_price")

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self._headline, self._remark = plain.HTML(), plain.HTML()
        self._comparison, self._losses = LinePlot(290), LinePlot()
        self._charge, self._steps = LinePlot(), LinePlot()
        self._causes = box([self._losses, self._charge], "bt-grid")
        self._of_a_model = box([self._comparison, self._remark, self._causes], "bt-stack")
        self.children = [self._headline, self._of_a_model, self._steps]

    def refresh(self) -> None:
        plant = self.state.plant
        unit = plant.types[self.state.battery]
        typed = unit.battery.cell
        self._steps.draw(steps_chart(plant, self.state.battery))
        show(self._of_a_model, typed is not None)
        if typed is None:
            self._headline.value = markup.notes([_A_TYPED_LIST], "info")
            return
        warnings = [*unit.ageing.warnings, *series_warnings(typed)]
        self._headline.value = markup.figures(life_cards(unit.ageing)) + markup.notes(warnings)
        remark = _hint(plant, typed)
        if typed.model in CHEMISTRIES:
            remark += f" {_ODDITIES}"
        self._remark.value = markup.paragraph(remark, "bt-muted")
        self._comparison.draw(comparison_chart(unit.ageing))
        has_causes = typed.model not in TABLE_MODELS
        show(self._causes, has_causes)
        if has_causes:
            self._losses.draw(loss_chart(unit.ageing))
            self._charge.draw(charge_chart(unit.cell or typed))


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
