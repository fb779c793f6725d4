"""What Voilà and Jupyter must be told for the app to behave."""

import shutil
from pathlib import Path
from typing import Any

from battam_core.io.readers.limits import LARGEST_FILE_BYTES
from battam_core.serving.binder import launch_url
from battam_core.serving.seed_process import start_seed, use_forks

SHARE_FOLDER = Path(__file__).parent / "share"
# Past this size the socket closes silently, so it sits well above the limit that gets a message.
TORNADO_SETTINGS = {"websocket_max_message_size": 10 * LARGEST_FILE_BYTES}


def notebooks_folder() -> Path:
    """Inside the package when installed from a wheel, beside it in a checkout."""
    package = Path(__file__).parents[1]
    return (
        package / "notebooks" if (package / "notebooks").is_dir() else package.parent / "notebooks"
    )


def allow_shutdown(request: Any, notebook: Any, cwd: str) -> Any:
    """Set the XSRF cookie. Without it a closing tab is refused when it ends its kernel."""
    request.xsrf_token  # noqa: B018  reading it sets the cookie
    return notebook


def configure_page(page_config: dict[str, Any], **_: Any) -> dict[str, Any]:
    """Inside a Jupyter server, Voilà would fetch MathJax from another host unless told not to."""
    return page_config | {"fullMathjaxUrl": None, "mathjaxConfig": None, "binderUrl": launch_url()}


def configure_voila(config: Any) -> None:
    config.VoilaConfiguration.page_config_hook = configure_page
    config.VoilaConfiguration.template = "battam"
    config.VoilaConfiguration.prelaunch_hook = allow_shutdown


def configure_server(config: Any) -> None:
    config.ServerApp.tornado_settings.update(TORNADO_SETTINGS)
    allow_for_load(config)
    use_forks(config)
    start_seed()


def allow_for_load(config: Any) -> None:
    """By default, output that a busy server is 4 s late in reading is dropped: a blank page."""
    config.VoilaExecutor.iopub_timeout = config.VoilaExecutor.startup_timeout = 300


def install_for_jupyter(prefix: Path) -> list[Path]:
    """Add the template and the settings to the environment at `prefix`; return what was written."""
    from battam_core.io.files import write_atomically  # which a server need not import

    template = Path("voila/templates/battam")
    written = [prefix / "share/jupyter" / template]
    shutil.copytree(SHARE_FOLDER / template, written[0], dirs_exist_ok=True)
    (prefix / "etc/jupyter").mkdir(parents=True, exist_ok=True)
    for name, function in [
        ("voila", "configure_voila"),
        ("jupyter_server_config", "configure_server"),
    ]:
        path = prefix / "etc/jupyter" / f"{name}.py"
        old = path.read_text("utf-8") if path.exists() else ""
        lines = f"from {__name__} import {function}\n{function}(get_config())\n"
        if lines not in old:
            write_atomically(path, f"{old}\n{lines}".encode())
        written.append(path)
    return written
