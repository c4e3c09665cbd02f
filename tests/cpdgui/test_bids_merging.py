"""A BIDS export changes only its own rows of an events file, and an import takes every cell."""

import json
import shutil
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cpdgui
from core.annotations.model import Status
from core.errors import CpdError
from core.project.file import read_project
from cpdgui.cli import main
from tests.recordings import write_steps
from tests.reviewing import editing

HEADINGS = "onset\tduration\ttrial_type\tvalue\tsample\tresponse_time"
ROWS = [
    "100.000\t0\tpress\t31\t50\t0.41",
    "300\tn/a\tblink\t7\t150\tn/a",
    "500\t4\tlook\t9\t250\t1.5",
]
SIDECAR = {
    "trial_type": {
        "Description": "Theirs.",
        "Levels": {"press": "A key", "blink": "Eyes", "look": "Gaze", "unused": "None here"},
        "HED": {"press": "Agent-action", "blink": "Blink"},
    },
    "response_time": {"Units": "s", "HED": "Delay/# s"},
    "StimulusPresentation": {"OperatingSystem": "Linux"},
}


class Study:
    """A recording at 0.5 Hz beside someone else's events file."""

    def __init__(self, folder, capsys):
        self.folder, self._capsys = folder, capsys
        self.recording = write_steps(folder / "steps.csv")
        self.events, self.sidecar = (folder / f"sub-1_events.{end}" for end in ("tsv", "json"))
        self.write(HEADINGS, *ROWS)
        self.sidecar.write_text(json.dumps(SIDECAR))

    def write(self, *lines):
        self.events.write_bytes("".join(f"{line}\n" for line in lines).encode())

    def clear(self):
        self.events.unlink()
        self.sidecar.unlink()

    def run(self, *words, status=0):
        self._capsys.readouterr()
        assert main([str(word) for word in words]) == status
        return self._capsys.readouterr().err

    def take(self, *words):
        return self.run("import", self.recording, "--from", self.events, *words)

    def export(self, *words, recording=None):
        """Twice, since the second must change nothing."""
        command = ("export", recording or self.recording, "-o", self.events, *words)
        said, first = self.run(*command), self.files
        self.run(*command)
        assert self.files == first
        return said

    def edit(self):
        return editing(self.recording)

    @property
    def files(self):
        return {each.name: each.read_bytes() for each in self.folder.glob("*events*")}

    @property
    def rows(self):
        return self.events.read_text().splitlines()[1:]

    @property
    def onsets(self):
        return [float(row.split("\t")[0]) for row in self.rows]


@pytest.fixture
def study(tmp_path, capsys):
    return Study(tmp_path, capsys)


def test_other_peoples_rows_columns_and_keys_stay(study):
    with study.edit() as review:
        review.add(200, 10, label="Repair")
    assert "left 3 rows untouched, replaced 0, removed 0, added 1" in study.export()
    assert study.rows == [ROWS[0], "200.0\t10.0\trepair\tn/a\t100\tn/a", *ROWS[1:]]
    sidecar = json.loads(study.sidecar.read_text())
    assert sidecar["trial_type"]["Levels"].pop("repair") == "Repair"
    assert {key: sidecar[key] for key in SIDECAR} == SIDECAR
    assert len(study.files) == 2
    with study.edit() as review:
        review.delete(*review.annotations)
    study.export()
    assert study.rows == ROWS


def test_imported_rows_follow_their_marks_and_keep_their_other_cells(study):
    study.take()
    study.export()
    assert study.rows == ROWS
    with study.edit() as review:
        press, blink, look = review.annotations
        review.move(press, 600)
        review.label(look, "Repair")
        review.delete(blink)
    before = study.events.read_bytes()
    said = study.export()
    assert "replaced 2, removed 1, added 0" in said
    assert "sub-1_events.replaced-1.tsv" in said
    assert study.files["sub-1_events.replaced-1.tsv"] == before
    assert study.rows == ["500\t4\trepair\t9\t250\t1.5", "600.0\t0\tpress\t31\t300\t0.41"]
    with study.edit() as review:
        review.move(review.annotations[1], 50)
        press = review.annotations[0]
        review.note(press, f"{press.note}; late")
    study.export()
    assert study.rows[0] == "50.0\t0\tpress\t31\t25\t0.41\tlate"
    assert len(study.rows) == 2
    assert "Imported 0 annotations; 2 already here" in study.take()


