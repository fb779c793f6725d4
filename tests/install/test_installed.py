"""battam as others install it: by Binder's steps, from a wheel and from a git URL.

One fresh environment serves all three, since filling it takes about a minute.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import urllib.request
import venv
from pathlib import Path

import psutil
import pytest
import websocket
from playwright.sync_api import expect

from battam_core import change, example, solve
from battam_core.text.formatting import money
from tests.browser.driver import (
    Visit,
    as_file,
    serve_app,
    serve_jupyter,
    wait_for,
)

ROOT = Path(__file__).parents[2]
PROJECT = ["battam_core", "notebooks", "binder", "pyproject.toml", "README.md", "LICENSE"]
# The newest Jupyter hides faults that these versions, of Binder's base image, have.
BASE_IMAGE = [
    *("jupyter_server==2.17.0", "jupyterlab==4.4.9", "notebook==7.4.7"),
    *("jupyter-lsp==2.3.0", "jupyter_core==5.8.1", "traitlets==5.14.3"),
]
# mybinder.org has this line once. Repeated, it starts the list where six pages would leave it.
MYBINDER_SETTING = "c.ServerApp.extra_template_paths.append('/etc/jupyter/templates')\n" * 4096
BINDER_MEMORY_BYTES = 2 * 2**30

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Binder's steps are for Linux")


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    folder = tmp_path_factory.mktemp("repository")
    for name in PROJECT:
        if (ROOT / name).is_dir():
            shutil.copytree(
                ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__")
            )
        else:
            shutil.copy(ROOT / name, folder)
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "A copy"]):
        subprocess.run(["git", *step], cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture(scope="module")
def environment(tmp_path_factory, repository):
    """Variables that select a fresh environment, filled as Binder fills its own."""
    folder = tmp_path_factory.mktemp("environment")
    venv.create(folder, with_pip=True, symlinks=True)
    variables = os.environ | {"PATH": f"{folder / 'bin'}{os.pathsep}{os.environ['PATH']}"}
    # Compiling every module would only cost time here.
    install = ["pip", "install", "-q", "--no-compile", *BASE_IMAGE]
    install += ["-r", "binder/requirements.txt"]
    subprocess.run(install, cwd=repository, env=variables, check=True)
    return variables


@pytest.mark.parametrize(("source", "solver"), [("git", "highs"), ("wheel", "glpk")])
def test_the_commands_work_outside_the_checkout(source, solver, repository, environment, tmp_path):
    package = f"git+{repository.as_uri()}"
    if source == "wheel":
        build = [sys.executable, "-m", "build", "--outdir", tmp_path, repository]
        subprocess.run(build, check=True, capture_output=True)
        package = next(tmp_path.glob("*.whl"))
    here = {"cwd": tmp_path, "env": environment}
    reinstall = ["pip", "install", "-q", "--no-deps", "--force-reinstall", package]
    subprocess.run(reinstall, check=True, **here)

    command = ["battam", "plan", "paper_life03", "--json"]
    command += ["--solver", solver, "--time-limit", "600"]
    plan = json.loads(subprocess.check_output(command, **here))
    assert plan["status"] == "optimal"
    assert plan["cost"] == pytest.approx(280_578.11, rel=1e-3)
    subprocess.run(["battam", "lessons", "course"], check=True, capture_output=True, **here)
    assert names_in(tmp_path / "course") == names_in(ROOT / "notebooks")
    where = ["python", "-c", "import battam_core; print(battam_core.__file__)"]
    assert "site-packages" in subprocess.check_output(where, text=True, **here)


def test_the_installed_app_has_its_scripts_and_styles(environment, browser, tmp_path):
    with serve_app(["battam"], cwd=tmp_path, env=environment) as server:
        visit = Visit(browser, server.url).wait_for_chart()
        expect(visit.cost).to_contain_text("$120,")
        visit.click("Share")
        assert b".bt-svg" in visit.download("Report")[1]
        visit.close()


def names_in(folder):
    return sorted(path.name for path in folder.glob("*.ipynb"))


@pytest.fixture(scope="module")
def binder(repository, environment):
    """A server that was built by Binder's steps, with mybinder.org's setting and its memory."""
    python = shutil.which("python", path=environment["PATH"])
    folder = Path(python).parents[1] / "etc/jupyter"
    settings = []
    for _ in range(2):
        subprocess.run(["bash", "binder/postBuild"], cwd=repository, env=environment, check=True)
        settings.append({path: path.read_text() for path in folder.rglob("*.*") if path.is_file()})
    assert settings[1] == settings[0], "a second run must change nothing"
    (folder / "jupyter_notebook_config.py").write_text(MYBINDER_SETTING)
    with serve_jupyter(repository, python, environment) as server:
        process = psutil.Process(server.process.pid)
        process.rlimit(psutil.RLIMIT_DATA, (BINDER_MEMORY_BYTES, BINDER_MEMORY_BYTES))
        yield server


def open_and_close_a_page(server):
    """As a browser does, which also opens the kernel's socket."""
    with urllib.request.urlopen(
        f"{server.url}voila/render/notebooks/app.ipynb?token=sesame"
    ) as page:
        kernel_id = re.search(r'"kernelId": "(.+?)"', page.read().decode())[1]
    kernel = f"{server.url}api/kernels/{kernel_id}"
    websocket.create_connection(f"{kernel.replace('http', 'ws')}/channels?token=sesame").close()
    urllib.request.urlopen(urllib.request.Request(f"{kernel}?token=sesame", method="DELETE"))


def test_binders_server_does_not_grow_with_each_page(binder):
    process = psutil.Process(binder.process.pid)
    open_and_close_a_page(binder)
    first_bytes = process.memory_info().rss
    for _ in range(3):
        open_and_close_a_page(binder)
        assert process.memory_info().rss < first_bytes + 50 * 2**20


def test_binder_serves_the_app_under_a_prefix(binder, browser):
    folder = f"{binder.url}voila/render/notebooks/"
    visit = Visit(browser, f"{folder}app.ipynb?token=sesame&example=paper_life03")
    visit.wait_for_chart().type_into("usage_rate", "40")
    quick = solve(change(example("paper_life03"), usage_rate=0.4), quick=True)
    expect(visit.cost).to_contain_text(money(quick.cost, "$")[:3])
    visit.click("Share")
    link = visit.page.locator('a[href*="s="]').first.evaluate("anchor => anchor.href")
    assert link.startswith(f"{folder}app.ipynb?s=")
    assert "sesame" not in link
    visit.click("Demand")
    visit.click("Upload a history of demand")
    visit.sees("Plan for your own demand")  # until then, the last tab's upload button is there
    # Jupyter's own limit of 10 MB would close the socket.
    visit.upload(as_file("large.csv", " " * 12_000_000))
    visit.sees("large.csv: is empty")
    visit.click("Learn")
    lesson = visit.page.locator('a[href*="01_"]').first.evaluate("anchor => anchor.href")
    assert lesson.startswith(f"{folder}01_")
    visit.page.goto(lesson)
    expect(visit.page.locator("mjx-container").first).to_be_visible()
    assert visit.outside_requests == []
    assert binder.seed.children(), "the page's kernel is forked"
    visit.close()
    wait_for(lambda: not binder.descendants())
