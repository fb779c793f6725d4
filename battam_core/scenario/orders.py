"""`[[orders]]`: deliveries that are fixed, and that a plan must be made around."""

import datetime
from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator

from battam_core.scenario.battery import MOST_UNITS
from battam_core.scenario.inputs import Input
from battam_core.scenario.section import Section, Text

MOST_FIXED_ORDERS = 1000
OWN_PRICE = Input("Unit price", "", "{money}")
_UNITS = Input("Units", "", high=MOST_UNITS, whole=True)
_PERIOD = Input("Period", "", whole=True)


def _number_or_date(value: Any) -> int | str:
    """It stays as it was typed. The scenario works out which period that is."""
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, str):
        return value[:100]
    return _PERIOD.check(value)


class FixedOrder(Section):
    """One row of `[[orders]]`. No study can vary its keys, so they are no inputs of their own."""

    period: Annotated[int | str, BeforeValidator(_number_or_date)]
    units: Annotated[int, BeforeValidator(_UNITS.check)]
    unit_price: Annotated[float | None, BeforeValidator(OWN_PRICE.check)] = None
    battery: Text | None = None


class FixedDelivery(NamedTuple):
    """A fixed order, worked out. `battery` is the position of its type."""

    battery: int
    period: int
    units: int
    unit_price: float | None


def as_rows(orders: Any) -> Any:
    """A list of tables, also from a data frame, or from `[orders]` typed for `[[orders]]`."""
    if hasattr(orders, "to_dict") and hasattr(orders, "columns"):
        return [row.dropna().to_dict() for _, row in orders.astype(object).iterrows()]
    if isinstance(orders, Mapping):
        return [orders]
    if isinstance(orders, list | tuple) and len(orders) > MOST_FIXED_ORDERS:
        raise ValueError(f"has {len(orders):,} rows; the limit is {MOST_FIXED_ORDERS:,}")
    return orders
