"""A dispatch as a table. It stands apart so that `battam dispatch` need not import a planner."""

from battam_core.operation.dispatch import Dispatch
from battam_core.text.formatting import energy, money
from battam_core.text.markup import Rows


def dispatch_rows(dispatch: Dispatch) -> Rows:
    currency = dispatch.prices.currency
    return [
        ["Over the span of the prices", "Total"],
        ["Margin, before wear", money(dispatch.margin, currency, exact=True)],
        ["Cost of charging", money(dispatch.charging_cost, currency, exact=True)],
        ["Energy discharged", energy(dispatch.discharged_kwh)],
        ["Full cycles", f"{dispatch.full_cycles:,.1f}"],
    ]
