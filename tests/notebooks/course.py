"""The notebooks, their folded answers, and their code run in this process."""

import ast
import re
from contextlib import redirect_stdout
from functools import cache
from io import StringIO
from pathlib import Path

import nbformat

FOLDER = Path(__file__).parents[2] / "notebooks"
LESSONS = sorted(FOLDER.glob("[0-9][0-9]_*.ipynb"))
FOLDED_ANSWER = re.compile(r"<summary>Answer</summary>.*?</details>", re.DOTALL)
BOLD_NUMBER = re.compile(r"\*\*([\d.,]+)\*\*")


def read(path):
    return nbformat.read(path, as_version=4)


def prose(path):
    return "\n".join(cell.source for cell in read(path).cells if cell.cell_type == "markdown")


def answers(path):
    """The numbers that are set in bold in each folded answer, as printed."""
    return [BOLD_NUMBER.findall(text) for text in FOLDED_ANSWER.findall(prose(path))]


def run_notebook(path):
    """A notebook's variables. `panels` and `shown` list the figures and all that its cells show."""
    names = {"panels": [], "shown": []}
    for cell in read(path).cells:
        if cell.cell_type != "code":
            continue
        statements = ast.parse(cell.source)
        last = statements.body.pop().value if isinstance(statements.body[-1], ast.Expr) else None
        with redirect_stdout(StringIO()) as printed:
            exec(compile(statements, path.name, "exec"), names)
            value = last and eval(compile(ast.Expression(last), path.name, "eval"), names)
        names["shown"] += [each for each in (printed.getvalue() or None, value) if each is not None]
        if last and re.match(r"(Explorer|Experiment|Page)\(", ast.unparse(last)):
            names["panels"].append(value)
    return names


@cache
def run(number):
    return run_notebook(LESSONS[number - 1])
