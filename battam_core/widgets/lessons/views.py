"""A view is a widget with a `draw` method of one argument. This one draws HTML, or any parts."""

from battam_core.widgets.board import Board as Text

__all__ = ["Text"]
