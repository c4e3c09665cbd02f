"""The whole job, from opening to reopening."""

import csv
import json
import os
import shutil
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint

from core.annotations.model import Status
from tests.cpdgui.window.driver import run_on_an_x_server

REAL_FILES = [
    "labelled/skab/other-1.csv",
    "labelled/wells/WELL-00011_20140530100015.csv",
    "formats/skab_valve1_0_compound_lzf.h5",
    "eeg/epviz-seizure.edf",
]


def do_the_job(app, path):
    original = path.read_bytes()
    app.open(path)
    review = app.document.review
    assert review.run, app.banner
    if review.run.noun == "interval":  # An EEG starts with the seizure preset.
        app.detect_with()

    step = next(n for n, each in enumerate(review.run.path) if len(each.suggestions) >= 4)
    step += step == review.step
    app.click_elbow(step)
    assert review.step == step
    assert [mark.time for mark in app.marks] == [s.time for s in review.run.path[step].suggestions]

    first, second, *_, last = app.marks
    app.key("Space", "A", "Space", "R")
    assert review.get(first.id).status is Status.ACCEPTED
    assert review.get(second.id).status is Status.REJECTED

    app.key("Home")
    app.drag(app.canvas, app.at(last.time), app.at(last.time) - QPoint(30, 0))
    moved = review.get(last.id)
    assert app.at(moved.time).x() == pytest.approx(app.at(last.time).x() - 30, abs=2)
    app.key("N")
    app.type("seen on site")
    app.key("Return", "2")
    label = app.document.scheme.labels[1].name

    app.export(path.with_name("marks.csv"))
    app.export(path.with_name("marks.json"))
    with path.with_name("marks.csv").open(newline="", encoding="utf-8-sig") as file:
        rows = [(float(r["time"]), r["label"], r["note"]) for r in csv.DictReader(file)]
    assert rows == sorted([(first.time, "", ""), (moved.time, label, "seen on site")])
    exported = json.loads(path.with_name("marks.json").read_text())["annotations"]
    assert [each["time"] for each in exported] == [row[0] for row in rows]

    marks, runs = app.marks, len(app.document.runs)
    if folder := os.environ.get("CPDGUI_TEST_PICTURES"):
        app.window.grab().save(f"{folder}/{path.name}.png")
    app.quit()
    app.start()
    recent = app.window.start_page.recent
    app.click(recent.viewport(), recent.visualItemRect(recent.item(0)).center())
    app.settle()
    assert app.marks == marks
    assert len(app.document.runs) == runs
    app.quit()
    assert path.read_bytes() == original
    assert {each.name for each in path.parent.iterdir()} == {
        path.name,
        f"{path.name}.cpdproj",
        "marks.csv",
        "marks.json",
    }


def test_job_on_a_simulated_recording(app, steps_csv):
    do_the_job(app, steps_csv)


@pytest.mark.parametrize("name", REAL_FILES)
def test_job_on_a_real_recording(app, shared_data, tmp_path, name):
    do_the_job(app, Path(shutil.copyfile(shared_data / name, tmp_path / Path(name).name)))


def test_with_real_events_on_an_x_server():
    run_on_an_x_server(__file__, "test_job_on")
