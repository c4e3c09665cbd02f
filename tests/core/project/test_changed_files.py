"""Marks follow their data through crops, rotations and next exports, and are never guessed."""

import os
import re
import shutil
from datetime import timedelta

import h5py
import numpy as np
import pytest

from core.anchoring.imprint import ImprintBudget
from core.annotations.model import Annotation
from core.annotations.sign_off import is_signed_off, unreviewed
from core.errors import CpdError
from core.progress import Progress
from core.project.file import read_project
from core.project.following import Placing, UncertainMatch
from core.project.locating import RecordingMissing
from core.project.next_export import with_next_export
from core.study.batch.review_status import ReviewStatusCache
from cpdgui.cli import main
from tests.core.project.logs import AUTUMN, NAMES, SPRING, Log, look, mark, visit
from tests.safety.projects import sitting

BOTH = pytest.mark.parametrize("log", [Log(), Log(dated=False)], ids=["dated", "undated"])
LOG = Log()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "r.csv"


@BOTH
@pytest.mark.parametrize(("before", "after"), [(None, "Flow"), ("Pressure", "Heat")])
def test_a_crop_with_other_columns_chosen(path, log, before, after):
    mark(log.write(path, range(600)), [30, 300], options={"columns": before})
    marks, told = visit(log.write(path, range(90, 600)), options={"columns": after})
    assert marks == {"30": None, "300": 210}
    assert "but kept: 1 annotation" in told
    assert look(log.write(path, range(600)))[0] == {"30": 30, "300": 300}


@BOTH
def test_columns_that_are_renamed_and_reordered_keep_their_marks(path, log):
    with sitting(log.write(path, range(600))) as work:
        work.add(work.recording.time.time_at(300), label="a", channels=("Flow",))
    with sitting(log.write(path, range(90, 600), (2, 1), ("", "FT-101", "TT-7"))) as work:
        (moved,) = work.review.annotations
        assert (work.recording.time.nearest(moved.time), moved.channels) == (210, ("FT-101",))


@BOTH
def test_rows_taken_from_the_middle_and_put_back(path, log, capsys):
    mark(log.write(path, range(900)), [100, 398, 450, 501, 800])
    marks, told = visit(log.write(path, [*range(400), *range(500, 900)]))
    assert marks == {"100": 100, "398": 398, "450": None, "501": 401, "800": 700}
    assert "check their place: 1 annotation" in told
    assert main(["export", str(path), "-o", str(path.with_name("out.json"))]) == 0
    assert "check their place: 1 annotation" in capsys.readouterr().err
    assert look(log.write(path, range(900)))[0] == {str(n): n for n in (100, 398, 450, 501, 800)}


@pytest.mark.parametrize("size", [6, 20])
def test_a_very_short_file_that_is_cropped_and_grows(path, size):
    log = Log(dated=False)
    mark(log.write(path, range(size)), [3])
    assert look(log.write(path, range(2, size + 9)))[0] == {"3": 1}


def test_steps_without_noise_or_clock_are_found_by_their_edges(path):
    log = Log(dated=False)
    log.values[:600] = np.repeat([0.0, 5.0, 1.0], 200)[:, None]
    mark(log.write(path, range(600)), [200, 300])
    assert look(log.write(path, range(90, 600)))[0] == {"200": 110, "300": 210}


def test_values_that_repeat_do_not_overrule_the_clock(path):
    log = Log()
    log.values[:600] = np.tile(log.values[:50], (12, 1))
    mark(log.write(path, range(600)), [300])
    assert look(log.write(path, range(100, 600)))[0] == {"300": 200}


@pytest.mark.parametrize("alter", [lambda x: x.round(1), lambda x: x * 14.5 + 3])
def test_rounded_or_converted_values_on_the_same_clock_need_no_question(path, alter):
    mark(LOG.write(path, range(600)), [300])
    other = Log()
    other.values = alter(other.values)
    marks, told = look(other.write(path, range(90, 600)))
    assert (marks, "other values" in told) == ({"300": 210}, True)


