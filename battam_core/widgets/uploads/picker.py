"""An upload button that keeps nothing."""

from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

Upload = tuple[str, memoryview]


def file_picker(
    label: str, suffixes: str, on_files: Callable[[list[Upload]], None], multiple: bool = False
) -> widgets.FileUpload:
    """`on_files` gets each file's name and content."""
    picker = widgets.FileUpload(
        description=label, tooltip=label, accept=suffixes, multiple=multiple
    )

    def uploaded(_: Any) -> None:
        if files := [(file.name, file.content) for file in picker.value]:
            picker.value = ()  # frees the content, and lets the same file be chosen again
            on_files(files)

    picker.observe(uploaded, "value")
    return picker
