"""The commonest widgets, with one `Layout` and one style between them all.

ipywidgets gives each widget two more of its own for these, which battam never sets, since its look
is in CSS. They would be half of all that a page sends as it opens.
"""

from functools import cache
from typing import Any

import ipywidgets as widgets
import traitlets


@cache
def _shared(kind: type) -> Any:
    return kind()


class SharedLook(traitlets.HasTraits):
    @traitlets.default("layout")
    def _shared_layout(self) -> Any:
        return _shared(widgets.Layout)

    @traitlets.default("style")
    def _shared_style(self) -> Any:
        return _shared(type(self).style.klass)


class Box(SharedLook, widgets.Box):
    pass


class HTML(SharedLook, widgets.HTML):
    pass


class Button(SharedLook, widgets.Button):
    pass


class ToggleButton(SharedLook, widgets.ToggleButton):
    pass
