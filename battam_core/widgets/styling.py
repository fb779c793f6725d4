"""Putting widgets together and giving them their look. The classes are in the style.css files."""

from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

from battam_core.text.markup import Html, tag
from battam_core.widgets import plain


@cache
def all_css() -> str:
    folder = Path(__file__).parent
    sheets = sorted(folder.rglob("style.css"), key=lambda path: (len(path.parts), path))
    sheets.insert(0, folder / "first_picture.css")
    sheets.append(folder.parent / "display/tile_html.css")
    return "".join(sheet.read_text("utf-8") for sheet in sheets)


def stylesheet(more_css: str = "") -> plain.HTML:
    """The look of all battam widgets. Put it anywhere on a page that shows them."""
    return styled(plain.HTML(tag("style", Html(all_css() + more_css))), "bt-hidden")


def styled(widget: Any, *classes: str) -> Any:
    for name in classes:
        widget.add_class(name)
    return widget


def set_class(widget: Any, name: str, present: bool) -> None:
    (widget.add_class if present else widget.remove_class)(name)


def show(widget: Any, visible: bool) -> None:
    set_class(widget, "bt-hidden", not visible)


def as_widgets(parts: Iterable[Any]) -> list[Any]:
    """A part is a widget, or HTML from `text.markup`."""
    return [plain.HTML(part) if isinstance(part, str) else part for part in parts]


def box(parts: Iterable[Any], *classes: str) -> plain.Box:
    """A container laid out by its classes: bt-stack, bt-row, bt-grid, bt-card."""
    return plain.Box(as_widgets(parts), _dom_classes=classes)


def button(label: str, action: Callable[[], object], *classes: str, **traits: Any) -> Any:
    made = plain.Button(description=label, _dom_classes=classes, **traits)
    made.on_click(lambda _: action())
    return made


def update(widget: Any, **traits: Any) -> None:
    """Set several traits in one message."""
    with widget.hold_sync():
        for name, value in traits.items():
            setattr(widget, name, value)


def when_shown(widget: Any, action: Callable[[], object]) -> None:
    """Act once, when a page first draws the widget. Updates that are sent sooner can be lost."""

    def shown(_: Any) -> None:
        widget.unobserve(shown, "_view_count")
        action()

    widget._view_count = 0
    widget.observe(shown, "_view_count")
