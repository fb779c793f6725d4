"""HTML for the app, notebooks and the report. All text is escaped, unless it is `Html` already."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Literal

Tone = Literal["info", "warning", "error", "good"]
Rows = list[list[str]]  # headers first
Card = tuple[str, str, str]  # a label, a value and a remark
Keys = Iterable[tuple[str, str]]  # labels with their colours


class Html(str):
    """Markup that `tag` has made."""


def join(*parts: str | None) -> Html:
    return Html("".join(part if isinstance(part, Html) else escape(part) for part in parts if part))


def tag(name: str, /, *children: str | None, **attributes: object) -> Html:
    """`class_` gives the attribute "class", and `aria_label` "aria-label". None is skipped."""
    pairs = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(str(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    ending = "" if name in ("br", "input", "link", "meta") else f"{join(*children)}</{name}>"
    return Html(f"<{name}{pairs}>{ending}")


def heading(text: str, lead: str = "") -> Html:
    return join(tag("h2", text), lead and paragraph(lead, "bt-muted"))


def paragraph(text: str, css_class: str | None = None) -> Html:
    return tag("p", text, class_=css_class)


def card(*parts: str) -> Html:
    return tag("div", *parts, class_="bt-card")


def notes(texts: Iterable[str], tone: Tone = "warning", after: str = "") -> Html:
    """One coloured box with a line for each text; nothing if there are none."""
    lines = join(*map(paragraph, filter(None, texts)))
    role = "alert" if tone == "error" else "status"
    return lines and tag("div", lines, after, class_=f"bt-note bt-{tone}", role=role)


def status(look: str, text: str, after: str = "") -> str:
    """A line led by a dot. `look` is a plan's status, or "updating"."""
    return text and tag(
        "div", tag("i"), text, after, class_=f"bt-status bt-is-{look}", role="status"
    )


def figures(cards: Iterable[Card]) -> Html:
    parts = (map(tag, ("span", "strong", "small"), card) for card in cards)
    return tag(
        "div", *(tag("div", *part, class_="bt-figure") for part in parts), class_="bt-figures"
    )


def table(rows: Sequence[Sequence[str]], css_class: str | None = None) -> Html:
    """Headers first. The first column is set left and the others right."""
    head = tag("tr", *(tag("th", cell, scope="col") for cell in rows[0]))
    body = (tag("tr", *(tag("td", cell) for cell in row)) for row in rows[1:])
    whole = tag("table", tag("thead", head), tag("tbody", *body), class_=css_class)
    return tag("div", whole, class_="bt-table", tabindex=0)


def caption(title: str, areas: Keys = (), lines: Keys = (), extra: str = "") -> Html:
    """A chart's title and its legend."""
    keys = (
        tag("span", tag("i", class_=shape, style=f"background:{colour}"), label)
        for shape, entries in ((None, areas), ("bt-line", lines))
        for label, colour in entries
    )
    legend = tag("div", *keys, extra, class_="bt-legend")
    return tag("div", tag("h3", title), legend, class_="bt-caption")