def test_a_long_recording_is_followed_without_a_clock(tmp_path, monkeypatch):
    monkeypatch.setattr("core.anchoring.imprint.LONG_FROM_VALUES", 10_000)
    values = np.random.default_rng(0).standard_normal((700_000, 2))

    def write(first):
        with h5py.File(tmp_path / "a.h5", "w") as file:
            file["data"] = values[first:]
        return tmp_path / "a.h5"

    mark(write(0), [5, 262_140, 690_000])
    assert look(write(1234))[0] == {"5": None, "262140": 260_906, "690000": 688_766}


@BOTH
@pytest.mark.parametrize("first", ["r.csv", "r.1.csv"])
def test_a_rotated_log_takes_its_marks_along(path, log, first):
    mark(log.write(path, range(300)), [100])
    log.write(path, range(350)).rename(rotated := path.with_name("r.1.csv"))
    log.write(path, range(350, 700))
    visit(path.with_name(first))
    assert (look(path)[0], look(rotated)[0]) == ({}, {"100": 100})
    mark(path, [20])
    rotated.rename(oldest := path.with_name("r.2.csv"))
    path.rename(rotated)
    log.write(path, range(700, 1000))
    assert [visit(each)[0] for each in (path, rotated, oldest)] == [{}, {"20": 20}, {"100": 100}]


def test_the_project_of_a_log_that_was_overwritten_waits_for_its_data(path, capsys):
    mark(LOG.write(path, range(300)), [100])
    LOG.write(path, range(300, 600))
    assert main(["export", str(path), "-o", str(path.with_name("out.csv"))]) == 2
    assert "keeps its 1 annotation" in capsys.readouterr().err
    mark(path, [7])
    (kept,) = path.parent.glob("r.csv.until-*.cpdproj")
    with pytest.raises(RecordingMissing, match="The earlier"):
        look(kept)
    assert look(LOG.write(path.with_name("archive.csv"), range(50, 280)))[0] == {"100": 50}
    assert visit(LOG.write(path, range(300)))[0] == {"100": 100}
    assert look(LOG.write(path.with_name("later.csv"), range(300, 600)))[0] == {"7": 7}


@BOTH
@pytest.mark.parametrize("folder", [".", "elsewhere"])
def test_a_file_that_grows_and_is_renamed(path, log, folder):
    mark(log.write(path, range(300)), [100], options={"rate": 5})
    (path.parent / folder).mkdir(exist_ok=True)
    renamed = log.write(path, range(500)).rename(path.parent / folder / "new.csv")
    with sitting(renamed) as work:
        assert (work.times, work.recording.time.rate) == ([20], 5)


def test_edits_made_under_another_name_come_back_with_the_old_name(path):
    mark(LOG.write(path, range(300)), [100])
    mark(other := path.rename(path.with_name("other.csv")), [200])
    assert look(other.rename(path))[0] == {"100": 100, "200": 200}


@BOTH
def test_a_third_day_is_added_to_two(tmp_path, log):
    days = [log.write(tmp_path / f"day{n}.csv", range(144 * n, 144 * n + 144)) for n in range(4)]
    mark(days[1:3], [10, 200], options={"join": "end-to-end"})
    assert visit(days[1:])[0] == {"10": 10, "200": 200}
    assert look(days)[0] == {"10": 154, "200": 344}


def test_days_that_were_reviewed_apart_are_opened_as_one(tmp_path):
    days = [LOG.write(tmp_path / f"day{n}.csv", range(144 * n, 144 * n + 144)) for n in range(2)]
    for day, sample in zip(days, [10, 20], strict=True):
        mark(day, [sample])
        with sitting(day) as work:
            work.review.finish(work.recording.duration)
    for _ in range(2):
        with sitting(days) as work:
            assert work.times == [6000, 164 * 600]
            assert is_signed_off(work.review.state, work.recording.duration)


