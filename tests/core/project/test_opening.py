"""A recording that has changed, grown, moved or vanished since its project was made."""

import shutil

import pytest

from core.errors import CpdError
from core.project.file import EditRecord, read_project, save_records
from core.project.locating import RecordingMissing, Request
from core.project.opening import open_with_project
from core.project.storing import prepare_project
from cpdgui.cli import main
from tests.core.annotations.runs import run_of


def reopen(*paths, **more):
    opened = open_with_project(Request(paths, **more))
    with opened.recording:
        return read_project(prepare_project(opened)).review(), " ".join(opened.warnings)


def annotate(*paths):
    opened = open_with_project(Request(paths))
    review, run = opened.project.review(), run_of([400.0, 900.0, 1400.0])
    records = [run, {"run": run.id}]
    review.on_edit = lambda action, edit: records.append(EditRecord(action, edit, ""))
    review.show(run)
    review.label(review.annotations[0], "early")
    review.label(review.annotations[1], "late")
    save_records(path := prepare_project(opened), records)
    return path


def marks(review):
    return [(each.time, each.label) for each in review.annotations]


AS_MADE = [(400, "early"), (900, "late"), (1400, "")]


@pytest.fixture
def project(steps_csv):
    return annotate(steps_csv)


@pytest.mark.parametrize(
    ("edit", "notice"),
    [
        (lambda text: text, None),
        (lambda text: text + "2024-03-01 08:33:20,1,2\n", "has grown"),
        (lambda text: text.replace("Flow", "Rate"), "has changed"),
        (lambda text: text.replace("2024-", "1999-"), "has changed"),
    ],
)
def test_a_change_is_noticed_once_and_the_marks_stay(project, steps_csv, edit, notice):
    steps_csv.write_text(edit(steps_csv.read_text()))
    review, warnings = reopen(steps_csv)
    assert marks(review) == AS_MADE
    assert notice in warnings if notice else warnings == ""
    assert reopen(steps_csv)[1] == ""


def test_after_a_crop_the_marks_keep_their_clock_times(project, steps_csv):
    whole = steps_csv.read_text()
    header, *rows = whole.splitlines(keepends=True)
    steps_csv.write_text("".join([header, *rows[250:]]))
    review, warnings = reopen(steps_csv)
    assert marks(review) == [(-100, "early"), (400, "late"), (900, "")]
    assert "but kept: 1 annotation" in warnings
    review.undo()
    assert marks(review) == [(-100, "early"), (400, ""), (900, "")]
    steps_csv.write_text(whole)
    assert marks(reopen(steps_csv)[0]) == AS_MADE


def test_a_moved_recording_finds_its_project_but_a_copy_starts_afresh(project, steps_csv, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    review, warnings = reopen(steps_csv.rename(moved := tmp_path / "elsewhere" / "new.csv"))
    assert (marks(review), "was moved" in warnings) == (AS_MADE, True)
    assert project.exists()
    assert marks(reopen(shutil.copyfile(moved, moved.with_name("copy.csv")))[0]) == []


def test_a_renamed_recording_finds_its_project_on_another_machine(project, steps_csv, user_home):
    shutil.rmtree(user_home / "data")
    assert marks(reopen(steps_csv.rename(steps_csv.with_name("new.csv")))[0]) == AS_MADE


def test_a_folder_of_joined_files_can_be_moved(steps_csv, tmp_path):
    (folder := tmp_path / "rig").mkdir()
    files = [folder / "a.csv", folder / "b.csv"]
    files[0].write_text(steps_csv.read_text())
    files[1].write_text(steps_csv.read_text().replace("03-01", "03-02"))
    name = annotate(*files).name
    assert marks(reopen(folder.rename(tmp_path / "moved") / name)[0]) == AS_MADE


def test_a_vanished_recording_is_relinked_from_the_command_line(project, steps_csv, tmp_path):
    other = tmp_path / "other.csv"
    other.write_text(steps_csv.read_text().replace(",", ";"))
    steps_csv.unlink()
    for path in (steps_csv, project):
        with pytest.raises(RecordingMissing, match="no longer"):
            reopen(path)
    assert main(["relink", str(project), str(other)]) == 0
    assert marks(reopen(other)[0]) == AS_MADE


def test_relinking_never_replaces_other_annotations(project, steps_csv, tmp_path):
    other = shutil.copyfile(steps_csv, tmp_path / "other.csv")
    content = annotate(other).read_bytes()
    with pytest.raises(CpdError, match="annotations of its own"):
        reopen(other, relinked=project)
    assert other.with_name("other.csv.cpdproj").read_bytes() == content
