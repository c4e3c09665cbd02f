"""A disk that is full, read-only or pulled out. Real ones are mounted where that is allowed."""

import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import contextmanager, suppress

import pytest

from core.project import file as project_file
from core.project.locating import RecordingMissing
from core.storage.scratch import scratch_for, sweep
from cpdgui.cli import main
from tests.safety.projects import Sitting, annotate, sitting, times_in

LONG_NOTE = "x" * 50_000


def mount(*words):
    return subprocess.run(["mount", *map(str, words)], capture_output=True).returncode == 0


@pytest.fixture
def stick(tmp_path, steps_csv):
    """A recording in a folder of its own."""
    (folder := tmp_path / "E").mkdir()
    return steps_csv.rename(folder / steps_csv.name)


@pytest.fixture
def small_disk(tmp_path, steps_csv):
    (folder := tmp_path / "small").mkdir()
    if sys.platform != "linux" or not shutil.which("mount"):
        pytest.skip("needs Linux's tmpfs")
    if not mount("-t", "tmpfs", "-o", "size=512k", "tmpfs", folder):
        pytest.skip("needs the right to mount a tmpfs")
    try:
        yield shutil.copyfile(steps_csv, folder / steps_csv.name)
    finally:
        subprocess.run(["umount", "--lazy", folder], check=True)


def fill(folder):
    with suppress(OSError), (folder / "filler").open("wb", buffering=0) as file:
        while True:
            file.write(bytes(4096))
    return folder / "filler"


@contextmanager
def no_room_for_more_pages(monkeypatch, folder):
    """SQLite's own page limit gives the error of a full disk on any system."""
    connect = sqlite3.connect

    def limited(path, **options):
        database = connect(path, **options)
        if path.parent == folder:
            database.execute("PRAGMA max_page_count = 1")
        return database

    with monkeypatch.context() as patch:
        patch.setattr(project_file.sqlite3, "connect", limited)
        yield


def test_a_full_disk_is_named_and_saving_resumes(stick, monkeypatch):
    with sitting(stick) as work:
        assert work.add(10)
        with no_room_for_more_pages(monkeypatch, stick.parent):
            assert not work.add(20, 30, note=LONG_NOTE)
            assert "disk is full" in work.saver.problem
            assert (work.saver.unsaved_edits, times_in(work.saver.path)) == (2, [10])
        assert work.saver.flush()
    assert times_in(work.saver.path) == [10, 20, 30]


def test_a_really_full_disk(small_disk, capsys):
    out = small_disk.with_name("out.tsv")
    export = ["export", str(small_disk), "-o", str(out), "--format", "bids"]
    with sitting(small_disk) as work:
        assert work.add(10)
        assert main(export) == 0
        filler = fill(small_disk.parent)
        before = {each: each.read_bytes() for each in small_disk.parent.iterdir()}
        assert not work.add(20)
        assert "disk is full" in work.saver.problem
        assert main(export) == 2
        assert "make room" in capsys.readouterr().err
        assert {each: each.read_bytes() for each in small_disk.parent.iterdir()} == before
        filler.unlink()
        assert work.saver.flush()
    assert times_in(work.saver.path) == [10, 20]


def test_a_first_project_on_a_really_full_disk_goes_to_the_data_folder(small_disk, user_home):
    filler = fill(small_disk.parent)
    assert annotate(small_disk, 10).is_relative_to(user_home)
    assert set(small_disk.parent.iterdir()) == {small_disk, filler}
    filler.unlink()
    assert times_in(annotate(small_disk, 20)) == [10, 20]


def test_a_really_read_only_disk(small_disk, user_home):
    beside = annotate(small_disk, 10)
    assert mount("-o", "remount,ro", small_disk.parent)
    private = annotate(small_disk, 20)
    assert private.is_relative_to(user_home)
    assert mount("-o", "remount,rw", small_disk.parent)
    assert (times_in(annotate(small_disk, 30)), times_in(beside)) == ([10, 20, 30], [10])


