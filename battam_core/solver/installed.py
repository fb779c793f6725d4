"""Whether GLPK is there. It has no wheel for some systems, and HiGHS then does the work."""

from functools import cache

from battam_core.errors import InputError


@cache
def has_glpk() -> bool:
    try:
        import swiglpk  # noqa: F401
    except ImportError:
        return False
    return True


def check_installed(solver: str) -> None:
    if solver == "glpk" and not has_glpk():
        raise InputError(
            "solver",
            "GLPK is not installed, as swiglpk has no wheel for some systems. Choose HiGHS, which "
            'solves the same models, or try `pip install "battam[glpk]"`.',
        )
