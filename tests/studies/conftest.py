import pytest

from battam_core.studies import runner


@pytest.fixture(autouse=True)
def one_core(monkeypatch):
    """Studies run in the test's own thread, unless it asks for more cores."""
    monkeypatch.setattr(runner, "usable_cores", lambda: 1)
