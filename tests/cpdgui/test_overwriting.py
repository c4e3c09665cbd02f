"""No command replaces a recording, and each keeps a copy of what it could not give again."""

import bz2
import gzip
import shutil
from pathlib import Path

import edfio
import h5py
import numpy as np
import pytest

import cpdgui
from core.errors import CpdError
from core.exchange.formats import FORMATS
from core.study.batch.listing import recordings_in
from cpdgui.cli import main
from tests.recordings import write_steps
from tests.reviewing import editing

REPLACING = [name for name, each in FORMATS.items() if not each.merge]
ORDERS = "date,action\n2024-03-01 08:10,Repair\n2024-03-01 08:20,Check\n"


@pytest.fixture
def run(capsys):
    def run(*words, status=0):
        capsys.readouterr()
        assert main([str(word) for word in words]) == status
        return capsys.readouterr().err

    return run


@pytest.fixture
def marked(steps_csv):
    with editing(steps_csv) as review:
        review.add(100, 20, label="Seizure")
        review.add(500, 30, label="Seizure", note="second")
    return steps_csv


def copies(folder):
    return {each.name: each.read_bytes() for each in folder.glob("*.replaced-*")}


def write_hdf5(path):
    with h5py.File(path, "w") as file:
        file["x"] = np.arange(100.0)


RECORDINGS = {
    "text": write_steps,
    "gzip": lambda path: path.write_bytes(gzip.compress(write_steps(path).read_bytes())),
    "bzip2": lambda path: path.write_bytes(bz2.compress(write_steps(path).read_bytes())),
    "utf-16": lambda path: path.write_text(write_steps(path).read_text(), "utf-16"),
    "ambiguous": lambda path: path.write_text("t,x\n01/02/2024 08:00,1.5\n01/03/2024 08:00,2\n"),
    "costed orders": lambda path: path.write_text("date,job,cost\n2024-03-01,Repair,120\n"),
    "hdf5": write_hdf5,
    "edf": lambda path: edfio.Edf([edfio.EdfSignal(np.arange(50.0), 1)]).write(path),
}


@pytest.mark.parametrize("kind", RECORDINGS)
def test_a_recording_without_a_project_is_refused_under_any_name(run, marked, tmp_path, kind):
    RECORDINGS[kind](other := tmp_path / "b.csv")
    before = other.read_bytes()
    for name in ("link.csv", "events.json"):
        (tmp_path / name).hardlink_to(other)
    for words in (
        ("export", marked, "-o", other),
        ("export", marked, "-o", tmp_path / "events.tsv"),
        ("detect", marked, "-o", tmp_path / "link.csv"),
        ("compare", marked, marked, "-o", other),
    ):
        assert "is a recording" in run(*words, status=2)
    with pytest.raises(CpdError, match="is a recording"):
        cpdgui.write_annotations(other, [10], marked)
    assert {(tmp_path / name).read_bytes() for name in ("b.csv", "link.csv")} == {before}
    assert not (tmp_path / "events.tsv").exists()


def test_a_project_is_refused_under_any_name(run, marked, tmp_path):
    shutil.copy(tmp_path / "steps.csv.cpdproj", tmp_path / "backup.csv")
    for name in ("backup.csv", "steps.csv.cpdproj", "new.CPDPROJ"):
        assert "project file" in run(
            "export", marked, "-o", tmp_path / name, "--format", "csv", status=2
        )


@pytest.mark.parametrize("name", ["out.tsv", "out.json"])
def test_a_read_only_file_or_sidecar_is_refused(run, marked, tmp_path, name):
    run("export", marked, "-o", tmp_path / "out.tsv")
    (tmp_path / name).chmod(0o444)
    assert f"{name} is read-only" in run("export", marked, "-o", tmp_path / "out.tsv", status=2)


@pytest.mark.parametrize("text", [ORDERS, ORDERS.replace("2024-03-01", "01/03/2024")])
def test_the_list_that_the_marks_came_from_is_copied(run, steps_csv, tmp_path, text):
    (orders := tmp_path / "orders.csv").write_bytes(text.encode())
    run("import", steps_csv, "--from", orders, "--from-date-order", "dmy" if "/" in text else "ymd")
    assert "old orders.csv as orders.replaced-1.csv" in run("export", steps_csv, "-o", orders)
    assert copies(tmp_path) == {"orders.replaced-1.csv": text.encode()}
    assert orders.read_text().startswith("number,time")


