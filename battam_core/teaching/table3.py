"""The paper's Table III, recomputed."""

from dataclasses import replace
from importlib.resources import files

import pandas as pd

from battam_core.fade.ageing import Ageing
from battam_core.fade.interface import Conditions
from battam_core.fade.paper import LFP, LFP_FILM_THICKNESS_M, PaperFade

_CYCLES_PER_DAY, _END_OF_LIFE = 3, 0.75  # as in Table III


def table3(film_thickness_m: float = LFP_FILM_THICKNESS_M) -> pd.DataFrame:
    """Table III as printed, with the cycle life `computed` for this k in δ = k·q."""
    with (files("battam_core") / "data/table3_cycle_life.csv").open() as printed:
        table = pd.read_csv(printed)
    # Eq. 2 sees only the product of λ0 and k.
    cell = replace(LFP, lambda0_per_m=LFP.lambda0_per_m * film_thickness_m / LFP_FILM_THICKNESS_M)
    models = [
        PaperFade(
            cell, Conditions(row.temperature_c, row.depth_of_discharge, row.c_rate, _CYCLES_PER_DAY)
        )
        for row in table.itertuples()
    ]
    computed = [Ageing(m, _END_OF_LIFE).life_months * m.cycles_per_month for m in models]
    return table.assign(computed=computed, error=computed - table["cycles"])
