"""A project that SQLite finds sound may still be damaged, and one for a colleague never is."""

import os
import shutil
import sqlite3
import zipfile
from contextlib import closing

import pytest

from core.annotations.model import Action, Annotation, Edit
from core.project import tables
from core.project.faults import Damaged
from core.project.file import EditRecord, read_project
from cpdgui.cli import main
from tests.core.project.logs import Log, look, mark
from tests.safety.projects import annotate, sitting
from tests.test_saved_formats import VERSION_2

STATE = "INSERT OR REPLACE INTO state VALUES ('{}', '{}')".format


@pytest.mark.parametrize(
    "statement",
    [
        *(f"UPDATE annotations SET time = {each}" for each in ("'soon'", "9e999", "1e300", "1e13")),
        "UPDATE annotations SET duration = -5",
        "UPDATE annotations SET duration = 1e15",
        "UPDATE annotations SET label = x'00ff'",
        "UPDATE annotations SET channels = '7'",
        "UPDATE annotations SET channels = '[null]'",
        "UPDATE annotations SET strength = 'high'",
        "UPDATE annotations SET fields = '[]'",
        "UPDATE annotations SET status = 'maybe'",
        "UPDATE annotations SET deleted = 'zz'",
        "DELETE FROM annotations",
        """UPDATE history SET after = replace(after, '"duration": 0.0', '"duration": null')""",
        "UPDATE history SET at = 'yesterday'",
        "UPDATE imprint SET period = 0",
        "UPDATE imprint SET channels = '[]'",
        "UPDATE anchors SET rows = x'00'",
        STATE("files", "3"),
        STATE("fingerprints", '["x"]'),
        STATE("start", '"never"'),
        STATE("duration", '"long"'),
        STATE("import_options", "[1]"),
        STATE("import_options", '{"rate": -1}'),
        STATE("view", "[1]"),
        STATE("steps", '{"a": "b"}'),
        STATE("scheme", '{"name": "x", "labels": []}'),
        STATE("reviewed", "true"),
        STATE("zones", '{"a": 1}'),
    ],
)
def test_an_impossible_value_is_damage_and_the_backup_is_restored(steps_csv, capsys, statement):
    project = annotate(steps_csv, 10, 20)
    with closing(sqlite3.connect(project, isolation_level=None)) as database:
        database.execute(statement)
    assert main(["export", str(steps_csv), "-o", str(steps_csv.with_name("out.csv"))]) == 0
    said = capsys.readouterr().err
    assert "is damaged, so its backup" in said and "Wrote 2 annotations" in said
    with sitting(steps_csv) as work:
        assert work.times == [10, 20]
    assert project.with_name(f"{project.name}.damaged").exists()


def copy_in_mid_write(project, folder, write):
    """As after a crash: the pages that SQLite has spilled, without the journal that undoes them."""
    folder.mkdir()
    with closing(sqlite3.connect(project, isolation_level=None)) as database:
        database.execute("PRAGMA cache_size = 1")
        database.execute("BEGIN IMMEDIATE")
        write(database)
        assert project.with_name(f"{project.name}-journal").exists()
        return shutil.copyfile(project, folder / project.name)


@pytest.mark.parametrize("kind", ["add", "delete", "shift"])
def test_a_copy_without_its_journal_is_noticed(steps_csv, tmp_path, kind):
    many = tuple(Annotation(f"m{n}", n / 3, n / 3, note="x" * 99) for n in range(3000))
    with sitting(steps_csv) as work:
        work.review.put("import", many)
        assert work.saver.flush()
    more = EditRecord(Action.DO, Edit("add", (), tuple(m.replace(id=m.id * 2) for m in many)), "")
    write = {
        "add": lambda database: tables.write(database, more),
        "delete": lambda database: database.execute("DELETE FROM annotations WHERE time > 1"),
        "shift": lambda database: database.execute("UPDATE annotations SET time = time + 5"),
    }
    copy = copy_in_mid_write(work.saver.path, tmp_path / "copy", write[kind])
    with pytest.raises(Damaged):
        read_project(copy)
    assert len(read_project(work.saver.path).annotations) == len(many)


def test_a_version_2_copy_that_has_lost_its_marks_is_noticed(steps_csv, capsys):
    shutil.copy(VERSION_2 / "steps.csv.cpdproj", steps_csv.parent)
    with closing(sqlite3.connect(f"{steps_csv}.cpdproj", isolation_level=None)) as database:
        database.execute("DELETE FROM annotations")
    assert main(["export", str(steps_csv), "-o", str(steps_csv.with_name("out.csv"))]) == 2
    assert "-journal" in capsys.readouterr().err


@pytest.mark.parametrize("names", [["a.csv"], ["a.csv", "b.csv"], ["1/a.csv", "2/a.csv"]])
def test_a_pack_opens_whole_on_another_computer(tmp_path, monkeypatch, names):
    log, files = Log(), [tmp_path / "mine" / name for name in names]
    for number, file in enumerate(files):
        file.parent.mkdir(parents=True, exist_ok=True)
        log.write(file, range(300 * number, 300 * number + 300))
    project = mark(files, [10, 290], options={"zone": "Europe/Berlin"})
    pack = tmp_path / "pack.zip"
    assert main(["pack", str(project), "-o", str(pack)]) == 0
    history = read_project(project).history
    shutil.rmtree(tmp_path / "mine")
    monkeypatch.setenv("CPDGUI_HOME", str(tmp_path / "their home"))
    with zipfile.ZipFile(pack) as archive:
        archive.extractall(theirs := tmp_path / "theirs")
    (unpacked,) = theirs.glob("*.cpdproj")
    assert read_project(unpacked).history == history
    assert look(unpacked) == look(sorted(theirs.glob("*.csv"))) == ({"10": 10, "290": 290}, "")


def test_a_pack_after_a_crash_has_every_saved_mark(steps_csv, tmp_path):
    project, crashed = annotate(steps_csv, 10, 20), tmp_path / "crashed"

    def write(database):
        database.execute("DELETE FROM annotations")
        database.execute("INSERT INTO state VALUES ('x', ?)", [os.urandom(99_999).hex()])
        shutil.copy(f"{project}-journal", crashed)

    copy_in_mid_write(project, crashed, write)
    recording, pack = shutil.copy(steps_csv, crashed), tmp_path / "pack.zip"
    assert main(["pack", recording, "-o", str(pack), "--without-recording"]) == 0
    with zipfile.ZipFile(pack) as archive:
        assert archive.namelist() == [project.name]
        archive.extractall(tmp_path / "theirs")
    assert len(read_project(tmp_path / "theirs" / project.name).annotations) == 2
