import csv
import json
import re
import sys
from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.annotations.model import Annotation, Status
from core.errors import CpdError
from core.exchange.export import Export
from core.exchange.formats import FORMATS, choose_format, write_export
from core.recording.timebase import RegularTime
from tests.recordings import in_memory

# Two hours before the clocks go forward.
START = datetime(2024, 3, 31, 0, 0, tzinfo=ZoneInfo("Europe/Berlin"))
RECORDING = in_memory(np.zeros(40000), RegularTime(40000, 4.0), start=START)
MARK = Annotation(
    "id",
    7200.25,
    7100.0,
    1 / 3,
    "Öl",
    "a\nb",
    ("x;1", "y"),
    Status.ACCEPTED,
    "me",
    "r1",
    2.5,
    0.01,
    0.5,
)


def written(folder, name, *annotations, recording=RECORDING):
    path = folder / name
    export = Export(recording, annotations, {"r1": {"method": "pelt"}})
    write_export(export, path, choose_format(path))
    if name.endswith("json"):
        return json.loads(path.read_text())["annotations"]
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_json_holds_every_field(tmp_path):
    rows = written(tmp_path, "a.json", MARK)
    assert re.fullmatch(r"(x[0-9a-f]{8})+", rows[0].pop("checksum"))
    assert rows == [
        {
            "number": 1,
            "time": 7200.25,
            "duration": 1 / 3,
            "index": 28801,
            "clock_time": "2024-03-31T03:00:00.250000+02:00",
            "label": "Öl",
            "channels": ["x;1", "y"],
            "status": "accepted",
            "note": "a\nb",
            "author": "me",
            "origin": "run r1",
            "original_time": 7100.0,
            "strength": 2.5,
            "p_value": 0.01,
            "votes": 0.5,
            "limited": False,
            "settings": {"method": "pelt"},
            "reason": "",
            "earliest": None,
            "latest": None,
            "end_index": 28802,
        }
    ]


def test_csv_holds_the_same_as_json(tmp_path):
    (row,), (expected,) = written(tmp_path, "a.csv", MARK), written(tmp_path, "a.json", MARK)
    assert next(csv.reader([row.pop("channels")], delimiter=";")) == expected.pop("channels")
    assert re.sub(r"x[0-9a-f]{8}", "", row.pop("recording")) == (
        "start=2024-03-31T00:00:00+01:00 duration=10000.0 checksum=s20000 samples=40000 "
        "annotations=1"
    )
    for name in ("settings", "limited"):
        assert json.loads(row.pop(name)) == expected.pop(name)
    assert row == {name: "" if value is None else str(value) for name, value in expected.items()}


def test_no_start_gives_no_clock_time(tmp_path):
    recording = in_memory(np.zeros(9000))
    (row,) = written(tmp_path, "a.csv", replace(MARK, run=""), recording=recording)
    assert (row["clock_time"], row["origin"], row["settings"]) == ("", "manual", "")


@given(st.text() | st.text("=+-@' \t\r\n\",a1"))
def test_a_label_is_never_a_formula_and_can_be_recovered(tmp_path_factory, label):
    (row,) = written(tmp_path_factory.mktemp("label"), "a.csv", replace(MARK, label=label))
    assert not row["label"].lstrip().startswith(("=", "+", "-", "@"))
    assert row["label"].removeprefix("'") == label


def test_a_failed_export_leaves_the_old_file(tmp_path):
    def fill_the_disk(export, path):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    path = tmp_path / "a.csv"
    path.write_text("old")
    with pytest.raises(CpdError, match="No space left"):
        write_export(Export(RECORDING, [], {}), path, replace(FORMATS["csv"], write=fill_the_disk))
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("link", ["hardlink_to", "symlink_to"])
def test_the_recording_is_safe_under_another_name(tmp_path, steps_csv, link):
    if link == "symlink_to" and sys.platform == "win32":
        pytest.skip("Windows gives symbolic links only to privileged users")
    getattr(tmp_path / "link.csv", link)(steps_csv)
    with pytest.raises(CpdError, match="never written"):
        written(tmp_path, "link.csv", recording=replace(RECORDING, path=steps_csv))