@pytest.mark.parametrize("elsewhere", [False, True], ids=["here", "on another computer"])
@pytest.mark.parametrize("name", REPLACING)
def test_an_export_is_copied_only_once_the_project_has_lost_a_mark(
    run, marked, tmp_path, user_home, name, elsewhere
):
    out = tmp_path / f"out{FORMATS[name].suffix}"

    def export():
        if elsewhere:
            shutil.rmtree(user_home / "data" / "receipts", ignore_errors=True)
        return run("export", marked, "-o", out, "--format", name)

    export()
    with editing(marked) as review:
        review.add(10, 5, label="Seizure")
    assert "copy" not in export() + export()
    assert copies(tmp_path) == {}
    before = out.read_bytes()
    with editing(marked) as review:
        review.delete(review.annotations[-1])
    assert f"out.replaced-1{out.suffix}" in export()
    assert list(copies(tmp_path).values()) == [before]


def test_a_mark_that_has_only_gained_a_note_needs_no_copy(run, marked, tmp_path):
    run("export", marked, "-o", tmp_path / "out.csv")
    for number, expected in enumerate((0, 1)):
        with editing(marked) as review:
            review.note(review.annotations[number], "new")
        run("export", marked, "-o", tmp_path / "out.csv")
        assert len(copies(tmp_path)) == expected


EDITS = {
    "a cell": lambda text: text.replace("second", "secnod"),
    "a row": lambda text: text + ",700\n",
    "a last column": lambda text: text.replace("\n", ",checked\n"),
    "a first column": lambda text: "".join(f"by,{line}\n" for line in text.splitlines()),
    "semicolons": lambda text: text.replace(",", ";"),
}


@pytest.mark.parametrize("edit", EDITS)
def test_an_edited_export_is_copied(run, marked, tmp_path, edit):
    run("export", marked, "-o", out := tmp_path / "out.csv")
    out.write_text(EDITS[edit](out.read_text()))
    before = out.read_bytes()
    run("export", marked, "-o", out)
    assert list(copies(tmp_path).values()) == [before]


def test_the_same_marks_of_another_rater_or_recording_are_copied(run, marked, tmp_path):
    run("export", marked, "-o", out := tmp_path / "out.json")
    (tmp_path / "rater").mkdir()
    for twin, author in ((tmp_path / "rater" / "steps.csv", "Bo"), (tmp_path / "other.csv", "Bo")):
        with editing(write_steps(twin), author) as review:
            review.add(100, 20, label="Seizure")
            review.add(500, 30, label="Seizure", note="second")
        assert "Kept a copy" in run("export", twin, "-o", out)
    assert len({*copies(tmp_path).values()}) == 2


@pytest.mark.parametrize("name", ["csv", "audacity"])
def test_detect_copies_decisions_but_not_its_own_suggestions(run, marked, tmp_path, name):
    out = tmp_path / f"out{FORMATS[name].suffix}"
    run("export", marked, "-o", out, "--format", name)
    decisions, detect = out.read_bytes(), ("detect", marked, "-o", out, "--format", name)
    assert "Kept a copy" in run(*detect)
    assert "copy" not in run(*detect) + run(*detect, "--method", "binseg", "--n-changes", 1)
    assert list(copies(tmp_path).values()) == [decisions]
    out.write_bytes(out.read_bytes().replace(b"suggested", b"accepted").replace(b"unla", b"La"))
    assert "replaced-2" in run(*detect)


def test_an_own_export_that_looks_like_a_recording_is_replaced(marked, tmp_path):
    for marks in ([(10, 5, "31")], [(10, 5, "31"), (20, 5, "32")]):
        assert cpdgui.write_annotations(tmp_path / "a.txt", marks, marked, "audacity") == []


def test_a_consensus_and_a_script_name_their_copies(run, marked, tmp_path):
    (out := tmp_path / "out.csv").write_text("notes")
    assert "out.replaced-1.csv" in run("compare", marked, marked, "-o", out)
    assert "copy" not in run("compare", marked, marked, "-o", out)
    with pytest.warns(UserWarning, match="out.replaced-2.csv"):
        cpdgui.write_annotations(out, [10], marked)


def test_a_preset_names_its_copy(steps_csv, tmp_path):
    refined = cpdgui.refine(steps_csv, [200, 450], [700])
    (path := tmp_path / "mine.json").write_text('{"a": 1}')
    with pytest.warns(UserWarning, match="mine.replaced-1.json"):
        refined.save_preset(path)
    refined.save_preset(path)
    assert copies(tmp_path) == {"mine.replaced-1.json": b'{"a": 1}'}
    with pytest.raises(CpdError, match="is a recording"):
        refined.save_preset(steps_csv)


def test_copies_are_not_listed_as_recordings(run, marked, tmp_path):
    (tmp_path / "orders.csv").write_text(ORDERS)
    run("export", marked, "-o", tmp_path / "orders.csv")
    assert len(copies(tmp_path)) == 1
    assert recordings_in(tmp_path) == [marked]


def test_an_export_of_an_earlier_release_is_no_recording(run, marked, tmp_path):
    for old in (Path(__file__).parents[1] / "fixtures").glob("version-*/export*"):
        (out := tmp_path / old.name).write_bytes(old.read_bytes())
        assert "Kept a copy" in run("export", marked, "-o", out)
