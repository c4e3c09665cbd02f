"""A long recording's pyramids: tile by tile in any order, and from the cache."""

from dataclasses import replace

import numpy as np
import pytest

from core.display import detail, pyramid
from core.display.building import PyramidBuild, widened
from core.display.envelope import ColumnBorders, envelope, pending
from core.errors import Cancelled, CpdError
from core.progress import Progress
from core.recording.model import Channel, Recording
from core.recording.timebase import RegularTime
from tests.recordings import in_memory

SIZE = 200_003


@pytest.fixture(autouse=True)
def everything_is_long(monkeypatch):
    monkeypatch.setattr(pyramid, "MOST_SAMPLES_KEPT", 0)
    monkeypatch.setattr(pyramid, "MOST_BINS", 2000)
    monkeypatch.setattr(pyramid, "TILE_SHIFT", 12)


class Source:
    """A fast and a slow channel, which note what is read and fail once `allowed` runs out."""

    def __init__(self, path=None):
        random = np.random.default_rng(0)
        self.values = [1e8 + random.standard_normal(SIZE), random.standard_normal(SIZE // 50)]
        self.reads, self.allowed = [], np.inf
        channels = tuple(
            Channel(f"x{n}", "", RegularTime(len(self.values[n]), rate), self.reader(n))
            for n, rate in enumerate((100, 2))
        )
        self.recording = Recording(channels, path=path)

    def reader(self, number):
        def read(start, stop):
            if len(self.reads) >= self.allowed:
                raise CpdError("unplugged")
            self.reads.append((number, start, stop))
            return self.values[number][start:stop]

        return read

    def prepared(self, **changes):
        build = PyramidBuild(replace(self.recording, **changes))
        build.prepare(None, Progress())
        self.reads.clear()
        return build

    def built(self, **changes):
        build = self.prepared(**changes)
        build.run(Progress())
        assert (build.publish(), build.publish()) == (True, False)
        return build.traces


def assert_exact(traces, source):
    for trace, values in zip(traces, source.values, strict=True):
        for level, first in enumerate(trace.level_starts[:-1]):
            edges = np.arange(0, len(values), 1 << trace.bin_shift + 2 * level)
            expected = np.column_stack([f.reduceat(values, edges) for f in (np.fmin, np.fmax)])
            found = trace.value(trace.bins[first : first + len(edges)].astype(float))
            np.testing.assert_allclose(np.where(np.isinf(found), np.nan, found), expected, 0, 1e-5)


def test_the_focus_comes_first_the_rest_is_pending_and_a_failed_build_goes_on():
    source = Source()
    build = source.prepared()
    build.focus, source.allowed = (1500.0, 1600.0), 12
    with pytest.raises(CpdError):
        build.run(Progress())
    build.publish()
    for trace in build.traces:
        columns = ColumnBorders.across(trace.channel.time, 0, 2000, 100)
        waiting, (lows, highs) = (
            pending(trace, trace.detail, columns),
            envelope(trace, trace.detail, columns),
        )
        assert np.array_equal(waiting, lows > highs)
        assert waiting[:70].all()
        assert not waiting[75:80].any()
    build.focus, source.allowed = (700.0, 800.0), np.inf
    build.run(Progress())
    assert len(source.reads) == len(set(source.reads))
    assert_exact(build.traces, source)
    assert sum(trace.level_starts[1] for trace in build.traces) <= 2002


def test_the_first_view_reads_little_and_is_drawn_from_its_own_samples():
    source = Source()
    build = PyramidBuild(source.recording)
    build.prepare(None, Progress())
    assert build.first_view == (0, 80)
    assert sum(stop - start for _, start, stop in source.reads) < SIZE / 7
    trace = build.traces[0]
    for count in (25, 500):  # From the detail's bins, then from its samples.
        columns = ColumnBorders.across(trace.channel.time, 0, 80, count)
        assert not pending(trace, build.first_details[trace], columns).any()
        highs = trace.value(envelope(trace, build.first_details[trace], columns)[1].astype(float))
        expected = source.values[0][:8000].reshape(count, -1).max(axis=1)
        assert np.all(highs >= expected - 1e-5)
        assert np.median(highs - expected) < 1e-5


def test_a_gap_is_never_pending():
    time = RegularTime(2000, 1.0, (0, 3000), (0, 1000))
    recording = Recording((Channel.in_memory("x", "", time, np.ones(2000)),))
    (trace,) = PyramidBuild(recording).traces
    waiting = pending(trace, trace.detail, ColumnBorders.across(time, 0, 4000, 40))
    assert waiting.tolist() == [True] * 10 + [False] * 20 + [True] * 10


def test_a_channel_that_the_probes_find_empty_keeps_its_precision():
    source = Source()
    source.values[0][:20_000] = source.values[0][25_000:] = np.nan
    assert source.prepared().traces[0].limits is None
    traces = source.built()
    assert_exact(traces, source)
    assert traces[0].limits


def test_a_provisional_scale_gives_way_only_to_values_well_outside_it():
    assert widened((0, 10), (4, 5)) == widened((0, 10), (-2, 12)) == (0, 10)
    assert widened((0, 10), (3, 20)) == (0, 20)


def test_details_stay_within_their_memory(monkeypatch):
    trace = Source().prepared().traces[0]
    monkeypatch.setattr(detail, "MOST_DETAIL_VALUES", 12_000)
    assert detail.with_room({trace: (50_000, 60_000)}) == {trace: (49_000, 61_000)}
    assert detail.with_room({trace: (50_000, 70_000)}) == {}


@pytest.fixture
def filed(tmp_path):
    path = tmp_path / "eeg"
    path.write_text("stands for the recording")
    return Source(path)


def test_the_second_opening_takes_the_pyramids_and_the_scales_from_the_cache(filed):
    limits = [trace.limits for trace in filed.built()]
    assert [trace.limits for trace in filed.prepared().traces] == limits
    assert_exact(filed.built(), filed)
    assert not filed.reads


@pytest.mark.parametrize("change", ["file", "options", "damage"])
def test_a_stale_or_damaged_entry_is_built_again(filed, cache_entries, change):
    filed.built()
    if change == "damage":
        with next(cache_entries.iterdir()).open("rb+") as file:
            file.seek(18_000)
            file.write(np.float32([-99, 99] * 200).tobytes())
    else:
        filed.values[0] += 3
    if change == "file":
        filed.recording.path.write_text("stands for another one")
    options = {"rate": 5} if change == "options" else {}
    assert_exact(filed.built(import_options=options), filed)
    assert filed.reads
    filed.built(import_options=options)
    assert not filed.reads


def test_nothing_is_cached_after_a_cancel_or_a_change_during_the_build(filed, cache_entries):
    build, progress = filed.prepared(), Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        build.run(progress)
    filed.recording.path.write_text("a logger has added to it")
    build.run(Progress())
    assert not cache_entries.exists()


def test_a_trace_knows_whether_a_spike_lies_beyond_its_limits():
    values = np.random.default_rng(0).normal(size=(100_000, 3))
    values[77_777, 1], values[:, 2] = -1000, np.nan
    traces = pyramid.build_traces(in_memory(values), Progress())
    assert [each.is_within_limits for each in traces] == [True, False, False]
