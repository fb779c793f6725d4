"""The Save & share tab: the link, the scenario file and the results."""

from functools import partial
from html import escape

import ipywidgets as widgets

from battam_core.errors import InputError
from battam_core.io.exports.formats import FORMATS, Format
from battam_core.io.files import LARGEST_SCENARIO_BYTES, parse_scenario
from battam_core.scenario.scenario import Scenario
from battam_core.text.formatting import label
from battam_core.widgets import markup
from battam_core.widgets.background import Background, plain_message
from battam_core.widgets.controls import TextControl
from battam_core.widgets.download import DownloadButton
from battam_core.widgets.markup import box
from battam_core.widgets.state import AppState
from battam_core.widgets.uploads.picker import FilePicker, Upload
from battam_core.widgets.view import View

# The browser completes the relative address. Its clipboard API is absent from plain http pages.
_COPY = """
const address = this.nextElementSibling.href, done = () => {
  this.textContent = 'Copied';
  setTimeout(() => this.textContent = 'Copy the link', 2000);
}, ask = () => window.prompt('Copy this link:', address);
navigator.clipboard ? navigator.clipboard.writeText(address).then(done, ask) : ask();
"""
_LINK = (
    "Share a link",
    "The link itself holds every input, so nothing is stored. It opens for anyone who can reach "
    "this app at this address.",
)
_LINK_LIFE = (
    "An address on your own computer works only there, and one on Binder ends with your visit. "
    "The scenario file opens anywhere."
)
_FILE = ("Keep the scenario", FORMATS["toml"].help)
_MODEL = ("Take the model to another solver", "It is written from the inputs, and needs no plan.")


class ShareTab(View):
    watches = ("scenario", "plan", "failure", "scale_price")

    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self._background = Background()
        self._link, self._opened, self._status = (widgets.HTML() for _ in range(3))
        self._drawn: tuple[object, ...] = ()
        self._name = TextControl(state, "name")
        self.downloads = {
            key: DownloadButton(
                "Download the scenario" if key == "toml" else kind.label,
                kind.file_name,
                kind.media_type,
                partial(self._render, kind),
            )
            for key, kind in FORMATS.items()
        }
        self.picker = FilePicker("Open a scenario", ".toml,.txt", LARGEST_SCENARIO_BYTES, self.take)
        self._see = markup.styled(widgets.Button(description="See the plan"), "bt-go", "bt-hidden")
        self._see.on_click(lambda _: state.set_trait("tab", "Plan"))
        files = box([self.downloads["toml"], self.picker.button, self._see], "bt-row")
        link = box([widgets.HTML(markup.heading(*_LINK)), self._link], "bt-card")
        file = box(
            [
                widgets.HTML(markup.heading(*_FILE)),
                self._name,
                files,
                self.picker.status,
                self._opened,
            ],
            "bt-card",
        )
        results = [widgets.HTML(markup.heading("Download the results")), self._status]
        self.children = [
            box([link, file], "bt-grid"),
            box([*results, self._buttons(needing_plan=True)], "bt-card"),
            box([widgets.HTML(markup.heading(*_MODEL)), self._buttons(False)], "bt-card"),
        ]
        markup.styled(self, "bt-share")

    def set_visible(self, visible: bool) -> None:
        self._name.set_visible(visible)
        super().set_visible(visible)

    def refresh(self) -> None:
        state = self.state
        for key, download in self.downloads.items():
            download.button.disabled = FORMATS[key].needs_plan and not state.is_current
        self._status.value = self._status_line()
        if self._drawn != (showing := (state.scenario, state.scale_price)):
            self._drawn = showing
            self._link.value = self._link_html()
            self._report("")
            for download in self.downloads.values():
                download.clear_error()

    def take(self, files: list[Upload]) -> None:
        """Open an uploaded scenario. One that is refused changes nothing."""
        ((name, content),) = files
        name, data = label(name, 200), bytes(content[: LARGEST_SCENARIO_BYTES + 1])

        def opened(scenario: Scenario) -> None:
            self.state.open(scenario)
            self._report(f"Opened “{scenario.name}” from {name}.", "good")

        def ended(error: Exception | None) -> None:
            if error:
                self._report(f"{name} was not opened. {plain_message(error)}", "error")

        self._background.start(lambda _: [parse_scenario(data, name)], opened, ended)

    def wait(self) -> None:
        self._background.wait()

    def _report(self, text: str, tone: markup.Tone = "info") -> None:
        self._opened.value = markup.notes(filter(None, [text]), tone)
        markup.show(self._see, tone == "good")

    def _buttons(self, needing_plan: bool) -> widgets.Box:
        cells = [
            box([self.downloads[key], widgets.HTML(markup.paragraph(kind.help, "bt-help"))])
            for key, kind in FORMATS.items()
            if kind.needs_plan == needing_plan and key != "toml"
        ]
        return box([markup.styled(cell, "bt-stack") for cell in cells], "bt-downloads")

    def _render(self, kind: Format) -> bytes:
        scenario, plan = self.state.scenario, self.state.plan
        if not kind.needs_plan:
            return kind.writer(scenario)
        if plan is None or plan.scenario != scenario:
            raise InputError("", "The inputs have just changed. Try again once they have a plan.")
        return kind.render(plan)

    def _status_line(self) -> str:
        state = self.state
        if state.failure:
            return markup.notes([f"These inputs have no plan to download. {state.failure}"])
        status, text = "updating", "Updating…"
        if state.is_current:
            status, text = state.plan.status, state.plan.status_text
        return markup.status(status, text)

    def _link_html(self) -> str:
        try:
            query = self.state.link_query()
        except InputError as error:
            return markup.notes([f"No link: {error.cause}"])
        return (
            f'<div class="bt-row"><button class="bt-button bt-go" aria-live="polite" '
            f'onclick="{escape(_COPY)}">Copy the link</button>'
            f'<a href="?{escape(query)}" target="_blank" rel="noreferrer">Open it in a new tab</a>'
            "</div>" + markup.paragraph(_LINK_LIFE, "bt-help")
        )
