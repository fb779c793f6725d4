"""What the user states about a layout, the advice that leads there, and impossible readings."""

import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from pytest import approx

from battam_core import InputError, dispatch, load_scenario, solve
from battam_core.io.readers import advice
from battam_core.io.readers.demand.reader import DemandOptions, read_demand
from battam_core.io.readers.options import AmbiguousError
from battam_core.operation.duty import full_cycles_per_year
from tests.io.readers.test_evidence import asked, csv, quarters
from tests.io.readers.test_round_trip import CELLS, NAMES
from tests.io.readers.test_series import AIR, HOURS, PRICES, climate, duty, prices, table

DAY_OF_CHARGE = np.interp(np.arange(24), [0, 9, 14, 18, 23], [10, 10, 95, 95, 10])


def question(read, data, **options):
    with pytest.raises(AmbiguousError) as error:
        read(data, **options)
    return error.value


def test_time_columns_that_count_too_little_can_be_stated():
    times = HOURS[:96][(HOURS[:96].hour >= 8) & (HOURS[:96].hour < 12)]
    data = table("B,A,€/MWh", times.hour, times.date, PRICES[:16])
    assert "| B | A |" in str(question(prices, data))
    found = prices(data, time_column="A + B")
    assert (found.start, found.values[~np.isnan(found.values)]) == (
        "2023-01-01 08:00",
        approx(PRICES[:16]),
    )
    with pytest.raises(InputError, match='"€/MWh" is no finer part of "A \\+ B"'):
        prices(data, time_column="A + B + €/MWh")


def test_a_start_takes_the_rows_in_order_whatever_their_dates():
    for dates in (HOURS[:48][::-1], ["13 stycznia"] * 48, ["01/02/2023"] * 48):
        found = prices(
            table("Date,€/MWh", dates, PRICES[:48]), start="2025-03-01 06:00", step="30min"
        )
        assert (found.start, found.step_minutes) == ("2025-03-01 06:00", 30)
        assert found.values == approx(PRICES[:48])
    months = csv("Month,kWh", *((f"1999-{month:02}", month) for month in range(12, 0, -1)))
    assert asked(quarters, months, start="2027-04") == "step"
    assert quarters(months, start="2027-04", step="month")["2027-04"] == 12 + 11 + 10


def test_a_step_alone_says_that_the_dates_overrule_it():
    found = prices(table("Date,€/MWh", HOURS[:48], PRICES[:48]), step="15min")
    assert found.step_minutes == 60 and "--start 2023-01-01" in found.warnings[0]


def test_hour_25_is_told_of_and_can_be_taken_last():
    days = {"2024-11-02": 24, "2024-11-03": 25, "2024-11-04": 24}
    rows = [(day, hour + 1, 50 + hour) for day, hours in days.items() for hour in range(hours)]
    data = csv("Day,Hour,$/MWh", *rows)
    assert prices(data).values[25:28].tolist() == [51, 74, 52]
    assert "--start 2024-11-02 and --step hour" in prices(data).warnings[0]
    assert prices(data, start="2024-11-02", step="hour").values.tolist() == [r[2] for r in rows]


def test_periods_of_a_long_day_stay_in_their_order():
    days = {"2023-10-28": 48, "2023-10-29": 50, "2023-10-30": 48}
    rows = [(day, n + 1, 50 + n) for day, periods in days.items() for n in range(periods)]
    found = prices(csv("Day,SP,£/MWh", *rows))
    assert (found.values.tolist(), found.warnings) == ([row[2] for row in rows], ())


def test_a_date_that_repeats_for_each_hour_is_taken_in_order():
    found = prices(table("Date,€/MWh", HOURS[:72].date, PRICES[:72]))
    assert found.values == approx(PRICES[:72]) and '"hour"' in found.warnings[0]
    two_places = question(prices, table("Date,€/MWh", HOURS[:24].repeat(2), PRICES[:48]))
    assert "?" not in str(two_places) and "2023-01-01 00:00 | " in str(two_places)


def registers():
    rows = [
        (time, f"{way} {'day' if 6 <= time.hour < 22 else 'night'}", kwh)
        for time in HOURS[:744]
        for way, kwh in (("in", 2), ("out", 7))
    ]
    return csv("Time,Register,kWh", *rows)


