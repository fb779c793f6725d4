"""Each kind of file that can be misread, in several spellings: the right value, or a question."""

import calendar
import datetime

import numpy as np
import pytest

from battam_core import InputError
from battam_core.io.readers.demand.reader import DemandOptions, read_demand
from battam_core.io.readers.fade.reader import FadeOptions, read_fade
from battam_core.io.readers.fleet.reader import FleetOptions, read_fleet
from battam_core.io.readers.options import AmbiguousError
from battam_core.io.readers.table.units import units_in

MONTHS = list(calendar.month_abbr)[1:]
QUARTER = [datetime.date(2024, 1, 1) + datetime.timedelta(n) for n in range(91)]


def csv(*rows):
    """A row is its text, or its cells."""
    return "\n".join(r if isinstance(r, str) else ",".join(map(str, r)) for r in rows).encode()


def life(data, **options):
    return read_fade(data, "f", FadeOptions(**options)).age_at_80_percent


def quarters(data, **options):
    periods, _ = read_demand(data, "f", DemandOptions(**options)).periods(3)
    return {period.start: period.kwh for period in periods}


def fleet(data, **options):
    units = read_fleet(data, "f", FleetOptions(start="2026-01", **options)).initial_units
    return {age: count for age, count in enumerate(units) if count}


def asked(read, data, **options):
    with pytest.raises(AmbiguousError) as question:
        read(data, **options)
    return question.value.option


SLOW, FAST, LEFT = range(0, 7000, 1000), range(0, 2800, 400), range(100, 65, -5)


@pytest.mark.parametrize(
    ("header", "columns", "column"),
    [
        (
            "Cycles at 1C,Capacity at 1C,Cycles at 3C,Capacity at 3C",
            (SLOW, LEFT, FAST, LEFT),
            "Capacity at 3C",
        ),
        ("Cycles,SOH A,Cycles,SOH B", (SLOW, LEFT, FAST, LEFT), "SOH B"),
        ("SOH A,Cycles,SOH B,Cycles", (LEFT, FAST, LEFT, SLOW), "SOH A"),
        ("Cycles 1C,Cycles 3C,Capacity 1C,Capacity 3C", (SLOW, FAST, LEFT, LEFT), "Capacity 3C"),
        ("1C,,3C,\nX,Y,X,Y", (SLOW, LEFT, FAST, LEFT), "3C Y"),
        (
            "Cycles,SOH A,,Cycles,SOH B",
            (SLOW, LEFT, [""] * 7, [*FAST[:5], "", ""], [*LEFT[:5], "", ""]),
            "SOH B",
        ),
        ("Years,Calendar SOH,Cycles,Cycling SOH", (range(7), LEFT, FAST, LEFT), "Cycling SOH"),
    ],
)
def test_a_curve_takes_the_ages_that_go_with_it(header, columns, column):
    data = csv(header, *zip(*columns, strict=True))
    assert life(data, column=column, age_unit="cycles") == pytest.approx(1600)
    assert asked(life, data) == "column"


@pytest.mark.parametrize("rate", ["Cycles per year", "Cycles/yr", "Annual cycles", "Cycles", "EFC"])
@pytest.mark.parametrize("change", [-3, 0, 3])
def test_a_rate_is_no_age(rate, change):
    data = csv(f"{rate},Year,SOH (%)", *((365 + change * n, n, 100 - 2 * n) for n in range(16)))
    assert life(data) == pytest.approx(10)


@pytest.mark.parametrize(
    "header",
    [
        "Depth of discharge (%),Cycles",
        "DoD,Cycle life",
        "T (°C),Cycles to 80% capacity",
        "Temperature,Life (years)",
        "Temperature (C),Capacity (%)",
        "C-rate,Capacity (Ah)",
    ],
)
def test_a_table_by_condition_is_no_fade_curve(header):
    with pytest.raises(InputError, match="A fade curve gives"):
        life(csv(header, "20,15000", "40,9000", "60,6000", "80,4200", "100,3000"))


@pytest.mark.parametrize(
    "header", ["Stress,Cycles", "Cycles,Coulombic efficiency", "Cycles,Resistance"]
)
def test_a_column_with_no_evidence_is_not_taken(header):
    assert asked(life, csv(header, "20,15000", "40,9000", "60,6000", "80,4200")) == "column"


