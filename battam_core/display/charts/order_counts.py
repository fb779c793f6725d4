"""Why a plan has so many orders: what fewer and more of them would cost."""

from collections.abc import Sequence

from battam_core.display import palette
from battam_core.display.charts.axes import round_ticks
from battam_core.display.charts.kinds import Curve, Dots, LineChart, Mark, Spot
from battam_core.display.tables import NEAR_TIE
from battam_core.studies.order_counts import Count
from battam_core.text.formatting import count, money, money_unit

_TIMES_THE_PLANS = 4  # a single order can cost so much that it would flatten all the rest


def order_count_chart(own: Count, counts: Sequence[Count], currency: str) -> LineChart:
    """Costs above the least that the batteries themselves could cost. A click gives the `Count`."""
    floor = min(each.cost - each.order_costs for each in counts)
    orders = [each.orders for each in counts]
    totals = [each.cost - floor for each in counts]
    top = min(max(totals), max(_TIMES_THE_PLANS * (own.cost - floor), *sorted(totals)[:3])) or 1
    unit_name, unit = money_unit(top, currency)

    tied = _near_ties(own, counts)

    def spot(each: Count) -> Spot:
        extra = each.cost - own.cost
        against = f"{money(abs(extra), currency)} {'more' if extra > 0 else 'less'} than this plan"
        tip = [count(each.orders, "order"), "This plan" if each is own else against]
        if each in tied:
            tip.append(f"A {NEAR_TIE}: the gaps could explain that")
        return Spot(each.orders, min(each.cost - floor, top) / unit, tip, each)

    dear = [each for each in counts if each.cost - floor > top]
    early = [(each.cost - each.order_costs - floor) / unit for each in counts]
    often = [each.order_costs / unit for each in counts]
    marks: list[Mark] = [
        Curve("Buying early", palette.GREEN, orders, early, 1.5),
        Curve("Ordering often", palette.PURPLE, orders, often, 1.5),
        Curve("", palette.BLUE, orders, [total / unit for total in totals]),
        Dots("", palette.BLUE, [spot(each) for each in counts if each not in dear + tied], 10),
        Dots("", palette.BLUE, [spot(each) for each in tied], 10, "ring"),
        Dots("This plan", palette.ORANGE, [spot(own)], 14),
        Dots("Off the scale", palette.GREY, [spot(each) for each in dear], 10),
    ]
    most = max(orders) + 1
    ticks = round_ticks(0, most, min(5, most)).tolist()
    title = f"Why {count(own.orders, 'order')}?"
    y_label = f"Extra cost ({unit_name})"
    return LineChart(title, "Orders", y_label, (0, most), (0, top / unit), marks, ticks)


def _near_ties(own: Count, counts: Sequence[Count]) -> list[Count]:
    return [each for each in counts if each != own and each.nearly_ties_with(own)]


def order_count_sentence(own: Count, counts: Sequence[Count], currency: str) -> str:
    """Two plans to compare with: one with about half as many orders, and one with more."""
    if not own.order_costs:
        return "An order costs nothing here, so the plan orders whenever that saves buying early."
    fewer = [each for each in counts if each.orders < own.orders]
    found = []
    if fewer:
        half = min(fewer, key=lambda each: abs(each.orders - own.orders / 2))
        found.append(_comparison(own, half, currency, "since it buys early"))
    else:
        found.append("No plan with fewer orders was found.")
    cheapest = min(counts, key=lambda each: each.cost)
    more = cheapest if cheapest.orders > own.orders else counts[-1]
    if more.orders > own.orders:
        found.append(_comparison(own, more, currency, "since each order has a cost"))
    if _near_ties(own, counts):
        found.append(f"A ring marks a {NEAR_TIE} with this plan.")
    return " ".join(found)


def _comparison(own: Count, other: Count, currency: str, why_more: str) -> str:
    extra = money(abs(other.cost - own.cost), currency, digits=2)
    verdict = "more" if other.cost > own.cost else "less"
    if other.nearly_ties_with(own):
        verdict += f", which is a {NEAR_TIE}"
    elif other.cost > own.cost:
        verdict += f", {why_more}"
    return f"A plan with {other.orders:,} costs {extra} {verdict}."
