"""The workbook's live formulas, recalculated by LibreOffice."""

import re
import shutil
import subprocess

import openpyxl
import pytest
from pytest import approx

from battam_core import change, example, export, load_scenario, solve
from tests.helpers import DATA, contract

WARRANTY = example("guarantee_warranty")
SCENARIOS = {
    "by quarter": WARRANTY,
    "taxed": change(WARRANTY, income_tax_rate=0.21, depreciation="macrs5", tax_credit_years=5),
    "by month": change(WARRANTY, months_per_period=1, income_tax_rate=0.3),
    "odd periods": change(WARRANTY, months_per_period=7, income_tax_rate=0.3, timing="end"),
    "undated": load_scenario(DATA / "plant_tax.toml"),
    "in yen": contract(unit_price=4e7, capacity_payment_per_year=9e8, currency="¥"),
    "a loss": change(WARRANTY, capacity_payment_per_year=0, selling_price_per_kwh=0.06),
    "no revenue": example("paper_life09"),
}

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed"),
]


def results(path):
    sheet = openpyxl.load_workbook(path, data_only=True)["Dated flows"]
    return {label.value: cell.value for label, cell in sheet["A5:B8"] if label.value}


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    """Each plan, and the results in its workbook as written and as LibreOffice finds them."""
    folder = tmp_path_factory.mktemp("workbooks")
    plans = {name: solve(scenario, quick=True) for name, scenario in SCENARIOS.items()}
    plans["another rate"] = plans["by quarter"]
    written = {}
    for name, plan in plans.items():
        path = folder / f"{name}.xlsx"
        export(plan, path)
        written[name] = results(path)
        book = openpyxl.load_workbook(path)  # saving it again drops the values of its formulas
        if name == "another rate":
            book["Dated flows"]["B3"] = plan.irr
        book.save(path)
        assert set(results(path).values()) == {None}
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run([*command, *folder.glob("*.xlsx")], check=True, capture_output=True)
    return {
        name: (plan, written[name], results(folder / "out" / f"{name}.xlsx"))
        for name, plan in plans.items()
    }


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_formulas_give_the_plans_own_figures(recalculated, name):
    plan, written, found = recalculated[name]
    figures = {
        "Net present value": -plan.cost if plan.profit is None else plan.profit,
        "Rate of return": plan.irr,
        "Net present value after tax": plan.profit_after_tax,
        "Rate of return after tax": plan.irr_after_tax,
    }
    expected = {label: value for label, value in figures.items() if value is not None}
    assert found == approx(expected, rel=1e-7)
    assert written == approx(expected, rel=1e-7)


def test_the_formulas_follow_the_rate_that_is_typed(recalculated):
    _, _, found = recalculated["another rate"]
    assert found["Net present value"] == approx(0, abs=1)


def test_the_rate_of_return_is_found_from_flows_of_under_ten_digits(tmp_path):
    export(solve(SCENARIOS["in yen"], quick=True), tmp_path / "yen.xlsx")
    formula = openpyxl.load_workbook(tmp_path / "yen.xlsx")["Dated flows"]["B6"].value
    cells = re.search(r"IRR\((.+?),", formula)[1]
    flows = openpyxl.load_workbook(tmp_path / "yen.xlsx", data_only=True)["Dated flows"][cells]
    assert 1e3 < max(abs(cell.value) for (cell,) in flows) < 1e9
