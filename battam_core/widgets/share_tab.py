"""The sheet that Share opens: the link, the scenario file and the results."""

import copy
from functools import partial

from battam_core.errors import InputError
from battam_core.io.exports.formats import FORMATS, Format
from battam_core.io.files import LARGEST_SCENARIO_BYTES, parse_scenario
from battam_core.scenario.examples import honestly_titled
from battam_core.scenario.scenario import Scenario
from battam_core.serving.binder import launch_url
from battam_core.text import markup
from battam_core.text.formatting import file_stem
from battam_core.widgets import plain
from battam_core.widgets.background import Background
from battam_core.widgets.controls import TextControl
from battam_core.widgets.publish_panel import PublishPanel
from battam_core.widgets.scripted import DownloadButton, FilePicker, ShareLink, Upload
from battam_core.widgets.state import AppState
from battam_core.widgets.styling import box, show
from battam_core.widgets.trouble import error_note
from battam_core.widgets.view import View, plan_status, see_the_plan

_LINK = ("Share a link", "The link itself holds every input, so nothing is stored.")
_REACH_FROM_HERE = (
    "It opens for anyone who can reach this app at this address. An address on your own computer "
    "works only there, but the scenario file opens anywhere."
)
_REACH_FROM_BINDER = "It starts a new server on Binder, so it goes on working after your visit."
_LONG_LINK = (
    "This link has over {:,} characters, and mail or chat may cut it short. The scenario file is "
    "safer."
)
_FILE = ("Keep the scenario", FORMATS["toml"].help)
_MODEL = ("Take the model to another solver", "It is written from the inputs, and needs no plan.")


class ShareTab(View):
    watches = ("scenario", "plan", "failure", "scale_price")

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self._background = Background()
        self._link_remark, self._opened, self._status = (plain.HTML() for _ in range(3))
        self._drawn: tuple[object, ...] = ()
        self._name, self.link = TextControl(state, "name"), ShareLink()
        self.downloads = {
            key: DownloadButton(kind.label, kind.file_name, partial(self._render, kind))
            for key, kind in FORMATS.items()
        }
        self.downloads["toml"].button.label = "Download the scenario"
        wanted = {"suffixes": ".toml,.txt", "limit_bytes": LARGEST_SCENARIO_BYTES}
        picker = FilePicker(self.take, self._refuse, label="Open a scenario", **wanted)
        self.publisher = PublishPanel(state)
        self._see = see_the_plan(state)
        files = box([self.downloads["toml"], picker, self._see], "bt-row")
        link = [
            markup.heading(*_LINK),
            self.link,
            self._link_remark,
            markup.paragraph(_REACH_FROM_BINDER if launch_url() else _REACH_FROM_HERE, "bt-help"),
        ]
        file = [markup.heading(*_FILE), self._name, files, self._opened]
        results = [markup.heading("Download the results"), self._status, self._buttons(True)]
        self.children = [
            box([box(link, "bt-card"), box(file, "bt-card")], "bt-grid"),
            box(results, "bt-card"),
            self.publisher,
            box([markup.heading(*_MODEL), self._buttons(False)], "bt-card"),
        ]
        self.inner = [self._name, self.publisher]
        self.add_class("bt-share")

    def refresh(self) -> None:
        state = self.state
        for key, download in self.downloads.items():
            download.button.disabled = FORMATS[key].needs_plan and not state.is_current
        self._status.value = plan_status(state, "These inputs have no plan to download.")
        if self._drawn != (showing := (state.scenario, state.scenario.ranges, state.scale_price)):
            self._drawn = showing
            self._draw_link()
            self._report("", is_opened=False)
            stem = file_stem(honestly_titled(state.scenario).name)
            for key, download in self.downloads.items():
                download.file_name, download.error.value = f"{stem}-{FORMATS[key].file_name}", ""

    def take(self, files: list[Upload]) -> None:
        """Open an uploaded scenario. One that is refused changes nothing."""
        ((name, content),) = files

        def opened(scenario: Scenario) -> None:
            self.state.open(scenario)
            self._report(markup.notes([f"Opened “{scenario.name}” from {name}."], "good"), True)

        self._background.start(
            lambda _: [parse_scenario(bytes(content), name)], opened, self._refuse
        )

    def wait(self) -> None:
        self._background.wait()

    def _refuse(self, error: Exception | None) -> None:
        if error:
            self._report(error_note(error, "The file was not opened."), is_opened=False)

    def _report(self, html: str, is_opened: bool) -> None:
        self._opened.value = html
        show(self._see, is_opened)

    def _buttons(self, needing_plan: bool) -> plain.Box:
        cells = [
            box([self.downloads[key], markup.paragraph(kind.help, "bt-help")], "bt-stack")
            for key, kind in FORMATS.items()
            if kind.needs_plan == needing_plan and key != "toml"
        ]
        return box(cells, "bt-downloads")

    def _render(self, kind: Format) -> bytes:
        scenario, plan = self.state.scenario, self.state.plan
        if kind.needs_plan and (plan is None or plan.scenario != scenario):
            raise InputError("", "The inputs have just changed. Try again once they have a plan.")
        if not kind.needs_plan:
            return kind.render(honestly_titled(scenario))
        titled = copy.copy(plan)
        titled.scenario = honestly_titled(scenario)
        return kind.render(titled)

    def _draw_link(self) -> None:
        try:
            self.link.query, self._link_remark.value = self.state.link_query(), ""
        except InputError as error:
            self.link.query, remark = "", f"No link: {error.cause}"
            if not launch_url():  # a new server on Binder is never told what follows the "#"
                self.link.query = self.state.long_link_query()
                remark = _LONG_LINK.format(len(self.link.query))
            self._link_remark.value = markup.notes([remark])