def test_the_next_export_is_recognised_under_any_name_with_its_settings(tmp_path):
    def write(name, rows):  # Dates that open only with an option.
        lines = (
            f"{1 + n // 48:02}/03/2024 {n % 48 // 2:02}:{n % 2 * 30:02},{LOG.values[n, 0]}"
            for n in rows
        )
        (tmp_path / name).write_text("\n".join(["time,Flow", *lines, ""]))
        return tmp_path / name

    with sitting(write("march.csv", range(200)), options={"date_order": "dmy"}) as work:
        work.saver.save({"settings": {"method": "pelt"}})
        work.add(150 * 1800)
    with sitting(write("Export (2).csv", range(60, 500))) as work:
        assert (work.times, work.review.state["settings"]) == ([90 * 1800], {"method": "pelt"})
        assert work.review.state["new_spans"] == [[140 * 1800, 440 * 1800]]
        work.add(300 * 1800)
    marks, told = visit(tmp_path / "march.csv")
    assert (len(marks), "Export (2).csv.cpdproj" in told) == (1, True)
    assert visit(tmp_path / "march.csv")[1] == ""


@pytest.mark.parametrize(
    ("log", "rows", "remark"),
    [
        (Log(seed=1), range(900), ""),
        (LOG, range(580, 1200), "next export"),
        (LOG, range(600), "relink"),
    ],
    ids=["another machine", "a few rows repeated", "a second rater's copy"],
)
def test_other_files_in_the_folder_start_afresh(path, log, rows, remark):
    mark(LOG.write(path, range(600)), [300])
    marks, told = look(log.write(path.with_name("b.csv"), rows))
    assert (marks, remark in told, bool(told)) == ({}, True, bool(remark))


@pytest.mark.parametrize(
    ("log", "rows", "count", "sample"),
    [
        (LOG, range(900), 1, 300),
        (LOG, range(500, 900), 2, 300),
        (LOG, range(700, 900), 2, 300),
        (Log(dated=False), range(600, 900), 2, 300),
        (Log(dated=False), range(200, 900), 1, 100),
    ],
)
def test_adding_the_next_export(path, log, rows, count, sample):
    mark(log.write(path, range(600)), [300])
    later = log.write(path.with_name("s.csv"), rows)
    with sitting(path) as work:
        request = with_next_export(work.recording, work.saver.path, [later], Progress())
    assert len(request.paths) == count
    assert visit(list(request.paths), options=request.options, relinked=request.relinked)[0] == {
        "300": sample
    }


def test_another_machine_is_no_next_export(path):
    mark(LOG.write(path, range(600)), [300])
    other = Log(seed=1).write(path.with_name("s.csv"), range(900))
    with sitting(path) as work, pytest.raises(CpdError, match="same time"):
        with_next_export(work.recording, work.saver.path, [other], Progress())


def test_a_sign_off_covers_only_the_rows_that_were_there(path):
    rows = [*range(100, 150), *range(200, 280)]
    with sitting(LOG.write(path, rows)) as work:
        work.review.finish(work.recording.duration)
    assert ReviewStatusCache(path.parent).of(path).text == "Reviewed, nothing found"
    LOG.write(path, range(50, 290))
    assert ReviewStatusCache(path.parent).of(path).text == "New data to review"
    with sitting(path) as work:
        left = unreviewed(work.review.state, work.recording.duration)
        assert (np.array(left) / 600).tolist() == [[0, 50], [100, 150], [230, 240]]
        assert ReviewStatusCache(path.parent).of(path).text == "New data to review"
        work.review.finish(work.recording.duration)
    assert ReviewStatusCache(path.parent).of(path).finished


@pytest.mark.parametrize(
    ("placing", "marks"), [("clock", {"300": 210}), ("sample", {"300": 300}), ("none", {})]
)
def test_other_values_at_the_same_time_are_asked_about(path, capsys, placing, marks):
    project = mark(LOG.write(path, range(600)), [300])
    before = project.read_bytes()
    Log(seed=1).write(path, range(90, 600))
    for words in (
        ["export", path, "-o", path.with_name("o.csv")],
        ["import", path],
        ["relink", project, path],
    ):
        assert main(list(map(str, words))) == 2
        said = capsys.readouterr().err
        assert "other values" in said and "--match clock" in said
    assert main(["batch", str(path), "--jobs", "1"]) == 2
    assert project.read_bytes() == before
    assert visit(path, placing=Placing(placing))[0] == marks
    assert look(path) == (marks, "")
    assert sum(len(read_project(p).annotations) for p in path.parent.glob("*.cpdproj")) == 1


