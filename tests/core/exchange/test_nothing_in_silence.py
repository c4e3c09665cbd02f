"""Every row, column and edit of an import is taken or reported, and so is damage."""

import csv
import json
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import h5py
import pytest

from core.errors import CpdError
from core.exchange.formats import FORMATS
from core.exchange.reading import read_annotations
from tests.core.exchange.samples import EEG, MARKS, START, accepted, eeg, essentials, spans, write

DAY = eeg(datetime(2024, 3, 1), 86400, 1 / 60)
SHORT = eeg(seconds=20, rate=2.0)
FEW = [accepted(2.0, 3.5, "Seizure"), accepted(11.0, 4.5, "Seizure")]


def read(folder, text, recording=DAY):
    (folder / "list.csv").write_bytes(text.encode())
    return read_annotations(folder / "list.csv", recording)


def edit(path, change):
    """Calls `change` with the rows of one of our exports, and saves them."""
    if path.suffix == ".json":
        document = json.loads(path.read_text())
        change(document["annotations"])
        path.write_text(json.dumps(document))
        return
    separator = "\t" if path.suffix == ".tsv" else ","
    rows = list(csv.DictReader(path.read_text("utf-8-sig").splitlines(), delimiter=separator))
    change(rows)
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0], delimiter=separator)
        writer.writeheader()
        writer.writerows(rows)


@pytest.mark.parametrize(
    ("cells", "notes", "words"),
    [
        (['"new seal', "oil", "belt"], ['"new seal', "oil", "belt"], "quote in line 2"),
        (['"new seal', "oil", 'pipe 3"'], ['"new seal', "oil", 'pipe 3"'], "quote in line 2"),
        (['"seal, new', '"a, b"', "belt"], ['"seal, new', "a, b", "belt"], "quote in line 2"),
        (["oil", "belt", '"new seal'], ["oil", "belt", '"new seal'], "quote in line 4"),
        (["oil", '"', '"'], ["oil"] * 3, 'ditto mark (") in lines 3-4'),
        (["oil", '"', "belt"], ["oil", "oil", "belt"], 'ditto mark (") in line 3'),
        (['"one\ntwo, three, four"', "b", "c"], ["one\ntwo, three, four", "b", "c"], ""),
        (['"due\n2024-05-01\n\n3 ""x"""', "b", "c"], ['due\n2024-05-01\n\n3 "x"', "b", "c"], ""),
    ],
)
@pytest.mark.parametrize("separator", ",;\t")
def test_a_stray_quote_swallows_no_event(tmp_path, cells, notes, words, separator):
    rows = [("time", "action", "note")]
    rows += [(f"2024-03-01 0{n}:00", "Repair", cell) for n, cell in enumerate(cells, 1)]
    found = read(tmp_path, "".join(separator.join(row) + "\n" for row in rows))
    assert [(m.time, m.note) for m in found.annotations] == [
        *zip((3600, 7200, 10800), notes, strict=True)
    ]
    assert [words in each for each in found.warnings] == [True] * bool(words)


def test_ditto_marks_in_any_column(tmp_path):
    found = read(
        tmp_path,
        'date,time,action,note\n2024-03-01,01:00,Repair,oil\n",02:00,Check,a\n",03:00,Test,b\n'
        '2024-03-01,04:00,","\n',
    )
    assert [(m.time / 3600, m.label, m.note) for m in found.annotations] == [
        (1, "Repair", "oil"),
        (2, "Check", "a"),
        (3, "Test", "b"),
        (4, "Test", "b"),
    ]


