"""Starts the app and drives it in Chromium. The benchmarks use it too."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

import psutil
from playwright.sync_api import expect, sync_playwright

from run import BROWSERS

PATIENCE_MS = 90_000
STALL_MS = 2500  # anywidget waits 2 s for a script to start
OWN_ORDERS = "Check a vendor's offer, or type your own orders"
DESKTOP, PHONE = (1366, 768), (390, 844)

expect.set_options(timeout=PATIENCE_MS)


class Server:
    def __init__(self, process, url):
        self.process, self.url = process, url

    def descendants(self):
        """Kernels, and whatever they have started."""
        every = psutil.Process(self.process.pid).children(recursive=True)
        return [process for process in every if process != self.seed and alive(process)]

    @property
    def seed(self):
        """The process that kernels are forked from, which lives as long as the server."""
        for child in psutil.Process(self.process.pid).children():
            with suppress(psutil.Error):
                if "battam_core.serving.seed" in child.cmdline():
                    return child
        return None


def alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def wait_for(condition, seconds=PATIENCE_MS / 1000):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.05)
    return result


@contextmanager
def running(command, **options):
    """A process that is ended afterwards, with all that it started."""
    with subprocess.Popen(command, text=True, **options) as process:
        try:
            yield process
        finally:
            left = psutil.Process(process.pid).children(recursive=True)
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(15)
            for straggler in [*left, process]:
                with suppress(psutil.NoSuchProcess):
                    straggler.kill()


@contextmanager
def serve_app(command=(sys.executable, "-m", "battam_core"), port=0, **options):
    arguments = [*command, "app", "--port", str(port), "--no-browser"]
    with running(arguments, stdout=subprocess.PIPE, **options) as process:
        yield Server(process, re.search(r"http://\S+", process.stdout.readline())[0])


@contextmanager
def serve_jupyter(folder, python=sys.executable, env=os.environ):
    """JupyterLab as on Binder: under a prefix, and with the token "sesame"."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    url = f"http://127.0.0.1:{port}/user/x/"
    command = [python, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
    command += [
        f"--port={port}",
        "--ServerApp.base_url=/user/x/",
        "--IdentityProvider.token=sesame",
    ]
    command += [
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
    ]  # both call other hosts
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]

    def answers():
        with suppress(OSError):
            return urllib.request.urlopen(f"{url}api").status == 200

    with TemporaryDirectory() as scratch:
        places = ("JUPYTER_RUNTIME_DIR", "JUPYTERLAB_WORKSPACES_DIR", "JUPYTERLAB_SETTINGS_DIR")
        variables = env | dict.fromkeys(places, scratch)
        with running(command, cwd=folder, env=variables, stderr=subprocess.DEVNULL) as process:
            wait_for(answers)
            yield Server(process, url)


@contextmanager
def open_browser():
    """The Chromium named by $CHROMIUM or found on the PATH, else Playwright's own."""
    found = filter(None, map(shutil.which, BROWSERS))
    path = os.environ.get("CHROMIUM") or next(found, None)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        yield browser
        browser.close()


