"""Segments that are alike form states."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import pdist, squareform

from core.annotations.model import Status
from core.annotations.review import Review
from core.detection.states import traits
from core.detection.states.grouping import find_states, link, recurring
from core.errors import Cancelled
from core.progress import Progress
from core.recording.model import Channel
from core.recording.timebase import RegularTime
from cpdgui import detect
from cpdgui.cli import main
from tests.recordings import in_memory
from tests.validation import states as validation

PATTERN = [0, 1, 0, 2, 1, 0, 2]
LENGTHS = [300, 200, 450, 250, 400, 150, 300]
TRUTH = np.repeat(PATTERN, LENGTHS)
TIME = np.arange(len(TRUTH))
NOISE = np.random.default_rng(0).normal(size=(len(TRUTH), 20))
LEVELS = 4.0 * TRUTH + NOISE[:, 0]


def states_of(samples, lengths=LENGTHS):
    edges = np.cumsum([0, *lengths]).tolist()
    return find_states(in_memory(samples).channels, edges, Progress())


SAW, SINE = TIME % 40 / 11.5 - 1.7, np.sin(TIME * np.pi / 20) * 2**0.5
KINDS = {
    "level": LEVELS,
    "without noise": TRUTH,
    "tiny beside a large offset": 1e7 + 1e-3 * LEVELS,
    "spread": NOISE[:, 0] * 2.5**TRUTH,
    "rhythm": np.sin(2 * np.pi * TIME / (10 * 1.7**TRUTH)) + 0.2 * NOISE[:, 0],
    "shape": np.choose(TRUTH, [SINE, np.sign(SINE), SAW]) + 0.05 * NOISE[:, 0],
    "one channel of twenty": np.column_stack([LEVELS, NOISE[:, 1:]]),
    "beside a counter and a constant": np.column_stack([LEVELS, TIME, 0 * TIME]),
    "with missing values": np.column_stack([np.where(TIME % 9, LEVELS, np.nan), TIME * np.nan]),
    "with a stray": np.where(TIME == 700, -9.9e37, LEVELS),
}


@pytest.mark.parametrize("kind", KINDS)
def test_states_are_told_apart_and_known_again(kind):
    assert states_of(KINDS[kind]) == PATTERN


def test_a_staircase_has_no_recurring_state():
    states = states_of(3.0 * np.repeat(np.arange(7), LENGTHS) + NOISE[:, 0])
    assert (states, recurring(states)) == (list(range(7)), [])


def test_needless_marks_do_not_make_states():
    states = states_of(NOISE[:, :2])
    assert (states, recurring(states)) == ([0] * 7, [])


def test_a_segment_without_samples_is_like_no_other():
    assert states_of(np.where(TRUTH == 2, np.nan, LEVELS)) == [0, 1, 0, 2, 1, 0, 3]


def test_thousands_of_segments_with_a_state_of_short_ones():
    pattern, lengths = np.tile([0, 1, 0, 2], 400), np.tile([60, 50, 70, 25], 400)
    samples = 8.0 * np.repeat(pattern, lengths)
    samples += np.random.default_rng(1).normal(size=len(samples))
    assert np.mean(np.equal(states_of(samples, lengths), pattern)) > 0.99


@given(st.integers(0, 1000), st.floats(0.2, 2))
def test_linking_is_scipys_average_linkage(seed, limit):
    distances = pdist(np.random.default_rng(seed).normal(size=(15, 2)))
    ours = link(squareform(distances), np.ones(15), limit, Progress())
    theirs = fcluster(linkage(distances, "average"), limit, "distance")
    assert np.array_equal(ours[:, None] == ours, theirs[:, None] == theirs)


def test_traits_are_those_of_plain_formulas():
    spans = np.array([[0.0, 300], [300, 500], [950, 1200]])
    found = traits.describe(in_memory(LEVELS).channels, spans, Progress())[:, 0]
    for row, (start, stop) in zip(found, spans.astype(int), strict=True):
        part = LEVELS[start:stop]
        standard = (part - part.mean()) / part.std()
        plain = [
            len(part),
            part.mean(),
            part.std(ddof=1),
            np.corrcoef(part, TIME[start:stop])[0, 1],
        ]
        plain += [np.mean(standard * abs(standard)), np.mean(abs(standard))]
        moves = np.diff(part) - np.diff(part).mean()
        plain += [np.sum(moves * abs(moves)) / np.sum(np.diff(part) ** 2)]
        plain += [np.mean(abs(np.diff(part))) / np.mean(np.diff(part) ** 2) ** 0.5]
        plain += [np.mean(abs(part[lag:] - part[:-lag])) for lag in (1, 2, 4, 8, 16, 32)]
        assert row[: len(plain)] == pytest.approx(plain)


def test_a_long_segment_is_sampled_from_end_to_end():
    ramp = np.arange(1_000_000.0)
    (row,) = traits.describe(in_memory(ramp).channels, np.array([[0, 1e6]]), Progress())[0]
    assert (row[traits.COUNT], row[traits.MOVES + 8]) == (8192, 256)
    assert row[traits.MEAN] == pytest.approx(ramp.mean(), rel=1e-3)


def test_all_channels_move_through_a_long_recording_together():
    time, other, asked = RegularTime(10**7, 1.0), RegularTime(100, 1e-5), []

    def read(start, stop):
        asked.append(start)
        return np.arange(start, stop, dtype=float)

    slow = Channel.in_memory("slow", "", other, np.arange(100.0))
    channels = [Channel("a", "", time, read), slow, Channel("b", "", time, read)]
    spans = np.array([[n, n + 1] for n in range(10)]) * 1e6
    found = traits.describe(channels, spans, Progress())
    segments = [start // 10**6 for start in asked]
    assert segments == sorted(segments)
    for number, channel in enumerate(channels):
        alone = traits.describe([channel], spans, Progress())
        np.testing.assert_array_equal(found[:, number], alone[:, 0])


def test_the_result_and_the_command_line_give_the_states(tmp_path, capsys):
    result, cancelled = detect(LEVELS, method="pelt"), Progress()
    cancelled.cancel()
    with pytest.raises(Cancelled):
        result.grouped(cancelled)
    result.complete()
    assert result.states == PATTERN
    assert detect(NOISE[:, 0], method="pelt").states == [0]
    assert detect(LEVELS, method="pelt", span=(500, 1750)).states == [0, 1, 2, 0]
    path = tmp_path / "log.csv"
    path.write_text("time,P\n" + "".join(f"{n},{v:.3f}\n" for n, v in enumerate(LEVELS)))
    assert main(["detect", str(path), "--method", "pelt", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["states"] == PATTERN


def test_labelling_spans_reuses_their_intervals_and_spares_the_rest():
    review = Review()
    own = review.add(0.1, 0.7 - 0.1, label="Old", note="keep me")
    point, limited = review.add(2.0, label="Repair"), review.add(2.0, 1.0, limited=True)
    before = review.annotations
    review.label_spans([(0.1, 0.7), (2.0, 3.0)], "Idle")
    assert review.get(own.id) == own.replace(label="Idle")
    assert (review.get(point.id), review.get(limited.id)) == (point, limited)
    idle = [(a.time, a.end, a.status) for a in review.annotations if a.label == "Idle"]
    assert idle == [(0.1, pytest.approx(0.7), Status.ACCEPTED), (2, 3, Status.ACCEPTED)]
    review.label_spans([(0.1, 0.7), (2.0, 3.0)], "Idle")
    review.undo()
    assert review.annotations == before


def test_the_index_of_the_validation_counts_pairs():
    first, second = np.random.default_rng(2).integers(0, 3, (2, 60))
    second[:30] = first[:30]
    table = np.histogram2d(first, second, 3)[0]
    one, other = (pdist(each[:, None]) == 0 for each in (first, second))
    chance = one.mean() * other.mean()
    plain = (np.mean(one & other) - chance) / ((one.mean() + other.mean()) / 2 - chance)
    assert validation.adjusted_rand(table) == pytest.approx(plain)