def test_other_values_without_a_clock_are_asked_about(path):
    mark(Log(dated=False).write(path, range(600)), [300])
    Log(seed=1, dated=False).write(path, range(600))
    with pytest.raises(UncertainMatch) as doubt:
        look(path)
    assert doubt.value.placings == (Placing.SAMPLE, Placing.NONE)
    assert main(["export", str(path), "-o", str(path.with_name("o.csv")), "--match", "sample"]) == 0


def test_the_same_values_on_the_next_day_do_not_take_the_marks_of_a_rotated_log(path):
    mark(LOG.write(path, range(100)), [50])
    path.rename(rotated := path.with_name("r.1.csv"))
    Log(start=SPRING + timedelta(days=1)).write(path, range(100))
    assert (visit(path)[0], visit(rotated)[0]) == ({}, {"50": 50})


def test_a_batch_leaves_the_marks_of_a_rotated_log_with_their_data(path):
    mark(LOG.write(path, range(300)), [100])
    path.rename(rotated := path.with_name("r.1.csv"))
    LOG.write(path, range(300, 600))
    assert main(["batch", str(path.parent), "--jobs", "1"]) == 0
    assert (visit(path)[0], visit(rotated)[0]) == ({}, {"100": 100})


def test_two_patients_are_not_compared_without_a_warning(tmp_path, capsys):
    files = [Log(seed).write(tmp_path / f"p{seed}.csv", range(600)) for seed in (0, 1)]
    files.append(shutil.copyfile(files[0], tmp_path / "copy.csv"))
    a, b, copy = (str(mark(each, [300])) for each in files)
    for _ in range(2):
        for other, warned in ((b, True), (copy, False)):
            assert main(["compare", a, other]) == 0
            assert ("different recording" in capsys.readouterr().err) == warned
        for each in files:
            each.unlink(missing_ok=True)


def test_an_export_says_when_the_recording_has_lost_rows_since(path, capsys):
    log = Log(dated=False)
    mark(log.write(path, range(600)), [300])
    out = str(path.with_name("out.csv"))
    assert main(["export", str(path), "-o", out]) == 0
    for rows, warned in ((range(700), False), (range(90, 690), True)):
        assert main(["import", str(log.write(path, rows)), "--from", out, "--dry-run"]) == 0
        assert ("not those at the export" in capsys.readouterr().err) == warned


def test_a_mark_between_two_stretches_that_are_put_back(path):
    log = Log(dated=False)
    mark(log.write(path, [*range(300), 340, 341, 342, *range(400, 600)]), [301])
    assert look(log.write(path, range(600)))[0] == {"301": 341}


def test_a_schedule_that_runs_again_does_not_take_the_marks_of_the_day_before(path):
    log = Log(start=SPRING + timedelta(days=9))
    log.values[:1800] = np.resize(log.values[:50], (1800, 3))
    mark(log.write(path, range(900)), [100])
    assert look(log.write(path, range(900, 1800)))[0] == {}
    log.values[:288] = np.resize(LOG.values[:144], (288, 3))
    mark(daily := log.write(path.with_name("daily.csv"), range(144)), [100])
    with pytest.raises(UncertainMatch, match="at another time"):
        look(log.write(daily, range(144, 288)))


def test_a_short_crop_of_a_cycle_goes_by_the_clock(path):
    log = Log()
    log.values[:3000] = np.resize(log.values[:200], (3000, 3))
    mark(log.write(path, range(3000)), [390, 1200, 2990])
    assert look(log.write(path, range(1180, 1230)))[0] == {"390": None, "1200": 20, "2990": None}


def test_marks_without_anchors_beside_a_cut_are_counted(path, monkeypatch):
    monkeypatch.setattr(ImprintBudget, "of", lambda recording: ImprintBudget(3, 8, 4))
    log, samples = Log(dated=False), range(50, 3000, 100)
    with sitting(log.write(path, range(3000))) as work:
        work.review.put("import", [Annotation(str(n), n, n, label=str(n)) for n in samples])
        assert work.saver.flush()
    marks, told = look(log.write(path, [*range(1500), *range(1530, 3000)]))
    wrong = sum(marks[str(n)] != n - 30 * (n > 1500) for n in samples)
    assert 0 < wrong <= int(re.search(r"their place: (\d+)", told)[1]) < 8


