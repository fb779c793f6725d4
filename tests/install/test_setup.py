"""What is declared against what is imported, run.py after a failure, and life without GLPK."""

import ast
import json
import os
import re
import runpy
import subprocess
import sys
import tomllib
import urllib.request
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.browser.driver import serve_app

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
REQUIRED = {canonicalize_name(r.name): r for r in map(Requirement, PROJECT["dependencies"])}


def test_everything_that_is_imported_is_declared_with_a_lowest_version():
    modules = {
        name.partition(".")[0]
        for path in (ROOT / "battam_core").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Import | ast.ImportFrom)
        for name in ([node.module] if hasattr(node, "module") else [a.name for a in node.names])
    } - {"battam_core", "distributed", *sys.stdlib_module_names}
    providers = packages_distributions()
    assert {canonicalize_name(providers.get(m, [m])[0]) for m in modules} <= REQUIRED.keys()
    assert all(">=" in str(each.specifier) for each in REQUIRED.values())


@pytest.mark.parametrize(
    ("python", "system", "machine", "has_wheel"),
    [
        ("3.14", "linux", "x86_64", True),
        ("3.11", "darwin", "arm64", True),
        ("3.13", "win32", "AMD64", True),
        ("3.15", "linux", "x86_64", False),
        ("3.13", "win32", "ARM64", False),
    ],
)
def test_glpk_is_required_only_where_it_has_a_wheel(python, system, machine, has_wheel):
    where = {"python_version": python, "sys_platform": system, "platform_machine": machine}
    assert REQUIRED["swiglpk"].marker.evaluate(where) == has_wheel


def test_without_glpk_highs_does_the_work(tmp_path):
    (tmp_path / "swiglpk.py").write_text("raise ImportError")

    def run(*arguments):
        env = os.environ | {"PYTHONPATH": str(tmp_path)}
        return subprocess.run(
            [sys.executable, *arguments], cwd=ROOT, env=env, capture_output=True, text=True
        )

    plan = json.loads(
        run("-m", "battam_core", "plan", "paper_life03", "--json", "--time-limit", "300").stdout
    )
    assert (plan["status"], round(plan["cost"])) == ("optimal", 280_375)
    refused = run("-m", "battam_core", "plan", "paper_life03", "--solver", "glpk")
    assert refused.stderr.startswith("Error: solver: GLPK")
    card = "lesson['solution_card']('As earlier copies call it', lesson['model'])"
    lesson_2 = "from tests.notebooks.course import run; lesson = run(2)"
    lesson = run("-c", f"{lesson_2}; print(*lesson['shown'], {card})")
    assert re.search("optimal .* 981", lesson.stdout)
    assert re.search(r"\$872.*by HiGHS", lesson.stdout)


def test_the_app_runs_nothing_from_the_current_folder(tmp_path):
    (tmp_path / "voila.py").write_text("open('ran', 'w')")
    (tmp_path / "voila.json").write_text('{"Voila": {"base_url": "/elsewhere/"}}')
    with serve_app(cwd=tmp_path) as server:
        assert b"jupyter-config-data" in urllib.request.urlopen(server.url).read()
    assert not (tmp_path / "ran").exists()


def test_run_py_starts_again_after_a_failure_but_keeps_what_works(tmp_path):
    (tmp_path / "battam_core").mkdir()
    for name in ("run.py", "pyproject.toml", "battam_core/__init__.py"):
        (tmp_path / name).write_bytes((ROOT / name).read_bytes())
    install = runpy.run_path(str(tmp_path / "run.py"))["install"]
    script, leftover = install.__globals__, tmp_path / ".venv" / "leftover"
    script["call"] = lambda *_: sys.exit(1)
    with pytest.raises(SystemExit):
        install(".")
    leftover.touch()
    script["call"] = lambda *_: None
    install(".")
    assert not leftover.exists()
    leftover.touch()
    install(".[dev]")
    assert leftover.exists()
