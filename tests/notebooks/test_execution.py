"""Every notebook is clean, and has what a lesson must have. The browser's tests run them."""

import re

import nbformat
import pytest

from tests.notebooks.course import FOLDER, LESSONS, answers, prose, read

each_notebook = pytest.mark.parametrize(
    "path", sorted(FOLDER.glob("*.ipynb")), ids=lambda p: p.stem
)


@each_notebook
def test_it_is_committed_without_outputs(path):
    notebook = read(path)
    nbformat.validate(notebook)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [(cell.outputs, cell.execution_count) for cell in code] == [([], None)] * len(code)
    assert "widgets" not in notebook.metadata
    assert notebook.metadata.title


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_opens_on_a_question_and_a_figure_and_has_all_its_parts(path):
    text = prose(path)
    assert f"\n# {read(path).metadata.title}\n" in text
    opening = read(path).cells[0].source
    place = re.findall(r"\d+", opening.splitlines()[0])
    assert place == [str(int(path.name[:2])), str(len(LESSONS))]
    assert "**Predict.**" in opening and "?" in opening and "$" not in opening
    assert re.search(r"^(Explorer\(|game$)", read(path).cells[1].source, re.M)
    minutes = read(path).metadata.minutes
    assert re.search(rf"Aim:.+Time:\D+{minutes} minutes.+Assumes:", text, re.S)
    assert re.search(rf"{path.stem}.+\| {minutes} \|", (FOLDER / "../docs/teaching.md").read_text())
    assert "$$" in text
    assert len(re.findall(r"^\*\*\d\.\*\* ", text, re.M)) == len(answers(path)) >= 2
    links = set(re.findall(r"\]\((.+?)\)", text))
    following = [later.name for later in LESSONS[LESSONS.index(path) + 1 :][:1]]
    assert {"app.ipynb", *following} <= links <= {p.name for p in FOLDER.glob("*.ipynb")}