def test_a_limit_on_file_sizes_spoils_nothing(stick):
    resource = pytest.importorskip("resource")
    assert signal.getsignal(signal.SIGXFSZ) == signal.SIG_IGN
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with sitting(stick) as work:
        assert work.add(10)
        resource.setrlimit(resource.RLIMIT_FSIZE, (work.saver.path.stat().st_size, limits[1]))
        try:
            saved = work.add(20, note=LONG_NOTE)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        assert (saved, times_in(work.saver.path)) == (False, [10])
        assert "room" in work.saver.problem
        assert work.saver.flush()
    assert times_in(work.saver.path) == [10, 20]


@pytest.mark.parametrize("what", ["its folder", "it"])
def test_becoming_read_only_is_named(stick, what):
    if what != "it" and sys.platform == "win32":
        pytest.skip("Windows ignores a folder's read-only flag")
    with sitting(stick) as work:
        place = work.saver.path if what == "it" else stick.parent
        mode = place.stat().st_mode
        place.chmod(0o555)
        saved = work.add(10)
        place.chmod(mode)
        assert not saved
        assert f"because {what} is read-only" in work.saver.problem
        assert work.saver.flush()


def pull(stick):
    """Its files come back as new ones, so handles and locks are lost, as on a real stick."""
    away = shutil.copytree(stick.parent, stick.parent.with_name("away"))
    shutil.rmtree(stick.parent)
    return away


posix = pytest.mark.skipif(sys.platform == "win32", reason="deletes a folder with an open file")


@posix
def test_a_pulled_stick_is_named_and_caught_up_and_locked_when_it_returns(stick):
    with sitting(stick) as work:
        work.add(10)
        away = pull(stick)
        assert not work.add(20)
        assert "drive or folder is no longer there" in work.saver.problem
        assert not stick.parent.exists()
        away.rename(stick.parent)
        assert work.saver.flush()
        with sitting(stick) as second:
            assert "another cpdgui window" in second.saver.problem
    assert times_in(work.saver.path) == [10, 20]
    assert set(stick.parent.iterdir()) == {stick, work.saver.path}


def test_writes_that_a_stick_forgot_are_made_again(stick):
    with sitting(stick) as work:
        work.add(10)
        earlier = work.saver.path.read_bytes()
        work.add(20, 30)
        work.saver.path.write_bytes(earlier)
        assert work.add(40)
    assert times_in(work.saver.path) == [10, 20, 30, 40]


@posix
@pytest.mark.parametrize("killed", [True, False])
def test_unsaved_edits_outlive_the_app_unless_they_were_discarded(stick, killed):
    work = Sitting(stick)
    work.add(10)
    away = pull(stick)
    assert not work.add(20, 30)
    if not killed:
        work.saver.close()
    away.rename(stick.parent)
    with sitting(stick) as later:
        assert later.times == times_in(later.saver.path) == ([10, 20, 30] if killed else [10])
        assert ("2 edits that could not be saved" in later.notices) == killed
    if killed:
        work.saver.close()


@posix
@pytest.mark.parametrize("letter", ["E", "F"])
@pytest.mark.parametrize("way_in", ["recording", "project"])
def test_work_goes_on_elsewhere_and_is_found_again(stick, tmp_path, letter, way_in):
    rescue = tmp_path / "rescue.cpdproj"
    with sitting(stick) as work:
        work.add(10)
        away = pull(stick)
        work.add(20)
        work.saver.move_to(rescue)
        assert work.add(30)
    with pytest.raises(RecordingMissing, match=r"safe in rescue\.cpdproj"):
        annotate(stick)
    back = away.rename(tmp_path / letter) / stick.name
    request = {"relinked": rescue} if (way_in, letter) == ("project", "F") else {}
    with sitting(rescue if way_in == "project" and not request else back, **request) as work:
        assert (work.saver.path, work.times, work.notices) == (rescue, [10, 20, 30], "")
        assert work.add(40)
    assert annotate(back) == annotate(rescue) == rescue
    assert times_in(back.with_name("steps.csv.cpdproj")) == [10]


