"""Files that a release wrote open whole in every later one. The fixtures are never rewritten."""

import csv
import json
import shutil
from pathlib import Path

import pytest

import cpdgui
from core.annotations.opening import Request, open_with_project
from cpdgui.cli import main

VERSION_1 = Path(__file__).parent / "fixtures" / "version-1"


@pytest.fixture
def recording(steps_csv):
    shutil.copy(VERSION_1 / "steps.csv.cpdproj", steps_csv.parent)
    return steps_csv


def test_a_version_1_project_has_its_marks_run_and_history(recording):
    review = open_with_project(Request([recording])).project.review()
    assert [(m.time, m.duration, m.status, m.label, m.note) for m in review.annotations] == [
        (402, 0, "accepted", "Replace", "after the night shift"),
        (900, 0, "rejected", "", ""),
        (1400, 0, "suggested", "", ""),
        (1600, 100, "accepted", "", ""),
    ]
    while review.undo():
        pass
    assert [mark.time for mark in review.annotations] == [400, 900, 1400]


@pytest.mark.parametrize(
    ("name", "rows_of"),
    [
        ("export.csv", lambda text: list(csv.DictReader(text.splitlines()))),
        ("export.json", lambda text: json.loads(text)["annotations"]),
    ],
)
def test_an_export_keeps_every_version_1_column(recording, name, rows_of):
    path = recording.with_name(name)
    assert main(["export", str(recording), "-o", str(path)]) == 0
    old, new = rows_of((VERSION_1 / name).read_text()), rows_of(path.read_text())
    assert [{column: row[column] for column in old[0]} for row in new] == old


def test_a_version_1_preset_still_runs(steps_csv):
    assert cpdgui.detect(steps_csv, preset=VERSION_1 / "preset.json").times == [400, 900, 1400]
