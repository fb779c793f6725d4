"""Prices, duty and climate in the forms in which they are published."""

import io

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from battam_core import InputError
from battam_core.io.readers.series.clock import SeriesOptions
from battam_core.io.readers.series.duty_and_climate import DutyOptions, read_climate, read_duty
from battam_core.io.readers.series.prices import read_prices
from tests.io.readers.test_evidence import asked, csv

HOURS = pd.date_range("2023-01-01", periods=8760, freq="h")
PRICES = np.random.default_rng(0).normal(50, 40, 8760).round(2)
AIR = (12 - 10 * np.cos(np.arange(8760) / 1394) + 4 * np.sin(np.arange(8760) / 3.82)).round(1)
SOC = np.tile(np.abs(np.arange(-48, 48)) / 60 + 0.1, 2).round(3)


def prices(data, as_years=False, **options):
    return read_prices(data, "f", SeriesOptions(**options), as_years=as_years).series


def duty(data, **options):
    return read_duty(data, "f", DutyOptions(**options)).series


def climate(data, **options):
    return read_climate(data, "f", SeriesOptions(**options)).series


def table(header, *columns):
    return csv(header, *zip(*columns, strict=True))


def entsoe(minutes, values):
    """Local time, with the spring's lost hour left blank and the autumn's doubled."""
    starts = pd.date_range("2023-01-01", periods=len(values), freq=f"{minutes}min", tz="CET")
    rows = []
    for start, value in zip(starts.tz_localize(None), values, strict=True):
        if start == pd.Timestamp("2023-03-26 03:00"):
            rows.append('"26.03.2023 02:00 - 26.03.2023 03:00","",""')
        end = start + pd.Timedelta(minutes=minutes)
        rows.append(f'"{start:%d.%m.%Y %H:%M} - {end:%d.%m.%Y %H:%M}","{value}","EUR"')
    return ['"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|XX"', *rows]


@pytest.mark.parametrize("minutes", [60, 15])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.slow
def test_clock_changes_keep_every_price_in_its_order(minutes, order):
    values = np.resize(PRICES[:997], 8760 * 60 // minutes)
    header, *rows = entsoe(minutes, values)
    found = prices(csv(header, *rows[::order]), as_years=True)
    assert found.values.tolist() == values.tolist()
    assert (found.step_minutes, found.currency, found.warnings) == (minutes, "EUR", ())


def test_hours_that_become_quarter_hours_are_read_by_the_quarter():
    times = [*HOURS[:48], *pd.date_range(HOURS[48], periods=96, freq="15min")]
    found = prices(table("time,price (EUR/MWh)", times, PRICES[:144]))
    assert found.values.tolist() == [*PRICES[:48].repeat(4), *PRICES[48:144]]


def test_part_of_a_year_is_dispatched_but_stands_for_a_year_only_when_asked():
    data = csv(*entsoe(60, [*PRICES[:4800], *["-"] * 3960]))
    assert prices(data).part_of_a_year == "200 days"
    assert "3,960 rows" in prices(data).warnings[0]
    assert asked(prices, data, as_years=True) == "part_year"
    assert prices(data, as_years=True, part_year="repeat").days == 200
    with pytest.raises(InputError, match="covers 200 days, which is not a year"):
        prices(data, as_years=True, part_year="refuse")


def test_a_year_with_a_hole_is_no_year_and_a_year_and_a_half_is_cut():
    kept = (HOURS.month < 6) | (HOURS.month > 8)
    holed = table("time,$/MWh", HOURS[kept], PRICES[kept])
    assert asked(prices, holed, as_years=True) == "part_year"
    long = pd.date_range("2021-01-01", periods=13_000, freq="h")
    found = prices(table("time,$/MWh", long, np.resize(PRICES, 13_000)), as_years=True)
    assert found.days == 365 and "season" in found.warnings[0]


def test_the_plant_rests_through_a_gap_and_is_told_so():
    cells = [*PRICES[:5], "n/a", "oops", -9999, *PRICES[8:48]]
    found = prices(table("time,price_per_mwh", HOURS[:48], cells))
    assert np.flatnonzero(np.isnan(found.values)).tolist() == [5, 6, 7]
    assert "3 steps" in found.warnings[0] and "2 rows" in found.warnings[1]


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        ("LMP ($/MWh)", 1),
        ("price_eur_mwh", 1),
        ("EUR_per_kWh", 1e-3),
        ("Preis [ct/kWh]", 0.1),
        ("Price (p/kWh)", 0.1),
        ("Spot öre/kWh", 0.1),
        ("RRP", 1),
    ],
)
def test_every_unit_gives_prices_per_mwh(header, factor):
    found = prices(table(f"time,load_mw,{header}", HOURS[:48], range(5, 53), PRICES[:48] * factor))
    assert found.values == approx(PRICES[:48])
    assert bool(found.warnings) == (header == "RRP")


