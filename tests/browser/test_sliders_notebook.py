"""The notebook of plain sliders, in Voilà and in JupyterLab."""

import nbformat
import numpy as np
from playwright.sync_api import expect

from battam_core import change, example, solve
from tests.browser.driver import run_in_jupyterlab, wait_for
from tests.notebooks.course import FOLDER, read


def move_each_slider(page):
    """After each move, the cost and the height of every bar are what the core computes."""
    values = {"usage_rate": 0.8, "life_months": 27}
    larger = {"unit_capacity_kwh": 8400, "unit_price": 250 / 8100 * 8400}
    for slider, changed in [
        (None, {}),
        (0, {"usage_rate": 0.85}),
        (1, larger),
        (2, {"life_months": 30}),
    ]:
        if slider is not None:
            page.locator(".noUi-handle").nth(slider).press("ArrowRight")
        values |= changed
        plan = solve(change(example("paper_life09"), **values), quick=True)
        expect(page.locator(".widget-html h3")).to_have_text(f"Lifecycle cost ${plan.cost:,.0f}")
        supply = plan.periods["supply_kwh"].to_numpy()[:-1]

        def bars_match(supply=supply):
            bars = page.locator("rect.bar").evaluate_all(
                "all => all.map(b => b.height.baseVal.value)"
            )
            return (
                len(bars) == 20
                and np.allclose(bars, supply * sum(bars) / supply.sum(), rtol=1e-3)
                and all(bars)
            )

        wait_for(bars_match)


def test_it_runs_in_voila(visit):
    app = visit("voila/render/sliders.ipynb")
    move_each_slider(app.page)
    expect(app.page.locator("pre", has_text="slider.observe(redraw")).to_be_visible()
    assert "show_code" not in app.page.inner_text("body")
    assert app.script_errors == []


def test_it_runs_in_jupyterlab_where_a_plan_shows_itself(browser, tmp_path):
    notebook = read(FOLDER / "sliders.ipynb")
    notebook.cells.append(
        nbformat.v4.new_code_cell("solve(change(paper, name='$5 <b>and</b> $6'), quick=True)")
    )
    nbformat.write(notebook, tmp_path / "sliders.ipynb")
    with run_in_jupyterlab(browser, tmp_path / "sliders.ipynb", (1366, 3000)) as visit:
        page = visit.page
        expect(page.locator(".bt-result h3").first).to_have_text("$5 <b>and</b> $6")
        expect(page.locator(".bt-result svg path").first).to_be_visible()
        move_each_slider(page)
        expect(page.locator(".bt-result mjx-container")).to_have_count(0)
