"""A page to hand out: one HTML file with working sliders, whose plans are all made beforehand."""

import base64
import datetime
import json
import os
import threading
import zlib
from collections.abc import Sequence
from concurrent.futures import Executor
from itertools import product
from pathlib import Path
from typing import overload

from battam_core import __version__
from battam_core.disk import write_atomically
from battam_core.display import svg
from battam_core.display.answer import answer
from battam_core.display.charts.plan import capacity_chart
from battam_core.display.figures import leading_cards
from battam_core.display.listing import defaults_sentence
from battam_core.display.messages import in_labels
from battam_core.errors import BattamError, InputError, checks_arguments
from battam_core.io.exports.handout_grid import Slider, check_grid, main_keys, make_slider
from battam_core.io.exports.page import html_page, scenario_link
from battam_core.io.files import check_destination
from battam_core.plan.result import Plan
from battam_core.plant.plant import Plant
from battam_core.scenario.paths import path_of
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.timeline import period_name
from battam_core.studies.effort import WIDE_GAP, Effort
from battam_core.studies.point_study import PointStudy
from battam_core.studies.points import Point
from battam_core.studies.variants import Variant
from battam_core.text import markup
from battam_core.text.formatting import count, gap_percent, money
from battam_core.text.markup import Html, tag


class Handout(PointStudy):
    """A plan for every position of up to four sliders. `to_html` makes the page of them.

    Args:
        scenario: The page opens on its own plan.
        inputs: The sliders' keys. By default they are the usage rate, the unit capacity and the
            lifetime.
        steps: How many values each slider has. There can be 2,500 positions in all.
        scale_price: Let the unit price follow the unit capacity, unless it has a slider too.

    Example:
        >>> Handout(example(), ["usage_rate"], steps=3).run().to_html()[:15]
        b'<!DOCTYPE html>'
    """

    @checks_arguments
    def __init__(
        self,
        scenario: Scenario,
        inputs: Sequence[str] | None = None,
        *,
        steps: int | None = None,
        scale_price: bool = True,
    ) -> None:
        if isinstance(inputs, str):
            inputs = [inputs]
        keys = main_keys() if inputs is None else list(inputs)
        self._keys = keys
        self._steps = check_grid(Plant(scenario), keys, steps)
        self._scale_price = scale_price and "battery.unit_price" not in map(path_of, keys)
        self._draw = _packed_view
        as_given = Variant(dict.fromkeys(keys), scenario)
        super().__init__([as_given], Effort(looks_past_the_edge=True))
        self.total = self._steps ** len(keys)
        self._lay_out_if_ready()

    def _lay_out(self) -> None:
        keys = self._keys
        scenario = self.scenario
        self._sliders = [make_slider(self.plant, key, self._steps) for key in keys]
        own = {key: self.plant.current_number(key) for key in keys}
        variants = []
        for position in product(*(slider.values for slider in self._sliders)):
            place = dict(zip(keys, position, strict=True))
            settings = {key: value for key, value in place.items() if value is not None}
            variants.append(Variant(own | settings, scenario, settings, self._scale_price))
        self._variants = variants
        self.total = len(variants)

    @overload
    def to_html(self, path: None = None) -> bytes: ...

    @overload
    def to_html(self, path: str | os.PathLike) -> None: ...

    @checks_arguments
    def to_html(self, path: str | os.PathLike | None = None) -> bytes | None:
        """The page, once the study has been run. Raises `BattamError` if no position has a plan.

        Args:
            path: Where to write it. Without a path, the file's bytes are returned.
        """
        if self.done < self.total:
            raise InputError("", f"Only {self.done:,} of {self.total:,} positions are planned yet.")
        points = self.points
        if all(point.cause for point in points):
            raise BattamError(f"No position has a plan. The first: {points[0].cause}")
        content = self._page([_packed(point) for point in points]).encode()
        if path is None:
            return content
        write_atomically(Path(path), content)
        return None

    def _page(self, views: list[bytes]) -> str:
        """The scenario's own view is also written out, to show at once and without a script."""
        own = next(n for n, variant in enumerate(self._variants) if not variant.settings)
        own_view = Html(zlib.decompress(views[own]).decode())
        packed = Html(json.dumps([base64.b64encode(view).decode() for view in views]))
        lead = (
            "Move a slider to see the plan for buying, storing and retiring the batteries. Each of "
            f"the {count(len(views), 'position')} was planned beforehand."
        )
        made = f" to explore it further. Made with battam {__version__} on {datetime.date.today()}."
        sliders = tag("form", *map(self._control, self._sliders), autocomplete="off")
        body = tag(
            "main",
            tag("header", tag("h1", self.scenario.name), markup.paragraph(lead, "bt-muted")),
            tag("div", sliders, tag("div", own_view, id="plan"), class_="explorer"),
            tag(
                "footer", tag("p", scenario_link(self.scenario), made, class_="on-screen bt-muted")
            ),
        )
        here = Path(__file__)
        data = tag("script", packed, id="views", type="application/json")
        style = here.with_suffix(".css").read_text("utf-8")
        return html_page(
            self.scenario.name,
            markup.join(body, data),
            style,
            here.with_suffix(".js").read_text("utf-8"),
        )

    def _control(self, slider: Slider) -> Html:
        label = slider.field.described.label
        if self._scale_price and path_of(slider.key) == "battery.unit_capacity_kwh":
            label += ", with its price"
        name = f"slider-{self._sliders.index(slider)}"
        track = tag(
            "input",
            id=name,
            type="range",
            min=0,
            max=len(slider.values) - 1,
            value=slider.own_position,
            aria_valuetext=slider.own_text,
            data_texts=json.dumps(slider.texts),
        )
        return tag("div", tag("label", label, for_=name), tag("b", slider.own_text), track)