def test_an_unclear_price_gets_a_question():
    small = table("time,price", HOURS[:48], PRICES[:48] / 1000)
    assert asked(prices, small) == "unit"
    assert prices(small, unit="kWh").values == approx(PRICES[:48])
    assert asked(prices, table("time,load (MW)", HOURS[:48], PRICES[:48])) == "column"
    two = table("time,North $/MWh,South $/MWh", HOURS[:48], PRICES[:48], PRICES[48:96])
    assert asked(prices, two) == "column"
    zones = table("time,zone,$/MWh", HOURS[:24].repeat(2), "NS" * 24, PRICES[:48])
    assert asked(prices, zones) == "series"
    assert prices(zones, series="S").values == approx(PRICES[1:48:2])
    assert asked(prices, table("$/MWh", PRICES[:48])) == "step"
    with pytest.raises(InputError, match="too few to trade on"):
        prices(table("day,$/MWh", HOURS[:480:24].date, PRICES[:20]))


@pytest.mark.parametrize(("unit", "factor"), [("€/MWh", 1), ("ct/kWh", 10), ("USD/kWh", 1000)])
def test_a_unit_in_every_cell_counts(unit, factor):
    cells = [f"{price / factor:.5f} {unit}" for price in PRICES[:48]]
    assert prices(table("Time,Price", HOURS[:48], cells)).values == approx(PRICES[:48])


def test_a_cell_in_another_unit_than_its_column_is_set_aside():
    cells = [f"{price} €/MWh" for price in PRICES[:48]]
    cells[5] = "9 ct/kWh"
    read = prices(table("Time,Price", HOURS[:48], cells))
    assert np.flatnonzero(np.isnan(read.values)).tolist() == [5]
    assert '"9 ct/kWh"' in " ".join(read.warnings)


def test_prices_as_spreadsheets_save_them():
    shown = [f'"${p:,.2f}"' if p >= 0 else f'"(${-p:,.2f})"' for p in PRICES[:480]]
    american = table("Time,Price per MWh", HOURS[:480].strftime("%m/%d/%y %I:%M %p"), shown)
    assert (prices(american).values.tolist(), prices(american).currency) == (
        list(PRICES[:480]),
        "$",
    )
    rows = [
        f"{t:%d.%m.%Y %H:%M};{p:.2f} €".replace(".", ",").replace(",", ".", 2)
        for t, p in zip(HOURS, PRICES[:480], strict=False)
    ]
    assert prices("\n".join(["Zeit;Preis pro MWh", *rows]).encode("cp1252")).values == approx(
        PRICES[:480]
    )
    pd.DataFrame({"Time": HOURS[:480], "€/MWh": PRICES[:480]}).to_excel(
        book := io.BytesIO(), index=False
    )
    assert prices(book.getvalue()).values == approx(PRICES[:480])
    accounts = [f"({-p})" if p < 0 else p for p in PRICES[:480]]
    assert prices(table("time,$/MWh", HOURS[:480], accounts)).values == approx(PRICES[:480])
    by_day = [
        [day, *row]
        for day, row in zip(HOURS[:480:24].date, PRICES[:480].reshape(20, 24), strict=True)
    ]
    wide = csv("Prices in EUR/MWh", ["Date", *range(1, 25)], *by_day)
    assert prices(wide).values == approx(PRICES[:480])


@pytest.mark.parametrize(
    ("header", "times", "scale"),
    [
        ("Time_s,SOC", np.arange(192) * 900, 1),
        ("Time (h),SoC (%)", np.arange(192) / 4, 100),
        ("minutes,state_of_charge", np.arange(192) * 15, 100),
        ("timestamp,soc", 1_700_000_100 + np.arange(192) * 900, 1),
        ("Zeit,Ladezustand [%]", pd.date_range("2024-05-01", periods=192, freq="15min"), 100),
        ("Time,SOC", pd.date_range("2024-05-01", periods=192, freq="15min").strftime("%H:%M"), 1),
    ],
)
def test_every_spelling_of_a_duty_gives_the_same(header, times, scale):
    found = duty(table(header, times, (SOC * scale).round(3)))
    assert (found.step_minutes, found.values) == (15, approx(SOC))


def test_an_unclear_duty_gets_a_question_or_a_refusal():
    seconds = np.arange(192) * 900
    assert asked(duty, table("Time,SOC", seconds, SOC)) == "time_unit"
    assert asked(duty, table("Time_s,SOC (%)", seconds, SOC)) == "unit"
    assert asked(duty, table("Time_s,Power", seconds, SOC)) == "column"
    for header, values, message in [
        ("SOC (kWh)", SOC * 80, "is an energy"),
        ("SOC", SOC * 400, "cannot be a state of charge"),
    ]:
        with pytest.raises(InputError, match=message):
            duty(table(f"Time_s,{header}", seconds, values))
    with pytest.raises(InputError, match="at least a day"):
        duty(table("Time_s,SOC", seconds[:30], SOC[:30]))


def test_a_missing_reading_is_bridged_and_told():
    seconds = [f"{900 * n} s" for n in range(192)]
    found = duty(table("Time,SOC", seconds, [*SOC[:9], "", *SOC[10:]]))
    assert found.values == approx(SOC, abs=1e-3) and "bridge 1 gap" in found.warnings[0]


