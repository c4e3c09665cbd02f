"""A damaged project comes back from its backup; one from a newer version is left alone."""

import random
import shutil
import sqlite3
from contextlib import closing
from datetime import datetime

import pytest

from core.annotations.model import Action, Annotation, Edit
from core.errors import CpdError
from core.project.backups import KEPT, backups_of
from core.project.file import EditRecord, Project, read_project, save_records
from cpdgui.cli import main
from tests.core.annotations.runs import run_of
from tests.safety.projects import annotate, sitting, times_in

DAMAGE = {
    "emptied": lambda content: b"",
    "cut short": lambda content: content[:5000],
    "last page lost": lambda content: content[:-4096],
    "zeroed": lambda content: bytes(len(content)),
    "header lost": lambda content: bytes(100) + content[100:],
    "noise": lambda content: content[:8192] + random.Random(0).randbytes(len(content) - 8192),
}


@pytest.fixture
def project(steps_csv):
    return annotate(steps_csv, 10, 20, 30)


def damage(project, how="cut short"):
    project.write_bytes(content := DAMAGE[how](project.read_bytes()))
    return content


@pytest.mark.parametrize("how", DAMAGE)
@pytest.mark.parametrize("by_project", [False, True])
def test_a_damaged_project_is_set_aside_and_restored(project, steps_csv, how, by_project):
    content = damage(project, how)
    with sitting(project if by_project else steps_csv) as work:
        assert work.times == times_in(project) == [10, 20, 30]
        for fact in ("damaged", "3 reviewed marks", f"{datetime.now():%Y-%m-}", ".cpdproj.damaged"):
            assert fact in work.notices
        work.review.undo()
        assert work.times == [10, 20]
    assert project.with_name("steps.csv.cpdproj.damaged").read_bytes() == content
    assert len(list(project.parent.iterdir())) == 3
    with sitting(steps_csv) as work:
        assert work.notices == ""


@pytest.mark.parametrize("how", DAMAGE)
def test_damage_while_it_is_open_loses_nothing(project, steps_csv, how):
    with sitting(steps_csv) as work:
        content = damage(project, how)
        assert work.add(40)
        assert "found damaged" in work.saver.remarks.pop()
    assert times_in(project) == [10, 20, 30, 40]
    assert project.with_name("steps.csv.cpdproj.damaged").read_bytes() == content


def test_reading_uses_the_backup_and_writes_nothing(project, steps_csv, capsys):
    content, out = damage(project), steps_csv.with_name("out.csv")
    assert main(["export", str(steps_csv), "-o", str(out)]) == 0
    assert "is damaged" in capsys.readouterr().err
    assert (len(out.read_text().splitlines()), project.read_bytes()) == (4, content)


def test_without_a_backup_it_is_refused_untouched(project, steps_csv, user_home):
    shutil.rmtree(user_home / "data" / "backups")
    content = damage(project)
    with pytest.raises(CpdError, match=r"damaged.*no backup"):
        annotate(steps_csv, 40)
    assert project.read_bytes() == content


def test_a_damaged_backup_gives_way_to_the_one_before(project, steps_csv):
    annotate(steps_csv, 40)
    damage(next(backups_of(project)))
    damage(project)
    assert times_in(annotate(steps_csv)) == [10, 20, 30]


def test_a_second_damaged_file_does_not_replace_the_first(project, steps_csv):
    contents = [(damage(project, how), annotate(steps_csv))[0] for how in ("noise", "zeroed")]
    assert [each.read_bytes() for each in sorted(project.parent.glob("*.damaged*"))] == contents


def test_the_backup_is_found_under_another_drive_letter(steps_csv, tmp_path):
    (stick := tmp_path / "E").mkdir()
    damage(annotate(steps_csv.rename(stick / "steps.csv"), 10))
    assert times_in(annotate(stick.rename(tmp_path / "F") / "steps.csv")) == [10]


def test_backups_roll_but_an_emptied_project_never_displaces_the_work(project, steps_csv):
    project.unlink()
    with sitting(steps_csv) as work:
        assert work.times == []
        assert "To bring back 3 reviewed marks" in work.notices
    for time in range(100, 100 + 2 * KEPT):
        annotate(steps_csv, time)
    kept = [times_in(each) for each in backups_of(project)]
    assert (len(kept), kept[0], kept[-1]) == (KEPT + 1, times_in(project), [10, 20, 30])


def test_an_import_from_the_command_line_is_backed_up(steps_csv, tmp_path):
    (events := tmp_path / "events.txt").write_text("50\t50\tSwap\n")
    assert main(["import", str(steps_csv), "--from", str(events)]) == 0
    damage(steps_csv.with_name("steps.csv.cpdproj"))
    assert times_in(annotate(steps_csv)) == [50]


@pytest.mark.parametrize("with_log", [False, True])
def test_a_newer_project_is_refused_by_every_way_in(project, steps_csv, capsys, with_log):
    with closing(sqlite3.connect(project, isolation_level=None)) as database:
        database.execute("PRAGMA user_version = 99")
        if with_log:
            database.execute("PRAGMA journal_mode = WAL")
            database.execute("CREATE TABLE more (x)")
        before = {each: each.read_bytes() for each in project.parent.iterdir()}
    for file, content in before.items():
        file.write_bytes(content)
    with pytest.raises(CpdError, match="newer cpdgui"):
        annotate(steps_csv)
    out = str(project.with_name("out.csv"))
    for words in (["export", steps_csv, "-o", out], ["import", project], ["relink", project, out]):
        assert main(list(map(str, words))) == 2
        assert "newer cpdgui" in capsys.readouterr().err
    assert {each: each.read_bytes() for each in project.parent.iterdir()} == before


@pytest.mark.parametrize("seed", range(3))
def test_the_project_in_memory_is_the_project_on_disk(tmp_path, seed):
    chance, memory, path = random.Random(seed), Project(), tmp_path / "a.cpdproj"
    for step in range(30):
        gone = tuple(chance.sample(memory.annotations, min(len(memory.annotations), step % 3)))
        new = tuple(Annotation(name, step, 0.0) for name in chance.sample("abcdef", 2))
        edit = EditRecord(Action.DO, Edit("x", gone, new, {}, {"step": step}), "me")
        record = chance.choice([edit, edit, run_of([float(step)]), {"zoom": step}, memory.copy()])
        save_records(path, [record], True, expected=memory.revision)
        memory.apply(record)
        assert read_project(path) == memory
