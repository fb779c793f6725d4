"""Decide when to buy, store and retire the batteries of a storage plant.

The names in `__all__` are the public API; everything else is internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from battam_core.errors import BattamError, InfeasibleError, InputError, SolverError

if TYPE_CHECKING:
    from battam_core.files import example, load_scenario, save_scenario
    from battam_core.plan import Plan
    from battam_core.scenario.edits import change
    from battam_core.scenario.scenario import Scenario
    from battam_core.solving import solve, solve_in_stages

__all__ = [
    "BattamError",
    "InfeasibleError",
    "InputError",
    "Plan",
    "Scenario",
    "SolverError",
    "change",
    "example",
    "load_scenario",
    "save_scenario",
    "solve",
    "solve_in_stages",
]

# Loaded on first use, so that the solver's worker and `battam --help` start quickly.
_MODULE_OF = {
    "Plan": "plan",
    "Scenario": "scenario.scenario",
    "change": "scenario.edits",
    "example": "files",
    "load_scenario": "files",
    "save_scenario": "files",
    "solve": "solving",
    "solve_in_stages": "solving",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