@pytest.mark.parametrize(
    ("name", "size", "answer"),
    [
        ("dQ", 1, {"measure": "fraction-lost"}),
        ("Change (%)", -100, {"measure": "percent-lost"}),
        ("Capacity loss (Ah)", 2.5, {"measure": "amount-lost", "new_capacity": 2.5}),
        ("Capacity loss (%)", 1, {"measure": "fraction-lost"}),  # or the life would be 400,000
    ],
)
def test_a_loss_that_does_not_say_so_is_asked_about(name, size, answer):
    data = csv(f"Cycle,{name}", *((n, size * n / 20_000) for n in range(0, 5001, 250)))
    assert asked(life, data) == "measure"
    assert life(data, **answer) == pytest.approx(4000)


def test_an_impossible_result_is_refused():
    data = csv("Cycle,Capacity (mAh)", "0,2500", "1000,2499", "2000,2498")
    assert asked(life, data) == "measure"
    assert life(data, measure="capacity") == pytest.approx(500_000)
    with pytest.raises(InputError, match="100,000% of the new capacity"):
        life(data, new_capacity=2.5)


CYCLES = np.arange(1, 131)
AH = 1.1 - 0.0022 * (CYCLES - 1)  # 80% at cycle 101
TOTALS = AH.cumsum()
BY_CYCLE = list(zip(CYCLES, AH.round(6), strict=True))
CYCLERS = {
    "running total": ["Cycle_Index,Discharge_Capacity(Ah)", *zip(CYCLES, TOTALS, strict=True)],
    "named total": ["Cycle,Cumulative capacity (Ah)", *zip(CYCLES, TOTALS, strict=True)],
    "total that is reset": [
        "Cycle,Discharge capacity (Ah)",
        *zip(
            CYCLES,
            TOTALS - TOTALS[49] * (CYCLES > 50) - (TOTALS[99] - TOTALS[49]) * (CYCLES > 100),
            strict=True,
        ),
    ],
    "records of a total": [
        "Cycle_Index,Charge_Capacity(Ah),Discharge_Capacity(Ah)",
        *(
            (n, t, t - ah * left)
            for n, ah, t in zip(CYCLES, AH, TOTALS, strict=True)
            for left in (1, 0.5, 0)
        ),
    ],
    "records": [
        "Cycle,Capacity (Ah)",
        *((n, ah * part) for n, ah in BY_CYCLE for part in (0, 0.5, 1)),
    ],
    "steps": [
        "Cycle,Step Type,Capacity (Ah)",
        *(
            (n, *step)
            for n, ah in BY_CYCLE
            for step in (("CC Chg", 1.2), ("Rest", 0), ("CC DChg", ah), ("Rest", 0))
        ),
    ],
    "layers": [
        "Cycle ID,Cap_Chg(mAh),Cap_DChg(mAh),Efficiency(%)",
        ",Step ID,Step Name,Capacity(mAh)",
        ",,Record ID,Voltage(V),Current(mA)",
        *(
            row
            for n, ah in BY_CYCLE
            for row in (
                (n, 1200, 1000 * ah, 99),
                ("", 2 * n, "CC_DChg", 7),
                ("", "", n, 3.2, 550),
                ("", "", n, 3.1, 550),
            )
        ),
    ],
}


@pytest.mark.parametrize("name", CYCLERS)
def test_a_cyclers_export(name):
    assert life(csv(*CYCLERS[name])) == pytest.approx(101, abs=0.5)


@pytest.mark.parametrize(
    "rows",
    [
        ["Discharge capacity (Ah)", *([ah] for ah in AH)],
        ["Charge capacity (Ah),Discharge capacity (Ah)", *((1.2, ah) for ah in AH)],
        ["Cycle,Capacity (Ah)", *(((n - 1) % 65 + 1, ah) for n, ah in BY_CYCLE)],
    ],
    ids=["one column", "two capacities", "a count that restarts"],
)
def test_rows_count_as_cycles_where_nothing_else_can(rows):
    reading = read_fade(csv(*rows), "f")
    assert reading.age_at_80_percent == pytest.approx(101)
    assert '"row number"' in reading.warnings[0]
    assert life(csv(*rows), age_column="row number") == pytest.approx(101)


@pytest.mark.parametrize("units", [3, 5, 41])
@pytest.mark.parametrize(("age", "step"), [("Age (years)", 1), ("Cycles", 365)])
def test_field_data_are_read_through_their_middle(units, age, step):
    speeds = np.linspace(0.4, 3.6, units)
    rows = [
        (f"U{n}", step * y, 100 - y * speed) for y in range(7) for n, speed in enumerate(speeds)
    ]
    assert life(csv(f"{age},Usable capacity (%)", *(r[1:] for r in rows))) == pytest.approx(
        10 * step
    )
    named = csv(f"Site,{age},SOH", *rows)
    assert life(named, series="all together") == pytest.approx(10 * step)