def test_series_and_columns_add_up():
    first = question(quarters, registers()).choices[0]
    assert first == "in night + in day"
    assert quarters(registers(), series=first) == approx({"2023-01": 2 * 744 * 3})
    assert quarters(registers(), series="in day + out day + in night + out night") == approx(
        {"2023-01": 9 * 744 * 3}
    )
    wide = csv(
        "Month,T1 (kWh),T2 (MWh),Back (kWh)", *((f"2024-0{m}", 500, 1, 9) for m in (1, 2, 3))
    )
    assert quarters(wide, column="T1 + T2") == {"2024-01": 4500}
    with pytest.raises(InputError, match="cannot add power to energy"):
        quarters(wide.replace(b"MWh", b"MW"), column="T1 + T2")


def test_a_sum_that_lacks_a_series_somewhere_says_so():
    rows = [(time, site, 1) for time in HOURS[:744] for site in "AB"]
    del rows[11]
    reading = read_demand(csv("Time,Site,kWh", *rows), "f", DemandOptions(series="A + B"))
    assert reading.findings.warnings == [
        "Some series have no row at 2023-01-01 05:00. The others count."
    ]


def test_the_last_value_can_be_held_through_a_gap():
    kept = np.r_[0:10, 16:48]
    data = table("time,€/MWh", HOURS[kept], PRICES[kept])
    assert "--gaps hold" in prices(data).warnings[0]
    assert prices(data, gaps="hold").values[9:16] == approx([PRICES[9]] * 7)

    times = [*HOURS[:24], *HOURS[216:240]]
    log = table("time,SOC (%)", times, np.tile(DAY_OF_CHARGE, 2))
    assert "--gaps hold" in duty(log).warnings[0]
    assert full_cycles_per_year(duty(log)) == approx(0.85 * 365, rel=0.01)
    assert full_cycles_per_year(duty(log, gaps="hold")) == approx(0.17 * 365, rel=0.01)

    for unit in ("kW", "kWh"):
        load = table(f"time,{unit}", HOURS[np.r_[0:100, 200:744]], [1] * 99 + [4] + [1] * 544)
        held = read_demand(load, "f", DemandOptions(gaps="hold")).periods(1)[0][0]
        assert (held.kwh, held.coverage) == (744 + 3 * 101, 1)


@pytest.mark.parametrize(("rows", "false"), [([40], 0), ([39, 40], 0), ([36], 0), ([27], 100)])
def test_readings_that_leap_away_and_back_are_named_and_can_be_set_aside(rows, false):
    soc = np.tile(DAY_OF_CHARGE, 3)
    assert duty(table("time,SOC (%)", HOURS[:72], soc)).warnings == ()
    logged = soc.copy()
    logged[rows] = false
    data = table("time,SOC (%)", HOURS[:72], logged)
    (warning,) = duty(data).warnings
    assert f"at {HOURS[rows[0]]:%Y-%m-%d %H:%M}" in warning and "--spikes set-aside" in warning
    assert duty(data).values == approx(logged / 100)
    assert duty(data, spikes="set-aside").values == approx(soc / 100)


def test_spikes_of_price_heat_and_demand():
    def with_a_spike(header, values, size):
        return table(f"time,{header}", HOURS, [*values[:30], size, *values[31:]])

    dear = with_a_spike("$/MWh", PRICES, 1e6)
    hot = with_a_spike("temp_c", AIR, 60)
    for found in (prices(dear), climate(hot)):
        assert "at 2023-01-02 06:00" in found.warnings[0]
    assert np.isnan(prices(dear, spikes="set-aside").values[30])
    assert climate(hot, spikes="set-aside").values.max() == AIR.max()
    load = with_a_spike("kWh", [1] * 8760, 1e6)
    assert quarters(load, spikes="set-aside")["2023-01"] == approx(2160)


PLANT = """
[horizon]
periods = 5
months_per_period = 12
[demand]
kind = "guarantee"
kwh = 4000
power_kw = 1000
[[battery]]
unit_capacity_kwh = 250
unit_price = 50000
[battery.cell]
model = "LFP-250Ah"
duty_file = "log.csv"
"""


def test_a_plan_warns_of_a_swing_that_its_power_does_not_allow(tmp_path):
    soc = np.tile(DAY_OF_CHARGE, 2)
    soc[16] = 0
    (tmp_path / "log.csv").write_bytes(table("time,SOC (%)", HOURS[:48], soc))
    (path := tmp_path / "plant.toml").write_text(PLANT)
    warnings = " ".join(solve(load_scenario(path), quick=True).warnings)
    assert "swings 95% in an hour from 2023-01-01 15:00" in warnings
    assert 'set battery[1].cell.duty_spikes = "set-aside"' in warnings
    path.write_text(PLANT + 'duty_spikes = "set-aside"')
    assert "swings" not in " ".join(solve(load_scenario(path), quick=True).warnings)


