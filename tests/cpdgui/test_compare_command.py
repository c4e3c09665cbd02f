import json

import pytest

from core.annotations.model import Action, Edit
from core.annotations.run import ElbowPoint, Run, Suggestion
from core.exchange.reading import read_annotations
from core.project.file import EditRecord, save_records
from core.project.locating import Request
from core.project.opening import open_with_project
from core.project.storing import prepare_project
from cpdgui.cli import main
from tests.core.study.agreement.marks import mark, told

HEAD = "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration\n"


def szcore(path, *events):
    rows = (f"{a}\t{b}\t{kind}\tn/a\tn/a\t2024-03-01 08:00:00\t3600\n" for a, b, kind in events)
    path.write_text(HEAD + "".join(rows))
    return path


@pytest.fixture
def run(capsys):
    def call(*words, status=0):
        assert main(["compare", *map(str, words)]) == status
        out, err = capsys.readouterr()
        return err if status else json.loads(out) if "--json" in words else out

    return call


@pytest.fixture
def raters(tmp_path):
    return (
        szcore(tmp_path / "a.tsv", (100, 40, "sz"), (1000, 30, "sz_foc"), (2000, 20, "sz")),
        szcore(tmp_path / "b.tsv", (102, 41, "sz"), (1000, 30, "sz_gen"), (3000, 10, "sz")),
    )


@pytest.fixture
def project(steps_csv):
    opened = open_with_project(Request([steps_csv]))
    marks = (mark(400, author="first"), mark(900, author="first"), mark(404, author="second"))
    steps = ElbowPoint(9, ()), ElbowPoint(1, (Suggestion(400, 1, ()), Suggestion(1400, 1, ())))
    found = Run("r", "2024-01-01T00:00:00+00:00", {}, "", 4, steps, 1)
    edit = EditRecord(Action.DO, Edit("add", (), marks), "first")
    save_records(path := prepare_project(opened), [found, {"run": "r"}, edit])
    opened.recording.close()
    return path


def test_two_szcore_files_need_no_recording(run, raters):
    answer = run(*raters, "--json")
    assert (answer["tolerance"], answer["duration"]) == (5, 3600)
    assert answer["metrics"]["f1"] == pytest.approx(2 / 3)
    assert answer["szcore"]["sensitivity"] == pytest.approx(2 / 3)
    assert answer["szcore"]["false_alarms_per_day"] == 24
    kinds = [each["differences"] for each in answer["disagreements"]]
    assert kinds == [["label"], ["only_a"], ["only_b"]]
    assert run(*raters, "--json", "--tolerance", "1")["counts"]["time"] == 1
    assert "1 agreed, 1 only in A, 1 only in B, 1 different label" in run(*raters)


def test_nothing_on_one_side_gives_valid_json(run, raters, tmp_path):
    answer = run(raters[0], szcore(tmp_path / "none.tsv", (0, 3600, "bckg")), "--json")
    assert (answer["metrics"]["recall"], answer["metrics"]["hausdorff"]) == (0, None)


@pytest.mark.parametrize("name", ["out.tsv", "out.csv", "out.json", "out.edf"])
def test_the_consensus_reads_back(run, raters, tmp_path, name):
    run(*raters, "-o", tmp_path / name)
    assert told(read_annotations(tmp_path / name).annotations) == [(100, 40, "Seizure")]
    run(*raters, "-o", tmp_path / name, "--take", "b")
    assert [each.time for each in read_annotations(tmp_path / name).annotations] == [
        100,
        1000,
        3000,
    ]


def test_a_project_by_either_name_its_authors_and_its_run(run, project, steps_csv):
    authors = "--marks-a", "author:first", "--marks-b", "author:second"
    counts = run(project, steps_csv, *authors, "--json")["counts"]
    assert (counts["agreed"], counts["only_a"]) == (1, 1)
    answer = run(steps_csv, steps_csv, "--marks-b", "suggested", "--json")
    assert (answer["b"]["count"], answer["metrics"]["precision"]) == (2, 0.5)
    steps_csv.unlink()
    assert run(project, project, "--json")["duration"] == 2000


def test_dates_line_up_with_each_other_or_by_the_recording(run, steps_csv, tmp_path):
    log, later, labels = (tmp_path / name for name in ("log.csv", "later.csv", "labels.txt"))
    log.write_text("date\n2024-03-01 08:06:40\n2024-03-01 08:15:00\n")
    later.write_text("date\n2024-03-01 08:15:00\n")
    labels.write_text("400\t400\tRepair\n")
    assert run(later, log, "--json")["metrics"]["recall"] == 1
    assert "--recording" in run(log, labels, status=2)
    assert run(log, labels, "--recording", steps_csv, "--json")["metrics"]["precision"] == 1


def test_bad_input_gets_one_sentence_and_changes_nothing(run, raters, project, steps_csv):
    before = [each.read_bytes() for each in (*raters, steps_csv)]
    for words, part in (
        (["-o", raters[1]], "being compared"),
        (["-o", steps_csv], "is a recording"),
        (["--tolerance", "-"], "tolerance"),
        (["--marks-a", "mine"], "author:NAME"),
        (["--marks-a", "author:x"], "no accepted mark"),
        (["--read", "c.zone=UTC"], "NAME=VALUE"),
    ):
        [sentence] = run(*raters, *words, status=2).splitlines()
        assert part in sentence
    assert "is a project" in run(project, project, "--marks-a", "own", status=2)
    assert "no such file" in run(raters[0], "absent.csv", status=2)
    assert [each.read_bytes() for each in (*raters, steps_csv)] == before
