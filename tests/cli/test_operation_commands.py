import json

import pandas as pd
import pytest
from pytest import approx

from battam_core import save_scenario
from battam_core.operation.series import made_up_file
from tests.operation.test_trading import SMALL

PLANT = "--power-kw", 30_000, "--energy-kwh", 90_000, "--round-trip-efficiency", 0.86


@pytest.fixture
def year(tmp_path):
    (path := tmp_path / "year.csv").write_bytes(made_up_file())
    return path


def test_dispatch_prints_its_totals_and_writes_its_schedule(battam, year):
    schedule = year.with_name("schedule.csv")
    flags = "--wear-price-per-mwh", 20, "--csv", schedule, "--json"
    _, out, err = battam("dispatch", year, *PLANT, *flags)
    found = json.loads(out)
    assert found["margin"] - 20 * found["discharged_kwh"] / 1000 == approx(1_838_810, abs=1)
    assert found["full_cycles"] == approx(pd.read_csv(schedule)["discharge_kw"].sum() / 90_000)
    assert "perfect foresight" in err
    assert "2,764,128.90" in battam("dispatch", "made-up year", *PLANT)[1]
    assert "is an input" in battam("dispatch", year, *PLANT, "--csv", year)[2]
    assert "--round-trip-efficiency: must be" in battam("dispatch", year, *PLANT[:-1], 86)[2]


def test_dispatch_says_when_its_totals_are_not_a_years(battam, year):
    year.write_bytes(b"\n".join(made_up_file().splitlines()[:241]))
    assert "10 days" in battam("dispatch", year, *PLANT)[2]


def test_life_takes_a_duty_and_says_which_temperature_it_uses(battam, year):
    def life(*flags):
        return json.loads(battam("life", "--chemistry", "LFP-250Ah", *flags, "--json")[1])

    own, typed = life("--duty", year), life("--duty", year, "--temperature", 25)
    assert len(own["retention_by_year"]) == 30
    assert own["retention_by_year"][9] == approx(0.9168, abs=0.005)
    assert "temperature_c" in own["temperature"] and typed["temperature"] == "25 °C"
    assert life("--duty", year, "--climate", year)["months"] == own["months"]
    assert "Capacity left" in battam("life", "--climate", year)[1]


def test_life_says_how_to_answer_a_question_about_a_file(battam, year):
    year.write_bytes(made_up_file().replace(b",soc,temperature_c", b",level,other"))
    code, _, err = battam("life", "--duty", year)
    assert code == 1 and "--reading duty_column=" in err and "| level |" in err
    assert battam("life", "--duty", year, "--reading", "duty_column=level")[0] == 0
    assert "duty_unit?" in battam("life", "--duty", year, "--reading", "duty_unt=x")[2]
    assert "--duty: " in battam("life", "--duty", year.with_name("gone.csv"))[2]


def test_operate_lists_its_points_and_needs_prices(battam, tmp_path):
    save_scenario(SMALL, file := tmp_path / "plant.toml")
    code, out, _ = battam("operate", file, "--json")
    found = json.loads(out)
    assert (code, found["best"]) == (0, max(found["points"], key=lambda point: point["profit"]))
    assert "Ignoring wear makes" in battam("operate", file)[1]
    assert "operation.price_file: is required" in battam("operate", "guarantee_cell")[2]


def test_the_flags_that_a_warning_names_are_taken(battam, tmp_path):
    rows = [f"2025-06-07,{hour},{10 + hour},1" for hour in (*range(10), *range(14, 24))]
    (path := tmp_path / "p.csv").write_text("\n".join(["A,B,x €/MWh,y €/MWh", *rows]))
    stated = "--time-column", "A", "--time-column", "B", "--column", "x", "--column", "y"
    assert "set --gaps hold" in battam("dispatch", path, *PLANT, *stated)[2]
    found = json.loads(battam("dispatch", path, *PLANT, *stated, "--gaps", "hold", "--json")[1])
    assert (found["understood"]["time_column"], found["understood"]["gaps"]) == ("A + B", "hold")

    path.write_text("\n".join(["A,B,SoC (%),C", *rows]))
    parts = "--reading", "duty_time_column=A", "--reading", "duty_time_column=B"
    assert "set --reading duty_gaps=hold" in battam("life", "--duty", path, *parts)[2]
