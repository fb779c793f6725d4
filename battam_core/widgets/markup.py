"""Small pieces of HTML. Every argument is plain text, and is escaped here."""

from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path
from typing import Any, Literal

import ipywidgets as widgets

Tone = Literal["info", "warning", "error", "good"]


def stylesheet() -> widgets.HTML:
    """The look of all battam widgets. Put it anywhere on a page that shows them."""
    sheets = sorted(Path(__file__).parent.rglob("*.css"), key=lambda path: (len(path.parts), path))
    css = "".join(sheet.read_text("utf-8") for sheet in sheets)
    return styled(widgets.HTML(f"<style>{css}</style>"), "bt-hidden")


def styled(widget: Any, *classes: str) -> Any:
    for name in classes:
        widget.add_class(name)
    return widget


def set_class(widget: Any, name: str, present: bool) -> None:
    (widget.add_class if present else widget.remove_class)(name)


def show(widget: Any, visible: bool) -> None:
    set_class(widget, "bt-hidden", not visible)


def box(children: Sequence[Any], *classes: str) -> widgets.Box:
    """A container laid out by its classes: bt-stack, bt-row, bt-grid, bt-card."""
    return widgets.Box(children, _dom_classes=classes)


def heading(text: str, lead: str = "") -> str:
    return f"<h2>{escape(text)}</h2>" + (paragraph(lead, "bt-muted") if lead else "")


def paragraph(text: str, css_class: str = "") -> str:
    return f'<p class="{css_class}">{escape(text)}</p>'


def notes(texts: Iterable[str], tone: Tone = "warning") -> str:
    """One coloured box with a line for each text; nothing if there are none."""
    lines = "".join(paragraph(text) for text in texts)
    role = "alert" if tone == "error" else "status"
    return f'<div class="bt-note bt-{tone}" role="{role}">{lines}</div>' if lines else ""


def status(look: str, text: str, after_html: str = "") -> str:
    """A line led by a dot. `look` is a plan's status, or "updating"."""
    line = (
        f'<div class="bt-status bt-is-{look}" role="status"><i></i>{escape(text)}{after_html}</div>'
    )
    return line if text else ""


def figures(cards: Iterable[tuple[str, str, str]]) -> str:
    """Headline figures, each a label, a value and a remark."""
    html = "".join(
        f'<div class="bt-figure"><span>{escape(label)}</span><strong>{escape(value)}</strong>'
        f"<small>{escape(remark)}</small></div>"
        for label, value, remark in cards
    )
    return f'<div class="bt-figures">{html}</div>'


def table(rows: Sequence[Sequence[str]]) -> str:
    """Headers first. The first column is set left and the others right."""
    head = "".join(f'<th scope="col">{escape(cell)}</th>' for cell in rows[0])
    body = "".join(
        "<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>" for row in rows[1:]
    )
    return (
        f'<div class="bt-table" tabindex="0"><table><thead><tr>{head}</tr></thead>'
        f"<tbody>{body}</tbody></table></div>"
    )


def legend(entries: Iterable[tuple[str, str]], lines: Iterable[tuple[str, str]] = ()) -> str:
    """Labels with their colours: `entries` for areas and points, `lines` for lines."""
    keys = [(*entry, "") for entry in entries] + [(*line, "bt-line") for line in lines]
    html = "".join(
        f'<span><i class="{shape}" style="background:{escape(colour)}"></i>{escape(label)}</span>'
        for label, colour, shape in keys
    )
    return f'<div class="bt-legend">{html}</div>'
