from pathlib import Path

import pytest

from battam_core import example, load_scenario, solve


@pytest.fixture(scope="session")
def every_key():
    """A small scenario that uses every feature, with markup and formulas for names."""
    return load_scenario(Path(__file__).with_name("every_key_format1.toml"))


@pytest.fixture(scope="session")
def odd_plan(every_key):
    return solve(every_key)


@pytest.fixture(scope="session")
def paper_plan():
    return solve(example(), quick=True)
