"""HTML and SVG built as a tree, so that no text can ever become markup."""

from typing import Any
from xml.etree.ElementTree import Element


def tag(name: str, /, *children: Element | str | None, **attributes: Any) -> Element:
    """`class_` gives the attribute "class", and `aria_label` "aria-label". None is skipped."""
    element = Element(
        name,
        {
            key.rstrip("_").replace("_", "-"): str(value)
            for key, value in attributes.items()
            if value is not None
        },
    )
    for child in children:
        if isinstance(child, Element):
            element.append(child)
        elif child and len(element):
            element[-1].tail = (element[-1].tail or "") + child
        elif child:
            element.text = (element.text or "") + child
    return element
