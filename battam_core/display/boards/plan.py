"""What leads the Plan tab, and its still picture: a sentence, four figures, a line and a chart."""

from typing import NamedTuple

from battam_core.display.answer import answer, other_answer, other_cards
from battam_core.display.changes import story
from battam_core.display.charts.kinds import BarChart
from battam_core.display.charts.plan import capacity_chart
from battam_core.display.figures import leading_cards
from battam_core.milp.schedule import Schedule
from battam_core.plan.result import Plan
from battam_core.plant.plant import Plant
from battam_core.text import markup

THE_PLAN = "The plan"


class Words(NamedTuple):
    """Each is named for its CSS class."""

    lede: str
    headline: str
    story: str = ""


def plan_words(plan: Plan, earlier: Plan | None = None) -> Words:
    figures = markup.figures(leading_cards(plan))
    return Words(markup.paragraph(answer(plan)), figures, markup.paragraph(story(earlier, plan)))


def plan_chart(plan: Plan, earlier: Plan | None = None) -> BarChart:
    ghost = None
    if earlier and earlier.scenario.horizon == plan.scenario.horizon:
        ghost = ("Before your change", earlier.solution)
    return capacity_chart(plan.plant, plan.solution, "", ghost)


class Other(NamedTuple):
    """A simple rule, or the user's own orders, beside the plan if there is one."""

    name: str
    plant: Plant
    schedule: Schedule
    plan: Plan | None
    remark: str = ""

    @property
    def words(self) -> Words:
        sentence = other_answer(self.name, self.plant, self.schedule, self.plan)
        figures = markup.figures(other_cards(self.plant, self.schedule, self.plan))
        return Words(markup.paragraph(sentence), figures, markup.paragraph(self.remark))

    @property
    def chart(self) -> BarChart:
        ghost = (THE_PLAN, self.plan.solution) if self.plan else None
        return capacity_chart(self.plant, self.schedule, f"{self.name}: capacity", ghost)