def across(heading, value, months=MONTHS):
    return [(heading, *months), ("Coast", *[value] * 12), ("Gen", *[2010] * 12)]


def down(value):
    return [(month, value) for month in MONTHS]


YEAR_BLOCKS = {
    "years above": ["2023", *across("Region", 10), "", "2024,,,", *across("Region", 12)],
    "titles": ["Sales in 2023", *across("Region", 10), "Sales in 2024", *across("Region", 12)],
    "remarks": [
        "2023",
        "Exported 2025-04-27",
        *across("Region", 10),
        "2024",
        *(tuple(str(c).upper() for c in row) for row in across("Region", 12)),
    ],
    "years in the corner": [*across(2023, 10), *across(2024, 12)],
    "newest first": [*across("Year 2024", 12), *across("Year 2023", 10)],
    "dated": [
        *across("Region", 10, [f"{m} 2023" for m in MONTHS]),
        *across("Region", 12, [f"{m} 2024" for m in MONTHS]),
    ],
    "one header": [("Region", *MONTHS), "2023", *across("", 10)[1:], "2024", *across("", 12)[1:]],
    "months down": ["2023", "Month,Coast", *down(10), "2024", "Month,Coast", *down(12)],
    "months down, one header": ["Month,Coast", "2023,", *down(10), "2024,", *down(12)],
    "years over the months": [
        ("", 2023, *[""] * 11, 2024),
        ("Region", *MONTHS * 2),
        ("Coast", *[10] * 12, *[12] * 12),
    ],
    "merged years": [
        "Year,Month,Coast",
        *((y * (m == "Jan"), m, v) for y, v in (("2023", 10), ("2024", 12)) for m in MONTHS),
    ],
    "month beside year": [
        "Billing Month,Billing Year,Coast",
        *((m, y, v) for y, v in ((2023, 10), (2024, 12)) for m in range(1, 13)),
    ],
    "named months": [
        "YR,Name,Coast",
        *((y, m, v) for y, v in ((2023, 10), (2024, 12)) for m in MONTHS),
    ],
    "Chinese": [
        "年份,月份,Coast",
        *((y, f"{m}月", v) for y, v in ((2023, 10), (2024, 12)) for m in range(1, 13)),
    ],
}


@pytest.mark.parametrize("name", YEAR_BLOCKS)
def test_months_find_their_year(name):
    found = quarters(csv(*YEAR_BLOCKS[name]), column="Coast", unit="GWh")
    assert found == {
        f"{y}-{m:02}": v for y, v in ((2023, 30e6), (2024, 36e6)) for m in (1, 4, 7, 10)
    }


@pytest.mark.parametrize(
    "rows",
    [
        ["Actual", *across("Region", 10), "Budget", *across("Region", 12)],
        ["Month,Coast", *down(10), "Month,Coast", *down(12)],
    ],
    ids=["across", "down"],
)
def test_blocks_without_years_are_refused(rows):
    with pytest.raises(InputError, match="holds several tables"):
        quarters(csv(*rows), column="Coast", unit="GWh")


def test_a_demand_takes_the_dates_beside_it():
    data = csv(
        "Month,Old (kWh),Month,New (kWh)",
        *((f"2023-0{m}", 1, f"2024-0{m}", 2) for m in range(1, 4)),
    )
    assert quarters(data, column="New") == {"2024-01": 6}


@pytest.mark.parametrize(
    ("text", "kwh"),
    [
        *dict.fromkeys(
            [
                "Load (10 MW)",
                "10 MW",
                "10MW",
                "Load [x10 MW]",
                "Load in 10 MW",
                "万kWh",
                "用电量（万千瓦时）",
                "电量(万度)",
                "10^4 kWh",
                "10⁴ kWh",
                "MWh ×10",
            ],
            1e4,
        ).items(),
        *dict.fromkeys(
            [
                "'000 kWh",
                "Sales ('000 kWh)",
                "kWh ('000)",
                "kWh (000s)",
                "kWh x 1,000",
                "1000 kWh",
                "in 1.000 kWh",
                "1'000 kWh",
                "kWh (thousands)",
                "thousands of kWh",
                "千kWh",
                "тыс. кВт·ч",
                "1e3 kWh",
            ],
            1e3,
        ).items(),
        *dict.fromkeys(
            ["亿千瓦时", "100 million kWh", "Use (100 GWh)", "hundred million kWh"], 1e8
        ).items(),
        ("Energy (100 MWh)", 1e5),
        ("0.1 kWh", 0.1),
        ("lakh kWh", 1e5),
        *dict.fromkeys(
            [
                "Meter 1000 (kWh)",
                "Load 2024 kWh",
                "Site 12 kWh",
                "Load in 2020 (kWh)",
                "Zone 1 kWh",
                "Max 24 kWh",
                "A1000 kWh",
            ],
            1,
        ).items(),
    ],
)
def test_a_factor_in_a_unit_counts(text, kwh):
    assert [unit.factor for unit in units_in(text)] == pytest.approx([kwh])
    data = csv(f'Month,"{text}"', "2024-01,5", "2024-02,5", "2024-03,5")
    hours = 2184 / 3 if units_in(text)[0].is_power else 1
    assert quarters(data) == pytest.approx({"2024-01": 15 * kwh * hours})
    assert quarters(data.replace(text.encode(), b"Value"), unit=text) == quarters(data)


