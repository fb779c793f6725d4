"""Layouts are known by how their columns count, under names that are on no list."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from pytest import approx

from battam_core.io.readers.demand.reader import DemandOptions, read_demand
from battam_core.io.readers.fade.reader import read_fade
from battam_core.io.readers.options import AmbiguousError
from tests.io.readers.test_evidence import asked, csv, quarters
from tests.io.readers.test_series import AIR, HOURS, PRICES, climate, duty, prices, table

NAMES = ["Päivä", "Jakso", "Osa", "Vuosi", "Kk", "Ημέρα", "Ώρα", "Сат", "回", "Óra", "Doba"]

# Each gives the cells that tell the time of a row, and the steps in minutes that it can spell.
CLOCKS = {
    "hours from 0": (lambda t, _: [t.hour], [60]),
    "hours from 1": (lambda t, _: [t.hour + 1], [60]),
    "labelled hours": (lambda t, _: [f"Godz {t.hour + 1}"], [60]),
    "ranges": (lambda t, _: [f"{t:%H} - {(t.hour + 1) % 24:02}"], [60]),
    "tight ranges": (lambda t, _: [f"{t.hour}-{t.hour + 1}h"], [60]),
    "dotted ranges": (lambda t, m: [f"{t:%H.%M}-{t + pd.Timedelta(minutes=m):%H.%M}"], [15, 30]),
    "periods": (lambda t, m: [(60 * t.hour + t.minute) // m + 1], [5, 15, 30]),
    "hour and part": (lambda t, m: [t.hour + 1, t.minute // m + 1], [5, 15, 30]),
    "part and hour": (lambda t, m: [t.minute // m + 1, t.hour], [15]),
    "hour and minute": (lambda t, _: [t.hour, t.minute], [5, 15, 30]),
    "clock and part": (lambda t, m: [f"{t:%H}:00", t.minute // m], [15]),
    "four digits": (lambda t, _: [f"{t:%H%M}"], [30, 60]),
}
DAYS = {
    "a date": lambda t: [f"{t:%d.%m.%Y}"],
    "compact": lambda t: [f"{t:%Y%m%d}"],
    "year first": lambda t: [t.year, t.month, t.day],
    "day first": lambda t: [t.day, t.month, t.year],
    "month first": lambda t: [t.month, t.day, t.year],
    "day of the year": lambda t: [t.year, t.day_of_year],
}


@settings(derandomize=True, database=None, deadline=None, max_examples=120, phases=[Phase.generate])
@given(
    st.sampled_from(list(DAYS)),
    st.sampled_from(list(CLOCKS)),
    st.sampled_from(["2023-01-20", "2024-02-27", "2022-12-30", "2021-06-14"]),
    st.sampled_from([",", ";", "\t", "|"]),
    st.sampled_from([[], ["north"], ["north", "south"], ["SE1", "SE2", "SE3", "SE4"]]),
    st.randoms(use_true_random=True),
)
def test_any_counted_time_gives_the_same_prices(day, clock, first, separator, zones, random):
    spell, steps = CLOCKS[clock]
    minutes = random.choice(steps)
    if day == "day of the year" and first < "2024":
        first = "2021-06-14"  # a few low numbers could as well be weeks
    times = pd.date_range(first, periods=4 * 1440 // minutes, freq=f"{minutes}min")
    values = np.resize(PRICES, len(times))
    rows = [
        [*DAYS[day](time), *spell(time, minutes), *zones[n : n + 1], round(value + n, 2)]
        for time, value in zip(times, values, strict=True)
        for n in range(len(zones) or 1)
    ]
    if random.random() < 0.3:
        rows.reverse()
    header = [*random.sample(NAMES, len(rows[0]) - 1), "Hinta (EUR/MWh)"]
    data = "\n".join(separator.join(map(str, row)) for row in [header, *rows]).encode()
    found = prices(data, **{"series": zones[0]} if len(zones) > 1 else {})
    assert found.values == approx(values)
    assert (found.step_minutes, found.start) == (minutes, f"{first} 00:00")


@pytest.mark.parametrize("hours", [8760, 840])
def test_a_calendar_in_four_columns(hours):
    times = HOURS[-hours:]
    columns = times.year, times.month, times.day, times.hour, AIR[:hours]
    data = table("Vuosi,Kk,Pv,Klo,Ilma (°C)", *columns)
    assert climate(data, part_year="repeat").values == approx(AIR[:hours])


def test_a_few_low_days_and_months_are_asked_about():
    data = csv("A,B,C,kWh", *((1, month, 2024, 5) for month in range(1, 13)))
    assert asked(quarters, data) == "date_order"
    assert list(quarters(data, date_order="day-first").values()) == [15] * 4


@pytest.mark.parametrize(("parts", "kwh"), [(12, 30), (4, 10), (52, 130)])
def test_months_quarters_and_weeks_count_through_a_year(parts, kwh):
    rows = [(year, n + 1, 10) for year in (2018, 2019) for n in range(parts)]
    assert quarters(csv("Rok,Část,kWh", *rows))["2018-04"] == approx(kwh)


@pytest.mark.parametrize("name", ["Meter", "Zone", "Mittari"])
def test_numbered_meters_are_series(name):
    by_time = [(time, meter, meter) for time in HOURS[:744] for meter in (1, 2, 3, 4)]
    by_meter = csv(f"Aika,{name},kWh", *sorted(by_time, key=lambda row: row[1]))
    assert asked(quarters, by_meter) == "series"
    data = csv(f"Aika,{name},kWh", *by_time)
    reading = read_demand(data, "f", DemandOptions(series="3"))
    assert reading.periods(1)[0][0].kwh == 3 * 744
    if name == "Mittari":  # it could be the quarters of each hour
        assert "not as series" in read_demand(data, "f").findings.warnings[0]
    else:
        assert asked(quarters, data) == "series"


def test_rows_that_are_given_twice_do_not_hide_the_series():
    rows = [
        (t, zone, p + (zone == "B"))
        for t, p in zip(HOURS[:48], PRICES, strict=False)
        for zone in "AABB"
    ]
    assert prices(csv("time,node,$/MWh", *rows), series="A").values == approx(PRICES[:48])


@pytest.mark.parametrize("spell", [str, "HE {}".format, "Hora {}".format, "{0:02}-{0:02}".format])
def test_hours_across_the_page(spell):
    hours = [spell(n) for n in range(1, 25)]
    if "-" in hours[0]:
        hours = [f"{n:02}-{n + 1:02}" for n in range(24)]
    days = PRICES[:72].reshape(3, 24)
    one_day = csv("Τιμές,,13/01/2025", ["", *hours], ["A (€/MWh)", *days[0]], ["B (MWh)", *days[1]])
    assert (prices(one_day).values, prices(one_day).start) == (approx(days[0]), "2025-01-13 00:00")
    by_day = [(2025, 1, 13 + n, *day, round(day.mean(), 2)) for n, day in enumerate(days)]
    assert prices(csv(["R", "M", "D", *hours, "Ø"], *by_day)).values == approx(PRICES[:72])


def test_twenty_four_meters_side_by_side_are_no_day():
    rows = [(f"2024-01-{day:02}", *range(24)) for day in range(1, 32)]
    assert asked(quarters, csv(["Date", *(f"Meter {n}" for n in range(1, 25))], *rows)) == "column"
    unknown = csv(["Date", *(f"Mittari {n}" for n in range(1, 25))], *rows)
    assert "each row" in read_demand(unknown, "f", DemandOptions(unit="kWh")).findings.warnings[0]
    assert quarters(unknown, unit="kWh", column="Mittari 3")["2024-01"] == approx(2 * 93)


@pytest.mark.parametrize(("separator", "text"), [(",", "BZN|DK2"), (",", "a;b"), (";", "a,b|c")])
def test_a_mark_within_a_name_separates_nothing(separator, text):
    rows = [
        ("When", "Area", "Price (EUR/MWh)"),
        *zip(HOURS[:48], [text] * 48, PRICES, strict=False),
    ]
    data = "\n".join(separator.join(map(str, row)) for row in rows).encode()
    assert prices(data).values == approx(PRICES[:48])


@pytest.mark.parametrize(
    ("header", "currency"),
    [
        ("SpotPriceDKK", "DKK"),
        ("Fiyat (TL/MWh)", "TL"),
        ("Цена [руб/МВт·ч]", "РУБ"),
        ("P (ct/kWh)", ""),
    ],
)
def test_the_currency_is_found_in_the_name(header, currency):
    assert prices(table(f"t,{header}", HOURS[:48], PRICES[:48])).currency == currency


def test_degrees_of_a_direction_are_no_temperature():
    data = table("t,Ilma (°C),Suunta (°)", HOURS, AIR, np.arange(8760) % 40)
    assert (climate(data).values, climate(data).warnings) == (approx(AIR), ())


@pytest.mark.parametrize("gap", [[], [",,,"]])
def test_details_above_a_header_are_not_joined_to_it(gap):
    rows = [(time, 10, "kwh", 10) for time in HOURS[:744]]
    data = csv("Account,1,,", "End Date,2023-01-31,,", *gap, "From,Usage,Units,Usage", *rows)
    assert read_demand(data, "f").periods(1)[0][0][:2] == ("2023-01", 7440)


@pytest.mark.parametrize("change", [-1.5, 1.5])
def test_how_long_a_charge_takes_is_no_age(change):
    rows = [(4.1 - n / 1e4, 1380 + change * n, 2 - 0.004 * n) for n in range(130)]
    reading = read_fade(csv("voltage,CC charge time,capacity", *rows), "f")
    assert reading.age_at_80_percent == approx(101)


def test_elapsed_time_under_any_name():
    soc = np.tile(np.abs(np.arange(-12, 12)) / 15, 2).round(3)
    data = table("Aeg,Laetus", np.arange(48) * 3600, soc)
    with pytest.raises(AmbiguousError, match='What does "Aeg" count'):
        duty(data, column="Laetus")
    assert duty(data, time_unit="seconds").values == approx(soc)


MONTH_NAMES = ["sty", "lut", "mzc", "kwi", "maj", "cze", "lip", "sie", "wrz", "paź", "lis", "gru"]


@pytest.mark.parametrize(
    "rows",
    [
        ["Rok,Mies,kWh", *((y, m, 10) for y in (2021, 2022) for m in MONTH_NAMES)],
        [["kWh", *range(1, 13)], *([y, *[10] * 12] for y in (2021, 2022))],
        [
            "kWh",
            ["年", *(f"{m}月" for m in range(1, 13))],
            *([y, *[10] * 12] for y in (2021, 2022)),
        ],
    ],
)
def test_months_in_any_language(rows):
    assert list(quarters(csv(*rows)).values()) == [30] * 8


def test_a_date_may_stand_only_in_its_first_row():
    days = [f"{time:%d-%m-%Y}" if time.hour == 0 else "" for time in HOURS[300:372]]
    data = table("Den,Hodina,€/MWh", days[12:60], np.arange(48) % 24 + 1, PRICES[:48])
    assert prices(data).values == approx(PRICES[:48])


def test_spaces_may_separate_numbers_with_decimal_commas():
    rows = [
        f"{t:%Y-%m-%d %H:%M} {p:.2f}".replace(".", ",")
        for t, p in zip(HOURS[:48], PRICES, strict=False)
    ]
    assert prices(csv(*rows)).values == approx(PRICES[:48])