def test_two_raters_copies_keep_their_own_marks(tmp_path):
    anna, bob = (LOG.write(tmp_path / name, range(600)) for name in ("anna.csv", "bob.csv"))
    os.utime(anna, (1, 1))
    mark(anna, [100]), mark(bob, [200])
    marks, told = look(LOG.write(tmp_path / "longer.csv", range(700)))
    assert (marks, told.count("relink")) == ({}, 2)
    anna, bob = (each.rename(each.with_suffix(".txt")) for each in (anna, bob))
    assert (visit(anna)[0], visit(bob)[0]) == ({"100": 100}, {"200": 200})
    anna.unlink()
    assert look(LOG.write(bob, range(610)))[0] == {"200": 200}


@pytest.mark.parametrize(("names", "shared"), [(("A", "B", "Heat"), [2]), (NAMES, [1, 2])])
def test_a_machine_that_shares_some_channels_starts_afresh(path, names, shared):
    mark(LOG.write(path, range(600)), [300])
    other = Log(seed=1)
    other.values[:, shared] = LOG.values[:, shared]
    assert look(other.write(path.with_name("b.csv"), range(5, 900), names=names))[0] == {}


def test_the_next_export_of_plain_settings_is_offered_and_taken_once_the_last_is_gone(path):
    log = Log()
    log.values[:3000] = np.arange(3000)[:, None] // [400, 700, 900]
    mark(log.write(path, range(1500)), [800])
    marks, told = look(later := log.write(path.with_name("s.csv"), range(90, 3000)))
    assert (marks, "relink" in told) == ({}, True)
    path.unlink()
    assert look(later)[0] == {"800": 710}


def test_a_file_that_is_cropped_redated_and_renamed(path):
    mark(LOG.write(path, range(600)), [300])
    path.unlink()
    anonymous = Log(start=SPRING - timedelta(days=999))
    assert look(anonymous.write(path.with_name("sub-01.csv"), range(90, 600)))[0] == {"300": 210}


@pytest.mark.parametrize(("name", "ending"), [("bids", "tsv"), ("samples", "csv")])
def test_tables_without_a_clock_say_when_the_recording_was_cropped(path, capsys, name, ending):
    mark(LOG.write(path, range(250)), [200])
    out = str(path.with_name(f"out.{ending}"))
    assert main(["export", str(path), "-o", out, "--format", name]) == 0
    for rows, warned in ((range(250), False), (range(90, 250), True)):
        assert main(["import", str(LOG.write(path, rows)), "--from", out, "--dry-run"]) == 0
        assert ("import the project" in capsys.readouterr().err) == warned


def test_compare_finds_a_renamed_recording_and_tells_two_patients_exports_apart(tmp_path, capsys):
    for seed in (0, 1):
        mark(file := Log(seed).write(tmp_path / f"p{seed}.csv", range(600)), [300])
        assert main(["export", str(file), "-o", str(file.with_suffix(".json"))]) == 0
    (tmp_path / "p0.csv").rename(tmp_path / "renamed.csv")
    for first, second, warned in (("renamed.csv", "p0.json", False), ("p0.json", "p1.json", True)):
        assert main(["compare", str(tmp_path / first), str(tmp_path / second)]) == 0
        out, said = capsys.readouterr()
        assert ("1 agreed" in out, "different recording" in said) == (True, warned)


@pytest.mark.parametrize("dated", [True, False])
def test_the_same_values_under_other_names_and_spacing_are_only_pointed_out(path, dated):
    mark(LOG.write(path, range(140)), [30])
    other = Log(dated=dated)
    other.stamps = LOG.stamps[::2]
    marks, told = look(other.write(path.with_name("b.csv"), range(60), names="xyz"))
    assert (marks, "relink" in told) == ({}, True)


def test_the_next_export_of_uneven_rows_goes_on_from_the_files_that_were_joined(tmp_path):
    log = Log(start=AUTUMN, uneven=True, decimals=0, rows=4000)
    first = log.write(tmp_path / "a.csv", range(100, 500))
    mark(first, [240])
    mark([first, log.write(tmp_path / "b.csv", range(500, 700))], [0])
    assert look(log.write(tmp_path / "c.csv", range(180, 984)))[0] == {"240": 160, "0": None}
