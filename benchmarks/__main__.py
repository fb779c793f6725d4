"""python -m benchmarks [part...] prints a Markdown table for each part."""

import os
import platform
import sys
from importlib import import_module

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the battam command does

PARTS = (
    "cold",
    "paper",
    "plants",
    "sam",
    "family",
    "points",
    "scaling",
    "studies",
    "exploring",
    "operation",
    "browser",
)


def main(parts: list[str]) -> None:
    if unknown := set(parts) - set(PARTS):
        sys.exit(f"Unknown part {', '.join(unknown)}; choose from {', '.join(PARTS)}.")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for part in parts or PARTS:
        print(f"\n## {part}\n\n| What | Measured | Target |\n|---|---|---|", flush=True)
        for row in import_module(f"benchmarks.{part}").run():
            measured, target, unit = row["measured"], row.get("target"), row.get("unit", "")
            verdict = ""
            if target is not None:
                met = measured >= target if row.get("at_least") else measured <= target
                verdict = f"{target:g} {unit}".strip() + ("" if met else " MISSED")
            shown = measured if isinstance(measured, str) else f"{measured:.3g} {unit}".strip()
            print(f"| {row['what']} | {shown} | {verdict} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