def test_rows_stay_unless_their_marks_were_deleted_or_rejected(study):
    study.take()
    with study.edit() as review:
        review.undo()
    study.export()
    assert study.rows == ROWS
    study.take("--undecided")
    study.export("--all")
    assert study.rows == ROWS
    with study.edit() as review:
        review.reject(review.annotations[0])
    study.export()
    assert study.rows == ROWS[1:]


def test_rows_imported_from_another_file_give_no_right_to_this_one(study):
    (study.folder / "other").mkdir()
    study.run(
        "import", study.recording, "--from", shutil.copy(study.events, study.folder / "other")
    )
    with study.edit() as review:
        review.delete(review.annotations[0])
    study.export()
    assert study.rows == ROWS


def test_a_data_set_may_move_between_import_and_export(study, tmp_path_factory, capsys):
    study.take()
    moved = Study(tmp_path_factory.mktemp("moved"), capsys)
    shutil.move(study.folder / "steps.csv.cpdproj", moved.folder)
    study.recording.unlink()
    with moved.edit() as review:
        review.delete(review.annotations[0])
    moved.export()
    assert moved.rows == ROWS[1:]


def test_a_row_that_someone_added_or_edited_stays(study):
    study.take()
    theirs = [ROWS[0].replace("press", "push"), ROWS[1], ROWS[2].replace("1.5", "2.5")]
    study.write(HEADINGS, *theirs, added := "700\t0\tnew\t1\t350\tn/a")
    with study.edit() as review:
        review.delete(*review.annotations[:2])
    study.export()
    assert study.rows == [theirs[0], theirs[2], added]
    with study.edit() as review:
        review.delete(*review.annotations)
    study.export()
    assert study.rows == [theirs[0], theirs[2], added]


def test_twin_rows_are_told_apart(study):
    twins = ["10\t0\tpress\t31\t5\t1", "10\t0\tpress\t32\t5\t1", "10\t0\tpress\t32\t5\t1"]
    study.write(HEADINGS, *twins)
    study.take()
    with study.edit() as review:
        review.delete(next(each for each in review.annotations if "32" in each.note))
    study.export()
    assert study.rows == twins[:2]


def test_two_raters_who_began_with_one_project_keep_their_rows(study):
    study.clear()
    study.run("batch", study.recording, "--jobs", 1)
    (study.folder / "bo").mkdir()
    for name in ("steps.csv", "steps.csv.cpdproj"):
        shutil.copy(study.folder / name, study.folder / "bo")
    with study.edit() as review:
        review.accept(*review.annotations[:2])
    study.export()
    with editing(second := study.folder / "bo" / "steps.csv", "Bo") as review:
        review.accept(*review.annotations[1:])
    study.export(recording=second)
    assert study.onsets == [400, 900, 1400]
    with editing(second, "Bo") as review:
        review.reject(*review.annotations)
    study.export(recording=second)
    assert study.onsets == [400, 900]


def test_suggestions_replace_only_suggestions(study):
    study.clear()
    with study.edit() as review:
        review.add(10)
    study.export()
    detect = ("detect", study.recording, "-o", study.events)
    study.run(*detect)
    assert study.onsets == [10, 400, 900, 1400]
    study.run(*detect, "--method", "binseg", "--n-changes", 1)
    assert (len(study.onsets), study.onsets[0], len(study.files)) == (2, 10, 2)


def test_adding_marks_to_an_own_file_is_quiet(study):
    study.clear()
    for time in (20, 10):
        with study.edit() as review:
            review.add(time)
        assert study.export().count("\n") == 2  # That it holds no authors, and what was written.
    assert (study.onsets, len(study.files)) == ([10, 20], 2)


def test_rows_of_release_0_1_0_are_known_by_the_projects_history(study):
    study.clear()
    with study.edit() as review:
        first, second = review.add(10, label="Repair"), review.add(20, note="x")
        review.move(first, 40)
        review.delete(second)
    theirs = "30.0\t0.0\trepair\tn/a\tn/a\taccepted"
    study.write(
        "onset\tduration\ttrial_type\tchannel\tnote\tstatus",
        "10.0\t0.0\trepair\tn/a\tn/a\taccepted",
        "20.0\t0.0\tunlabelled\tn/a\tx\taccepted",
        theirs,
    )
    study.export()
    assert study.rows == [theirs, theirs.replace("30", "40")]


