"""The workbook's sheet of dated flows, whose formulas give the net present value and the return.

A table by year cannot do that, because money moves within each year. Here the rows are evenly
spaced, which is what a spreadsheet's NPV and IRR assume.
"""

import datetime
from typing import NamedTuple

import numpy as np
from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from battam_core.display.plan_tables import YEAR_ITEMS
from battam_core.io.exports.excel_sheet import HEADER, Sheet, number_format
from battam_core.milp.problem import Floats
from battam_core.plan.accounts import MOMENTS_A_YEAR, Accounts
from battam_core.plan.result import Plan

_RATE = "$B$3"
_STEPS_A_YEAR = "$B$4"
_RESULTS_ROW = 4
_HEADER_ROW = 9
_WIDTH = 18
_FIRST_ITEM_COLUMN = 2
_TOO_LARGE_FOR_IRR = 1e9  # Excel's is reported to fail on flows of ten digits
_LEAD = (
    "Money in is positive, and nominal. The totals, the discount factors and the results are live "
    "formulas, so you can change a flow or the rate. The plan itself does not follow."
)


class _Total(NamedTuple):
    """A column of net flows, with the results that the plan reports for it."""

    words: str
    column: int
    flows: Floats
    irr: float | None


def write_dated_flows(sheet: Sheet, plan: Plan) -> None:
    accounts = plan.accounts
    step = _step(accounts)
    years = accounts.moment_years[::step]
    money = number_format("money", plan.scenario.finance.currency)
    rows = range(_HEADER_ROW + 1, _HEADER_ROW + 1 + len(years))

    def write_column(
        column: int, header: str, values: Floats, digits: str, formula: str = ""
    ) -> None:
        """In a formula, {row} stands for the number of each row."""
        sheet.put(_HEADER_ROW, column, header, **HEADER, align="right")
        for row, value in zip(rows, values, strict=True):
            if formula:
                sheet.formula(row, column, formula.format(row=row + 1), value, num_format=digits)
            else:
                sheet.put(row, column, value, num_format=digits)

    write_column(0, "Years from the start", years, "0.000")
    _write_dates(sheet, plan, years)
    sparse = f'{money};-{money};"–"'
    items = {item: flow[::step] for item, flow in accounts.dated_items.items() if flow.any()}
    for column, (item, flow) in enumerate(items.items(), _FIRST_ITEM_COLUMN):
        write_column(column, YEAR_ITEMS[item], 0.0 - flow, sparse)

    net = _FIRST_ITEM_COLUMN + len(items)
    income = accounts.dated_income[::step]
    items_of_row = f"{_cell(_FIRST_ITEM_COLUMN)}:{_cell(net - 1)}" if items else "0"
    write_column(net, "Cash flow", income, money, f"=SUM({items_of_row})")
    totals = [_Total("", net, income, plan.irr)]
    if accounts.tax:
        tax = accounts.dated_tax[::step]
        write_column(net + 1, "Income tax", 0.0 - tax, sparse)
        write_column(net + 2, "After tax", income - tax, money, f"={_cell(net)}+{_cell(net + 1)}")
        totals.append(_Total(" after tax", net + 2, income - tax, plan.irr_after_tax))

    rate = plan.scenario.finance.discount_rate_per_year
    discount = (1 + rate) ** -years
    factor = totals[-1].column + 1
    write_column(factor, "Discount factor", discount, "0.0000", f"=1/(1+{_RATE})^{_cell(0)}")

    widths = [1.6 * _WIDTH, *[_WIDTH] * (factor + len(totals))]
    sheet.set_widths(widths)
    sheet.paragraph(0, _LEAD, widths[:6])
    sheet.put(2, 0, "Discount rate")
    sheet.put(2, 1, rate, num_format="0.00%")
    steps_a_year = MOMENTS_A_YEAR / step
    sheet.put(3, 0, "Rows a year")
    sheet.put(3, 1, steps_a_year)
    factors = xl_range(rows[0], factor, rows[-1], factor)
    for position, total in enumerate(totals):
        row = _RESULTS_ROW + 2 * position
        flows = xl_range(rows[0], total.column, rows[-1], total.column)
        sheet.put(row, 0, f"Net present value{total.words}", bold=True)
        value = float(total.flows @ discount)
        sheet.formula(row, 1, f"=SUMPRODUCT({flows},{factors})", value, num_format=money, bold=True)
        if total.irr is not None:
            largest = abs(total.flows).max()
            if largest >= _TOO_LARGE_FOR_IRR:
                scale = 1000 ** int(np.log10(largest) // 3 - 1)
                column = factor + 1 + position
                scaled = f"={_cell(total.column)}/{scale}"
                write_column(column, f"Scaled{total.words}", total.flows / scale, "#,##0", scaled)
                flows = xl_range(rows[0], column, rows[-1], column)
            # Flows can have several rates of return. The guess leads to the one that battam gives.
            guess = (1 + total.irr) ** (1 / steps_a_year) - 1
            formula = f"=(1+IRR({flows},{guess:.6f}))^{_STEPS_A_YEAR}-1"
            sheet.put(row + 1, 0, f"Rate of return{total.words}", bold=True)
            sheet.formula(row + 1, 1, formula, total.irr, num_format="0.00%", bold=True)
    sheet.page.freeze_panes(_HEADER_ROW + 1, _FIRST_ITEM_COLUMN)
    sheet.page.set_landscape()


def _step(accounts: Accounts) -> int:
    """The widest even spacing, in the accounts' moments, that misses no flow."""
    moves_money = np.any([*accounts.dated_items.values(), accounts.dated_tax], axis=0)
    last = len(moves_money) - 1
    return int(np.gcd.reduce([*np.flatnonzero(moves_money), last]))


def _cell(column: int) -> str:
    """A cell of this column, in a formula's own row."""
    return xl_rowcol_to_cell(0, column).removesuffix("1") + "{row}"


def _write_dates(sheet: Sheet, plan: Plan, years: Floats) -> None:
    """They only label the rows. The formulas count every month as a twelfth of a year."""
    start = plan.scenario.start_month
    sheet.put(_HEADER_ROW, 1, "" if start is None else "Date", **HEADER, align="right")
    if start is None:
        return
    for row, moment in enumerate(np.round(years * MOMENTS_A_YEAR).astype(int), _HEADER_ROW + 1):
        months, is_mid_month = divmod(int(moment), 2)
        year, month = divmod(start + months, 12)
        date = datetime.date(year, month + 1, 16 if is_mid_month else 1)
        sheet.page.write_datetime(row, 1, date, sheet.style(num_format="yyyy-mm-dd"))
