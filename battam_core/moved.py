"""Import paths of earlier releases, forwarded to where their names are now.

A module is listed if it held a public name, or the class of something that a public name returns.
Programs may have imported from it, and a pickle names it.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each old module, and the modules that now hold its names.
MOVED = {
    "battam_core.io.operating": ("battam_core.api.dispatching", "battam_core.api.life"),
    "battam_core.io.own_orders": ("battam_core.api.checking",),
    "battam_core.scenario.edits": (
        "battam_core.editing.edits",
        "battam_core.editing.adjustable",
        "battam_core.editing.adjusting",
        "battam_core.editing.typing_in",
    ),
    "battam_core.scenario.life": ("battam_core.api.life",),
    "battam_core.scenario.plant_sections": ("battam_core.scenario.sections",),
}
_RENAMED = {"battam_core.scenario.plant_sections": {"Plant": "RestOfPlant"}}


class _Forwarder:
    """Finds and loads the old modules, as `importlib.abc` lays down."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, _: ModuleSpec) -> None:
        """Python's own empty module will do."""

    def exec_module(self, old: ModuleType) -> None:
        names: dict[str, object] = {}
        for home in MOVED[old.__name__]:
            names |= vars(import_module(home))
        for old_name, new_name in _RENAMED.get(old.__name__, {}).items():
            names[old_name] = names[new_name]
        for name, value in names.items():
            if not name.startswith("_"):
                setattr(old, name, value)


def forward_old_paths() -> None:
    sys.meta_path.append(_Forwarder())
