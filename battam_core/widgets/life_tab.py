"""The Battery life tab."""

import math

import ipywidgets as widgets
import numpy as np

from battam_core.fade.ageing import Ageing
from battam_core.fade.paper import CHEMISTRIES
from battam_core.scenario.cells import cell_ageing
from battam_core.scenario.timeline import period_name
from battam_core.text.formatting import number
from battam_core.widgets import markup
from battam_core.widgets.fade_charts import ChargeChart, ComparisonChart, LossChart, StepsChart
from battam_core.widgets.state import AppState
from battam_core.widgets.view import View

_ODDITIES = (
    "Two things in the paper's model may surprise you. At 25 °C a deeper discharge gives a longer "
    "life, because the cell then rests at a lower state of charge. And at 25 °C its LFP cell never "
    "lasts much over four years, however lightly it is used; today's LFP-250Ah cell lasts several "
    "times that. One of its constants, the film thickness, is calibrated here and not published."
)


def life_figures(ageing: Ageing) -> list[tuple[str, str, str]]:
    months = ageing.life_months
    cycling, calendar = (float(loss[0]) for loss in ageing.losses(np.array([months])))
    source = f"to {ageing.end_of_life:.0%} of capacity"
    if ageing.imposed_life_months:
        predicted = ageing.predicted_life_months
        source = (
            f"overridden; predicted {number(predicted)}"
            if math.isfinite(predicted)
            else "overridden"
        )
    return [
        ("Life", f"{number(months)} months", source),
        ("In years", number(months / 12), "of constant work"),
        (
            "In cycles",
            number(round(months * ageing.model.cycles_per_month)),
            "charges and discharges",
        ),
        (
            "Lost to cycling",
            f"{cycling / (cycling + calendar or 1):.0%}",
            "the rest is calendar ageing",
        ),
    ]


class LifeTab(View):
    watches = ("scenario", "battery")

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self._headline, self._remark = widgets.HTML(), widgets.HTML()
        self._comparison, self._losses = ComparisonChart(), LossChart()
        self._charge, self._steps = ChargeChart(), StepsChart()
        pair = markup.box([self._losses, self._charge], "bt-grid")
        self._of_a_model = markup.box([self._comparison, self._remark, pair], "bt-stack")
        self.children = [self._headline, self._of_a_model, self._steps]

    def refresh(self) -> None:
        scenario = self.state.scenario
        battery = scenario.battery[self.state.battery]
        self._steps.draw(battery, scenario.horizon.months_per_period, period_name(scenario))
        markup.show(self._of_a_model, battery.cell is not None)
        if battery.cell is None:
            typed = (
                "The fade is a typed list. To model it, choose a cell under Operating conditions."
            )
            self._headline.value = markup.notes([typed], "info")
            return
        ageing = cell_ageing(battery.cell, battery.life_months)
        self._headline.value = markup.figures(life_figures(ageing)) + markup.notes(ageing.warnings)
        hint = "Change the temperature and the duty under Operating conditions. "
        self._remark.value = markup.paragraph(
            hint + _ODDITIES * (battery.cell.model in CHEMISTRIES), "bt-muted"
        )
        self._comparison.draw(ageing)
        self._losses.draw(ageing)
        self._charge.draw(battery.cell)
