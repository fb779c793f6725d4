"""The notebook that binds sliders to a solve is short, and needs only what is public."""

import ast

import battam_core
from tests.notebooks.course import FOLDER, read


def test_it_is_about_fifty_lines_of_ipywidgets_bqplot_and_public_names():
    code, _ = (c.source for c in read(FOLDER / "sliders.ipynb").cells if c.cell_type == "code")
    assert len(code.splitlines()) <= 55
    imported = {
        f"{getattr(node, 'module', '')}:{alias.name}"
        for node in ast.walk(ast.parse(code))
        if isinstance(node, ast.Import | ast.ImportFrom)
        for alias in node.names
    }
    public = {f"battam_core:{name}" for name in battam_core.__all__}
    assert imported - public == {":bqplot", ":ipywidgets"}
