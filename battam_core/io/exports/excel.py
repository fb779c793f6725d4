"""A plan as an Excel workbook. Only its sheet of dated flows has formulas."""

import io
import math
from functools import partial
from typing import Any

import xlsxwriter

from battam_core.display import palette
from battam_core.display.figures import plan_figures
from battam_core.display.listing import Listed, defaults_sentence, listed_inputs
from battam_core.display.marginal import STAIRCASE
from battam_core.display.plan_tables import (
    MONEY_BASIS,
    cash_flow_columns,
    comparison_columns,
    cost_columns,
    order_columns,
    period_columns,
    year_columns,
)
from battam_core.display.tables import Column
from battam_core.io.exports.csv_tables import dated_schedule
from battam_core.io.exports.excel_flows import write_dated_flows
from battam_core.io.exports.excel_sheet import (
    HEADER,
    MUTED,
    SUBHEADING,
    TITLE,
    Sheet,
    number_format,
)
from battam_core.operation.series import TimeSeries
from battam_core.plan.result import Plan

_PERIODS_SHEET = "Periods"
_LISTS_SHEET = "Input lists"
_SUMMARY_WIDTHS = (44, 26, 26)


def excel_workbook(plan: Plan) -> bytes:
    stream, period = io.BytesIO(), Column("Period", plan.periods.index, "0")
    *flows, present_value = cash_flow_columns(plan)
    discount = [Column("Discount factor", plan.solution.problem.discount, "0.0000")]
    if plan.solution.problem.timing_discount != 1:
        running = plan.solution.discount_of("running")
        discount.append(Column("For running, storage, shortfall and sales", running, "0.0000"))
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        sheet = partial(Sheet, book, currency=plan.scenario.finance.currency)
        _write_summary(sheet("Summary"), plan, _supply_chart(book, plan))
        lists = _write_inputs(sheet("Inputs"), plan)
        schedule, columns = sheet("Schedule"), _schedule_columns(plan)
        schedule.table(columns)
        schedule.page.autofilter(0, 0, len(plan.schedule), len(columns) - 1)
        marginal = Column(
            "Marginal cost per kWh", [*plan.marginal_cost_per_kwh, None], "#,##0.0000"
        )
        sheet(_PERIODS_SHEET).table([period, *period_columns(plan), marginal], frozen_columns=2)
        sheet("Cash flow").table([period, *flows, *discount, present_value], frozen_columns=2)
        name, suffices, *costs = comparison_columns(plan.strategies(), plan.scenario)
        # Other workbooks may look these two headers up, so they stay as they were released.
        released = [name._replace(header="Strategy"), suffices._replace(header="Feasible")]
        sheet("Strategies").table([*released, *costs], frozen_columns=1)
        sheet("Orders").table(order_columns(plan))
        sheet("By year").table(year_columns(plan), frozen_columns=1)
        write_dated_flows(sheet("Dated flows"), plan)
        if lists:
            sheet(_LISTS_SHEET).table(lists)
    return stream.getvalue()


def _write_summary(sheet: Sheet, plan: Plan, chart: Any) -> None:
    sheet.set_widths(_SUMMARY_WIDTHS)
    sheet.page.hide_gridlines(2)
    sheet.paragraph(0, plan.scenario.name, _SUMMARY_WIDTHS, **TITLE)
    sheet.paragraph(1, f"{plan.status_text}.", _SUMMARY_WIDTHS, bold=True)
    sheet.paragraph(2, plan.summary, _SUMMARY_WIDTHS)
    row, currency = 4, plan.scenario.finance.currency
    for figure in plan_figures(plan).values():
        if figure.amount is not None:
            sheet.put(row, 0, figure.full_label)
            sheet.put(
                row, 1, figure.amount, num_format=number_format(figure.kind, currency), bold=True
            )
            row += 1
    items, *amounts = cost_columns(plan, with_zeros=True)
    sheet.block(row + 1, [items._replace(header="Cost item (money in is negative)"), *amounts])
    row += len(items.values) + 4
    notes = [*plan.warnings, *filter(None, [defaults_sentence(plan.plant)]), MONEY_BASIS]
    notes.append(f"The sheet {_PERIODS_SHEET} has the marginal cost of demand. {STAIRCASE}")
    sheet.paragraph(row, "Notes and warnings", _SUMMARY_WIDTHS, **SUBHEADING)
    for offset, note in enumerate(notes, 1):
        sheet.paragraph(row + offset, note, _SUMMARY_WIDTHS)
    row += len(notes) + 2
    sheet.page.insert_chart(row, 0, chart)


