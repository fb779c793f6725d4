"""Making a page to hand out, and downloading it."""

from functools import partial
from typing import Any

from battam_core.errors import InputError
from battam_core.io.exports.handout import Handout
from battam_core.io.exports.handout_grid import MOST_SLIDERS, main_keys
from battam_core.scenario.examples import honestly_titled
from battam_core.text import markup
from battam_core.text.formatting import file_stem
from battam_core.widgets import gestures
from battam_core.widgets.entries import offer, on_edit
from battam_core.widgets.sensitivity.axis_picker import input_choices
from battam_core.widgets.state import AppState
from battam_core.widgets.studies.panel import Request, StudyPanel
from battam_core.widgets.styling import box, styled

_HEADING = (
    "Publish a page with sliders",
    "It is one file, which opens at once in any browser and needs no server. Its plans are made "
    "beforehand.",
)


class PublishPanel(StudyPanel):
    watches = ("scenario", "opened", "battery", "scale_price")
    starts_by_itself = False
    run_label = "Publish"
    if_changed = "The inputs have changed since the last page was made."

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self.sliders = [
            gestures.Dropdown(description=f"Slider {n + 1}") for n in range(MOST_SLIDERS)
        ]
        for choice in self.sliders:
            on_edit(choice, self.settings_changed)
        self._context: tuple[object, ...] = ()
        self.download.button.label = "Download the page"
        self.lay_out(markup.heading(*_HEADING), box(self.sliders, "bt-axes", "bt-four"))
        styled(self, "bt-card", "bt-publish")

    def request(self) -> Request:
        state = self.state
        keys = [choice.value for choice in self.sliders]
        if self._context != (state.opened, state.battery):
            self._context = (state.opened, state.battery)
            keys = [*main_keys(state.battery), None]
        labels = {None: "None"} | input_choices(state.plant)
        for choice, key in zip(self.sliders, keys, strict=True):
            offer(choice, labels, key)
        chosen = tuple(dict.fromkeys(choice.value for choice in self.sliders if choice.value))
        if not chosen:
            raise InputError("", "Choose an input for at least one slider.")
        scenario = honestly_titled(state.scenario)
        self.download.file_name = f"{file_stem(scenario.name)}-sliders.html"
        make = partial(Handout, scenario, chosen, scale_price=state.scale_price)
        return Request((scenario, scenario.ranges, chosen, state.scale_price), make)

    def draw(self, _: Any) -> None:
        """The page is all that there is to show."""

    def _ended(self, error: Exception | None) -> None:
        super()._ended(error)
        if self.phase == "finished":
            self.download.start()

    @property
    def _can_download(self) -> bool:
        return self.phase == "finished"

    def _file(self) -> bytes:
        assert self.shown and isinstance(self.shown.study, Handout)
        return self.shown.study.to_html()