@pytest.mark.parametrize(
    "top",
    [
        "Month,Plant 100 MWh",
        "Month,Load (5 MWh)",
        "Figures in thousands\nMonth,Use (kWh)",
        "Month,Thousand Oaks (kWh)",
    ],
)
def test_a_number_that_may_or_may_not_be_a_factor_is_asked_about(top):
    assert asked(quarters, csv(top, "2024-01,5", "2024-02,5", "2024-03,5")) == "unit"


def zones(header, *values):
    return csv(f"Month,{header}", *((f"2024-0{m}", *(v * m for v in values)) for m in (1, 2, 3)))


def test_a_total_is_told_from_its_parts():
    assert quarters(zones("NORTH,SOUTH_DEMAND,GRID", 30, 20, 50), unit="kWh") == {"2024-01": 300}
    assert quarters(zones("All (kWh),A (kWh),B (kWh),Temp", 50, 30, 20, 4)) == {"2024-01": 300}
    assert quarters(zones("Load,Visitors", 50, 30), unit="kWh") == {"2024-01": 300}
    for data in (
        zones("NORTH,SOUTH_DEMAND", 30, 20),
        zones("Load,Losses,Sent", 30, 2, 32),
        zones("Price (€/MWh)", 3),
    ):
        assert asked(quarters, data, unit="kWh") == "column"