def _supply_chart(book: Any, plan: Plan) -> Any:
    periods = plan.scenario.horizon.periods
    demand_column, supply_column = 2, 3

    def series(column: int) -> dict[str, list[Any]]:
        return {
            "name": [_PERIODS_SHEET, 0, column],
            "categories": [_PERIODS_SHEET, 1, 1, periods, 1],
            "values": [_PERIODS_SHEET, 1, column, periods, column],
        }

    chart, line = book.add_chart({"type": "column"}), book.add_chart({"type": "line"})
    chart.add_series({**series(supply_column), "fill": {"color": palette.SKY}, "gap": 20})
    line.add_series({**series(demand_column), "line": {"color": palette.DEMAND, "width": 2}})
    chart.combine(line)
    chart.set_title({"name": "Supply and demand", "name_font": {"size": 12}})
    chart.set_legend({"position": "bottom"})
    grid = {"visible": True, "line": {"color": palette.GRID}}
    chart.set_y_axis({"name": "kWh", "min": 0, "num_format": "#,##0", "major_gridlines": grid})
    chart.set_size({"width": 680, "height": 320})
    return chart


def _write_inputs(sheet: Sheet, plan: Plan) -> list[Column]:
    """Returns the inputs that are lists, which go on a sheet of their own."""
    sheet.set_widths((26, 22, 18, 8, 72, 42))
    alignment: dict[int, Any] = {1: {"align": "right"}, 2: {"align": "left", "indent": 1}}
    for position, header in enumerate(("Input", "Value", "Unit", "Symbol", "Meaning", "Key")):
        sheet.put(0, position, header, **HEADER, **alignment.get(position, {}))
    sheet.page.freeze_panes(1, 0)
    sheet.page.repeat_rows(0)
    sheet.page.set_landscape()
    lists: list[Column] = []
    row = 1
    for title, entries in listed_inputs(plan.plant).items():
        for position, text in enumerate((title, *[None] * 5)):
            sheet.put(row, position, text, **SUBHEADING)
        row += 1
        for entry in entries:
            value, described = entry.value, entry.described
            if isinstance(value, tuple):
                lists += _list_columns(title, entry)
                value = f"see {_LISTS_SHEET}"
            elif isinstance(value, TimeSeries):
                known = [None if math.isnan(each) else each for each in value.values.tolist()]
                header = f"{title}: {described.label} ({entry.unit}), {value}"
                lists, value = [*lists, Column(header, known, "General")], f"see {_LISTS_SHEET}"
            sheet.put(row, 0, described.label)
            sheet.put(row, 1, value, num_format=_input_format(entry), align="right", text_wrap=True)
            sheet.put(row, 2, _unit(entry), **alignment[2])
            for position, text in enumerate((described.symbol, described.help, entry.key), 3):
                sheet.put(row, position, text, **MUTED, text_wrap=True)
            row += 1
    if lists:
        longest = max(len(column.values) for column in lists)
        lists.insert(0, Column("Period, age or row", range(longest), "0"))
    return lists


def _unit(entry: Listed) -> str:
    return entry.unit.removeprefix("fraction").strip()  # its number format shows the percent


def _input_format(entry: Listed) -> str:
    if entry.unit.startswith("fraction"):
        return "0.0###%"
    if not entry.described.is_numeric or isinstance(entry.value, str) or entry.unit == "year":
        return "General"
    values = entry.value if isinstance(entry.value, tuple) else (entry.value,)
    if any(value and not 1e-3 <= abs(value) < 1e14 for value in values):
        return "0.0000E+00"
    return "#,##0" if all(float(value).is_integer() for value in values) else "#,##0.0#####"


def _list_columns(title: str, entry: Listed) -> list[Column]:
    header = f"{title}: {entry.described.label}" if title != entry.described.label else title
    if entry.described.shape == "table":
        ages, retention = zip(*entry.value, strict=True)
        age_unit = entry.key.rpartition("_")[2]
        return [
            Column(f"{header} ({age_unit})", ages, "decimal"),
            Column(f"{header} (retention)", retention, "share"),
        ]
    unit = f" ({_unit(entry)})" if _unit(entry) else ""
    return [Column(header + unit, entry.value, _input_format(entry))]


def _schedule_columns(plan: Plan) -> list[Column]:
    table = dated_schedule(plan)
    counts = {"in_use": "In use", "stored": "Stored", "salvaged": "Salvaged"}
    return [
        Column("Battery", table["battery"]),
        Column("Period", table["period"], "0"),
        Column("Date", table["date"]),
        Column("Age (periods)", table["age"], "0"),
        *(
            Column(f"{text} (units)", table[n], "whole", is_sparse=True)
            for n, text in counts.items()
        ),
    ]
