"""The MILP as an LP or MPS file, in the cumulative form, which solvers prove far sooner."""

import json
import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyomo.environ as pyo

from battam_core.errors import BattamError, InputError
from battam_core.milp.cohorts import Cohorts
from battam_core.milp.cumulative import cumulative_model
from battam_core.plan.conflicts import check_fixed_orders
from battam_core.plan.wear_price import plant_of
from battam_core.scenario.scenario import Scenario

MOST_COHORT_PERIODS = 100_000

_KEY = """\
The objective is the lifecycle cost, as a present value. Periods count from 0.
A cohort is b1_new4, the units of type 1 that arrive in period 4, or b1_own2,
those of the starting fleet that are 2 periods old.
  B_cohort         units bought
  Z_cohort         1 if that order is placed
  W_cohort_p7      units held in period 7 from this cohort and all younger
                   ones of its type (new0 is held as part of own0, if any)
  U_b1_p7          units of type 1 in use in period 7, where storage is
                   cheaper than use; the oldest of the others rest
  R_cohort_p7      at least those of W_cohort_p7 that rest
  missed_7, sold_7 demand missed and extra sales, in the new capacity of the
                   smallest unit"""


def lp_file(scenario: Scenario) -> bytes:
    return _model_file(scenario, "lp", comment_mark="\\")


def mps_file(scenario: Scenario) -> bytes:
    # GLPK cannot read an OBJSENSE section, and every solver minimises by default.
    data = _model_file(scenario, "mps", comment_mark="*", skip_objective_sense=True)
    # Pyomo writes a missing bound as 10E20, which GLPK takes literally and HiGHS warns of.
    return re.sub(rb"(?m)^ UI (BOUND \S+) 10E20$", rb" PL \1", data)


def _model_file(scenario: Scenario, suffix: str, comment_mark: str, **options: bool) -> bytes:
    """Pyomo puts any objective constant on a fixed variable, so all solvers read it alike."""
    plant = plant_of(scenario)
    check_fixed_orders(plant)
    cohorts = plant.cohorts
    model = _model(cohorts)
    io_options = {"labeler": _Names(cohorts), **options}
    try:
        with TemporaryDirectory() as folder:
            path = Path(folder, f"model.{suffix}")
            model.write(str(path), io_options=io_options, int_marker=suffix == "mps")
            body = path.read_text("ascii")
    except OSError as error:
        raise BattamError(
            f"The model could not be written in the temporary folder: {error.strerror}. Make room "
            "there, or name another folder in TMPDIR."
        ) from None
    lines = [
        f"battam: {_quoted(scenario.name)}, in {_quoted(scenario.finance.currency)}",
        *_KEY.splitlines(),
        *(f"b{n} is {_quoted(battery.name)}" for n, battery in enumerate(scenario.battery, 1)),
    ]
    return ("".join(f"{comment_mark} {line}\n" for line in lines) + body).encode("ascii")


def _model(cohorts: Cohorts) -> pyo.ConcreteModel:
    if (size := int(cohorts.alive.sum())) > MOST_COHORT_PERIODS:
        raise InputError(
            "horizon.periods",
            f"the model has {size:,} cohort-periods, and a model file is limited to "
            f"{MOST_COHORT_PERIODS:,}. Use longer periods.",
        )
    model = cumulative_model(cohorts)
    # Purchases are differences of W; named, they can be read straight from a solver's answer.
    model.B = pyo.Var(list(model.Z), domain=pyo.NonNegativeReals)

    @model.Constraint(list(model.Z))
    def units_bought(_: Any, c: int) -> Any:
        bought, _most = model.order[c].expr.args  # the two sides of Eq. 16
        return model.B[c] == bought

    return model


def _quoted(text: str) -> str:
    """Users' text on one short line of ASCII, which is all that some readers take."""
    return json.dumps(text[:40]).replace("\x7f", " ")[:120]


class _Names:
    """Names variables and rows by cohort and period, in place of positions in arrays."""

    _BY_COHORT = frozenset(
        {"W", "Z", "B", "R"}
        | {"units_only_leave", "oldest_rest_first", "starting_fleet", "order", "units_bought"}
    )

    def __init__(self, cohorts: Cohorts) -> None:
        self.cohorts = cohorts

    def __call__(self, item: Any) -> str:
        family, cohorts = item.parent_component().local_name, self.cohorts
        if family in ("U", "use_what_is_held"):
            return f"{family}_b{item.index()[0] + 1}_p{item.index()[1]}"
        if family not in self._BY_COHORT:
            return re.sub(r"\W+", "_", item.name).strip("_")
        c, *steps = item.index() if isinstance(item.index(), tuple) else (item.index(),)
        is_delivered = cohorts.buyable[c] or cohorts.start[c] > 0
        origin = f"new{cohorts.start[c]}" if is_delivered else f"own{cohorts.first_age[c]}"
        period = "".join(f"_p{cohorts.start[c] + step}" for step in steps)
        return f"{family}_b{cohorts.kind[c] + 1}_{origin}{period}"
