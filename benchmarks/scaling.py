"""How time and memory grow with the number of periods and the size of the fleet."""

from collections.abc import Iterator

from battam_core import change, example
from benchmarks.measuring import Row, plan_with_memory, quick_plan, row


def run() -> Iterator[Row]:
    for name in ("paper_life09", "plant_400mwh"):
        base = example(name)
        owned = base.battery[0].initial_units
        variants = {
            "as shipped": base,
            "10× periods": change(base, periods=10 * base.horizon.periods),
        }
        for factor in (10, 1000):
            fleet = [units * factor for units in owned]
            variants[f"{factor:,}× fleet"] = change(base, scale=factor, initial_units=fleet)
        for label, scenario in variants.items():
            quick, seconds = quick_plan(scenario, repeats=1)
            final, peak_mb = plan_with_memory(scenario, "--time-limit", "10")
            yield row(
                f"{name}, {label}",
                f"quick {seconds:.2f} s, gap {quick.gap:.3%}; final {final['seconds']:.1f} s, "
                f"gap {final['gap']:.3%}; {peak_mb:.0f} MB",
            )
