"""How the MILP is solved quickly: heuristics, bounds, GLPK and HiGHS. Start at stages.py."""

DEFAULT_TIME_LIMIT_S = 20.0