@pytest.mark.parametrize("content", [b"", b"\n", b"\xef\xbb\xbf", b"\xff\xfe", bytes(4096)])
@pytest.mark.parametrize("name", ["a.csv", "a.json", "a.tsv", "a.h5", "a.edf"])
def test_an_empty_file_is_refused(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(CpdError, match="the file is empty; copy"):
        read_annotations(tmp_path / name, EEG)


def test_an_empty_audacity_track_is_sound_if_it_is_called_one(tmp_path):
    path, _ = write(tmp_path, "audacity", [])
    assert "is empty" in read_annotations(path, EEG).warnings[0]
    assert read_annotations(path, EEG, "audacity").warnings == ()


@pytest.mark.parametrize("name", sorted(FORMATS.keys() - {"bids"}))
def test_a_cut_file_does_not_import_as_sound(tmp_path, name):
    path, _ = write(tmp_path, name, FEW, SHORT)
    whole, silent = path.read_bytes(), []
    expected = essentials(read_annotations(path, SHORT).annotations)
    for place in range(0, len(whole), 1 + len(whole) // 400):
        path.write_bytes(cut := whole[:place])
        with suppress(CpdError):
            found = read_annotations(path, SHORT)
            if not found.warnings and essentials(found.annotations) != expected:
                silent.append(cut)
    # Whole lines are a valid file unless it says how many there are, and so is a lone number.
    if name in ("mne", "mne-csv", "audacity", "szcore"):
        silent = [cut for cut in silent if not cut.endswith(b"\n") and len(cut) > len("2.0")]
    elif name == "csv":
        silent = [cut for cut in silent if cut.strip() != whole.splitlines()[0]]
    assert silent == []


def test_a_damaged_hdf5_export_gives_one_sentence_or_the_right_times(tmp_path):
    path, _ = write(tmp_path, "hdf5")
    whole, refused = path.read_bytes(), 0
    for place in range(8, len(whole), 97):
        path.write_bytes(whole[:place] + b"\xff" * 8 + whole[place + 8 :])
        try:
            found = read_annotations(path, EEG, "hdf5")
        except CpdError as error:
            assert str(error).startswith("Cannot import out.h5: ")
            refused += 1
        else:
            assert found.warnings or spans(found.annotations) == spans(MARKS)
    assert refused


@pytest.mark.parametrize("name", ["csv", "json"])
@pytest.mark.parametrize("count", [1, 4])
@pytest.mark.parametrize("recording", [EEG, None])
@pytest.mark.parametrize("clock", ["2024-03-01T08:17:00.000000", "01.03.2024 08:17"])
def test_an_edited_clock_time_is_taken(tmp_path, name, count, recording, clock):
    path, _ = write(tmp_path, name, MARKS[:count])
    edit(path, lambda rows: rows[0].update(clock_time=clock))
    found = read_annotations(path, recording)
    assert spans(found.annotations) == [(90, 30.508), *spans(MARKS[1:count])]
    assert ["Took the edited clock_time" in each for each in found.warnings] == [True]


@pytest.mark.parametrize("name", ["csv", "json"])
@pytest.mark.parametrize("count", [1, 4])
@pytest.mark.parametrize(
    ("changes", "time", "words"),
    [
        ({"index": 5000}, 12.344, "set line_up to samples"),
        ({"index": 3087}, 12.344, "set line_up to samples"),
        ({"end_index": 5000}, 12.344, "Kept the duration"),
        ({"clock_time": "after lunch"}, 12.344, "its clock_time says otherwise"),
        ({"clock_time": "2024-03-01 08:17:00", "time": 50}, 50, "its clock_time says otherwise"),
        ({"duration": "long"}, 12.344, "the 'duration'"),
        ({"time": 50}, 50, ""),
        ({"time": 12.34}, 12.34, ""),
        ({"time": "", "clock_time": "", "index": 5000}, 20, ""),
    ],
)
def test_other_edits_are_taken_or_reported(tmp_path, name, count, changes, time, words):
    path, _ = write(tmp_path, name, MARKS[:count])
    edit(path, lambda rows: rows[0].update(changes))
    found = read_annotations(path, EEG)
    assert found.annotations[0].time == time
    assert [words in each for each in found.warnings] == [True] * bool(words)


@pytest.mark.parametrize(
    "reformat",
    [
        lambda t: f"{t:%Y-%m-%d %H:%M:%S}",
        lambda t: f"{t + timedelta(seconds=0.5):%d/%m/%Y %H:%M:%S}",
        lambda t: f"{t:%m/%d/%y %I:%M %p}",
        lambda t: f"{t:%d.%m.%Y}",
        lambda t: f"{t:%M:%S.%f}"[:-5],
        lambda t: f"{t:%H:%M:%S}",
        lambda t: f"{(t.replace(tzinfo=None) - datetime(1899, 12, 30)) / timedelta(1):.5f}",
        lambda t: t.astimezone(UTC).isoformat(timespec="milliseconds") if t.tzinfo else "",
    ],
)
@pytest.mark.parametrize("zone", [None, ZoneInfo("Europe/Berlin")])
def test_a_reformatted_clock_time_is_no_edit(tmp_path, reformat, zone):
    recording = eeg(START.replace(day=31, hour=1, minute=58, tzinfo=zone))
    path, _ = write(tmp_path, "csv", recording=recording)

    def change(rows):
        for row in rows:
            row["clock_time"] = reformat(datetime.fromisoformat(row["clock_time"]))

    edit(path, change)
    for known in (recording, None):
        found = read_annotations(path, known)
        assert (spans(found.annotations), found.warnings) == (spans(MARKS), ())


@pytest.mark.parametrize(
    "name", ["csv", "json", "hdf5", "szcore", "mne-csv", "segments", "samples"]
)
def test_an_added_column_is_reported(tmp_path, name):
    path, _ = write(tmp_path, name, FEW, SHORT)
    if name == "hdf5":
        with h5py.File(path, "a") as file:
            file["annotations/rater"] = [1, 2]
    else:
        edit(path, lambda rows: [row.update(rater="Ann") for row in rows])
    found = read_annotations(path, SHORT)
    assert (spans(found.annotations), found.warnings) == (
        spans(FEW),
        ("Not imported: the column 'rater'.",),
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("# MNE-Annotations\n# onset, duration, description, side\n1,2,a,left\n", "column 'side'"),
        ("# MNE-Annotations\n# onset, duration, description\n1,two,a\n", "'duration' of line 3"),
        ("Pump 3\ntime,action,note\n2024-03-01 02:00,a,b\n", "Skipped line 1, above"),
        ("start,end,duration\n60,120,60\n200,260,500\n", "Took the end in line 3"),
        ("time,action,note\n2024-03-01 02:00,a,b\n2024-03-01 03:00,Re", "may be cut off"),
    ],
)
def test_what_is_left_of_a_list_is_reported(tmp_path, text, words):
    assert words in " ".join(read(tmp_path, text).warnings)


def test_edits_to_the_training_tables_are_taken_or_reported(tmp_path):
    path, _ = write(tmp_path, "samples", FEW, SHORT)
    edit(path, lambda rows: rows[36].update(label="spike"))
    assert essentials(read_annotations(path, SHORT).annotations)[-1] == (18, 0.5, "spike", ())
    path, _ = write(tmp_path, "segments", FEW, SHORT)
    edit(path, lambda rows: rows[1].update(clock_time="2024-03-01T08:15:35"))
    assert "line 3, although its clock_time" in read_annotations(path, SHORT).warnings[0]
