import json
import re
import sys

import pytest
from typer.testing import CliRunner

from battam_core import InputError, SolverError, Sweep, save_scenario
from battam_core.cli import cli, main, study_commands
from battam_core.cli.running import read_span, read_values
from battam_core.plan.outcomes import OUTCOMES
from battam_core.studies import runner
from tests.helpers import battery, contract, plant


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(runner, "usable_cores", lambda: 1)
    types = battery(name="[red]A[/]"), battery(name="B", unit_price=900)
    save_scenario(plant([100, 100, 100], *types), "s.toml")

    def run(line):
        monkeypatch.setattr(sys, "argv", ["battam", *line.split()])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capsys.readouterr()

    return run


def test_sweep_json_marks_bad_points(run):
    code, out, err = run("sweep s.toml --input usage_rate --values 50%,1,3 --json")
    points = [(p["value"], p["cost"], p["gap"]) for p in json.loads(out)["points"]]
    assert code == 0 and points == [(0.5, 4000, 0), (1, 2000, 0), (3, None, None)]
    assert "Usage rate 300%" in err


def test_heat_map_and_csv(run, tmp_path):
    axes = "--input scale --values 1..2 --input2 usage_rate --values2 0.5,1"
    _, out, _ = run(f"sweep s.toml {axes} --steps 3 --csv out.csv")
    assert out.splitlines()[-1].split() == ["100%", "$2,000", "$3,000", "$4,000"]
    assert len((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()) == 7


@pytest.mark.parametrize(
    ("line", "shown"),
    [
        ("sweep s.toml --input usage_rate --steps 2", "$20,000"),
        ("sweep s.toml --tornado", "Unit price ([red]A[/])"),
        ("sweep --paper fig8", "Lifetime (quarters)"),
        ("risk s.toml --price-spread 0.1", "Chance of shortfall"),
        ("risk s.toml --demand-spread 0.1 --reliability 0.9", "meets the target of 90%"),
        ("risk s.toml --rolling --past 100,100", "Rule of thumb"),
    ],
)
def test_tables_and_json(run, line, shown):
    code, out, _ = run(line)
    assert code == 0 and shown in out
    assert json.loads(run(f"{line} --json")[1])


def test_risk_json(run):
    assert json.loads(run("risk s.toml --json")[1])["shortfall_probability"] == [0, 0, 0]
    _, out, _ = run("risk s.toml --demand-spread 0.1 --draws 1000 --seed 1 --json")
    chances = json.loads(out)["shortfall_probability"]
    assert len(chances) == 3 and chances[0] == pytest.approx(0.5, abs=0.06)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("sweep s.toml", "Give one of"),
        ("sweep --tornado", "FILE: is required"),
        ("sweep s.toml --paper fig6", "cannot go with"),
        ("sweep s.toml --tornado --values 1", "needs --input"),
        ("sweep s.toml --input usage_rate --values a", "not a number"),
        ("sweep s.toml --input usage_rate --values 5,6", "No point has a plan"),
        ("sweep s.toml --tornado --csv s.toml", "input of this scenario"),
        ("sweep s.toml --tornado --scheduler=", "--scheduler"),
        ("risk s.toml --demand-spread 10", "did you mean 0.1"),
        ("risk s.toml --rolling --fade-spread 0.1", "real demand"),
        ("risk s.toml --reliability 95", "did you mean 0.95"),
    ],
)
def test_bad_input_is_explained(run, line, cause):
    code, out, err = run(line)
    assert code == 1 and not out and cause in err


@pytest.mark.parametrize(
    ("key", "text", "values"),
    [
        ("max_orders", "1..12", [1, 2, 4, 5, 6, 8, 9, 11, 12]),
        ("max_orders", "3..1", [3, 2, 1]),
        ("usage_rate", "4,6,9%", [0.04, 0.06, 0.09]),
        ("usage_rate", "0.8,50%", [0.8, 0.5]),
        ("scale", "50%,1.5", [0.5, 1.5]),
        ("unit_price", "50,100,150", [50, 100, 150]),
        ("unit_price", "300, 100,200", [300, 100, 200]),
    ],
)
def test_typed_values_mean_what_they_say(key, text, values):
    assert read_values("--values", text, 9, key) == pytest.approx(values)


@pytest.mark.parametrize("text", ["4..9%", "4%..9", "4%..9%", "0.04..9%", "4%..0.09"])
def test_one_percent_sign_serves_both_ends_of_a_range(text):
    assert read_span("--between", text) == pytest.approx((0.04, 0.09))


@pytest.mark.parametrize(
    "text", ["500,000,600,000", "1,500,2,500", "120,500, 130,500", "0,5 0,8", "0.5..2%"]
)
def test_values_that_can_be_read_in_two_ways_are_asked_about(text):
    with pytest.raises(InputError, match=r"--values: .*\?"):
        read_values("--values", text, 9, "unit_price")


def test_a_lost_worker_leaves_the_finished_points_printed_and_saved(run, monkeypatch, tmp_path):
    stream = Sweep.stream

    def broken(study, **how):
        yield next(stream(study, **how))
        raise SolverError("A worker process died.")

    monkeypatch.setattr(Sweep, "stream", broken)
    code, out, err = run("sweep s.toml --input usage_rate --json --csv kept.csv")
    assert code == 1 and len(json.loads(out)["points"]) == 1 and "died" in err
    assert len((tmp_path / "kept.csv").read_text("utf-8").splitlines()) == 2


