"""A plan as an Excel workbook. It holds values, and no formulas."""

import io
from typing import Any

import xlsxwriter

from battam_core.display import palette
from battam_core.display.listing import Entry, listed_inputs
from battam_core.io.exports.excel_sheet import (
    DECIMAL,
    HEADER,
    MUTED,
    PERCENT,
    SUBHEADING,
    TITLE,
    WHOLE,
    Column,
    Sheet,
    dash_for_zero,
    money_format,
)
from battam_core.plan.result import Plan
from battam_core.plan.tables import COST_LABELS

_PERIODS_SHEET = "Periods"
_LISTS_SHEET = "Input lists"
_SUMMARY_WIDTHS = (44, 26, 26)
_PERIOD_COLUMNS = {
    "demand_kwh": ("Demand (kWh)", WHOLE),
    "supply_kwh": ("Supply (kWh)", WHOLE),
    "shortfall_kwh": ("Shortfall (kWh)", WHOLE),
    "sold_kwh": ("Extra sold (kWh)", WHOLE),
    "bought": ("Bought (units)", WHOLE),
    "in_use": ("In use (units)", WHOLE),
    "stored": ("Stored (units)", WHOLE),
    "retired_early": ("Retired early (units)", WHOLE),
    "retired_at_end_of_life": ("Worn out (units)", WHOLE),
    "left_at_horizon": ("Left at end (units)", WHOLE),
    "mwh_bought": ("Bought (MWh)", DECIMAL),
    "mwh_retired": ("Retired (MWh)", DECIMAL),
}


def excel_workbook(plan: Plan) -> bytes:
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        _write_summary(Sheet(book, "Summary"), plan, _supply_chart(book, plan))
        lists = _write_inputs(Sheet(book, "Inputs"), plan)
        schedule, columns = Sheet(book, "Schedule"), _schedule_columns(plan)
        schedule.table(columns)
        schedule.page.autofilter(0, 0, len(plan.schedule), len(columns) - 1)
        Sheet(book, _PERIODS_SHEET).table(_period_columns(plan), frozen_columns=2)
        Sheet(book, "Cash flow").table(_cash_flow_columns(plan), frozen_columns=2)
        Sheet(book, "Strategies").table(_strategy_columns(plan), frozen_columns=1)
        if lists:
            Sheet(book, _LISTS_SHEET).table(lists)
    return stream.getvalue()


def _write_summary(sheet: Sheet, plan: Plan, chart: Any) -> None:
    sheet.set_widths(_SUMMARY_WIDTHS)
    sheet.page.hide_gridlines(2)
    sheet.paragraph(0, plan.scenario.name, _SUMMARY_WIDTHS, **TITLE)
    sheet.paragraph(1, f"{plan.status_text}.", _SUMMARY_WIDTHS, bold=True)
    sheet.paragraph(2, plan.summary, _SUMMARY_WIDTHS)
    row = 4
    for label, value, number_format in _figures(plan):
        sheet.put(row, 0, label)
        sheet.put(row, 1, value, num_format=number_format, bold=True)
        row += 1
    costs, money = plan.costs, dash_for_zero(money_format(plan.scenario.finance.currency))
    sheet.block(
        row + 1,
        [
            Column(
                "Cost item (money in is negative)",
                [*map(COST_LABELS.get, costs.index)],
                "",
                "Total",
            ),
            Column("Present value", costs["present_value"].tolist(), money, plan.cost),
            Column("Nominal", costs["nominal"].tolist(), money, costs["nominal"].sum()),
        ],
    )
    row += len(costs) + 4
    if plan.warnings:
        sheet.paragraph(row, "Notes and warnings", _SUMMARY_WIDTHS, **SUBHEADING)
        for offset, warning in enumerate(plan.warnings, 1):
            sheet.paragraph(row + offset, warning, _SUMMARY_WIDTHS)
        row += len(plan.warnings) + 2
    sheet.page.insert_chart(row, 0, chart)


def _figures(plan: Plan) -> list[tuple[str, float, str]]:
    currency, statistics = plan.scenario.finance.currency, plan.statistics
    money = money_format(currency)
    per_kwh = money_format(currency, "#,##0.0000##")
    saving = None if plan.baseline_cost is None else plan.baseline_cost - plan.cost
    figures = [
        ("Lifecycle cost (present value)", plan.cost, money),
        ("No plan can cost less than", plan.bound, money),
        ("Gap to that bound", plan.gap, "0.000%"),
        ("Saving over running to end of life", saving, money),
        ("Cost per kWh discharged", plan.levelised_cost_per_kwh, per_kwh),
        ("Profit (present value)", plan.profit, money),
        ("Units bought", statistics["units_bought"], WHOLE),
        ("MWh bought", statistics["mwh_bought"], DECIMAL),
        ("Units retired before the horizon", statistics["units_retired"], WHOLE),
        ("Mean age at retirement (periods)", statistics["mean_salvage_age"], DECIMAL),
    ]
    return [(label, value, look) for label, value, look in figures if value is not None]


def _supply_chart(book: Any, plan: Plan) -> Any:
    periods = plan.scenario.horizon.periods

    def series(name: str) -> dict[str, list[Any]]:
        column = 2 + list(_PERIOD_COLUMNS).index(name)
        return {
            "name": [_PERIODS_SHEET, 0, column],
            "categories": [_PERIODS_SHEET, 1, 1, periods, 1],
            "values": [_PERIODS_SHEET, 1, column, periods, column],
        }

    chart, line = book.add_chart({"type": "column"}), book.add_chart({"type": "line"})
    chart.add_series({**series("supply_kwh"), "fill": {"color": palette.SKY}, "gap": 20})
    line.add_series({**series("demand_kwh"), "line": {"color": palette.DEMAND, "width": 2}})
    chart.combine(line)
    chart.set_title({"name": "Supply and demand", "name_font": {"size": 12}})
    chart.set_legend({"position": "bottom"})
    grid = {"visible": True, "line": {"color": palette.GRID}}
    chart.set_y_axis({"name": "kWh", "min": 0, "num_format": WHOLE, "major_gridlines": grid})
    chart.set_size({"width": 680, "height": 320})
    return chart


