import re
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from typer.testing import CliRunner

from battam_core import InfeasibleError, InputError, load_scenario
from battam_core.cli import cli
from battam_core.io.files import parse_scenario
from battam_core.plan import solving

SITE = """
notes = ["[red]Check[/] the price"]
[horizon]
periods = 2
[demand]
file = "load.csv"
[[battery]]
unit_capacity_kwh = 10
unit_price = 100
retention = [1, 0.5]
"""
LOAD = "Quarter,Energy (kWh)\n2027 Q1,20\n2027 Q2,30\n"


@pytest.fixture(autouse=True)
def site(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("site.toml").write_text(SITE)
    Path("load.csv").write_text(LOAD)


@pytest.fixture
def no_solving(monkeypatch):
    monkeypatch.setattr(solving, "solve", lambda *_, **__: pytest.fail("it solved"))


def export(*arguments):
    return CliRunner().invoke(cli, ["export", *arguments], catch_exceptions=False)


def test_one_solve_writes_every_file():
    starts = {
        "plan.xlsx": b"PK",
        "report.html": b"<!DOCTYPE html>",
        "plan.csv": b'\xef\xbb\xbf"battery"',
        "cash.csv": b'\xef\xbb\xbf"period","date","purchases"',
    }
    result = export("site.toml", *starts, "--quick", "--time-limit", "5")
    assert result.exit_code == 0
    assert "Lifecycle cost $400.00" in result.stdout
    assert "[red]Check[/]" in result.stderr
    for name, start in starts.items():
        assert Path(name).read_bytes().startswith(start)
        assert f"Wrote {name}" in result.stdout


def test_the_scenario_and_the_model_need_no_solve(no_solving):
    assert export("site.toml", "whole.toml", "model.lp", "model.mps").exit_code == 0
    whole = parse_scenario(Path("whole.toml").read_bytes(), "upload")
    assert whole == load_scenario("site.toml")
    assert whole.demand.kwh == (20, 30)
    assert "ENDATA" in Path("model.mps").read_text()


def test_an_example_can_be_exported_by_name(no_solving):
    export("two_types", "mine.toml")
    assert len(load_scenario("mine.toml").battery) == 2


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        ("plan.docx", "must end in"),
        ("absent/plan.html", "there is no folder absent"),
        ("folder.html", "it is a folder"),
        ("site.toml", "it is an input"),
        ("folder.html/../site.toml", "it is an input"),
        ("load.csv", "it is an input"),
        ("n" * 300 + ".html", "cannot be written"),
    ],
)
def test_a_bad_output_is_refused_before_any_work(no_solving, output, cause):
    Path("folder.html").mkdir()
    with pytest.raises(InputError, match=cause):
        export("site.toml", "first.lp", "first.xlsx", output)
    assert not list(Path().glob("first.*"))
    assert (Path("site.toml").read_text(), Path("load.csv").read_text()) == (SITE, LOAD)


def test_the_model_is_written_even_if_no_plan_exists():
    Path("site.toml").write_text(SITE + "[limits]\nmax_units_per_order = 1\n")
    with pytest.raises(InfeasibleError):
        export("site.toml", "report.html", "model.lp")
    assert Path("model.lp").exists()
    assert not Path("report.html").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has a device that is always full")
def test_a_full_disk_gets_an_error_and_no_traceback():
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "battam_core", "life", "--json"]
        ended = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert ended.returncode == 1
    assert re.fullmatch(r"Error: .*No space left on device\n", ended.stderr)


def test_a_temporary_folder_that_cannot_be_written_is_named(battam, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:  # pytest needs the folder back
        patch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
        code, _, errors = battam("export", "paper_life03", tmp_path / "model.lp")
    assert code == 1 and "TMPDIR" in errors