def test_a_scenario_and_python_take_lists_and_dates(tmp_path):
    (tmp_path / "load.csv").write_bytes(registers())
    text = PLANT.replace('duty_file = "log.csv"', "").replace(
        'kind = "guarantee"\nkwh = 4000', "{}"
    )
    keys = 'file = "load.csv"\nseries = ["in day", "in night"]\nstart = 2030-03-01\nstep = "hour"'
    (path := tmp_path / "plant.toml").write_text(text.format(keys).replace("power_kw = 1000", ""))
    scenario = load_scenario(path)
    assert (scenario.demand.kwh, scenario.horizon.start) == ((2 * 744,), "2030-03")

    (path := tmp_path / "p.csv").write_bytes(
        table("t,A €/MWh,B €/MWh", HOURS[:48], PRICES[:48], [9] * 48)
    )
    stated = {"column": ["A", "B"], "start": datetime.date(2030, 1, 1), "step": "hour"}
    found = dispatch(path, 1, 2, 0.9, **stated).prices
    assert (found.values, found.start) == (approx(PRICES[:48] + 9), "2030-01-01 00:00")


def test_only_answers_that_work_are_offered():
    zones = table("time,zone,$/MWh", HOURS[:24].repeat(2), "NS" * 24, PRICES[:48])
    assert question(prices, zones).choices == ("N", "S")
    assert "day" not in question(prices, table("$/MWh", PRICES[:48])).choices
    soc = np.tile(DAY_OF_CHARGE, 2)
    three = table("t,A,B,C", HOURS[:48], soc, soc + 700, soc / 2)
    assert question(duty, three).choices == ("A", "C")


def test_the_one_answer_that_works_is_taken_and_told():
    soc = np.tile(DAY_OF_CHARGE, 2)
    found = duty(table("t,Jännite,Varaus", HOURS[:48], soc + 700, soc))
    assert found.values == approx(soc / 100) and '"Varaus"' in found.warnings[0]
    refusal = str(question(duty, table("t,Power", HOURS[:48], soc)))
    assert "?" not in refusal and "set --column Power" in refusal
    assert asked(duty, table("t,Varaus", HOURS[:48], soc), column="mistyped") == "column"


def test_a_file_that_is_too_long_for_every_try_says_so(monkeypatch):
    monkeypatch.setattr(advice, "_MOST_CELLS_TRIED", 5000)
    soc = np.tile(DAY_OF_CHARGE, 2)
    doubt = question(duty, table("t,A,B,C", HOURS[:48], soc, soc + 700, soc + 800))
    assert doubt.choices == ("A", "B", "C") and "too long" in str(doubt)


def leads_to_a_result(read, data, options):
    try:
        read(data, **options)
    except AmbiguousError as error:
        answers = (options | {error.option: choice} for choice in error.choices)
        return any(leads_to_a_result(read, data, answer) for answer in answers)
    except InputError:
        return False
    return True


@pytest.mark.slow
@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(derandomize=True, database=None, deadline=None, max_examples=30, phases=[Phase.generate])
@given(st.lists(NAMES, min_size=4, max_size=4), st.data())
def test_every_answer_offered_for_a_damaged_table_works(header, data):
    times = pd.date_range("2023-10-28", periods=52, freq="h")
    rows = [[f"{t:%Y-%m-%d}", t.hour + 1, zone, 20 + t.hour] for t in times for zone in (1, 2)]
    rows = rows[:: data.draw(st.sampled_from([1, 2]))]
    for _ in range(data.draw(st.integers(0, 6))):
        data.draw(st.sampled_from(rows))[data.draw(st.integers(0, 3))] = data.draw(CELLS)
    content = "\n".join(";".join(map(str, row)) for row in [header, *rows]).encode()
    read = data.draw(st.sampled_from([prices, duty]))
    try:
        assert not np.isinf(read(content).values).any()
    except AmbiguousError as error:
        assert len(error.choices) != 1 or "?" not in error.question
        assert all(leads_to_a_result(read, content, {error.option: c}) for c in error.choices)
    except InputError as error:
        assert error.field == "f"
