"""Sobol's method on plain arrays: the draws to plan, and the shares of the variance.

Two tables of draws, A and B, give the spread. For each input, a third takes that input from B and
all the others from A. How the outcome moves between the three gives the input's shares (Saltelli
and others, 2010).
"""

from typing import NamedTuple

import numpy as np
from scipy.stats import qmc, sobol_indices

from battam_core.milp.problem import Floats

_RESAMPLES = 400
_INTERVAL_PERCENTILES = (2.5, 97.5)


class Shares(NamedTuple):
    """For each input, an estimate and the ends of its 95% interval."""

    estimate: Floats
    low: Floats
    high: Floats


def unit_draws(inputs: int, samples: int, seed: int) -> Floats:
    """[table, sample, input], from 0 to 1. The tables are A, B, and then one for each input."""
    # A and B must be halves of one sequence. Two sequences would be correlated with each other.
    both = qmc.Sobol(2 * inputs, seed=seed).random(samples)
    a, b = np.hsplit(both, 2)
    mixed = [np.where(np.arange(inputs) == taken, b, a) for taken in range(inputs)]
    return np.array([a, b, *mixed])


def variance_shares(amounts: Floats, seed: int) -> tuple[Shares, Shares]:
    """The first-order and the total indices, from the outcome by [table, sample]."""
    tables, samples = amounts.shape
    if tables == 3:  # a lone input explains everything, and SciPy fails on it
        whole = Shares(np.ones(1), np.ones(1), np.ones(1))
        return whole, whole
    # SciPy's own bootstrap takes no seed. So it is given each resample as one more outcome.
    resamples = np.random.default_rng(seed).integers(samples, size=(_RESAMPLES, samples))
    drawn = amounts[:, np.vstack([np.arange(samples), resamples])]
    with np.errstate(divide="ignore", invalid="ignore"):  # a resample may never vary
        found = sobol_indices(func={"f_A": drawn[0], "f_B": drawn[1], "f_AB": drawn[2:]}, n=samples)
    return _with_interval(found.first_order), _with_interval(found.total_order)


def _with_interval(by_resample: Floats) -> Shares:
    """An estimate can stray outside 0 to 1, where no share can be."""
    estimate, *others = by_resample.clip(0, 1)
    low, high = np.percentile(others, _INTERVAL_PERCENTILES, axis=0)
    return Shares(estimate, np.minimum(low, estimate), np.maximum(high, estimate))
