"""The Learn tab."""

import json
from urllib.parse import quote

from battam_core.serving.settings import notebooks_folder
from battam_core.text import markup
from battam_core.text.markup import tag
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import as_widgets
from battam_core.widgets.view import View


def lesson_cards() -> str:
    """A card for each notebook but the app. Links are relative, so they work under any prefix."""
    cards = []
    for path in sorted(notebooks_folder().glob("*.ipynb")):
        about = json.loads(path.read_bytes())["metadata"]
        if (is_numbered := path.name[:2].isdigit()) or "description" in about:
            badge = tag("b", path.name[:2].lstrip("0") if is_numbered else "{ }")
            time = f" About {about['minutes']} minutes." if "minutes" in about else ""
            summary = tag("span", about.get("description"), time)
            words = tag("h3", about.get("title", path.stem)), summary
            link = {"href": quote(path.name), "target": "_blank", "rel": "noopener"}
            cards.append(tag("a", badge, *words, class_="bt-lesson-card", **link))
    return tag("div", *cards, class_="bt-grid")


class LessonsTab(View):
    watches = ("opened",)

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        lead = (
            "Each lesson opens on something to try, and a question. The game in lesson 3 needs no "
            "preparation, so it is a good place to start."
        )
        command = markup.tag("code", "battam lessons DIR")
        editing = markup.tag(
            "p",
            "To read and change their code, run ",
            command,
            " and open the copies in JupyterLab.",
            class_="bt-muted",
        )
        self.children = as_widgets(
            [markup.heading("A short course", lead), lesson_cards(), editing]
        )
