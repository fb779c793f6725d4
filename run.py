"""Set up a private environment in .venv, then open the app, run the checks or build the manual.

python3 run.py app [--port N] [--no-browser]
python3 run.py quick [pytest arguments]
python3 run.py test [pytest arguments]
python3 run.py lint
python3 run.py docs
python3 run.py benchmark [part...]
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
UNFINISHED = ENVIRONMENT / "unfinished"  # until the first installation has succeeded
SITE = ROOT / "site"
PYTEST = ["pytest", "-q", "--numprocesses=2", "--dist=loadfile", "--no-loadscope-reorder"]
# The first is Chromium without its windows, in which the tests take a quarter less time.
BROWSERS = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
SPHINX = ["sphinx", "--quiet", "--fail-on-warning", "--conf-dir", "docs/sphinx"]


def call(*command: object) -> None:
    if code := subprocess.call([str(word) for word in command], cwd=ROOT):
        sys.exit(code)


def install(target: str, *options: str) -> None:
    """Install the project, unless that was done for this very pyproject.toml and version."""
    recipe = f"{target}{ROOT}".encode() + (ROOT / "pyproject.toml").read_bytes()
    recipe += (ROOT / "battam_core" / "__init__.py").read_bytes()
    done = ENVIRONMENT / f"installed-{hashlib.sha256(recipe).hexdigest()[:16]}"
    if done.exists() and PYTHON.exists():
        return
    print("Setting up .venv. The first time, this takes a minute or two.", flush=True)
    if UNFINISHED.exists() or not has_pip():
        start_environment()
    call(PYTHON, "-m", "pip", "install", "--quiet", *options, "--editable", target)
    done.touch()
    UNFINISHED.unlink(missing_ok=True)


def has_pip() -> bool:
    try:
        return (
            subprocess.run([PYTHON, "-m", "pip", "--version"], capture_output=True).returncode == 0
        )
    except OSError:
        return False


def start_environment() -> None:
    """Make .venv anew, in place of one that is broken or that this script never finished."""
    try:
        venv.create(ENVIRONMENT, clear=True, with_pip=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"Could not make .venv: {error}\nOn Debian or Ubuntu, install python3-venv.")
    finally:
        if ENVIRONMENT.is_dir():
            UNFINISHED.touch()


def install_browser() -> None:
    if os.environ.get("CHROMIUM") or shutil.which(BROWSERS[0]):
        return
    if shutil.which("apt-get") and os.geteuid() == 0:
        call("apt-get", "update", "-qq")
        subprocess.call(["apt-get", "install", "-y", "-qq", BROWSERS[0]])  # not every system has it
    if not any(map(shutil.which, BROWSERS)):
        call(PYTHON, "-m", "playwright", "install", "chromium")


def build_site() -> None:
    """Start from nothing, so that no removed page stays and no old warning is forgotten."""
    shutil.rmtree(SITE, ignore_errors=True)
    with TemporaryDirectory() as scratch:
        call(PYTHON, "-m", *SPHINX, "--doctree-dir", scratch, ROOT, SITE)
    print(f"The manual is at {(SITE / 'index.html').as_uri()}")


def main(task: str = "", *arguments: str) -> None:
    if task not in ("app", "quick", "test", "lint", "docs", "benchmark"):
        sys.exit(__doc__)
    if task == "app":
        install(".")
        command = [str(PYTHON), "-P", "-m", "battam_core", "app", *arguments]
        if os.name != "nt":
            os.execv(PYTHON, command)  # so that stopping this process stops the server
        call(*command)
        return
    extras = {"benchmark": "dev,sam", "docs": "docs"}.get(task, "dev")
    install(f".[{extras}]", "--no-compile")  # most of the tools' code is never imported
    # What is imported must then be cached, or each kernel that a test starts compiles pandas anew.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    if task == "lint":
        call(PYTHON, "-m", "ruff", "check")
        call(PYTHON, "-m", "ruff", "format", "--check")
        call(PYTHON, "-m", "mypy")
        call(PROGRAMS / "lint-imports")
    elif task == "docs":
        build_site()
    elif task == "quick":
        call(PYTHON, "-m", *PYTEST, "-m", "not slow", *arguments)
    elif task == "test":
        install_browser()
        call(PYTHON, "-m", *PYTEST, *arguments)
    else:
        install_browser()
        call(PYTHON, "-m", "benchmarks", *arguments)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036  this script runs before anything is installed
        sys.exit("battam needs Python 3.11 or newer.")
    main(*sys.argv[1:])
