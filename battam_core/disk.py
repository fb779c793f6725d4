"""Writing a file so that a failure loses nothing."""

import contextlib
import os
import shutil
import uuid
from pathlib import Path

from battam_core.errors import InputError


def write_atomically(path: Path, data: bytes) -> None:
    """Replace the file with the whole of `data`, or leave it as it was.

    A link is followed, and a pipe or a device is written to.
    """
    try:
        if is_a_stream(path):
            with path.open("ab") as stream:
                stream.write(data)
        else:
            _replace(link_target(path), data)
    except OSError as error:
        raise InputError(str(path), f"cannot be written: {error.strerror}") from None


def is_a_stream(path: Path) -> bool:
    """Whether it is a pipe, a device or a file descriptor, none of which can be replaced."""
    is_a_descriptor = str(path.absolute()).startswith(("/dev/std", "/dev/fd/", "/proc/"))
    return path.exists() and (is_a_descriptor or not path.is_file())


def link_target(path: Path) -> Path:
    return Path(os.path.realpath(path)) if path.is_symlink() else path


def _replace(path: Path, data: bytes) -> None:
    draft = path.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        with draft.open("xb") as stream:
            if path.is_file():
                shutil.copymode(path, draft)  # a private file stays private
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    finally:
        with contextlib.suppress(OSError):  # it has been moved, or could not be made
            draft.unlink()