def test_a_long_gap_in_a_log_keeps_its_cycles_and_is_no_year():
    soc, kept = np.resize(SOC[:96:4], 8760), (HOURS.month < 3) | (HOURS.month > 4)
    found = duty(table("time,soc", HOURS[kept], soc[kept]))
    assert found.values == approx(soc)
    assert "61 days" in found.warnings[0] and "not a year" in found.warnings[1]


def test_cycles_that_a_longer_step_would_miss_are_counted_in_a_warning():
    steps = np.arange(2 * 86_400)
    found = duty(table("seconds,soc", steps, 0.5 + 0.01 * (steps % 2)))
    assert "miss 100%" in found.warnings[0]


def typical_year():
    """Each hour's end, with its month from a year of its own; 1996 is a leap year."""
    years = np.array([1988, 1996, 1990, 1980, 1986, 1989, 1981, 2001, 2003, 1980, 1994, 1980])
    return years[HOURS.month - 1], HOURS.month, HOURS.day, HOURS.hour + 1


def tmy3():
    rows = [
        f"{m:02}/{d:02}/{y},{h:02}:00,{air},A,7,{air - 5:.1f}"
        for y, m, d, h, air in zip(*typical_year(), AIR, strict=True)
    ]
    header = "Date (MM/DD/YYYY),Time (HH:MM),Dry-bulb (C),Dry-bulb source,Dry-bulb uncert (code)"
    return csv('123456,"NOWHERE INT",XX,-5.0,36.1,-79.9,273', header + ",Dew-point (C)", *rows)


def epw():
    top = ["LOCATION,Nowhere,XX,USA,TMY3,123456,36.1,-79.9,-5.0,273", "DESIGN CONDITIONS,0"]
    top += [
        "TYPICAL/EXTREME PERIODS,0",
        "GROUND TEMPERATURES,0",
        "HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0",
    ]
    top += ['COMMENTS 1,"a, b"', "COMMENTS 2,", "DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31"]
    rows = zip(*typical_year(), AIR, strict=True)
    return csv(*top, *([*when, 60, "?9?9?9E0", air, 3.3, 77, 99300] for *when, air in rows))


def nsrdb():
    top = ["Source,Location ID,Latitude,Temperature Units", "NSRDB,1234,21.3,c"]
    columns = HOURS.year, HOURS.month, HOURS.day, HOURS.hour, HOURS.minute + 30, AIR - 5, AIR
    return csv(
        *top, "Year,Month,Day,Hour,Minute,Dew Point,Temperature", *zip(*columns, strict=True)
    )


def pvgis():
    rows = [
        f"{y}{m:02}{d:02}:{h - 1:02}00,{air},80"
        for y, m, d, h, air in zip(*typical_year(), AIR, strict=True)
    ]
    top = ["Latitude (decimal degrees): 45.0", "month,year", "1,1988", "time(UTC),T2m,RH"]
    return csv(*top, *rows, "", "T2m: 2-m air temperature (degree Celsius)")


@pytest.mark.parametrize("weather", [tmy3, epw, nsrdb, pvgis])
def test_weather_files_give_a_year_of_dry_bulb_temperatures(weather):
    found = climate(weather())
    at_hours_end = int(weather is tmy3)  # so its last, at 24:00, is the year's first
    assert (found.values, found.warnings) == (approx(np.roll(AIR, at_hours_end)), ())
    assert found.days_into_the_year < 0.05


@pytest.mark.parametrize(
    ("header", "cells", "is_doubted"),
    [
        ("Temp (°F)", AIR * 1.8 + 32, False),
        ("TemperatureF", AIR * 1.8 + 32, False),
        ("temperature_k", AIR + 273.15, False),
        ("Air", [f"{air * 1.8 + 32:.2f} °F" for air in AIR], False),
        ("temperature", AIR + 273.15, True),
        ("temperature", AIR, True),
    ],
)
def test_every_unit_of_temperature_gives_celsius(header, cells, is_doubted):
    found = climate(table(f"time,{header}", HOURS, cells))
    assert (found.values, bool(found.warnings)) == (approx(AIR, abs=0.01), is_doubted)


def test_an_unclear_climate_gets_a_question_or_a_refusal():
    assert asked(climate, table("time,temperature", HOURS, AIR * 1.8 + 32)) == "unit"
    assert asked(climate, table("time,temp_c", HOURS[:2000], AIR[:2000])) == "part_year"
    with pytest.raises(InputError, match="cannot be a temperature in Celsius"):
        climate(table("time,temp_c", HOURS, AIR + 273.15))


def test_monthly_means_are_a_year():
    found = climate(
        table("month,Mean temperature (°C)", HOURS[::731].strftime("%Y-%m"), AIR[::731])
    )
    assert not found.part_of_a_year and found.values.mean() == approx(AIR[::731].mean(), abs=0.2)
