import sqlite3
from contextlib import closing

import pytest

from core.annotations.model import Action, Annotation, Edit
from core.errors import CpdError
from core.project.file import EditRecord, read_project, save_records
from core.project.locating import Request
from core.project.opening import open_with_project
from core.project.saver import Saver
from core.project.storing import prepare_project
from tests.core.annotations.runs import run_of


def added(name, **values):
    return EditRecord(Action.DO, Edit("add", (), (Annotation(name, 0.1 + 0.2, 0.3, **values),)), "")


@pytest.fixture
def project(tmp_path):
    path = tmp_path / "a.cpdproj"
    save_records(path, [added("first")], create=True)
    return path


def test_everything_comes_back_exactly_from_one_file(project):
    record = added("x", label="'); DROP TABLE annotations; --", note="Öl\n\0", channels=("a", "b"))
    run = run_of([1 / 3], [1 / 3, 1e9 + 0.1])
    save_records(project, [record, run, {"view": [1.5, 2.5]}])
    read = read_project(project)
    assert read.annotations[1:] == list(record.edit.after)
    assert (read.runs, read.state, read.history[1]) == ({"run": run}, {"view": [1.5, 2.5]}, record)
    assert list(project.parent.iterdir()) == [project]


def test_a_failed_save_changes_nothing(project):
    with pytest.raises(TypeError):
        save_records(project, [added("second"), {"unwritable": object()}])
    assert [each.id for each in read_project(project).annotations] == ["first"]


@pytest.mark.parametrize(
    ("statement", "cause"),
    [("PRAGMA user_version = 99", "newer"), ("PRAGMA application_id = 1", "not a cpdgui project")],
)
def test_a_foreign_project_is_refused_untouched(project, statement, cause):
    with closing(sqlite3.connect(project)) as database:
        database.execute(statement)
    content = project.read_bytes()
    with pytest.raises(CpdError, match=cause):
        read_project(project)
    with pytest.raises(CpdError, match=cause):
        save_records(project, [added("second")], create=True)
    assert project.read_bytes() == content


def test_a_damaged_project_is_refused_untouched(project):
    project.write_bytes(content := project.read_bytes()[:5000])
    with pytest.raises(CpdError, match="damaged"):
        read_project(project)
    assert project.read_bytes() == content


def test_the_saver_keeps_what_it_could_not_write(project, tmp_path):
    saver = Saver(project, read_project(project))
    project.rename(tmp_path / "aside")
    saver.save(added("second"))
    assert not saver.flush()
    assert "cannot be written" in saver.problem
    assert not project.exists()
    (tmp_path / "aside").rename(project)
    saver.save(added("third"))
    assert saver.flush()
    saver.close()
    assert [each.id for each in read_project(project).annotations] == ["first", "second", "third"]


def reopen(path):
    opened = open_with_project(Request([path]))
    opened.recording.close()
    return opened


def test_the_project_sits_beside_the_recording_and_opens_it(steps_csv):
    assert reopen(steps_csv).project_path is None
    beside = prepare_project(reopen(steps_csv))
    assert beside == steps_csv.with_name("steps.csv.cpdproj")
    assert reopen(beside).recording.path == steps_csv


def test_a_read_only_project_is_carried_on_in_the_data_folder(steps_csv, user_home):
    beside = prepare_project(reopen(steps_csv))
    save_records(beside, [added("first")])
    content = beside.read_bytes()
    beside.chmod(0o444)
    steps_csv.parent.chmod(0o555)
    try:
        private = prepare_project(reopen(steps_csv))
        save_records(private, [added("second")])
    finally:
        steps_csv.parent.chmod(0o755)
    assert private.is_relative_to(user_home)
    assert beside.read_bytes() == content
    assert [each.id for each in reopen(steps_csv).project.annotations] == ["first", "second"]
