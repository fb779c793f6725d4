"""Lesson 3: the player sets each period's purchases, against the rule of thumb and the optimum."""

import json
import os
import secrets
from collections.abc import Mapping
from functools import partial
from typing import Any
from urllib.parse import parse_qs, urlencode

import ipywidgets as widgets

from battam_core.errors import InputError
from battam_core.scenario.scenario import Scenario
from battam_core.teaching.game import round_code, seeded_round
from battam_core.text.markup import tag
from battam_core.widgets import plain
from battam_core.widgets.browser_store import BrowserStore
from battam_core.widgets.entries import Typed, draw_quietly, on_edit
from battam_core.widgets.lessons.game_round import Round
from battam_core.widgets.lessons.live import Panel
from battam_core.widgets.scripted import ShareLink
from battam_core.widgets.styling import box, button, styled
from battam_core.widgets.trouble import error_note

_HELP = "Any word or number makes a new round, and the same code makes the same one for everybody."


class Game(Panel):
    """Each round is a scenario with one battery type. A link's `round` adds one from that code."""

    def __init__(self, rounds: Mapping[str, Scenario]) -> None:
        self._scenarios, self._codes = dict(rounds), dict[str, str]()
        self.rounds: dict[str, Round] = {}
        self._kept: dict[str, Any] | None = None  # each round's moves, once the page has opened
        self.picker = styled(widgets.ToggleButtons(options=list(rounds)), "bt-segments")
        self.code = Typed("Round code", round_code, self._add, _HELP)
        self.link = ShareLink("03_beat_the_optimiser.ipynb")
        self.code.entry.placeholder = "such as week 3"
        make_up = button("Make one up", lambda: self._add(str(1000 + secrets.randbelow(9000))))
        setting = [
            tag("h3", "A new round, for you or for a class"),
            box([self.code, make_up, self.link], "bt-row"),
        ]
        self._board = box([], "bt-stack", "bt-game")
        self._store = BrowserStore(self.hear, "your moves, and any plan that you have committed")
        setter = box(setting, "bt-card", "bt-setter")
        super().__init__(self._store, self.picker, self._board, setter)
        on_edit(self.picker, self._open)
        if linked := parse_qs(os.environ.get("QUERY_STRING", "")).get("round"):
            try:
                self._add(round_code(linked[0]))
            except InputError as error:  # no other round may pass for the one that was set
                self._board.children = [
                    plain.HTML(error_note(error, "The link's round could not be opened."))
                ]
                self.picker.index = None
        else:
            self._open()

    def hear(self, message: Mapping[str, Any]) -> None:
        if message["event"] != "opened":
            return
        self._kept = json.loads(message["kept"] or "{}")
        for name in self.rounds:
            self._restore(name)
            self._keep(name)  # it may have been played before the page's script started
        if self.picker.value is not None:
            self._store.show_address(f"?{self.link.query}")

    def _add(self, code: str | None) -> None:
        if code:
            scenario = seeded_round(code)
            self._scenarios[scenario.name], self._codes[scenario.name] = scenario, code
            draw_quietly(self.picker, options=list(self._scenarios), value=scenario.name)
            self._open()

    def _open(self) -> None:
        if (name := self.picker.value) is None:
            return
        code = self._codes.get(name)
        self.link.query = urlencode({"round": code}) if code else ""
        self.code.draw(code or "")
        self._store.show_address(f"?{self.link.query}")
        try:
            if name not in self.rounds:
                self.rounds[name] = Round(
                    self._scenarios[name], name, code, partial(self._keep, name)
                )
                self._restore(name)
            self._board.children = [self.rounds[name]]
        except Exception as error:
            self._board.children = [plain.HTML(error_note(error))]

    def _keep(self, name: str) -> None:
        if self._kept is not None and (played := self.rounds.get(name)):
            self._kept[name] = played.purchases, played.committed
            self._store.keep(json.dumps(self._kept))

    def _restore(self, name: str) -> None:
        played, (purchases, committed) = self.rounds[name], (self._kept or {}).get(name, ([], None))
        if len(purchases) == len(played.purchases):  # the notebook may have been edited since
            played.load(purchases)
            if committed:
                played.settle(committed)
