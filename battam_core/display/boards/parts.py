"""The parts of a board: HTML, charts, and rows of these side by side."""

from collections.abc import Sequence

from battam_core.display.charts.kinds import BarChart, LineChart
from battam_core.display.charts.tiles import GridChart, RankChart
from battam_core.text import markup
from battam_core.text.markup import Html, Rows

Chart = LineChart | BarChart | GridChart | RankChart
Part = str | Chart | None  # None keeps the place of something that is not there yet
Parts = list[Part | Sequence[Part]]


def table_card(rows: Rows, above: str = "", css_class: str | None = None) -> Html:
    return markup.card(above, markup.table(rows, css_class))


def findings(sentences: Sequence[str]) -> Html:
    """The answer to a study's question, set a little larger than other text."""
    return markup.tag("div", *map(markup.paragraph, sentences), class_="bt-summary")