def test_an_interrupt_keeps_the_finished_points(run, monkeypatch):
    stream = Sweep.stream

    def interrupted(study, **how):
        yield next(stream(study, **how))
        raise KeyboardInterrupt

    monkeypatch.setattr(Sweep, "stream", interrupted)
    code, out, err = run("sweep s.toml --input usage_rate --json")
    assert code == 130 and len(json.loads(out)["points"]) == 1 and "1 of 9" in err


@pytest.mark.parametrize(
    ("flag", "label"), [("", "Unit capacity, with its price"), ("--fixed-price", "Unit capacity")]
)
def test_the_tornado_moves_the_price_with_the_capacity_unless_told_not_to(flag, label, tmp_path):
    save_scenario(plant([100]), tmp_path / "small.toml")
    arguments = ["sweep", str(tmp_path / "small.toml"), "--tornado", "--json", *flag.split()]
    ranking = json.loads(CliRunner().invoke(cli, arguments).stdout)["ranking"]
    assert label in [row["label"] for row in ranking]


@pytest.mark.parametrize("line", ["sweep --input usage_rate --values 0.9,1", "risk --draws 5"])
def test_a_study_of_a_guarantee_names_its_defaults(line, tmp_path):
    save_scenario(contract(periods=2), tmp_path / "a.toml")
    command, *flags = line.split()
    run = CliRunner().invoke(cli, [command, str(tmp_path / "a.toml"), *flags, "--json"])
    assert run.exit_code == 0
    assert "full cycles 365 per year" in run.stderr


@pytest.fixture
def shop(run):
    ranges = {"unit_price": [80, 120], "selling_price_per_kwh": [9, 20]}
    save_scenario(
        plant([100], selling_price_per_kwh=15, market_limit_kwh=0, ranges=ranges), "shop.toml"
    )

    def document(line):
        code, out, err = run(f"{line} --json")
        assert code == 0, err
        return json.loads(out)

    return document


def test_the_studies_of_an_outcome_have_their_json_keys(shop):
    assert set(OUTCOMES) <= set(shop("sweep shop.toml --input scale --steps 2")["points"][0])
    tornado = shop("sweep shop.toml --tornado --ranges --outcome profit")
    assert tornado["outcome"] == "profit"
    assert [(row["input"], row["effect"]) for row in tornado["ranking"]] == [
        ("selling_price_per_kwh", 1100),
        ("unit_price", 400),
    ]
    drawn = shop("sweep shop.toml --global --outcome profit --samples 8 --seed 3")
    assert drawn["indices"][0]["input"] == "selling_price_per_kwh"
    assert drawn["summary"]["p10"] < drawn["summary"]["p50"] < drawn["summary"]["p90"]
    assert shop("sweep shop.toml --global --outcome order_count --samples 2")["indices"] is None


def test_breakeven_ends_well_with_or_without_a_crossing(shop, run):
    found = shop("breakeven shop.toml --input selling_price_per_kwh --target 250")
    assert found["crossings"] == [{"value": pytest.approx(12.5), "is_step": False}]
    outside = shop("breakeven shop.toml --input unit_price")
    assert (outside["crossings"], outside["beyond"][0]["value"]) == ([], pytest.approx(150))
    code, out, _ = run("breakeven shop.toml --input unit_price --between 10..20")
    assert code == 0 and "It is $1,400 at $10, and $1,300 at $20" in out


def test_publish_writes_its_page(run, tmp_path):
    code, out, _ = run(
        "publish s.toml page.html --input scale --input battery[2].om_cost --steps 2"
    )
    assert code == 1 and not (tmp_path / "page.html").exists()
    code, out, _ = run("publish s.toml page.html --input scale --input usage_rate --steps 2")
    assert code == 0 and "4 positions" in out
    assert (tmp_path / "page.html").read_text("utf-8").count('type="range"') == 2
    for flag in ("", "--fixed-price"):
        run(f"publish s.toml page.html --input unit_capacity_kwh --steps 2 {flag}")
        assert ("with its price" in (tmp_path / "page.html").read_text("utf-8")) == (not flag)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("sweep s.toml --global", "ranges: this scenario has none"),
        ("sweep s.toml --global --tornado", "Give one of"),
        ("sweep s.toml --tornado --samples 8", "--samples: needs --global"),
        ("sweep s.toml --tornado --ranges --swing 0.2", "--swing: cannot go with --ranges"),
        ("sweep s.toml --tornado --outcome proft", "Did you mean profit?"),
        ("breakeven s.toml --input unit_price", "add revenue"),
        ("breakeven s.toml --input scale --outcome cost --between 3", "--between: must be two"),
        ("breakeven s.toml --input scale --outcome cost --target nan", "target: must be a finite"),
        ("publish s.toml s.toml", "must end in .html"),
        ("publish s.toml nowhere/page.html", "there is no folder"),
    ],
)
def test_a_bad_exploration_is_explained(run, line, message):
    code, out, err = run(line)
    assert (code, out) == (1, "") and message in err


def test_the_help_lists_every_outcome():
    assert re.findall(r"\w+", study_commands._OUTCOMES.replace(" or ", " ")) == list(OUTCOMES)
