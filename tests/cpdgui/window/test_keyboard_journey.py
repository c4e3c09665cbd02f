"""A review from opening to export without touching the mouse."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from core.project.file import read_project
from tests.cpdgui.window.driver import run_on_an_x_server


@pytest.fixture
def hands(app):
    app.events.move = app.events.button = None
    return app


def test_keys_decide_and_label_twenty_suggestions(hands, tmp_path):
    levels = np.repeat(np.arange(21) % 2 * 10.0, 200)
    values = levels + np.random.default_rng(0).standard_normal(len(levels))
    path = tmp_path / "pump.csv"
    path.write_text("time,Pressure\n" + "".join(f"{n},{v:.3f}\n" for n, v in enumerate(values)))
    hands.open(path)
    assert [mark.status for mark in hands.marks] == ["suggested"] * 20

    keys = "1R25R3R4467R8912RR35"
    hands.key("Space", *keys)
    names = {label.key: label.name for label in hands.document.scheme.labels}
    project = hands.document.saver.path
    hands.quit()
    assert [(mark.status, mark.label) for mark in read_project(project).review().annotations] == [
        ("rejected", "") if key == "R" else ("accepted", names[key]) for key in keys
    ]


def test_keys_mark_a_seizure_that_szcore_scores_as_a_hit(hands, shared_data, tmp_path):
    from epilepsy2bids.annotations import Annotations
    from timescoring.annotations import Annotation
    from timescoring.scoring import EventScoring

    path = Path(shutil.copyfile(shared_data / "eeg/epviz-seizure.edf", tmp_path / "eeg.edf"))
    onset, end = 15.15, 44.12  # From the file's own annotations.
    hands.open(path)
    hands.key("Shift+V")
    hands.dialog()
    for text in ("15.5 s", "+28 s", "focal"):
        hands.type(text)
        hands.key("Tab")
    hands.type("F7, t3")
    hands.key("Return")
    hands.dialog_closed()

    hands.key("Ctrl+E")
    hands.dialog()
    hands.type(str(tmp_path / "events.tsv"))
    hands.key("Alt+F", "S", "Return")
    hands.dialog_closed()
    exported = Annotations.loadTsv(tmp_path / "events.tsv")
    (event,) = exported.events
    assert (event["onset"], event["onset"] + event["duration"]) == pytest.approx((15.5, 43.5))
    assert (event["eventType"].value, event["channels"]) == ("sz_foc", ["F7", "T3"])
    score = EventScoring(Annotation([(onset, end)], 1, 45), Annotation(exported.getMask(1), 1))
    assert (score.tp, score.fp, score.sensitivity) == (1, 0, 1)


def test_with_real_events_on_an_x_server():
    run_on_an_x_server(__file__, "test_keys_")
