import os
from pathlib import Path

import pytest

from battam_core import InputError, change, example, load_scenario, save_scenario
from battam_core.io import files
from battam_core.io.files import parse_scenario
from battam_core.scenario.examples import EXAMPLES, example_text
from tests.helpers import DATA, plant

HORIZON = "[horizon]\nperiods = 1\n"
DEMAND = "[demand]\nkwh = 5\n"
UNIT = "unit_capacity_kwh = 10\nunit_price = 1\n"
BATTERY = f"[[battery]]\n{UNIT}retention = [1]\n"


@pytest.mark.parametrize("name", [*EXAMPLES, "every key"])
def test_saving_and_loading_changes_nothing(name, tmp_path):
    scenario = example(name) if name in EXAMPLES else load_scenario(DATA / "format1_every_key.toml")
    scenario = change(scenario, name='"Größe" \\ [x]\n\t\x1b', notes=["'''"])
    save_scenario(scenario, tmp_path / "saved.toml")
    assert load_scenario(tmp_path / "saved.toml") == scenario
    assert [path.name for path in tmp_path.iterdir()] == ["saved.toml"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_usual_encodings_and_line_ends(encoding):
    text = f'name = "Größe €"\n{HORIZON}{DEMAND}{BATTERY}'.replace("\n", "\r\n")
    assert parse_scenario(text.encode(encoding), "upload").name == "Größe €"


def test_single_brackets_and_a_toml_date_are_understood():
    text = f"{HORIZON}start = 2030-04-01\n{DEMAND}[battery]\n{UNIT}retention = [1]"
    assert parse_scenario(text.encode(), "upload").horizon.start == "2030-04"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "upload: is empty"),
        (b"periods = = 3", r"upload: is not valid TOML.*line 1"),
        (b"a = " + b"[" * 5000, "upload: is not valid TOML"),
        (b"#" * 2_000_001, "upload: is larger than the limit of 2 MB"),
        (bytes(range(256)), "upload: "),
        (b"format = 2\nnew_key = 1", "format: is 2.*Upgrade"),
        (b"format = 1", "horizon: is required"),
    ],
    ids=["empty", "syntax", "deep", "large", "binary", "newer", "bare"],
)
def test_a_bad_file(data, message):
    with pytest.raises(InputError, match=message):
        parse_scenario(data, "upload")


@pytest.mark.parametrize(
    ("text", "field"),
    [
        (f"{HORIZON}[demand]\nfile = 'PATH'\n{BATTERY}", "demand.file"),
        (f"demand.file = 'PATH'\n{HORIZON}{BATTERY}", "demand.file"),
        (f"{HORIZON}{DEMAND}{BATTERY}{BATTERY}fleet_file = 'PATH'", "battery[2].fleet_file"),
        (f"{HORIZON}{DEMAND}[battery]\n{UNIT}fleet_file = 'PATH'", "battery[1].fleet_file"),
        (f"{HORIZON}{DEMAND}[[battery]]\n{UNIT}cell.file = ['PATH']", "battery[1].cell.file"),
        (f"file = 'PATH'\n{HORIZON}{DEMAND}{BATTERY}", "file"),
        (f"{HORIZON}[[demand]]\nfile = 'PATH'\n{BATTERY}", "demand"),
    ],
)
def test_an_upload_never_reads_a_path(text, field, tmp_path, monkeypatch):
    private = tmp_path / "private.csv"
    private.write_text("kwh\n123\n")
    touched = []
    with monkeypatch.context() as patch, pytest.raises(InputError) as raised:
        patch.setattr(files, "read_file", lambda *arguments: touched.append(arguments))
        patch.setattr(Path, "open", lambda *arguments, **_: touched.append(arguments))
        parse_scenario(text.replace("PATH", str(private)).encode(), str(private))
    assert (raised.value.field, touched) == (field, [])


def test_a_file_on_disk_reads_data_from_beside_itself(tmp_path):
    (tmp_path / "load.csv").write_text("month,kwh\n2030-01,1\n2030-02,2\n2030-03,4\n")
    (tmp_path / "plant.toml").write_text(f"{HORIZON}[demand]\nfile = 'load.csv'\n{BATTERY}")
    assert sum(load_scenario(tmp_path / "plant.toml").demand.kwh) == 7


@pytest.mark.parametrize(
    "name", ["missing.toml", ".", "x" * 5000], ids=["missing", "folder", "long"]
)
def test_a_path_that_cannot_be_read(name, tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        load_scenario(tmp_path / name)


@pytest.mark.parametrize("name", ["folder", "no/such.toml", "x" * 300 + "/a"], ids=range(3))
def test_a_failed_save_leaves_nothing_behind(name, tmp_path):
    (tmp_path / "folder").mkdir()
    with pytest.raises(InputError, match="cannot be written"):
        save_scenario(plant([10]), tmp_path / name)
    assert [path.name for path in tmp_path.iterdir()] == ["folder"]


@pytest.mark.skipif(os.name == "nt", reason="it has no such links and pipes")
def test_a_link_and_a_pipe_are_written_through(tmp_path):
    target, link, pipe = (tmp_path / f"{name}.toml" for name in ("target", "link", "pipe"))
    target.write_text("stale")
    link.symlink_to(target)
    save_scenario(plant([10]), link)
    assert link.is_symlink() and load_scenario(target) == plant([10])

    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        save_scenario(plant([10]), pipe)
        assert pipe.is_fifo() and reader.read() == target.read_bytes()


def test_an_example_is_a_name_and_never_a_path():
    with pytest.raises(InputError, match="Did you mean two_types"):
        example_text("../examples/two_types")
