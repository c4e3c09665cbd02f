"""Two programs, one project."""

import subprocess
import sys

import pytest

from core.project import locking
from core.project.faults import ChangedMeanwhile, InUse
from core.project.locating import Request
from core.project.opening import open_with_project
from core.project.storing import prepare_project
from cpdgui.cli import main
from tests.safety.projects import annotate, sitting, times_in

HOLDS_IT_OPEN = """
import sys
from pathlib import Path
from tests.safety.projects import Sitting

work = Sitting(Path(sys.argv[1]))
print(work.add(10), flush=True)
sys.stdin.read()
"""


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(locking.lock_project, "__defaults__", (0,))
    monkeypatch.setattr("core.project.saver.PATIENCE_SECONDS", 0)


def test_another_process_keeps_it_until_it_is_killed(steps_csv, tmp_path, monkeypatch, request):
    command = [sys.executable, "-c", HOLDS_IT_OPEN, steps_csv]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, cwd=request.config.rootpath, **pipes) as first:
        assert first.stdout.readline().strip() == b"True"
        monkeypatch.setenv("CPDGUI_HOME", str(tmp_path / "another user"))
        with sitting(steps_csv) as second:
            content = second.saver.path.read_bytes()
            assert not second.add(20)
            assert isinstance(second.saver.fault, InUse)
            assert second.saver.path.read_bytes() == content
            first.kill()
            first.wait()
            assert second.saver.flush()
    assert times_in(second.saver.path) == [10, 20]
    assert list(tmp_path.glob("*steps*")) and not list(tmp_path.glob(".*"))


@pytest.mark.parametrize("has_locks", [True, False])
def test_two_sets_of_edits_are_never_mixed_and_both_are_kept(
    steps_csv, tmp_path, monkeypatch, has_locks
):
    if not has_locks:
        monkeypatch.setattr("core.storage.locks._lock", _no_locks_here)
    project, other = annotate(steps_csv, 10), tmp_path / "mine.cpdproj"
    with sitting(steps_csv) as first, sitting(steps_csv) as second:
        assert first.add(20)
        assert not second.add(30)
        assert first.add(40)
        first.saver._unlock()
        assert not second.saver.flush()
        assert isinstance(second.saver.fault, ChangedMeanwhile)
        second.saver.move_to(other)
        assert second.add(50)
    assert (times_in(project), times_in(other)) == ([10, 20, 40], [10, 30, 50])
    with sitting(steps_csv) as later:
        assert later.saver.path == other
        assert f"{project} has edits that it lacks" in later.notices
    with sitting(steps_csv) as later:
        assert later.notices == ""
    assert annotate(project, 60) == annotate(steps_csv) == project


def _no_locks_here(file):
    raise OSError(37, "No locks available")


@pytest.mark.parametrize("earlier", [(), (10,)])
def test_an_edit_between_reading_and_writing_is_noticed(steps_csv, earlier):
    if earlier:
        annotate(steps_csv, *earlier)
    opened = open_with_project(Request([steps_csv]))
    project = annotate(steps_csv, 20)
    with pytest.raises(ChangedMeanwhile):
        prepare_project(opened)
    assert times_in(project) == [*earlier, 20]


def test_commands_read_an_open_project_but_do_not_write_it(steps_csv, tmp_path, capsys):
    (events := tmp_path / "events.txt").write_text("50\t50\tSwap\n")

    def run(*words):
        return main(list(map(str, words))), "".join(capsys.readouterr())

    with sitting(steps_csv) as work:
        project = work.saver.path
        (tmp_path / "old.csv").write_bytes(steps_csv.read_bytes())
        relinking = run("relink", annotate(tmp_path / "old.csv", 5), steps_csv)
        work.add(10)
        content = project.read_bytes()
        importing = run("import", steps_csv, "--from", events)
        for status, said in (relinking, importing, run("batch", steps_csv, "--jobs", 1)):
            assert status != 0
            assert "open in another cpdgui window" in said
        assert run("export", steps_csv, "-o", tmp_path / "out.csv")[0] == 0
        assert run("compare", project, events)[0] == 0
        assert project.read_bytes() == content
    assert run("import", steps_csv, "--from", events)[0] == 0
    assert times_in(project) == [10, 50]
