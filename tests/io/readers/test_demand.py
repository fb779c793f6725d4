import datetime as dt

import pytest

from battam_core.errors import InputError
from battam_core.io.readers.demand.reader import DemandOptions, read_demand
from battam_core.io.readers.options import AmbiguousError

HOUR = dt.timedelta(hours=1)


def read(text, **options):
    return read_demand(text.encode(), "demand.csv", DemandOptions(**options))


def totals(text, months=1, **options):
    return {period.start: period.kwh for period in read(text, **options).periods(months)[0]}


def warnings(text, months=1, **options):
    return " ".join(read(text, **options).periods(months)[1])


def stamps(first, count, step=HOUR):
    return [dt.datetime.fromisoformat(first) + n * step for n in range(count)]


def lines(header, rows):
    return "\n".join([header, *rows]) + "\n"


def hourly(first, count, kw=10):
    return [f"{stamp},{kw}" for stamp in stamps(first, count)]


def asked(text, **options):
    with pytest.raises(AmbiguousError) as error:
        read(text, **options)
    return error.value


QUARTER = {"2021-01": 1000, "2021-02": 2500, "2021-03": 3000}
LAYOUTS = {
    "titles, newest first": "Sales,\nhttp://a.example/?b=0,1\n09:30:00 GMT-0500 (CDT),\n"
    "Month,MWh\nMar-21,3\nFeb-21,2.5\nJan-21,1\n",
    "export details": "Meter,4711\nExported,2021-04-02\n\nMonth,kWh\n2021-01,1000\n2021-02,2500\n"
    "2021-03,3000\nTotal,6500\nSource: the meter\n",
    "unit in the title": "Demand in thousand kilowatthours\nMonth,Site\nJan 2021,1\nFeb 2021,2.5\n"
    "Mar 2021,3\n",
    "row of units": "Month;Demand\n;MWh\n01.2021;1\n02.2021;2,5\n03.2021;3\n",
    "units in cells": "Month,Demand\n2021M01,1 MWh\n2021M02,2500 kWh\n2021M03,3 MWh\n",
    "column of units": "Period,Value,Unit\n202101,1,MWh\n202102,2.5,MWh\n202103,3,MWh\n"
    "202113,6.5,MWh\n",
    "spaced unit": "Month,Demand (M Wh)\n2021/01,1\n2021/02,2.5\n2021/03,3\n",
    "German": "Monat;Verbrauch [kWh]\nJanuar 2021;1.000,0\nFebruar 2021;2.500,0\nMärz 2021;3.000,0",
    "French": "Mois;Conso (kWh)\njanv. 2021;1 000\nfévr. 2021;2\u202f500\nmars 2021;3 000\n",
    "Japanese": "年月,需要（kWh）\n2021年1月,1000\n2021年2月,2500\n2021年3月,3000\n",
    "month ends": "Date\tkWh\n1/31/21\t1000\n2/28/21\t2500\n3/31/21\t3000\n",
    "serial dates": "Date,kWh\n44197,1000\n44228,2500\n44256,3000\n",
    "year and month": "Year,Month,kWh\n2021,1,1000\n2021,Feb,2500\n2021,3,3000\n",
    "dates across": "name,units,Jan 2021,Feb 2021,Mar 2021\nAll,MWh,,,\nSite,MWh,1,2.5,3\n"
    "Other,MWh,--,--,--\n",
    "years by months": "Use in kWh\nYear,Jan,Feb,Mar,Total\n2021,1000,2500,3000,6500\n",
    "months by years": "kWh,2021,2022\nJan,1000,\nFeb,2500,\nMar,3000,\n",
    "Markdown": "```\n| Month | kWh |\n|---|--:|\n| 2021-01 | 1000 |\n| 2021-02 | 2500 |\n"
    "| 2021-03 | 3000 |\n```\n",
    "spaces": "Month Demand (kWh)\nJan 2021 1000\nFeb 2021 2500\nMar 2021 3000\n",
    "Excel's hint": "sep=;\nMonth;kWh\n2021-01;1000\n2021-02;2500\n2021-03;3000\n",
    "beside a price": "Month,Price ($/kWh),Use (kWh)\n2021-01,0.2,1000\n2021-02,0.2,2500\n"
    "2021-03,0.3,3000\n",
    "row numbers": ",Month,kWh\n0,2021-01,1000\n1,2021-02,2500\n2,2021-03,3000\n",
    "energy a day": f"Month,kWh/day\n2021-01,{1000 / 31}\n2021-02,{2500 / 28}\n2021-03,{3000 / 31}",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_give_the_same_months(layout):
    assert totals(LAYOUTS[layout]) == pytest.approx(QUARTER)


JANUARY = stamps("2021-01-01", 744)
HOURLY_LAYOUTS = {
    "ranges": lines(
        "Time,Load [MW]", [f"{t:%d.%m.%Y %H:%M} - {t + HOUR:%d.%m.%Y %H:%M},0.01" for t in JANUARY]
    ),
    "ranges with two dashes": lines(
        "Time,kW", [f"{t} {'-–'[t.hour % 2]} {t + HOUR},10" for t in JANUARY]
    ),
    "twelve-hour clock": lines("When,kW", [f"{t:%m/%d/%Y %I:%M %p},10" for t in JANUARY]),
    "offsets": lines("t, load_kw", [f"{t:%Y-%m-%dT%H:%M:%S}+01:00, 10" for t in JANUARY]),
    "date and time": lines("Date,Time,kW", [f"{t:%d-%b-%y,%H:%M},10" for t in JANUARY]),
    "hours 1 to 24": lines("Date,Hour,kW", [f"{t:%Y-%m-%d},{t.hour + 1},10" for t in JANUARY]),
    "up to 24:00": lines("Time,kW", [f"{t:%Y-%m-%d} {t.hour + 1:02}:00,10" for t in JANUARY]),
    "interval ends": lines("Interval ending,kW", [f"{t + HOUR},10" for t in JANUARY]),
    "calendar columns": lines(
        "Year,Month,Day,Hour,kW", [f"2021,1,{t.day},{t.hour},10" for t in JANUARY]
    ),
    "Unix time": lines("timestamp,W", [f"{1609459200 + 3600 * n},10000" for n in range(744)]),
    "half-hour numbers": lines(
        "SETTLEMENT_DATE,SETTLEMENT_PERIOD,kW",
        [f"2021-01-{day:02},{slot},10" for day in range(1, 32) for slot in range(1, 49)],
    ),
    "days by hours": lines(
        "kWh," + ",".join(f"{hour:02}:00" for hour in range(24)),
        [f"2021-01-{day:02}" + ",10" * 24 for day in range(1, 32)],
    ),
    "unsorted": lines("Time,kW", sorted(hourly("2021-01-01", 744), key=lambda row: row[11:13])),
    "step changes": lines(
        "Time,kW",
        hourly("2021-01-01", 360) + [f"{t},10" for t in stamps("2021-01-16", 384 * 4, HOUR / 4)],
    ),
}


@pytest.mark.parametrize("layout", HOURLY_LAYOUTS)
def test_power_is_integrated_over_its_step(layout):
    (january,), _ = read(HOURLY_LAYOUTS[layout]).periods(1)
    assert (january.start, january.coverage) == ("2021-01", 1)
    assert january.kwh == pytest.approx(7440)


def test_clock_changes_are_neither_gaps_nor_duplicates():
    spring = [row for row in hourly("2021-03-01", 744) if not row.startswith("2021-03-28 02")]
    autumn = [*hourly("2021-10-01", 744), "2021-10-31 02:00:00,7"]
    assert totals(lines("Time,kW", spring)) == {"2021-03": 7430}
    assert totals(lines("Time,kW", autumn)) == {"2021-10": 7447}
    assert warnings(lines("Time,kW", spring)) == warnings(lines("Time,kW", autumn)) == ""


def test_a_gap_is_reported_and_does_not_lower_demand():
    rows = hourly("2021-01-01", 744)
    text = lines("Time,kW", rows[:240] + rows[312:])
    (january,), notes = read(text).periods(1)
    assert (january.kwh, january.measured_kwh) == pytest.approx((7440, 6720))
    assert "from 2021-01-11 to 2021-01-14" in notes[0]
    assert "2021-01 (90.3% covered)" in notes[1]


def test_a_lost_month_follows_the_same_month_of_other_years():
    rows = [f"{2021 + n // 12}-{n % 12 + 1:02},{900 if n % 12 == 6 else 100}" for n in range(24)]
    rows[18] = "2022-07,n/a"
    assert totals(lines("Month,kWh", rows))["2022-07"] == pytest.approx(900)


def test_partial_first_and_last_periods_are_left_out():
    text = lines("Time,kW", hourly("2020-12-20", 24 * (12 + 120 + 5)))
    assert totals(text, 3) == {"2021-01": 90 * 240}
    assert "2020-12 (38.7% covered), 2021-05" in warnings(text, 3)
    assert ": 2021-04" in warnings(text, 3)


def test_one_week_is_scaled_up_with_a_warning():
    text = lines("Time,kW", hourly("2021-01-04", 168))
    assert totals(text) == pytest.approx({"2021-01": 7440})
    assert "22.5% covered" in warnings(text)


def test_duplicates_count_once():
    rows = hourly("2021-01-01", 744)
    assert totals(lines("Time,kW", rows + rows[:100])) == {"2021-01": 7440}
    assert "100 dates" in warnings(lines("Time,kW", rows + rows[:100]))


def test_many_differing_duplicates_are_asked_about():
    text = lines("Time,kW", hourly("2021-01-01", 744) + hourly("2021-01-01", 744, kw=20))
    assert asked(text).option == "repeats"
    assert totals(text, repeats="sum") == {"2021-01": 22320}


def test_stacked_series_are_asked_about():
    rows = [f"2021-0{m},{site},{m * kwh}" for m in (1, 2) for site, kwh in (("N", 5), ("S", 7))]
    text = lines("Month,Site,kWh", rows)
    assert asked(text).choices == ("N", "S", "all together")
    assert totals(text, series="s") == {"2021-01": 7, "2021-02": 14}


def test_bills_are_shared_among_months_by_day():
    text = "From,To,kWh\n2021-01-01,2021-02-09,400\n2021-02-10,2021-03-31,1000\n"
    assert totals(text) == pytest.approx({"2021-01": 310, "2021-02": 90 + 380, "2021-03": 620})


@pytest.mark.parametrize(
    "first, second",
    [("2021Q1", "2021Q2"), ("Q1 2021", "Q2 2021"), ("2021-01-01", "2021-04-01"),
     ("2021-03-31", "2021-06-30"), ("Mar 2021", "Jun 2021")],
)  # fmt: skip
def test_quarters(first, second):
    assert totals(f"When,kWh\n{first},30\n{second},60\n", 3) == {"2021-01": 30, "2021-04": 60}


def test_years_are_spread_evenly_and_fiscal_years_stay_whole():
    assert list(totals("Year,kWh\n2021,40\n2022,80\n", 6).values()) == [20, 20, 40, 40]
    assert totals("Year,kWh\n2008-09,40\n2009-10,80\n", 12) == {"2008-01": 40, "2009-01": 80}
    fiscal = "From,kWh\n2021-07-01,40\n2022-07-01,80\n"
    assert totals(fiscal, 12) == {"2021-07": 40, "2022-07": 80}


def test_capacity_takes_the_peak_and_must_be_energy():
    assert totals(LAYOUTS["serial dates"], 3, kind="capacity") == {"2021-01": 3000}
    with pytest.raises(InputError, match="storage capacity is energy"):
        read(HOURLY_LAYOUTS["unsorted"], kind="capacity")


@pytest.mark.parametrize(
    "text",
    [
        "1200.5\n900\n1100",
        "Demand\n1200,5\n900\n1100\n",
        "1200.5\t900\t1100",
        "1,200.5\n900\n1,100",
    ],
)
def test_pasted_values_are_one_a_period(text):
    periods, notes = read(text, unit="kWh").periods(3)
    assert [period[:2] for period in periods] == [(None, 1200.5), (None, 900), (None, 1100)]
    assert "no dates" in notes[0]


def test_a_missing_first_value_does_not_shift_undated_ones():
    periods, _ = read("kWh\nn/a\n90\n60\n").periods(3)
    assert [period.coverage for period in periods] == [0, 1, 1]


def test_undated_hours():
    assert totals("kW\n" + "2\n" * 8760, 12, start="2027-01") == {"2027-01": 17520}
    assert asked("kW\n" + "2\n" * 744).option == "step"
    assert totals("kW\n" + "2\n" * 744, step="hour", start="2027-01") == {"2027-01": 1488}


def test_an_unclear_column_is_asked_about():
    text = "Month,Forecast (kWh),North (kWh),South (kWh)\n2021-01,1,2,3\n2021-02,4,5,6\n"
    error = asked(text)
    assert error.choices == ("North (kWh)", "South (kWh)", "Forecast (kWh)")
    assert "--column" in str(error)
    assert totals(text, column="south") == {"2021-01": 3, "2021-02": 6}
    assert asked(text, column="West").option == "column"
    assert read(text, column="south").findings.choices["column"][0] == "Forecast (kWh)"


def test_an_unclear_unit_order_or_mark_is_asked_about():
    assert asked("Month,Demand\n2021-01,5\n2021-02,6\n").option == "unit"
    days_or_months = "Date,kWh\n01/01/2021,5\n01/02/2021,6\n01/03/2021,7\n"
    assert asked(days_or_months).option == "date_order"
    assert list(totals(days_or_months, date_order="day-first").values()) == [5, 6, 7]
    marks = "Month;kWh\n2021-01;1.200\n2021-02;1.300\n"
    assert asked(marks).option == "decimal"
    assert totals(marks, decimal="comma")["2021-01"] == 1200
    assert totals(marks, decimal="point")["2021-01"] == 1.2


def test_even_spacing_settles_the_date_order():
    text = lines("Date,kWh", [f"{n % 12 + 1}/1/{2021 + n // 12},{n}" for n in range(24)])
    assert totals(text)["2022-02"] == 13


@pytest.mark.parametrize(
    "text, cause",
    [
        ("", "is empty"),
        ("Month,kWh\n", "no rows"),
        ("Month,kWh\n2021-01,1,200\n2021-02,900\n", "line 2.*more cells"),
        ('Month,kWh\n2021-01,"5\n2021-02,6\n', "line 2.*never closed"),
        ("Date,kWh\nspring,5\nsummer,6\n", "spring.*not a date"),
        ("Date,kWh\n13/01/2021,5\n14/01/2021,5\n01/15/2021,6\n", "01/15/2021"),
        ("From,To,kWh\n2021-01-01,2021-03-31,5\n2021-01-15,2021-04-10,5\n", "same time twice"),
        ('{"kwh": [1, 2]}', "JSON"),
    ],
)
def test_unusable_files_name_the_cause(text, cause):
    with pytest.raises(InputError, match=f"demand.csv: .*{cause}"):
        read(text)


def test_suspect_values_are_pointed_out():
    running = lines("Time,kWh", [f"{t},{5000 + n}" for n, t in enumerate(JANUARY)])
    with pytest.raises(AmbiguousError, match="or a running total"):
        read(running)
    slip = read("Month,kWh\n2021-01,5\n2021-02,about 6\n2021-03,7\n").findings.set_aside
    assert [(row.line, row.text) for row in slip] == [(3, "about 6")]


def test_hourly_values_on_a_grid_of_quarter_hours_have_their_own_step():
    quarters = stamps("2030-01-01", 4 * 24 * 31, HOUR / 4)
    rows = [f"{stamp},{'-' if stamp.minute else 4},1" for stamp in quarters]
    text = lines("Start,Hourly use (kWh),Quarter-hour use (kWh)", rows)
    for column in ("Hourly use (kWh)", "Quarter-hour use (kWh)"):
        assert totals(text, column=column) == {"2030-01": 4 * 24 * 31}


def test_blanks_can_be_read_as_zero_and_a_column_of_units_has_any_name():
    rows = [f"{t};{2.5 if 8 <= t.hour < 18 else ''};kWh" for t in stamps("2030-01-01", 24 * 31)]
    text = lines("Tijd;Volume;Eenheid", rows)
    assert "zero" in warnings(text)
    assert totals(text, gaps="zero") == {"2030-01": 775}


def test_three_rows_of_headers_give_names_that_keep_their_groups():
    header = ",,HOMES,,TOTAL,\n,,Income,Sales,Income,Sales\nYear,Month,Dollars,MWh,Dollars,MWh"
    text = lines(header, [f"2030,{n},90{n},3{n},140{n},5{n}" for n in (1, 2, 3)])
    assert list(asked(text).choices[:2]) == ["HOMES Sales MWh", "TOTAL Sales MWh"]
    assert totals(text, 3, column="TOTAL Sales MWh") == {"2030-01": 156_000}
