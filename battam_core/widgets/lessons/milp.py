"""The cards of lesson 2."""

from battam_core.teaching.own_model import solution_card
from battam_core.text import markup

__all__ = ["side_by_side", "solution_card"]


def side_by_side(*cards: str) -> str:
    return markup.tag("div", *map(markup.Html, cards), class_="bt-grid")  # lessons pass their own