def _write_inputs(sheet: Sheet, plan: Plan) -> list[Column]:
    """Returns the inputs that are lists, which go on a sheet of their own."""
    sheet.set_widths((26, 22, 18, 8, 72, 42))
    alignment: dict[int, dict[str, Any]] = {
        1: {"align": "right"},
        2: {"align": "left", "indent": 1},
    }
    for position, header in enumerate(("Input", "Value", "Unit", "Symbol", "Meaning", "Key")):
        sheet.put(0, position, header, **HEADER, **alignment.get(position, {}))
    sheet.page.freeze_panes(1, 0)
    sheet.page.repeat_rows(0)
    sheet.page.set_landscape()
    lists: list[Column] = []
    row = 1
    for title, entries in listed_inputs(plan.scenario):
        for position, text in enumerate((title, *[None] * 5)):
            sheet.put(row, position, text, **SUBHEADING)
        row += 1
        for entry in entries:
            value, described = entry.value, entry.described
            if isinstance(value, tuple):
                lists += _list_columns(title, entry)
                value = f"see {_LISTS_SHEET}"
            sheet.put(row, 0, described.label)
            sheet.put(row, 1, value, num_format=_input_format(entry), align="right", text_wrap=True)
            sheet.put(row, 2, entry.unit, **alignment[2])
            for position, text in enumerate((described.symbol, described.help, entry.key), 3):
                sheet.put(row, position, text, **MUTED, text_wrap=True)
            row += 1
    if lists:
        longest = max(len(column.values) for column in lists)
        lists.insert(0, Column("Period, age or row", range(longest), "0"))
    return lists


def _input_format(entry: Entry) -> str:
    if entry.described.is_fraction:
        return "0.0###%"
    if not entry.described.is_numeric or entry.unit == "year":
        return "General"
    values = entry.value if isinstance(entry.value, tuple) else (entry.value,)
    if any(value and not 1e-3 <= abs(value) < 1e14 for value in values):
        return "0.0000E+00"
    return WHOLE if all(float(value).is_integer() for value in values) else "#,##0.0#####"


def _list_columns(title: str, entry: Entry) -> list[Column]:
    header = f"{title}: {entry.described.label}" if title != entry.described.label else title
    if entry.described.shape == "table":
        ages, retention = zip(*entry.value, strict=True)
        age_unit = entry.key.rpartition("_")[2]
        return [
            Column(f"{header} ({age_unit})", ages, DECIMAL),
            Column(f"{header} (retention)", retention, PERCENT),
        ]
    unit = f" ({entry.unit})" if entry.unit else ""
    return [Column(header + unit, entry.value, _input_format(entry))]


def _schedule_columns(plan: Plan) -> list[Column]:
    table, dates = plan.schedule, plan.periods["date"].tolist()
    counts = {"in_use": "In use", "stored": "Stored", "salvaged": "Salvaged"}
    return [
        Column("Battery", table["battery"].tolist()),
        Column("Period", table["period"].tolist(), "0"),
        Column("Date", [dates[period] for period in table["period"]]),
        Column("Age (periods)", table["age"].tolist(), "0"),
        *(
            Column(f"{label} (units)", table[name].tolist(), dash_for_zero(WHOLE))
            for name, label in counts.items()
        ),
    ]


def _time_columns(plan: Plan, total: str | None = None) -> list[Column]:
    table = plan.periods
    return [
        Column("Period", table.index.tolist(), "0"),
        Column("Date", table["date"].tolist(), total=total),
    ]


def _period_columns(plan: Plan) -> list[Column]:
    return _time_columns(plan) + [
        Column(header, plan.periods[name].tolist(), dash_for_zero(number_format))
        for name, (header, number_format) in _PERIOD_COLUMNS.items()
    ]


def _cash_flow_columns(plan: Plan) -> list[Column]:
    table, money = plan.cash_flow, dash_for_zero(money_format(plan.scenario.finance.currency))
    labels = COST_LABELS | {"nominal": "Nominal total", "present_value": "Present value"}
    *items, present_value = (
        Column(label, table[name].tolist(), money, table[name].sum())
        for name, label in labels.items()
    )
    discount = Column("Discount factor", plan.solution.problem.discount.tolist(), "0.0000")
    return [*_time_columns(plan, "Total"), *items, discount, present_value]


def _strategy_columns(plan: Plan) -> list[Column]:
    table, money = plan.strategies(), money_format(plan.scenario.finance.currency)
    numbers = {
        "cost": ("Lifecycle cost", money),
        "extra_cost": ("Extra cost", dash_for_zero(money)),
        "orders": ("Orders", WHOLE),
        "units_bought": ("Bought (units)", WHOLE),
        "mwh_bought": ("Bought (MWh)", DECIMAL),
        "periods_short": ("Periods short", dash_for_zero(WHOLE)),
    }
    return [
        Column("Strategy", table["strategy"].tolist()),
        Column("Feasible", ["yes" if feasible else "no" for feasible in table["feasible"]]),
        *(Column(header, table[name].tolist(), look) for name, (header, look) in numbers.items()),
    ]
