"""Label Studio counts in the file's own time column, or else in rows, however we read the file."""

import json
import re
from datetime import datetime, timedelta

import pytest

import cpdgui
from core.exchange.reading import read_annotations
from tests.core.exchange.samples import accepted, spans, write

START = datetime(2024, 3, 14, 9)


def after(seconds, start=START):
    return start + timedelta(seconds=seconds)


COLUMNS = {
    "none": None,
    "seconds": lambda n: str(1000 + n / 4),
    "time of day": lambda n: f"{after(n):%H:%M:%S}",
    "over midnight": lambda n: f"{after(15 * 3600 - 120 + n):%H:%M:%S}",
    "time of day with a fraction": lambda n: f"{after(n / 8):%H:%M:%S.%f}"[:-3],
    "tenths": lambda n: f"{after(n / 2):%Y-%m-%d %H:%M:%S.%f}"[:-5],
    "four digits": lambda n: f"{after(n / 400):%Y-%m-%d %H:%M:%S.%f}"[:-2],
    "with a gap": lambda n: f"{after(n + 500 * (n > 120)):%Y-%m-%dT%H:%M:%S}",
    "month first": lambda n: f"{after(600 * n, datetime(2024, 1, 1)):%m/%d/%Y %H:%M}",
}


def d3_parse(text, pattern):
    """As `utcParse`, to which the digits of %L count milliseconds and those of %f microseconds."""
    digits = {"%L": 3, "%f": 6}.get(pattern[-2:], 0)
    text = re.sub(r"(?<=\.)\d+$", lambda match: match[0].zfill(digits), text)
    return datetime.strptime(text, pattern.replace("%L", "%f"))


def opened(folder, kind, **options):
    cell = COLUMNS[kind]
    rows = [f"{cell(n)}," if cell else "" for n in range(300)]
    lines = [f"{row}{n * 7 % 5 / 3}\n" for n, row in enumerate(rows)]
    (folder / "log.csv").write_text("time," * bool(cell) + "x\n" + "".join(lines))
    order = {"date_order": "mdy"} if kind == "month first" else {}
    return cpdgui.open_recording(folder / "log.csv", **options, **order)


def on_rows(recording, first=101, last=151):
    start, end = recording.time.time_at([first, last]).tolist()
    return [accepted(start, end - start, "Run")]


@pytest.mark.parametrize("rate", [None, 7])
@pytest.mark.parametrize("kind", COLUMNS)
def test_an_export_names_the_same_rows_and_a_task_comes_to_them(tmp_path, kind, rate):
    recording = opened(tmp_path, kind, rate=rate)
    path, _ = write(tmp_path, "labelstudio", on_rows(recording), recording)
    (task,) = json.loads(path.read_text())
    (result,), pattern = task["annotations"][0]["result"], task["meta"]["timeFormat"]
    values, cell = [result["value"]["start"], result["value"]["end"]], COLUMNS[kind] or str
    assert task["meta"]["timeColumn"] == (None if kind == "none" else "time")
    if pattern:
        meant = [datetime.strptime(cell(n), pattern.replace("%L", "%f")) for n in (101, 151)]
        assert [d3_parse(each, pattern) for each in values] == meant
    else:
        assert values == [float(cell(101)), float(cell(151))]
    del task["meta"], result["meta"]
    path.write_text(json.dumps([task]))
    found = read_annotations(path, recording)
    assert (spans(found.annotations), found.warnings) == (spans(on_rows(recording)), ())


@pytest.mark.parametrize("rates", [(None, 7), (7, None), (2, 7)])
@pytest.mark.parametrize("kind", COLUMNS)
def test_our_task_keeps_its_rows_at_another_rate(tmp_path, kind, rates):
    before, now = (opened(tmp_path, kind, rate=rate) for rate in rates)
    path, _ = write(tmp_path, "labelstudio", on_rows(before), before)
    assert spans(read_annotations(path, now).annotations) == spans(on_rows(now))


def test_a_column_that_d3_would_misread_is_reported(tmp_path):
    recording = opened(tmp_path, "tenths")
    assert "unless they have 3 digits" in write(tmp_path, "labelstudio", [], recording)[1]


def test_an_export_in_seconds_of_the_first_release_stays_in_seconds(tmp_path):
    recording = opened(tmp_path, "none", rate=2)
    value = {"start": 50.0, "end": 75.0, "timeserieslabels": ["Run"]}
    task = {
        "data": {"csv": "log.csv"},
        "meta": {"cpdgui": {"start": None, "duration": 150.0, "time_column": {"name": None}}},
        "annotations": [{"result": [{"type": "timeserieslabels", "value": value}]}],
    }
    (tmp_path / "old.json").write_text(json.dumps([task]))
    assert spans(read_annotations(tmp_path / "old.json", recording).annotations) == [(50, 25)]


def test_drafts_and_cancelled_work_are_reported(tmp_path):
    task = {"data": {}, "annotations": [{"was_cancelled": True}], "drafts": [{"result": []}]}
    (tmp_path / "a.json").write_text(json.dumps([task]))
    said = " ".join(read_annotations(tmp_path / "a.json").warnings)
    assert "1 cancelled set" in said
    assert "1 draft" in said