def nem12(channel, value, minutes=30, unit="KWH", days=QUARTER):
    return [
        f"200,NMI0000001,E1B1,{channel},{channel},N1,M1,{unit},{minutes},",
        *(
            row
            for day in days
            for row in (
                (
                    300,
                    f"{day:%Y%m%d}",
                    *[value] * (1440 // minutes),
                    "V",
                    "",
                    "",
                    20240401120000,
                    "",
                ),
                "400,1,20,A,,",
            )
        ),
    ]


@pytest.mark.parametrize(
    "records",
    [
        nem12("E1", 0.5),
        nem12("B1", 9) + nem12("E1", 0.5) + nem12("Q1", 3, unit="KVARH"),
        nem12("E1", 0.5, days=QUARTER[:40]) + nem12("E1", 250, 15, "WH", QUARTER[40:]),
        nem12("E1", 7, days=QUARTER[:3]) + nem12("E1", 0.5),
    ],
    ids=["plain", "with export", "a new meter", "revised"],
)
def test_nem12(records):
    data = csv("100,NEM12,202404011200,MDP1,RETAIL1", *records, "900")
    assert quarters(data) == {"2024-01": 2184}


def test_two_nem12_channels_are_chosen_or_added():
    data = csv(*nem12("E1", 0.5), *nem12("E2", 0.25))
    assert asked(quarters, data) == "series"
    assert quarters(data, series="E2") == {"2024-01": 1092}
    assert quarters(data, series="all together", repeats="sum") == {"2024-01": 3276}


@pytest.mark.parametrize("is_wide", [False, True])
def test_days_of_46_and_50_periods_are_whole(is_wide):
    days = [datetime.date(2023, 1, 1) + datetime.timedelta(n) for n in range(365)]
    periods = {day: {"03-26": 46, "10-29": 50}.get(f"{day:%m-%d}", 48) for day in days}
    rows = [
        "SETTLEMENT_DATE,SETTLEMENT_PERIOD,Load",
        *((d, n + 1, 2) for d in days for n in range(periods[d])),
    ]
    if is_wide:
        rows = [("Date", *(f"P{n}" for n in range(1, 51))), *((d, *[2] * periods[d]) for d in days)]
    found, warnings = read_demand(csv(*rows), "f", DemandOptions(unit="kW")).periods(3)
    assert [period.kwh for period in found] == [90 * 48 - 2, 91 * 48, 92 * 48, 92 * 48 + 2]
    assert warnings == []


def test_months_of_zeros_are_asked_about():
    data = csv("Month,Demand (kWh)", *((f"2027-{m:02}", 100 * (m <= 3)) for m in range(1, 13)))
    assert asked(quarters, data) == "zeros"
    assert quarters(data, zeros="missing") == {"2027-01": 300}
    assert list(quarters(data, zeros="real").values()) == [300, 0, 0, 0]


def test_a_meters_running_total_is_asked_about():
    data = csv(
        "Date,Meter (kWh)",
        *((day, 500 + 10 * n) for n, day in enumerate([*QUARTER, "2024-04-01"]) if n != 40),
    )
    assert asked(quarters, data) == "measure"
    assert quarters(data, measure="running-total") == {"2024-01": 910}


@pytest.mark.parametrize("name", ["Feeder", "Voltage", "Postcode"])
def test_a_number_is_a_count_only_if_its_name_says_so(name):
    data = csv(
        f"Asset,In service,{name}", *((f"B{n}", f"2022-0{n}-20", 30 + n) for n in range(1, 6))
    )
    assert asked(fleet, data) == "column"
    assert sum(fleet(data, column="one unit a row").values()) == 5
    assert sum(fleet(data.replace(name.encode(), b"Rack number")).values()) == 5
    assert sum(fleet(data.replace(name.encode(), b"Number of racks")).values()) == 165


def test_a_register_is_read_by_its_months_and_its_ratings():
    data = csv(
        "Plant,Retirement Month,Retirement Year,Operating Year,Operating Month,"
        "Nameplate Capacity (MW),Energy (MWh)",
        *("North,1,2041,2021,6,20,40", "South,1,2042,2022,11,10,40", "East,1,2043,2024,2,50,202"),
    )
    assert asked(fleet, data) == "column"
    with pytest.raises(InputError, match="unit_size: must give"):
        fleet(data, column="MW")
    assert fleet(data, unit_size="2500 kW") == {7: 20, 12: 4, 18: 8}
    assert fleet(data, known_sizes=("5000 kWh", "1250 kW")) == {7: 40, 12: 8, 18: 8}


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("gbk", "月份,用电量(万kWh)"),
        ("big5", "月份,用電量(萬度)"),
        ("cp932", "年月,需要(万kWh)"),
        ("cp949", "월,전력량(만kWh)"),
    ],
)
def test_a_short_header_in_a_code_page_keeps_its_factor(encoding, header):
    data = csv(header, "2024-01,5", "2024-02,5", "2024-03,5").decode().encode(encoding)
    assert quarters(data) == {"2024-01": 150_000}


@pytest.mark.parametrize("ratings", ["Power (MW)\n2021-06,20", "Capacity\n2021-06,2\n2022-06,3"])
def test_a_plant_is_not_taken_for_one_unit(ratings):
    assert asked(fleet, csv(f"Online,{ratings}")) == "column"
    assert fleet(csv("Online,Capacity (kWh)", "2025-01,5000", "2025-01,5000")) == {4: 2}


@pytest.mark.parametrize(("units", "decimals"), [(60, 2), (200, 0), (200, 2), (2000, 3)])
@pytest.mark.parametrize(("name", "size"), [("SOH (%)", 1), ("Capacity (kWh)", 0.1)])
def test_a_cloud_of_units_gives_the_life_of_its_middle(units, decimals, name, size):
    for seed in range(5):
        draw = np.random.default_rng(seed)
        years = draw.uniform(0, 6, units).round(decimals)
        left = 100 - years * draw.normal(2, 0.5, units) + draw.normal(0, 0.5, units)
        left[0] = 8  # a dead unit
        data = csv(f"Age (years),{name}", *zip(years, (size * left).round(2), strict=True))
        assert life(data) == pytest.approx(10, rel=1.2 / units**0.5)


def test_a_cloud_that_clearly_bends_is_followed():
    years = np.random.default_rng(0).uniform(0, 12, 500)
    left = 100 - 20 * np.sqrt(years / 9) + np.random.default_rng(1).normal(0, 1.5, 500)
    assert life(csv("Years,SOH", *zip(years, left, strict=True))) == pytest.approx(9, rel=0.05)


@pytest.mark.parametrize("label", ["25 °C", "80% DoD", "Cycling (%)"])
def test_a_curve_may_be_labelled_by_its_condition(label):
    assert life(csv(f"Cycles,{label}", *zip(FAST, LEFT, strict=True))) == pytest.approx(1600)
