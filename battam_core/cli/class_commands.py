"""`battam lessons` and `battam grade`."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from battam_core.cli.output import AsJson, print_json, print_table, say, warn
from battam_core.errors import BattamError, InputError


def lessons(
    folder: Annotated[Path, typer.Argument(help="Where to put them.", metavar="DIR")],
    answers: Annotated[bool, typer.Option(help="Without them, it is a student edition.")] = True,
) -> None:
    """Copy the lessons and the app's notebook out for editing. Nothing is overwritten."""
    from battam_core.disk import write_atomically
    from battam_core.serving.settings import notebooks_folder
    from battam_core.teaching.edition import has_answers, without_answers

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(str(folder), f"cannot be made a folder: {error.strerror}") from None
    for notebook in sorted(notebooks_folder().glob("*.ipynb")):
        copy, content = folder / notebook.name, notebook.read_bytes()
        if copy.exists() or copy.is_symlink():
            say(f"Kept your {copy}")
            if not answers and copy.is_file() and has_answers(copy.read_bytes()):
                warn([f"{copy} still has its answers. Use a new folder for the student edition."])
        else:
            write_atomically(copy, content if answers else without_answers(content))
            say(f"Wrote {copy}")


def grade(
    files: Annotated[
        list[Path], typer.Argument(help="Results of the game, or folders of them.", metavar="FILE")
    ],
    code: Annotated[
        str | None, typer.Option("--round", help="Refuse results of any round but this code's.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Check and rank the results that students hand in from lesson 3. It exits 1 on a refusal."""
    from battam_core.io.files import read_file
    from battam_core.teaching import results
    from battam_core.teaching.game import round_code

    code = code if code is None else round_code(code)
    graded: list[dict[str, Any]] = []
    refused: list[dict[str, str]] = []
    for path in (each for given in files for each in _within(given)):
        try:
            mark = results.grade(read_file(path, results.LARGEST_RESULT_BYTES), code)
            graded.append({"file": str(path)} | mark._asdict())
        except BattamError as error:
            refused.append({"file": str(path), "reason": str(error).removeprefix(f"{path}: ")})
    graded = _ranked(graded)
    warnings = list(_repeats(graded))
    if as_json:
        print_json({"results": graded, "refused": refused, "warnings": warnings})
    elif graded:
        header = ["Rank", "File", "Student", "Round", "Cost", "Best", "Above the best"]
        print_table([header, *map(_row, graded)])
    warn(warnings)
    warn(f"{each['file']} is refused: {each['reason']}" for each in refused)
    raise typer.Exit(1 if refused else 0)


def _ranked(marks: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Each round's results, the best first. Equal costs share a rank."""
    ranked = []
    for mark in marks:
        rivals = [other for other in marks if other["round"] == mark["round"]]
        ahead = sum(other["above_best"] < mark["above_best"] for other in rivals)
        ranked.append(mark | {"rank": ahead + 1})
    return sorted(ranked, key=lambda mark: (mark["round"], mark["rank"]))


def _repeats(marks: list[dict[str, Any]]) -> Iterator[str]:
    """A warning for each student with several results in one round."""
    by_student = defaultdict(list)
    for mark in marks:
        by_student[mark["round"], " ".join(mark["student"].casefold().split())].append(mark)
    for first, *others in by_student.values():
        if others:
            files = ", ".join(mark["file"] for mark in (first, *others))
            yield f"{first['student']} has {len(others) + 1} results in {first['round']}: {files}."


def _within(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    if not (found := sorted(path.rglob("*.json"))):
        raise InputError(str(path), "holds no .json file")
    return found


def _row(mark: dict[str, Any]) -> list[str]:
    from battam_core.text.formatting import money

    cost, best = (money(mark[key], mark["currency"]) for key in ("cost", "best_cost"))
    best += " (optimal)" if mark["best_is_optimal"] else " (unproved)"
    whose = [str(mark[key]) for key in ("rank", "file", "student", "round")]
    return [*whose, cost, best, f"{mark['above_best']:.1%}"]
