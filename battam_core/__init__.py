"""Decide when to buy, store and retire the batteries of a storage plant.

The names in `__all__` are the public API. The model itself is in `fade` and `milp`.

>>> scenario = change(example("paper_life10"), usage_rate=0.7)
>>> round(solve(scenario, quick=True).cost, -4)
120000.0
"""

import logging

import lazy_loader

from battam_core import moved
from battam_core.text import notebook

__version__ = "0.4.0"
# The names listed in __init__.pyi load on first use, so that `battam --help` starts quickly.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

logging.getLogger(__name__).addHandler(logging.NullHandler())
moved.forward_old_paths()


def _as_html(result: object) -> str:
    from battam_core.display.notebook import as_html  # only a notebook waits for this

    return as_html(result)


notebook.draw_with(_as_html)