def _packed(point: Point) -> bytes:
    if point.cause:
        why = markup.notes(["There is no plan here.", in_labels(point.cause)], "error")
        return zlib.compress(why.encode())
    return point._drawing


def _packed_view(plan: Plan) -> bytes:
    """Each is compressed alone, so that the page need unpack only the one that it shows."""
    view = markup.join(
        markup.paragraph(answer(plan), "summary"),
        markup.figures(leading_cards(plan)),
        svg.figure(capacity_chart(plan.plant, plan.solution)),
        markup.paragraph(f"{plan.summary} {_lives_sentence(plan.plant)}"),
        tag("p", f"{plan.status_text}.{_near_tie_sentence(plan)}", class_="bt-muted"),
        markup.notes(map(in_labels, [*_wide_gap_warning(plan), *plan.warnings])),
        markup.paragraph(defaults_sentence(plan.plant), "bt-muted"),
    )
    return zlib.compress(view.encode(), 9)


def _near_tie_sentence(plan: Plan) -> str:
    if plan.status == "optimal":
        return ""
    saving = money(plan.cost - plan.bound, plan.scenario.finance.currency, digits=2)
    return f" Its counts are a near tie: a plan with other orders could cost up to {saving} less."


def _wide_gap_warning(plan: Plan) -> list[str]:
    if plan.gap <= WIDE_GAP:
        return []
    return [
        f"The gap here is {gap_percent(plan.gap)}, so a cheaper plan may exist. Open these inputs "
        "in battam, which goes on to seek a proof."
    ]


def _lives_sentence(plant: Plant) -> str:
    lives = [count(unit.life_periods, period_name(plant.scenario)) for unit in plant.types]
    if len(lives) == 1:
        return f"A unit lasts {lives[0]}."
    named = zip(plant.scenario.battery, lives, strict=True)
    return " ".join(f"{battery.name} lasts {life}." for battery, life in named)


@checks_arguments
def publish(
    scenario: Scenario,
    path: str | os.PathLike,
    inputs: Sequence[str] | None = None,
    *,
    steps: int | None = None,
    executor: Executor | None = None,
    cancel: threading.Event | None = None,
) -> None:
    """Write one HTML file with working sliders, which needs no server and makes no request.

    Args:
        scenario, inputs, steps: As for `Handout`, which can also stream its plans.
        path: A name that ends in .html. Any file there is replaced, whole or not at all.
        executor, cancel: As for a study's `run`. A cancelled call writes nothing.

    Example:
        >>> publish(example(), "page.html", ["usage_rate"], steps=3)
    """
    check_page_name(Path(path))
    handout = Handout(scenario, inputs, steps=steps).run(executor=executor, cancel=cancel)
    if handout.done == handout.total:
        handout.to_html(path)


def check_page_name(path: Path, scenario_file: Path | None = None) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(str(path), "must end in .html")
    check_destination(path, scenario_file)
