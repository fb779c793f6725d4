import io
import re

import openpyxl
import pandas as pd
import pytest

from battam_core import change, export, load_scenario, solve
from battam_core.io.exports.excel_sheet import money_format
from battam_core.io.exports.formats import FORMATS
from battam_core.scenario.paths import INPUTS, split_key
from tests.helpers import DATA, LATER_KEYS


def workbook(plan):
    return openpyxl.load_workbook(io.BytesIO(FORMATS["xlsx"].render(plan)))


def columns(sheet):
    return {header: values for header, *values in sheet.iter_cols(values_only=True)}


@pytest.fixture(scope="module")
def book(odd_plan):
    return workbook(odd_plan)


def test_the_tables_hold_the_plan_as_numbers(book, odd_plan):
    summary = {row[0]: row[1] for row in book["Summary"].values}
    assert summary["Lifecycle cost (present value)"] == pytest.approx(odd_plan.cost)
    assert columns(book["Schedule"])["In use (units)"] == odd_plan.schedule["in_use"].tolist()
    supply = odd_plan.periods["supply_kwh"].tolist()
    assert columns(book["Periods"])["Supply (kWh)"] == pytest.approx(supply)
    assert columns(book["Strategies"])["Lifecycle cost"][0] == pytest.approx(odd_plan.cost)
    cash = columns(book["Cash flow"])
    flows = zip(cash["Nominal total"][:-1], cash["Discount factor"][:-1], strict=True)
    assert sum(amount * factor for amount, factor in flows) == pytest.approx(odd_plan.cost)
    assert cash["Present value"][-1] == pytest.approx(odd_plan.cost)


def test_tables_have_frozen_headers_widths_and_number_formats(book):
    for sheet in book.worksheets[1:]:
        assert sheet.freeze_panes.endswith("11" if sheet.title == "Dated flows" else "2")
        assert sheet.column_dimensions["A"].customWidth
    assert book["Cash flow"]["C2"].number_format.startswith('#,##0.00" <i>”;0%";')


def test_every_input_is_listed_with_its_label_and_unit(book):
    rows = {row[5].value: row for row in book["Inputs"].iter_rows(min_row=2) if row[5].value}
    unlisted = set(INPUTS) - {split_key(key)[0] for key in rows}
    assert unlisted == {"format", "name", "notes", "demand.us_sales_from_year"} | LATER_KEYS
    label, value, unit = rows["finance.discount_rate_per_year"][:3]
    assert (label.value, value.value, unit.value) == ("Discount rate", 0.07, "a year")
    assert value.number_format.endswith("%")
    lists = columns(book["Input lists"])
    assert lists["Demand (kWh)"] == [400, 420, 900, 880, 300, 320]
    assert lists["Cell: Measured: Measured fade (cycle)"][:2] == [500, 2000]


def test_names_and_notes_stay_text(book, every_key):
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.hyperlink]
    formulas = [cell for cell in cells if cell.data_type == "f"]
    assert {cell.parent.title for cell in formulas} == {"Dated flows"}
    assert all(
        re.fullmatch(r"=(SUM|SUMPRODUCT|IRR|[A-Z]\$?\d|[-+/^$(),:.\d])+", c.value) for c in formulas
    )
    texts = {cell.value.strip() for cell in cells if isinstance(cell.value, str)}
    names = [battery.name for battery in every_key.battery]
    assert {every_key.name, every_key.demand.source, *every_key.notes, *names} <= texts


@pytest.mark.parametrize(
    ("currency", "expected"),
    [
        ("", "0"),
        ("€", '"€"0'),
        ("%", '"%"0'),
        ("dd;[Red]", '0" dd;[Red]"'),
        ('"@\\', '0" ”@∖"'),
        ("k\x00r\n", '0" kr"'),
    ],
)
def test_a_currency_is_one_quoted_literal_in_a_number_format(currency, expected):
    assert money_format(currency, "0") == expected


def test_a_strategy_that_is_not_feasible_has_no_cost(paper_plan):
    plan = solve(change(paper_plan.scenario, max_units_per_order=130), quick=True)
    table = columns(workbook(plan)["Strategies"])
    assert "no" in table["Feasible"]
    assert [cost is None for cost in table["Lifecycle cost"]] == [
        feasible == "no" for feasible in table["Feasible"]
    ]


@pytest.mark.parametrize("name", ["periods", "cash_flow"])
def test_csv_reads_back_as_the_table(odd_plan, name):
    data = FORMATS[name].render(odd_plan)
    assert data.startswith(b"\xef\xbb\xbf")
    assert data.count(b"\n") == data.count(b"\r\n") == 6
    assert b"-0.0," not in data
    table = pd.read_csv(io.BytesIO(data), index_col="period")
    pd.testing.assert_frame_equal(table, getattr(odd_plan, name), check_dtype=False, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "written"),
    [
        *((name, f"'{name}") for name in ("=1+1", "+1", "-1", "@A1", "\t=1", " =1")),
        ("a;=1\n@c", "a;'=1\n'@c"),
        *((name, name) for name in ('a,"b";1\nc', "Größe 电池", "LFP-250")),
    ],
)
def test_no_name_in_a_csv_can_run_as_a_formula(paper_plan, name, written):
    plan = solve(change(paper_plan.scenario, periods=2, **{"battery.name": name}), quick=True)
    table = pd.read_csv(io.BytesIO(FORMATS["schedule"].render(plan)))
    assert set(table["battery"]) == {written}
    assert table["in_use"].tolist() == plan.schedule["in_use"].tolist()
    assert table["date"].iloc[-1] == "2014 Q3"


def test_a_guarantees_workbook_and_report_have_its_orders_years_and_defaults(tmp_path):
    plan = solve(load_scenario(DATA / "format1_guarantee.toml"))
    for name in ("plan.xlsx", "report.html"):
        export(plan, tmp_path / name)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert columns(book["Orders"])["With order cost"] == [80_000, 80_000]
    years = columns(book["By year"])
    assert years["Capacity payment"] == [0, 33_000, 33_000, 33_000, 0, 99_000]
    assert years["Cash flow"][0] == -63_000
    assert years["Least capacity (MWh)"][1:4] == pytest.approx([0.56, 0.56, 0.504])
    inputs = {row[5].value: row[1].value for row in book["Inputs"].iter_rows()}
    assert (inputs["demand.cycles_per_year"], inputs["demand.power_kw"]) == (365, 200)
    assert "battery[1].cell.cycles_per_day" not in inputs
    summary = " ".join(str(row[0].value) for row in book["Summary"].iter_rows())
    for text in (summary, (tmp_path / "report.html").read_text("utf-8")):
        for words in ("full cycles 365 per year", "before income tax", "Rate of return"):
            assert words in text
