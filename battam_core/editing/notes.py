"""Readers' warnings as a scenario's `notes`. Each names its subject, and leaves with its data."""

from collections.abc import Iterable

from battam_core.scenario.scenario import Scenario
from battam_core.text.formatting import label

# Saved scenarios mark a note's subject by these openings, so they are part of the file format.
DEMAND = "Demand data: "
ORDERS = "Fixed orders: "
_LONGEST_NOTE = 1000


def fade_of(battery_name: str) -> str:
    return f"Fade data of {label(battery_name)}: "


def fleet_of(battery_name: str) -> str:
    return f"Fleet data of {label(battery_name)}: "


def as_notes(subject: str, warnings: Iterable[str]) -> list[str]:
    return [label(subject + warning, _LONGEST_NOTE) for warning in warnings]


def with_notes(scenario: Scenario, subject: str, warnings: Iterable[str]) -> Scenario:
    """The scenario with these warnings in place of its earlier notes on the subject."""
    new = as_notes(subject, warnings)
    if new == [note for note in scenario.notes if note.startswith(subject)]:
        return scenario
    kept = [note for note in scenario.notes if not note.startswith(subject)]
    return scenario.model_copy(update={"notes": (*kept, *new)})


def without_stale_notes(before: Scenario, after: Scenario) -> Scenario:
    """`after`, less the notes on data that the edit replaced. Notes follow a renamed battery."""
    old = _data_by_subject(before)
    new = _data_by_subject(after)
    notes = []
    renamed = dict(zip(old, new, strict=True)) if len(old) == len(new) else {}
    for note in after.notes:
        subject = next(filter(note.startswith, old), None)
        if subject is None:
            notes.append(note)
            continue
        new_subject = renamed.get(subject, subject)
        if new.get(new_subject) == old[subject]:
            notes += as_notes(new_subject, [note.removeprefix(subject)])
    return after.model_copy(update={"notes": tuple(notes)})


def _data_by_subject(scenario: Scenario) -> dict[str, object]:
    found: dict[str, object] = {DEMAND: (scenario.demand.kwh,)}
    for battery in scenario.battery:
        cell = battery.cell
        fade = (cell.model, cell.retention_by_cycle, cell.retention_by_year) if cell else ()
        found[fade_of(battery.name)] = fade
        # The total, because a change of period length regroups the same units.
        found[fleet_of(battery.name)] = sum(battery.initial_units)
    return found
