"""Projects of versions 1 and 2 have no imprint, and get one from the file they were made on."""

import shutil
from pathlib import Path

import pytest

from core.annotations.sign_off import unreviewed
from core.project import schema
from core.project.file import read_project
from core.project.following import Placing, UncertainMatch
from tests.safety.projects import sitting

FIXTURES = Path(__file__).parents[2] / "fixtures"
MADE = {1: [402, 900, 1400, 1600], 2: [400, 900, 1400, 1600]}


@pytest.fixture(params=MADE)
def made(request, steps_csv):
    shutil.copy(FIXTURES / f"version-{request.param}" / "steps.csv.cpdproj", steps_csv.parent)
    return MADE[request.param]


def times(path, **request):
    with sitting(path, **request) as work:
        return work.times


def rows_of(path):
    header, *rows = path.read_text().splitlines(keepends=True)
    return header, rows


def test_opening_migrates_it_and_keeps_everything(made, steps_csv):
    project = steps_csv.with_name("steps.csv.cpdproj")
    old = read_project(project)
    assert times(steps_csv) == made
    new = read_project(project)
    assert int.from_bytes(project.read_bytes()[60:64]) == schema.VERSION
    assert (new.annotations, new.runs) == (old.annotations, old.runs)
    assert [(r.at, r.edit.before, r.edit.after) for r in new.history] == [
        (r.at, r.edit.before, r.edit.after) for r in old.history
    ]
    assert all(
        new.state[key] == old.state[key] for key in old.state.keys() - {"folder", "reviewed"}
    )
    assert set(new.imprint.anchors["time"]) >= {each.time for each in old.annotations}


def test_its_first_opening_may_be_at_another_rate(made, steps_csv):
    assert times(steps_csv, options={"rate": 10}) == pytest.approx([each / 20 for each in made])


def test_its_recording_may_have_been_cropped(made, steps_csv):
    header, rows = rows_of(steps_csv)
    steps_csv.write_text("".join([header, *rows[90:]]))
    assert times(steps_csv, options={"columns": "Flow"}) == [each - 180 for each in made]


def test_its_recording_may_have_been_rotated(made, steps_csv):
    rotated = steps_csv.rename(steps_csv.with_name("steps.1.csv"))
    steps_csv.write_text(rotated.read_text().replace("03-01", "03-02").replace("1,", "2,"))
    assert (times(steps_csv), times(rotated)) == ([], made)


def test_its_recording_may_have_grown_under_another_name(made, steps_csv):
    longer = steps_csv.rename(steps_csv.with_name("longer.csv"))
    longer.write_text(longer.read_text() + "2024-03-01 08:33:20,1,2\n")
    with sitting(longer) as work:
        assert work.times == made
        assert unreviewed(work.review.state, work.recording.duration)[-1][1] == 2002


def test_its_recording_may_be_joined_to_an_earlier_one(made, steps_csv):
    earlier = steps_csv.with_name("earlier.csv")
    earlier.write_text(steps_csv.read_text().replace("03-01", "02-29").replace("1,", "2,"))
    assert times([earlier, steps_csv]) == [each + 86400 for each in made]


def test_another_date_is_asked_about(made, steps_csv):
    steps_csv.write_text(steps_csv.read_text().replace("2024-", "1999-"))
    with pytest.raises(UncertainMatch, match="too old"):
        times(steps_csv)
    assert times(steps_csv, placing=Placing.SAMPLE) == made
