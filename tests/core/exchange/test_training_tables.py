"""Segment statistics and per-sample labels, against plain NumPy."""

import csv

import numpy as np
import pytest

from core.annotations.model import Status
from core.errors import Cancelled
from core.exchange.export import Export
from core.exchange.formats import FORMATS, write_export
from core.exchange.segment_statistics import STATISTICS
from core.progress import Progress
from core.recording.timebase import RegularTime
from tests.core.exchange.samples import accepted, write
from tests.recordings import in_memory

GAPPED = RegularTime(200, 2.0, (0, 500), (0, 100))


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_statistics_agree_with_numpy_across_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr("core.exchange.segment_statistics.BLOCK", 16)
    values = np.random.default_rng(0).standard_normal((200, 2)) + 1e8
    values[30:52, 0] = np.nan
    marks = [
        accepted(10.0, 0, "=Fault"),
        accepted(40.0, 470, "Repair", ["x1"]),
        accepted(20.0, status=Status.REJECTED),
    ]
    path, lost = write(tmp_path, "segments", marks, in_memory(values, GAPPED))
    table, times = rows(path), GAPPED.times()
    assert [(r["channel"], float(r["start"]), r["label"], r["change"]) for r in table] == [
        ("x0", 0, "", ""),
        ("x0", 10, "", "'=Fault"),
        ("x1", 0, "", ""),
        ("x1", 10, "", "'=Fault"),
        ("x1", 40, "Repair", ""),
        ("x1", 510, "", ""),
    ]
    assert "Left out: 1 annotation" in lost
    for row in table:
        inside = (times >= float(row["start"])) & (times < float(row["end"]))
        column = values[:, int(row["channel"][1])]
        x, t = (each[inside & np.isfinite(column)] for each in (column, times))
        assert (int(row["samples"]), int(row["missing"])) == (len(x), inside.sum() - len(x))
        levels = [float(row[name]) for name in ("mean", "min", "median", "max")]
        assert levels == pytest.approx([x.mean(), x.min(), np.median(x), x.max()], abs=1e-6, rel=0)
        assert float(row["std"]) == pytest.approx(x.std(), rel=1e-6)
        assert float(row["slope"]) == pytest.approx(np.polyfit(t, x - 1e8, 1)[0], abs=1e-7)


@pytest.mark.parametrize("seed", range(5))
def test_many_short_segments_have_the_statistics_that_each_has_alone(tmp_path, monkeypatch, seed):
    """Some hold no sample, some only missing ones, and some a single one."""
    random = np.random.default_rng(seed)
    values = random.standard_normal((200, 2)) + 1e6
    values[random.random(values.shape) < 0.3], values[:60, 1] = np.nan, np.nan
    marks = [accepted(t, 0, 'a,"b') for t in random.uniform(0, 50, 60) + 500 * (seed % 2)]
    recording, tables = in_memory(values, GAPPED), []
    for block in (1000, 30, 1):
        monkeypatch.setattr("core.exchange.segment_statistics.BLOCK", block)
        (folder := tmp_path / str(block)).mkdir()
        table = rows(write(folder, "segments", marks, recording)[0])
        tables.append(np.array([[float(r[name] or "nan") for name in STATISTICS] for r in table]))
        assert [row["change"] for row in table] == ["", *['"a,""b"'] * 60] * 2
    for together in tables[:2]:
        np.testing.assert_allclose(together, tables[2], rtol=0, atol=1e-8)


@pytest.mark.parametrize("seed", range(5))
def test_each_sample_has_the_labels_of_the_intervals_that_cover_it(tmp_path, monkeypatch, seed):
    monkeypatch.setattr("core.exchange.samples_format.BLOCK", 16)
    random, times = np.random.default_rng(seed), GAPPED.times()
    starts = np.sort(random.choice(times, 6)) + random.choice([0, 0.2], 6)
    marks = [
        accepted(float(t), float(random.integers(1, 30)), f"k{n}") for n, t in enumerate(starts)
    ]
    in_gap = accepted(300.0, 0, "Artifact")
    table = rows(write(tmp_path, "samples", [*marks, in_gap], in_memory(times, GAPPED))[0])
    assert [(int(row["index"]), float(row["time"])) for row in table] == list(enumerate(times))
    for row, time in zip(table, times, strict=True):
        covering = {each.label for each in marks if each.time <= time < each.end}
        assert set(filter(None, row["label"].split(";"))) == covering
        assert row["change"] == ("artifact" if time == 500 else "")
        assert row["last_change"] == ("artifact" if time >= 500 else "")


@pytest.mark.parametrize("name", ["segments", "samples"])
def test_a_cancelled_export_leaves_the_old_file(tmp_path, name):
    path, progress = tmp_path / "out.csv", Progress()
    path.write_text("old")
    progress.cancel()
    with pytest.raises(Cancelled):
        write_export(Export(in_memory(np.zeros(99)), [], {}), path, FORMATS[name], progress)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]
