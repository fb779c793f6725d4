"""An upload button that keeps nothing, and refuses a large file before it is sent."""

from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets as widgets

from battam_core.widgets.markup import styled

Upload = tuple[str, memoryview]

# A file too large for the socket would close it in silence. FileUpload's input is not in the
# document, so it is caught as the button clicks it. If that fails, the kernel still checks sizes.
_GUARD = """
window.battamUploadGuard ??= document.addEventListener('click', event => {
  const lines = [...document.querySelectorAll('[data-upload]')];
  const line = lines.find(each => event.target.closest('.' + each.dataset.upload));
  if (!line) return;
  const say = (text, look) => Object.assign(line, {textContent: text, className: look});
  HTMLInputElement.prototype.click = function () {
    this.checks?.abort();
    this.checks = new AbortController();
    this.addEventListener('change', change => {
      const files = [...this.files], limit = Number(line.dataset.limit);
      if (files.reduce((bytes, file) => bytes + file.size, 0) <= limit)
        return files.length && say('Uploading…', 'bt-muted');
      change.stopImmediatePropagation();
      const name = files.length > 1 ? 'The set of files' : files[0].name;
      say(`${name} is larger than the limit of ${limit / 1e6} MB. Nothing was changed.`,
        'bt-note bt-error');
    }, {capture: true, signal: this.checks.signal});
    HTMLElement.prototype.click.call(this);
  };
  setTimeout(() => delete HTMLInputElement.prototype.click);
}, true) ?? true;
"""


class FilePicker:
    """Place `button` and `status` on the page. `on_files` gets each file's name and content."""

    def __init__(
        self,
        label: str,
        suffixes: str,
        limit_bytes: int,
        on_files: Callable[[list[Upload]], None],
        multiple: bool = False,
    ) -> None:
        self._limit_bytes, self._on_files, self._drawings = limit_bytes, on_files, 0
        self._css_class = f"bt-upload-{id(self)}"
        self.button = widgets.FileUpload(
            description=label, tooltip=label, accept=suffixes, multiple=multiple
        )
        styled(self.button, self._css_class).observe(self._uploaded, "value")
        self.status = widgets.HTML()
        self.clear_status()

    def clear_status(self) -> None:
        self._drawings += 1  # the browser writes here too, so only a new value redraws it
        self.status.value = (
            f'<p role="status" data-upload="{self._css_class}" data-limit="{self._limit_bytes}" '
            f'data-drawing="{self._drawings}"></p>'
            f'<img hidden src="data:," alt="" onerror="{escape(_GUARD)}">'
        )

    def _uploaded(self, _: Any) -> None:
        if files := [(file.name, file.content) for file in self.button.value]:
            self.button.value = ()  # frees the content, and lets the same file be chosen again
            self.clear_status()
            self._on_files(files)