class Visit:
    """One browser tab. It records requests to other hosts and script errors.

    `delay_ms` slows the network, `stall_ms` the start of scripts, and `slowdown` the processor.
    """

    def __init__(
        self,
        browser,
        url,
        size=DESKTOP,
        wait_until="load",
        delay_ms=0,
        stall_ms=0,
        slowdown=1,
        first_script="",
    ):
        viewport = {"width": size[0], "height": size[1]}
        self.has_touch = size == PHONE
        context = browser.new_context(viewport=viewport, has_touch=self.has_touch)
        context.set_default_timeout(PATIENCE_MS)
        if delay_ms:
            slow_network = Path(__file__).with_name("slow_network.js").read_text()
            context.add_init_script(f"({slow_network})({delay_ms}, 1)")
        if stall_ms:
            stall = Path(__file__).with_name("stall.js").read_text()
            context.add_init_script(f"({stall})({stall_ms})")
        if first_script:
            context.add_init_script(first_script)
        self.page = context.new_page()
        if slowdown > 1:
            processor = context.new_cdp_session(self.page)
            processor.send("Emulation.setCPUThrottlingRate", {"rate": slowdown})
        self.outside_requests, self.script_errors = [], []
        self.page.on("request", self._note_request)
        self.page.on("pageerror", lambda error: self.script_errors.append(str(error)))
        self.opened_at = time.monotonic()
        self.page.goto(url, wait_until=wait_until)

    def _note_request(self, request):
        address = urlsplit(request.url)
        if address.scheme.startswith("http") and address.hostname != "127.0.0.1":
            self.outside_requests.append(request.url)

    @property
    def bars(self):
        return self.page.locator(".bt-capacity rect.bar")

    @property
    def cost(self):
        return self.page.locator(".bt-results .bt-figure strong").first

    @property
    def status(self):
        return self.page.locator(".bt-status")

    def wait_for_chart(self):
        self.bars.first.wait_for(state="attached")
        return self

    def open_inputs(self):
        """A phone shows only the first slider until then."""
        self.page.locator(".bt-sheet summary").click()

    def control(self, key):
        return self.page.locator(f".bt-key-{key}")

    def type_into(self, key, text):
        entry = self.control(key).locator("input, textarea")
        entry.fill(text)
        entry.press("Tab")

    def shows(self, key, text):
        expect(self.control(key).locator("input")).to_have_value(text)

    def drag(self, key, to_share):
        """Drag a slider's handle to a share of its track, and let go."""
        handle = self.control(key).locator(".noUi-handle")
        handle.hover()
        track = self.control(key).locator(".noUi-base").bounding_box()
        self.page.mouse.down()
        self.page.mouse.move(track["x"] + track["width"] * to_share, track["y"], steps=4)
        self.page.mouse.up()

    def drag_delivery(self, dot, right_px=0, up_px=0):
        """With a finger on a phone, and otherwise with the mouse."""
        dot.hover()  # which waits until it stands still
        box = dot.bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        if self.has_touch:
            self._touch([{"x": x + right_px * n / 4, "y": y - up_px * n / 4} for n in range(5)])
            return
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + right_px, y - up_px, steps=4)
        self.page.mouse.up()

    def _touch(self, path):
        screen = self.page.context.new_cdp_session(self.page)
        moves = [("touchMove", [point]) for point in path[1:]]
        for kind, points in [("touchStart", path[:1]), *moves, ("touchEnd", [])]:
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    def click(self, name):
        button, tab = (self.page.get_by_role(r, name=name, exact=True) for r in ("button", "tab"))
        button.or_(tab).filter(visible=True).first.click()

    def upload(self, *files):
        with self.page.expect_file_chooser() as chooser:
            self.page.locator(".bt-upload button").filter(visible=True).click()
        chooser.value.set_files(files)

    def download(self, label):
        with self.page.expect_download() as started:
            self.click(label)
        return started.value.suggested_filename, started.value.path().read_bytes()

    def sees(self, text):
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()

    def look_everywhere(self, look):
        """Open every tab and every section, and call `look` with its name once it is drawn."""

        def opened(tablist):
            tabs = self.page.get_by_role("tablist", name=tablist).get_by_role("tab")
            for name in tabs.all_inner_texts():
                tabs.get_by_text(name, exact=True).click()
                expect(self.page.get_by_role("tabpanel", name=name, exact=True)).to_be_visible()
                self.page.wait_for_timeout(300)  # for any slider to answer what was drawn in it
                yield name

        self.page.get_by_role("tablist").first.wait_for()
        for tab in opened("Views"):
            if not self.page.get_by_role("tablist", name="Sections").count():
                look(tab)
            for section in opened("Sections"):
                look(section)

    def choose_example(self, label):
        self.page.get_by_label("Example", exact=True).select_option(label=label)

    def close(self):
        """Leave as a person does, so that the page can end its kernel."""
        self.page.goto("about:blank")
        self.page.wait_for_timeout(200)
        self.page.context.close()


@contextmanager
def run_in_jupyterlab(browser, notebook, size, **hardships):
    """Open a notebook file in JupyterLab, and choose Run All Cells."""
    with serve_jupyter(notebook.parent) as server:
        visit = Visit(
            browser, f"{server.url}lab/tree/{notebook.name}?token=sesame", size, **hardships
        )
        visit.sees("(ipykernel) | Idle")  # cells that are run before this are dropped
        visit.page.get_by_role("menuitem", name="Run", exact=True).click()
        visit.page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
        yield visit
        visit.close()


def as_file(name, text):
    return {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
