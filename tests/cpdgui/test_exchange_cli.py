"""`cpdgui import`, `export` and `detect -o` in every format, and the Python functions."""

import json
from pathlib import Path

import pytest

from core.errors import CpdError
from core.exchange.formats import FORMATS
from core.project.file import read_project
from cpdgui.annotations import read_annotations, write_annotations
from cpdgui.cli import main

VERSION_1 = Path(__file__).parents[1] / "fixtures" / "version-1"


def run(*words):
    return main([str(word) for word in words])


def test_a_log_is_imported_once_and_can_be_undone(steps_csv, capsys):
    log, project = steps_csv.with_name("log.csv"), steps_csv.with_name("steps.csv.cpdproj")
    log.write_text("date,action\n01/03/2024 08:10,Repair\n02/03/2024 08:00,Late\n")
    command = ("import", steps_csv, "--from", log)
    assert run(*command) == 2
    assert "set --from-date-order to dmy or mdy" in capsys.readouterr().err
    assert run(*command, "--date-order", "dmy", "--dry-run") == 0
    assert "2024-03-01 08:10:00  0.0       Repair  new" in capsys.readouterr().out
    assert not project.exists()
    for said in ("Imported 1 annotation; 1 outside", "Imported 0 annotations; 1 already here"):
        assert run(*command, "--from-date-order", "dmy") == 0
        assert said in capsys.readouterr().err
    review = read_project(project).review()
    assert [(each.time, each.label) for each in review.annotations] == [(600, "Repair")]
    review.undo()
    assert (review.annotations, review.next_undo) == ([], None)


def test_an_export_is_the_same_after_a_trip_through_a_new_project(steps_csv):
    out = steps_csv.with_name("again.json")
    assert run("import", steps_csv, "--from", VERSION_1 / "export.csv") == 0
    assert run("export", steps_csv, "-o", out) == 0
    old, new = (json.loads(p.read_text())["annotations"] for p in (VERSION_1 / "export.json", out))
    assert [{column: row[column] for column in old[0]} for row in new] == old


def test_losses_go_to_standard_error(steps_csv, capsys):
    run("import", steps_csv, "--from", VERSION_1 / "export.json")
    capsys.readouterr()
    assert run("export", steps_csv, "-o", steps_csv.with_name("a.txt"), "--format", "audacity") == 0
    said = capsys.readouterr()
    assert ("no place for notes (1), channels (1)" in said.err, said.out) == (True, "")
    assert run("export", steps_csv, "-o", steps_csv.with_name("a.csv"), "--format", "mne") == 0
    assert steps_csv.with_name("a.csv").read_text().startswith("onset,duration,description")


@pytest.mark.parametrize("name", FORMATS)
def test_detect_writes_every_format(steps_csv, name, capsys):
    out = steps_csv.with_name("found" + FORMATS[name].suffix)
    assert run("detect", steps_csv, "-o", out, "--format", name) == 0
    times = [each.time for each in read_annotations(out, steps_csv).annotations]
    assert times == ([] if name == "szcore" else [400, 900, 1400])
    assert ("SzCORE holds only intervals" in capsys.readouterr().err) == (name == "szcore")


def test_the_python_functions(steps_csv, tmp_path):
    marks = [(20, 5.5, "Repair", "Flow", "seal"), 10]
    assert write_annotations(tmp_path / "a.h5", marks, steps_csv) == []
    found = read_annotations(tmp_path / "a.h5")
    assert [(m.time, m.duration, m.channels, m.note) for m in found.annotations] == [
        (10, 0, (), ""),
        (20, 5.5, ("Flow",), "seal"),
    ]
    with pytest.warns(UserWarning, match="no place for notes"):
        write_annotations(tmp_path / "a.edf", found, steps_csv)
    for bad in ("12", (1, -2), (float("nan"),), None):
        with pytest.raises(CpdError, match="not an annotation"):
            write_annotations(tmp_path / "a.csv", [bad], steps_csv)
