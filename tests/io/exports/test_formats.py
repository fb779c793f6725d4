import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from battam_core import InputError
from battam_core.io.exports.formats import FORMATS, export, format_for


@pytest.mark.parametrize("key", FORMATS)
def test_each_format_is_found_again_by_its_own_file_name(key):
    assert format_for(Path(FORMATS[key].file_name)) is FORMATS[key]


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("A.XLSX", "xlsx"),
        ("a.htm", "html"),
        ("cash/out.csv", "schedule"),
        ("Cash.csv", "cash_flow"),
    ],
)
def test_the_name_picks_the_format(name, key):
    assert format_for(Path(name)) is FORMATS[key]


def test_export_replaces_a_file_and_leaves_nothing_else(paper_plan, tmp_path):
    path = tmp_path / "periods.csv"
    path.write_text("old")
    export(paper_plan, str(path))
    assert path.read_bytes() == FORMATS["periods"].render(paper_plan)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("fault", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left"), InputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failed_write_keeps_the_old_file(paper_plan, tmp_path, monkeypatch, fault, raised):
    def fail(_):
        raise fault

    path = tmp_path / "plan.csv"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        export(paper_plan, path)
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("plan", r"must end in one of \.toml, \.html, \.xlsx, \.csv, \.lp, \.mps"),
        ("plan.pdf", "print the .html report"),
        ("plan.xlsx", "needs a plan"),
        ("absent/plan.toml", "cannot be written"),
    ],
)
def test_what_cannot_be_exported_is_refused(every_key, tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        export(every_key, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_the_registry_and_links_load_no_heavy_library():
    code = "import sys; from battam_core.io.exports import formats, link; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pandas", "pyomo", "scipy", "xlsxwriter"} & set(loaded)
