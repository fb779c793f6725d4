"""The Lessons tab."""

import json
from html import escape
from urllib.parse import quote

import ipywidgets as widgets

from battam_core.serving.settings import notebooks_folder
from battam_core.widgets import markup
from battam_core.widgets.state import AppState
from battam_core.widgets.view import View


def lesson_cards() -> str:
    """A card for each numbered notebook. Links are relative, so they work under any prefix."""
    cards = []
    for path in sorted(notebooks_folder().glob("[0-9][0-9]_*.ipynb")):
        metadata = json.loads(path.read_bytes())["metadata"]
        cards.append(
            f'<a class="bt-lesson-card" href="{quote(path.name)}" target="_blank" rel="noopener">'
            f"<b>{int(path.name[:2])}</b><h3>{escape(metadata.get('title', path.stem))}</h3>"
            f"<span>{escape(metadata.get('description', ''))}</span></a>"
        )
    return f'<div class="bt-grid">{"".join(cards)}</div>'


class LessonsTab(View):
    watches = ("opened",)

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        lead = (
            "For anyone who knows a little Python and has met linear programming. Each lesson has "
            "live figures, and exercises with answers."
        )
        editing = (
            '<p class="bt-muted">To read and change their code, run <code>battam lessons DIR'
            "</code> and open the copies in JupyterLab.</p>"
        )
        parts = markup.heading("A short course", lead), lesson_cards(), editing
        self.children = [widgets.HTML(part) for part in parts]