def test_a_refused_move_changes_nothing_and_a_move_replaces_no_work(stick, tmp_path):
    other = annotate(shutil.copyfile(stick, tmp_path / "other.csv"), 99)
    with sitting(stick) as work:
        home = work.saver.path
        work.saver.move_to(tmp_path / "nowhere" / "a.cpdproj")
        assert work.add(10)
        assert (work.saver.path, "no longer there" in str(work.saver.remarks.pop())) == (home, True)
        work.saver.move_to(other)
        work.saver.flush()
        assert "would pass for the project of" in str(work.saver.remarks.pop())
        other.with_suffix("").unlink()
        work.saver.move_to(other)
        assert work.add(20)
    assert (times_in(other), times_in(other.with_suffix(".cpdproj.replaced"))) == ([10, 20], [99])
    other.unlink()
    with sitting(stick) as work:
        assert (work.times, "which is not there now" in work.notices) == ([10], True)
        work.add(30)
    with sitting(stick) as work:
        assert work.notices == ""


@pytest.fixture
def namesake(stick, tmp_path):
    """Another recording with the same file name."""
    (folder := tmp_path / "other site").mkdir()
    (folder / stick.name).write_text("".join(stick.read_text().splitlines(True)[:-7]))
    return folder / stick.name


def test_another_recordings_project_is_not_saved_over(stick, namesake, tmp_path):
    rescue = tmp_path / "rescue.cpdproj"
    for recording, time in ((stick, 10), (namesake, 20)):
        with sitting(recording) as work:
            work.saver.move_to(rescue)
            assert work.add(time)
    assert str(work.saver.remarks.pop()).startswith(f"rescue.cpdproj is the project of {stick};")
    assert [times_in(annotate(each)) for each in (stick, namesake)] == [[10], [20]]


def test_another_recordings_project_in_the_same_place_is_not_taken(stick, namesake, tmp_path):
    rescue = tmp_path / "rescue.cpdproj"
    for recording, time in ((stick, 10), (namesake, 20)):
        rescue.unlink(missing_ok=True)
        with sitting(recording) as work:
            work.add(time)
            work.saver.move_to(rescue)
    with sitting(namesake), sitting(stick) as work:
        assert (work.times, work.saver.problem) == ([10], "")
        assert "which is not there now" in work.notices
    assert times_in(rescue) == [20]


def test_a_project_can_be_moved_back_beside_its_recording(stick, tmp_path):
    with sitting(stick) as work:
        home = work.saver.path
        work.saver.move_to(tmp_path / "away.cpdproj")
        work.add(10)
        work.saver.move_to(home)
    assert (annotate(stick), times_in(home)) == (home, [10])
    copy = shutil.copytree(stick.parent, tmp_path / "copy") / home.name
    assert (annotate(copy, 20), annotate(stick), times_in(home)) == (copy, home, [10])


def test_with_no_room_anywhere_it_opens_and_waits_for_its_own_place(small_disk, monkeypatch):
    monkeypatch.setenv("CPDGUI_HOME", str(small_disk.with_name("home")))
    filler = fill(small_disk.parent)
    with sitting(small_disk) as work:
        assert not work.add(10)
        assert "disk is full" in work.saver.problem
        filler.unlink()
        assert work.saver.flush()
    assert times_in(small_disk.with_name("steps.csv.cpdproj")) == [10]


DIES_BETWEEN_RENAMES = """
import os, sys
from pathlib import Path
from core.storage.atomic import replacing_together

rename, left = Path.replace, [int(sys.argv[2])]
def replace(path, target):
    left[0] -= 1
    return os._exit(9) if left[0] < 0 else rename(path, target)
Path.replace = replace
with replacing_together([Path(sys.argv[1], name) for name in "ab"]) as paths:
    for path in paths:
        path.write_text("new")
"""


@pytest.mark.parametrize(("renames", "content"), [(0, "old"), (1, "new")])
def test_a_file_and_its_sidecar_stay_a_pair_and_only_dead_scratch_is_swept(
    tmp_path, renames, content
):
    for name in "ab":
        (tmp_path / name).write_text("old")
    with scratch_for([tmp_path / "c"]) as living:
        living.paths[0].write_text("mine")
        command = [sys.executable, "-c", DIES_BETWEEN_RENAMES, tmp_path, str(renames)]
        assert subprocess.run(command).returncode == 9
        sweep()
        living.put_in_place()
    found = {each.name: each.read_text() for each in tmp_path.iterdir()}
    assert found == {"a": content, "b": content, "c": "mine"}
