"""What Voilà and Jupyter must be told for the app to behave, and the files that tell them.

Those files name `configure_voila` and `configure_server`, so both must stay in this module.
"""

import os
import re
import shutil
from functools import partial
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from battam_core.disk import write_atomically
from battam_core.io.readers.limits import LARGEST_FILE_BYTES
from battam_core.serving.pages import TEMPLATE, before_launch, configure_page
from battam_core.serving.seed_process import CAN_FORK, start_seed

SHARE_FOLDER = Path(__file__).parent / "share"
# Past this size the socket closes silently, so it sits well above the limit that gets a message.
TORNADO_SETTINGS = {"websocket_max_message_size": 10 * LARGEST_FILE_BYTES}

_PROVISIONER = "battam"
_TEMPLATE_FOLDER = f"voila/templates/{TEMPLATE}"
_FUNCTIONS = {"voila.py": "configure_voila", "jupyter_server_config.py": "configure_server"}
_LINES = """
# From `battam setup-jupyter`. Its flag --remove takes these lines out again.
try:
    from battam_core.serving.settings import {function}
except ImportError:
    pass  # battam has been uninstalled
else:
    {function}(get_config())
"""
_UNGUARDED_LINES = """
from battam_core.serving.settings import {function}
{function}(get_config())
"""  # as releases 1 and 2 wrote them


def notebooks_folder() -> Path:
    """Inside the package when installed from a wheel, beside it in a checkout."""
    package = Path(__file__).parents[1]
    return (
        package / "notebooks" if (package / "notebooks").is_dir() else package.parent / "notebooks"
    )


def configure_voila(config: Any) -> None:
    voila = config.VoilaConfiguration
    voila.setdefault("template", TEMPLATE)
    voila.prelaunch_hook = partial(before_launch, voila.get("prelaunch_hook"))
    voila.page_config_hook = partial(configure_page, voila.get("page_config_hook"))


def configure_server(config: Any) -> None:
    config.ServerApp.tornado_settings.update(TORNADO_SETTINGS)
    allow_for_load(config)
    if use_forks(config):
        start_seed()


def allow_for_load(config: Any) -> None:
    """By default, output that a busy server is 4 s late in reading is dropped: a blank page."""
    config.VoilaExecutor.setdefault("iopub_timeout", 300)
    config.VoilaExecutor.setdefault("startup_timeout", 300)


def use_forks(config: Any) -> bool:
    """Choose battam's provisioner if it can serve and no other was chosen. Say whether it was."""
    # A checkout that was updated but not installed again lacks the entry point.
    is_installed = entry_points(group="jupyter_client.kernel_provisioners", name=_PROVISIONER)
    if not CAN_FORK or not is_installed or "JUPYTER_DEFAULT_PROVISIONER_NAME" in os.environ:
        return False
    chosen = config.KernelProvisionerFactory.setdefault("default_provisioner_name", _PROVISIONER)
    return bool(chosen == _PROVISIONER)


def install_for_jupyter(prefix: Path) -> list[Path]:
    """Add the template and the settings to the environment at `prefix`; return what was written."""
    template = prefix / "share/jupyter" / _TEMPLATE_FOLDER
    shutil.copytree(SHARE_FOLDER / _TEMPLATE_FOLDER, template, dirs_exist_ok=True)
    (prefix / "etc/jupyter").mkdir(parents=True, exist_ok=True)
    written = [template]
    for name, function in _FUNCTIONS.items():
        path = prefix / "etc/jupyter" / name
        old = path.read_bytes() if path.exists() else b""
        lines = _LINES.format(function=function).encode()
        new, replaced = _own_lines(function).subn(lines, old)
        write_atomically(path, new if replaced else old + lines)
        written.append(path)
    return written


def remove_from_jupyter(prefix: Path) -> list[Path]:
    """Take out what any release's `install_for_jupyter` added; return what was changed."""
    changed = []
    for name, function in _FUNCTIONS.items():
        path = prefix / "etc/jupyter" / name
        old = path.read_bytes() if path.exists() else b""
        rest = _own_lines(function).sub(b"", old)
        if rest == old:
            continue
        if rest.strip() or path.is_symlink():
            write_atomically(path, rest)
        else:
            path.unlink()
        changed.append(path)
    template = prefix / "share/jupyter" / _TEMPLATE_FOLDER
    if template.exists():
        shutil.rmtree(template)
        changed.append(template)
    return changed


def _own_lines(function: str) -> re.Pattern[bytes]:
    """Finds the lines of any release, with either kind of line end."""
    forms = [lines.format(function=function).strip() for lines in (_LINES, _UNGUARDED_LINES)]
    either = "|".join(r"\r?\n".join(map(re.escape, form.splitlines())) for form in forms)
    return re.compile(rf"(^\r?\n)?^({either})(\r?\n|\Z)".encode(), re.MULTILINE)
