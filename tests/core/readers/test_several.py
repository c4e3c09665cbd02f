"""Several files as one recording, and the preview of files."""

import json
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import CpdError
from core.progress import Progress
from core.readers import AmbiguousFile, open_recording
from core.readers.preview import preview
from cpdgui.cli import main

START = datetime(2024, 5, 1)


def write(path, seconds, zone="", **columns):
    stamps = [(START + timedelta(seconds=float(each))).isoformat() + zone for each in seconds]
    rows = zip(stamps, *columns.values(), strict=True)
    path.write_text(
        "\n".join(",".join(map(str, row)) for row in [("time", *columns), *rows]) + "\n"
    )
    return path


def wave(seconds):
    return np.round(np.sin(np.asarray(seconds) * 1.7), 3)


@given(
    st.lists(st.tuples(st.integers(-4, 40), st.integers(12, 30)), min_size=2, max_size=5),
    st.booleans(),
)
def test_end_to_end_equals_the_one_table_with_every_row_once(tmp_path_factory, parts, irregular):
    folder, position, paths, rows = tmp_path_factory.mktemp("parts"), 10, [], set()
    clock = np.cumsum(np.random.default_rng(0).integers(1, 9, 999)) if irregular else np.arange(999)
    for number, (pause, length) in enumerate(parts):
        seconds = clock[position + pause : (position := position + pause + length)]
        paths.append(write(folder / f"{9 - number}.csv", seconds, level=wave(seconds)))
        rows |= set(seconds.tolist())
    seconds = np.array(sorted(rows))
    with open_recording(paths) as recording:
        (channel,) = recording.channels
        assert recording.start == START + timedelta(seconds=int(seconds[0]))
        assert channel.time.times() == pytest.approx(seconds - seconds[0])
        assert channel.read(3, channel.size - 2) == pytest.approx(wave(seconds)[3:-2])
        assert any("Skipped" in each for each in recording.warnings) == any(
            p < 0 for p, _ in parts[1:]
        )
        if not irregular:
            assert len(channel.time.gaps) == sum(pause > 0 for pause, _ in parts[1:])


def test_other_channels_go_side_by_side_on_one_clock(tmp_path):
    slow, fast = np.arange(30, 90, 5), np.arange(0, 60, 0.5)
    paths = [
        write(tmp_path / "a.csv", slow, heat=wave(slow)),
        write(tmp_path / "b.csv", fast, flow=wave(fast)),
    ]
    with open_recording(paths) as recording:
        assert recording.start == START
        assert recording.channel("heat").time.times().tolist() == slow.tolist()
        assert recording.channel("flow").rate == 2


def test_two_machines_at_one_time_are_told_apart_by_their_files(tmp_path):
    paths = [write(tmp_path / f"{name}.csv", range(20), flow=wave(range(20))) for name in "ab"]
    first, second = open_recording(paths).channels
    assert (first.name, second.name, first.time is second.time) == ("a/flow", "b/flow", True)


def test_words_keep_their_meaning_across_files(tmp_path):
    paths = [
        write(tmp_path / f"{n}.csv", range(n, n + 4), x=wave(range(4)), state=words * 2)
        for n, words in ((0, ["on", "off"]), (4, ["off", "idle"]))
    ]
    state = open_recording(paths).channel("state")
    assert [state.states[int(code)] for code in state.read(2, 6)] == ["on", "off", "off", "idle"]


def test_undated_files_are_asked_about_and_follow_their_numbers(tmp_path, capsys):
    paths = [tmp_path / f"log{number}.csv" for number in (10, 2)]
    for path, first in zip(paths, (7.5, 1.5), strict=True):
        path.write_text(f"level\n{first}\n0.25\n3.5\n")
    with pytest.raises(AmbiguousFile, match="join"):
        open_recording(paths)
    assert main(["info", *map(str, paths), "--join", "end-to-end", "--json"]) == 0
    info = json.loads(capsys.readouterr().out)
    assert (info["channels"][0]["samples"], info["channels"][0]["first"][0]) == (6, 1.5)
    assert "no gap" in info["warnings"][0]


def test_clocks_that_cannot_be_compared_are_refused(tmp_path):
    paths = [
        write(tmp_path / f"{zone}.csv", range(9), zone, x=wave(range(9))) for zone in ("", "Z")
    ]
    with pytest.raises(CpdError, match="zone"):
        open_recording(paths)


def test_a_large_file_is_previewed_by_its_beginning(tmp_path):
    seconds = np.arange(90_000)
    seen = preview([write(tmp_path / "a.csv", seconds, x=wave(seconds))], {}, Progress())
    assert (seen.problem, seen.duration, seen.start) == (None, None, START)
    assert (seen.rows[0], seen.detected["header_row"]) == (["time", "x"], 1)
    assert seen.channels[0].values[:99] == pytest.approx(wave(range(99)))


def test_a_preview_shows_the_lines_of_a_file_that_does_not_open(tmp_path):
    (path := tmp_path / "a.csv").write_text("just\nwords\n")
    seen = preview([path], {}, Progress())
    assert seen.rows == [["just"], ["words"]]
    assert "numbers" in str(seen.problem)
