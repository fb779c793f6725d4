"""Decide when to buy, store and retire the batteries of a storage plant.

The names in `__all__` are the public API; everything else is internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from battam_core.errors import BattamError, InfeasibleError, InputError, SolverError

if TYPE_CHECKING:
    from battam_core.display.differences import differences
    from battam_core.io.exports.formats import export
    from battam_core.io.files import load_scenario, save_scenario
    from battam_core.plan.result import Plan
    from battam_core.plan.solving import solve, solve_in_stages
    from battam_core.scenario.edits import change
    from battam_core.scenario.examples import example
    from battam_core.scenario.scenario import Scenario
    from battam_core.studies.paper_studies import PaperStudy
    from battam_core.studies.reliability import Reliability
    from battam_core.studies.rolling import Replanning
    from battam_core.studies.stress import StressTest
    from battam_core.studies.sweeps import HeatMap, Sweep
    from battam_core.studies.tornado import Tornado

__all__ = [
    "BattamError",
    "HeatMap",
    "InfeasibleError",
    "InputError",
    "PaperStudy",
    "Plan",
    "Reliability",
    "Replanning",
    "Scenario",
    "SolverError",
    "StressTest",
    "Sweep",
    "Tornado",
    "change",
    "differences",
    "example",
    "export",
    "load_scenario",
    "save_scenario",
    "solve",
    "solve_in_stages",
]

# Loaded on first use, so that the solver's worker and `battam --help` start quickly.
_MODULE_OF = {
    "HeatMap": "studies.sweeps",
    "PaperStudy": "studies.paper_studies",
    "Plan": "plan.result",
    "Reliability": "studies.reliability",
    "Replanning": "studies.rolling",
    "Scenario": "scenario.scenario",
    "StressTest": "studies.stress",
    "Sweep": "studies.sweeps",
    "Tornado": "studies.tornado",
    "change": "scenario.edits",
    "differences": "display.differences",
    "example": "scenario.examples",
    "export": "io.exports.formats",
    "load_scenario": "io.files",
    "save_scenario": "io.files",
    "solve": "plan.solving",
    "solve_in_stages": "plan.solving",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
