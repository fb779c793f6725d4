"""Every export format, for the app's download buttons and for `export`."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from battam_core.errors import InputError
from battam_core.io.files import write_atomically
from battam_core.scenario.scenario import Scenario
from battam_core.scenario.toml import to_toml

if TYPE_CHECKING:
    from battam_core.plan.result import Plan


@dataclass(frozen=True)
class Format:
    """`writer` takes a plan if the format `needs_plan`, and otherwise a scenario."""

    label: str
    help: str
    file_name: str
    media_type: str
    writer: Callable[[Any], bytes]
    needs_plan: bool = True

    def render(self, plan: "Plan") -> bytes:
        """The file's content. Raises `InputError` for a model that is too large to write."""
        return self.writer(plan if self.needs_plan else plan.scenario)


def _lazily(module: str, function: str) -> Callable[[Any], bytes]:
    """A writer whose libraries are imported when it is first used."""
    return lambda source: getattr(import_module(f"{__package__}.{module}"), function)(source)


FORMATS: dict[str, Format] = {
    "toml": Format(
        "Scenario",
        "Every input, with your data and fits. It opens here or in the command line.",
        "scenario.toml",
        "application/toml",
        lambda scenario: to_toml(scenario).encode(),
        needs_plan=False,
    ),
    "html": Format(
        "Report",
        "One page with the figures, charts and tables. It works offline and prints well.",
        "report.html",
        "text/html",
        _lazily("report", "html_report"),
    ),
    "xlsx": Format(
        "Excel workbook",
        "Summary, inputs, schedule, periods, cash flow and strategies, a sheet each.",
        "plan.xlsx",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        _lazily("excel", "excel_workbook"),
    ),
    "schedule": Format(
        "Schedule CSV",
        "Units in use, stored and salvaged, by battery, period and age.",
        "schedule.csv",
        "text/csv",
        _lazily("csv_tables", "schedule_csv"),
    ),
    "periods": Format(
        "Periods CSV",
        "Demand, supply and units bought and retired in each period.",
        "periods.csv",
        "text/csv",
        _lazily("csv_tables", "periods_csv"),
    ),
    "cash_flow": Format(
        "Cash flow CSV",
        "Each cost item in each period, with the total and its present value.",
        "cash_flow.csv",
        "text/csv",
        _lazily("csv_tables", "cash_flow_csv"),
    ),
    "lp": Format(
        "Model as LP",
        "The optimisation model as readable equations, for another solver.",
        "model.lp",
        "text/plain",
        _lazily("model_files", "lp_file"),
        needs_plan=False,
    ),
    "mps": Format(
        "Model as MPS",
        "The same model in the format that nearly every solver reads.",
        "model.mps",
        "text/plain",
        _lazily("model_files", "mps_file"),
        needs_plan=False,
    ),
}


def export(plan: "Plan | Scenario", path: str | os.PathLike[str]) -> None:
    """Write a file, whole or not at all, in the format that its suffix names.

    .xlsx, .html and .csv need a plan; for .toml, .lp and .mps a scenario will do. A CSV file holds
    the schedule, unless its name has "periods" or "cash" in it. Raises `InputError`.
    """
    path = Path(path)
    chosen = format_for(path)
    if not isinstance(plan, Scenario):
        write_atomically(path, chosen.render(plan))
    elif chosen.needs_plan:
        raise InputError(str(path), "holds results, so it needs a plan: solve the scenario first")
    else:
        write_atomically(path, chosen.writer(plan))


def format_for(path: Path) -> Format:
    """The format that a file's name asks for. Raises `InputError`."""
    suffix, stem = path.suffix.lower(), path.stem.lower()
    if suffix == ".csv":
        table = "cash_flow" if "cash" in stem else "periods" if "periods" in stem else "schedule"
        return FORMATS[table]
    by_suffix = {Path(known.file_name).suffix: known for known in FORMATS.values()}
    if chosen := by_suffix.get(".html" if suffix == ".htm" else suffix):
        return chosen
    hint = ". For a PDF, print the .html report from a browser" if suffix == ".pdf" else ""
    raise InputError(str(path), f"must end in one of {', '.join(by_suffix)}{hint}")
