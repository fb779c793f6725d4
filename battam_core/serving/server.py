"""The local server behind `battam app`."""

import logging
import mimetypes
import os
import socket
import threading
import webbrowser
from typing import Any

from jinja2.bccache import Bucket, BytecodeCache
from jupyter_core.paths import jupyter_config_path
from nbconvert.preprocessors import Preprocessor
from tornado.ioloop import IOLoop, PeriodicCallback
from tornado.web import RedirectHandler
from tornado.websocket import WebSocketClosedError
from traitlets.config import Config
from voila.app import Voila

from battam_core.errors import InputError
from battam_core.serving.seed_process import start_seed
from battam_core.serving.settings import (
    SHARE_FOLDER,
    TORNADO_SETTINGS,
    allow_for_load,
    configure_voila,
    notebooks_folder,
    use_forks,
)

_ADDRESS = "127.0.0.1"
_USUAL_PORTS = range(8866, 8886)
_ORPHAN_KERNEL_LIFE_S = 120
_WAKE_EVERY_MS = 250


class _Server(Voila):
    def init_handlers(self) -> list[Any]:
        home = ("/", RedirectHandler, {"url": "/voila/render/app.ipynb", "permanent": False})
        return [home, *super().init_handlers()]


class _CompiledTemplates(BytecodeCache):
    """Voilà makes a new Jinja environment for each visit, and would compile its template anew."""

    def __init__(self) -> None:
        self._code: dict[str, bytes] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        if bucket.key in self._code:
            bucket.bytecode_from_string(self._code[bucket.key])

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._code[bucket.key] = bucket.bytecode_to_string()


class _KeepCompiledTemplates(Preprocessor):
    """A preprocessor is the one hook that meets Voilà's exporter before it loads its template."""

    _compiled = _CompiledTemplates()

    def preprocess(self, notebook: Any, resources: Any) -> tuple[Any, Any]:
        exporter: Any = self.parent
        exporter.environment.bytecode_cache = self._compiled
        return notebook, resources


def serve(port: int | None, open_browser: bool) -> None:
    """Serve the app and the lessons until interrupted."""
    os.environ["JUPYTER_PATH"] = os.pathsep.join(
        filter(None, [str(SHARE_FOLDER), os.environ.get("JUPYTER_PATH")])
    )
    os.chdir(notebooks_folder())  # nbconvert looks for templates and their settings in "."
    logging.getLogger("tornado.general").setLevel(logging.ERROR)
    # A page that closes in mid-message is no fault, but asyncio would print a traceback for it.
    logging.getLogger("asyncio").addFilter(
        lambda record: (
            not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))
        )
    )
    # On Windows, Python takes these from the registry, where some programs set them to plain text.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    config = Config()
    configure_voila(config)
    allow_for_load(config)
    use_forks(config)
    config.VoilaExporter.preprocessors = [_KeepCompiledTemplates]
    # A crashed browser never says goodbye. Kernels with a page connected are not culled.
    config.MappingKernelManager.cull_idle_timeout = _ORPHAN_KERNEL_LIFE_S
    config.MappingKernelManager.cull_interval = 30
    server = _Server(
        config=config,
        config_file_paths=jupyter_config_path(),  # Voilà would also run ./voila.py
        ip=_ADDRESS,
        port=_free_port(port),
        port_retries=0,
        root_dir=str(notebooks_folder()),
        open_browser=False,
        log_level=logging.ERROR,
        tornado_settings=TORNADO_SETTINGS | {"allow_remote_access": False},
    )
    server.initialize([])
    IOLoop.current().add_callback(_announce, server.port, open_browser)  # once the port is open
    # On Windows, Ctrl+C does not wake an idle event loop.
    PeriodicCallback(lambda: None, _WAKE_EVERY_MS).start()
    server.start()


def _announce(port: int, open_browser: bool) -> None:
    start_seed()
    url = f"http://{_ADDRESS}:{port}/"
    print(f"battam is running at {url}  Press Ctrl+C to stop it.", flush=True)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()


def _free_port(wanted: int | None) -> int:
    for port in _USUAL_PORTS if wanted is None else [wanted]:
        try:
            with socket.create_server((_ADDRESS, port)) as probe:
                return int(probe.getsockname()[1])
        except OSError as error:
            cause = os.strerror(error.errno or 0).lower()
    raise InputError("--port", f"cannot use port {port}: {cause}. Choose another.")
