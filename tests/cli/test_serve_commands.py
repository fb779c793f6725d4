from typer.testing import CliRunner

from battam_core.cli import cli
from battam_core.errors import InputError
from tests.notebooks.course import FOLDER, LESSONS


def copy_to(folder):
    return CliRunner().invoke(cli, ["lessons", str(folder)])


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.ipynb")}


def test_lessons_are_copied_with_the_app_into_a_new_folder(tmp_path):
    folder = tmp_path / "autumn term" / "[red]course"
    result = copy_to(folder)
    assert result.exit_code == 0
    assert contents(folder) == contents(FOLDER)
    assert result.stdout.count(f"Wrote {folder}") == len(LESSONS) + 2 == 11


def test_an_edited_lesson_is_kept_and_a_deleted_one_comes_back(tmp_path):
    copy_to(tmp_path)
    edited, deleted = (tmp_path / path.name for path in LESSONS[:2])
    edited.write_text("my work")
    deleted.unlink()
    result = copy_to(tmp_path)
    assert contents(tmp_path) == contents(FOLDER) | {edited.name: b"my work"}
    assert f"Kept your {edited}" in result.stdout
    assert result.stdout.count("Wrote") == 1


def test_a_file_in_place_of_the_folder_is_refused_and_kept(tmp_path):
    (tmp_path / "course").write_text("notes")
    result = copy_to(tmp_path / "course")
    assert result.exit_code != 0
    assert isinstance(result.exception, InputError)
    assert "a folder" in str(result.exception)
    assert (tmp_path / "course").read_text() == "notes"