@pytest.mark.parametrize(
    ("heading", "cells", "expected"),
    [
        ("sample", (51, 151), "101"),
        ("sample", (25600, 76800), "51200"),
        ("offset", (104, 304), "204"),
        ("onset_ms", (100000, 300000), "200000"),
        ("end", ("early", "late"), "early"),
        ("trial", (1, 3), "1"),
    ],
)
def test_a_column_that_follows_from_the_times_moves_with_them(study, heading, cells, expected):
    rows = [f"{onset}\t4\ta\t{cell}" for onset, cell in zip((100, 300), cells, strict=True)]
    study.write(f"onset\tduration\ttrial_type\t{heading}", *rows)
    study.take()
    with study.edit() as review:
        review.move(review.annotations[0], 200)
    study.export()
    assert study.rows == [f"200.0\t4\ta\t{expected}", rows[1]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_odd_rows_stay_byte_for_byte(study, encoding):
    text = 'onset\tduration\ttrial_type\r\n9\t0\t"a\tö"\r\nn/a\t1\t"\r\n\r\n2\t0\t b \r\n'
    study.events.write_bytes(text.encode(encoding))
    with study.edit() as review:
        review.add(20, label="é")
    study.export()
    assert study.events.read_bytes() == f"{text}20.0\t0.0\té\r\n".encode(encoding)


def test_a_damaged_sidecar_is_not_replaced(study):
    with study.edit() as review:
        review.add(20)
    study.sidecar.write_text(json.dumps(SIDECAR)[:-9])
    before = study.files
    assert "not valid JSON" in study.run("export", study.recording, "-o", study.events, status=2)
    assert study.files == before
    assert "damaged or cut short" in study.take()


def test_a_new_sidecar_does_not_hide_the_data_sets_tags(study):
    study.sidecar.rename(study.folder / "events.json")
    (study.folder / "dataset_description.json").write_text("{}")
    with study.edit() as review:
        review.add(20)
    study.export()
    assert (
        json.loads(study.sidecar.read_text())["trial_type"]["HED"] == SIDECAR["trial_type"]["HED"]
    )


def test_an_szcore_file_is_merged_into_unless_it_is_the_projects_own(study):
    from epilepsy2bids.annotations import Annotations

    study.clear()
    row = "\tsz\t0.5\tall\t2024-03-01 08:00:00\t2000.00"
    headings = "onset duration eventType confidence channels dateTime recordingDuration"
    study.write(headings.replace(" ", "\t"), f"10.00\t5.00{row}", f"50.00\t5.00{row}")
    study.take()
    with study.edit() as review:
        review.move(review.annotations[0], 20)
        review.add(90, 5, label="sz")
    study.export()
    assert study.rows[:2] == [f"20.0\t5.00{row}", f"50.00\t5.00{row}"]
    assert Annotations.loadTsv(study.events).getEvents() == [(20, 25), (50, 55), (90, 95)]
    study.export("--format", "szcore")
    assert "copy" not in study.export()
    assert study.events.read_text().startswith("onset\tduration\ttrial_type")


def test_an_own_file_that_is_cut_between_rows_is_noticed(study):
    study.clear()
    cpdgui.write_annotations(study.events, [10, 20], study.recording)
    study.write(*study.events.read_text().splitlines()[:-1])
    assert "lists 2 rows, not 1" in study.take()


def test_a_script_writes_back_what_it_read(study):
    found = cpdgui.read_annotations(study.events, study.recording)
    moved = replace(found, annotations=(replace(found.annotations[0], time=600.0),))
    with pytest.warns(UserWarning, match="Merged into|Kept a copy"):
        cpdgui.write_annotations(study.events, moved, study.recording)
    assert study.rows == ["600.0\t0\tpress\t31\t300\t0.41"]


@pytest.mark.parametrize("label_column", [True, False])
def test_mne_bids_reads_the_merged_data_set(tmp_path, label_column):
    import mne
    import mne_bids
    import numpy as np

    raw = mne.io.RawArray(
        np.zeros((1, 1000)), mne.create_info(["T3"], 10.0, "eeg"), verbose="error"
    )
    raw.set_annotations(mne.Annotations([1.5, 20.0], [3.0, 0.0], ["go", "blink"]))
    place = mne_bids.BIDSPath(subject="01", task="rest", datatype="eeg", root=tmp_path)
    mne_bids.write_raw_bids(raw, place, format="EDF", allow_preload=True, verbose="error")
    recording, events = next(tmp_path.rglob("*.edf")), next(tmp_path.rglob("*_events.tsv"))
    go, blink = "go", "blink"
    if not label_column:
        events.write_text("onset\tduration\tvalue\n1.5\t3\t1\n20\t0\t2\n")
        go, blink = "1", "2"
    assert main(["import", str(recording), "--from", str(events)]) == 0
    with editing(recording) as review:
        review.move(review.annotations[0], 30)
        review.add(40, 5, label="Seizure", note="clear", channels=("T3",))
        review.add(50, label=blink)
    assert main(["export", str(recording), "-o", str(events)]) == 0
    theirs = mne_bids.read_raw_bids(place, verbose="error").annotations
    assert list(zip(theirs.onset, theirs.duration, theirs.description, strict=True)) == [
        (20, 0, blink),
        (30, 3, go),
        (40, 5, "Seizure"),
        (50, 0, blink),
    ]


@settings(max_examples=15)
@given(st.lists(st.tuples(st.sampled_from("amdlru"), st.integers(0, 9), st.booleans()), max_size=8))
def test_the_file_always_says_what_the_project_does(tmp_path_factory, steps):
    folder = tmp_path_factory.mktemp("study")
    recording, events = write_steps(folder / "steps.csv"), folder / "events.tsv"
    events.write_text("\n".join([HEADINGS, *ROWS, ""]))
    main(["import", str(recording), "--from", str(events)])
    events.write_text(events.read_text() + "900\t0\ttheirs\t1\t450\t2\n")
    for action, number, exports in [*steps, ("a", 0, True)]:
        with editing(recording) as review:
            marks = review.annotations
            if action == "a" or not marks:
                review.add(100.0 * (number % 6), label="press")
            elif action == "u" and review.next_undo.description != "import":
                review.undo()
            else:
                chosen = marks[number % len(marks)]
                edit, *values = {
                    "m": (review.move, 100.0 * (number % 6)),
                    "l": (review.label, f"x{number}"),
                    "r": (review.reject,),
                }.get(action, (review.delete,))
                edit(chosen, *values)
            accepted = [
                (m.time, m.label) for m in review.annotations if m.status is Status.ACCEPTED
            ]
        if exports:
            assert main(["export", str(recording), "-o", str(events)]) == 0
            found = cpdgui.read_annotations(events).annotations
            assert sorted((m.time, m.label) for m in found) == [*sorted(accepted), (900, "theirs")]


def test_an_import_takes_or_reports_every_cell(study):
    study.write(
        "onset\tduration\ttrial_type\tvalue\tsample\tstatus",
        "5.0\t0\tpress\t31\t2\tbad",
        "9.0\tlong\tpress\t32\t4\tn/a\tstray",
        "12\t1",
        "n/a\t0\tpress\t33\tn/a\tn/a",
    )
    said = study.take()
    marks = read_project(study.folder / "steps.csv.cpdproj").review().annotations
    assert [each.note for each in marks] == [
        "value: 31; status: bad",
        "value: 32; Column 7: stray",
        "",
    ]
    for words in ("Left out 'sample'", "line 3 as a point", "absent from line 4", "Skipped line 5"):
        assert words in said


def test_a_cut_off_file_is_never_taken_as_sound(study):
    whole = study.events.read_bytes()
    study.sidecar.unlink()
    for length in range(len(whole)):
        if whole[:length].count(b"\n") < 2 or not whole[:length].endswith(b"\n"):
            study.events.write_bytes(whole[:length])
            try:
                found = cpdgui.read_annotations(study.events, format="bids")
            except CpdError:
                continue
            assert any("cut short" in each or "no events" in each for each in found.warnings)
            assert {each.time for each in found.annotations} <= {100, 300, 500}
