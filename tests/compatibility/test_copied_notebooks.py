"""The notebooks that `battam lessons` copied in each release still run."""

import pytest

from tests.compatibility.test_releases import RELEASES, since_the_second
from tests.notebooks.course import read, run_notebook


@pytest.fixture(autouse=True)
def one_core(monkeypatch):
    """These studies are too small to repay a pool of workers."""
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")


@pytest.mark.parametrize(("release", "tabs"), list(zip(RELEASES, (7, 8, 5), strict=True)))
def test_the_copied_app_builds_every_tab(release, tabs):
    names = run_notebook(release / "notebooks/app.ipynb")
    (page,), state = names["panels"], names["state"]
    for title in names["tabs"]:
        state.tab = title
        assert not state.notice, title
    assert len(names["tabs"]) == tabs
    names["sliders"][0].box.slider.value = 50
    assert page.state.scenario.battery[0].usage_rate == 0.5


@since_the_second
def test_the_copied_sliders_notebook_redraws(release):
    names = run_notebook(release / "notebooks/sliders.ipynb")
    before = names["headline"].value
    names["usage"].value = 50
    assert "Lifecycle cost" in names["headline"].value != before


def different_lessons():
    """The last copy of each lesson's code. Most were the same in releases 1 and 2."""
    paths = [path for release in RELEASES for path in sorted(release.glob("notebooks/0*"))]
    return list({code_of(path): path for path in paths}.values())


def code_of(path):
    return tuple(cell.source for cell in read(path).cells if cell.cell_type == "code")


@pytest.mark.parametrize(
    "path", different_lessons(), ids=lambda path: f"{path.parents[1].name}-{path.stem}"
)
def test_a_copied_lesson_runs_and_its_panels_respond(path):
    names = run_notebook(path)
    if "game" in names:
        names["game"].picker.value = "Dear orders"
        assert list(names["game"].rounds) == ["Warm-up", "Dear orders"]
        return
    assert names["panels"]
    for panel in names["panels"]:
        for control in panel.controls.values():
            if hasattr(control, "min"):
                control.value = control.min
        if "figure" in panel.controls:
            panel.controls["figure"].value = "fig8"  # the one with the fewest points
        if hasattr(panel, "button"):
            panel.button.click()
        panel.background.wait()
        assert panel.message.value == ""
        assert "bt-stale" not in panel.view._dom_classes
