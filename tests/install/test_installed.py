"""battam as others install it: by Binder's steps, from a wheel and from a git URL.

One fresh environment serves all three, since filling it takes about a minute.
"""

import json
import os
import shutil
import socket
import subprocess
import sys
import urllib.request
import venv
from contextlib import suppress
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Server, Visit, open_browser, running, serve_app, wait_for

ROOT = Path(__file__).parents[2]
PROJECT = ["battam_core", "notebooks", "binder", "pyproject.toml", "README.md", "LICENSE"]

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Binder's steps are for Linux")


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
    # Binder's base image brings JupyterLab. Compiling every module would only cost time here.
    install = [
        "pip",
        "install",
        "-q",
        "--no-compile",
        "jupyterlab",
        "-r",
        "binder/requirements.txt",
    ]
    subprocess.run(install, cwd=repository, env=variables, check=True)
    return variables


@pytest.fixture(scope="module")
def browser():
    with open_browser() as opened:
        yield opened


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_commands_work_outside_the_checkout(source, repository, environment, browser, tmp_path):
    package = f"git+{repository.as_uri()}"
    if source == "wheel":
        build = [sys.executable, "-m", "build", "--outdir", tmp_path, repository]
        subprocess.run(build, check=True, capture_output=True)
        package = next(tmp_path.glob("*.whl"))
    here = {"cwd": tmp_path, "env": environment}
    subprocess.run(
        ["pip", "install", "-q", "--no-deps", "--force-reinstall", package], check=True, **here
    )

    solver = "glpk" if source == "wheel" else "highs"
    command = ["battam", "plan", "paper_life03", "--json", "--solver", solver, "--time-limit", "90"]
    plan = json.loads(subprocess.check_output(command, **here))
    assert plan["status"] == "optimal"
    assert plan["cost"] == pytest.approx(280_578.11, rel=1e-3)
    with serve_app(["battam"], **here) as server:
        visit = Visit(browser, server.url).wait_for_chart()
        expect(visit.cost).to_contain_text("$120,")
        visit.close()


def test_binder_serves_the_app_under_a_prefix(repository, environment, browser, tmp_path):
    for _ in range(2):  # doing it again must be harmless
        subprocess.run(["bash", "binder/postBuild"], cwd=repository, env=environment, check=True)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    base = f"http://127.0.0.1:{port}/user/x/"
    command = ["jupyter", "lab", "--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}"]
    command += ["--ServerApp.base_url=/user/x/", "--IdentityProvider.token=sesame"]
    variables = environment | {"JUPYTER_RUNTIME_DIR": str(tmp_path)}

    def answers():
        with suppress(OSError):
            return urllib.request.urlopen(f"{base}api").status == 200

    with running(command, cwd=repository, env=variables, stderr=subprocess.DEVNULL) as process:
        wait_for(answers)
        visit = Visit(browser, f"{base}voila/render/notebooks/app.ipynb?token=sesame")
        visit.wait_for_chart().type_into("usage_rate", "40")
        expect(visit.cost).to_contain_text("$2")
        visit.click("Save & share")
        link = visit.page.locator('a[href*="s="]').first.evaluate("anchor => anchor.href")
        assert link.startswith(f"{base}voila/render/notebooks/app.ipynb?s=")
        assert "sesame" not in link
        visit.click("Lessons")
        lesson = visit.page.locator('a[href*="01_"]').first.evaluate("anchor => anchor.href")
        assert lesson.startswith(f"{base}voila/render/notebooks/01_")
        visit.page.goto(lesson)
        expect(visit.page.locator("mjx-container").first).to_be_visible()
        assert visit.outside_requests == []
        server = Server(process, base)
        assert server.descendants()
        visit.close()
        wait_for(lambda: not server.descendants(), 30)
