"""Small made-up files, for trying the tab without data of one's own."""

import numpy as np

from battam_core.fade.interface import Conditions
from battam_core.fade.paper import cycling_loss, fitted_chemistry


def demand_file(peak_kwh: float) -> tuple[str, str]:
    """Three years by month, with summer peaks, some growth and one month missing."""
    months = np.arange(36)
    shape = (1 + 0.18 * np.cos((months - 6.3) * np.pi / 6)) * 1.04 ** (months / 12)
    kwh = peak_kwh * shape / shape.max()
    rows = [f"{2023 + n // 12}-{n % 12 + 1:02},{kwh[n]:.1f}" for n in months if n != 15]
    return "made_up_demand.csv", "\n".join(["Month,Demand (kWh)", *rows])


def fade_files() -> list[tuple[str, str]]:
    """Noisy tests of an invented cell at two temperatures, each with one partial cycle."""
    cycles, noise, files = np.arange(0, 1501, 25.0), np.random.default_rng(0), []
    cell = fitted_chemistry(30_000, 55, 0.08)
    for temperature_c in (25, 45):
        loss = cycling_loss(cycles, cell, Conditions(temperature_c, 1, 0.5, 1))
        amp_hours = 280 * (1 - loss) + noise.normal(0, 0.5, len(cycles))
        amp_hours[temperature_c] *= 0.92
        rows = [f"{cycle:g},{value:.2f}" for cycle, value in zip(cycles, amp_hours, strict=True)]
        text = "\n".join(["Cycle,Capacity (Ah)", *rows])
        files.append((f"made_up_cell_{temperature_c}C.csv", text))
    return files


def fleet_file() -> tuple[str, str]:
    return "made_up_fleet.csv", "Age (months),Units\n1,45\n7,30\n13,40\n19,25"
