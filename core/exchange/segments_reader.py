"""The annotations that a table of segment statistics was cut at."""

import math
from dataclasses import replace
from datetime import datetime
from itertools import accumulate, pairwise
from operator import add

from core.annotations.model import Annotation
from core.errors import CpdError
from core.exchange.clock_cells import shows
from core.exchange.found import ImportedAnnotations
from core.exchange.rereading import ExportedAxis
from core.exchange.rows import start_of_rows
from core.exchange.segments_format import PLACE, STATISTICS
from core.exchange.source import CUT_OFF, Clue, Reader, Source
from core.exchange.stretch_edges import edge_times
from core.exchange.stretches import Segment, labels_in, marks_of_stretches
from core.readers.job import listed, places
from core.recording.model import Recording


def read_segments(source: Source) -> ImportedAnnotations:
    sheet = source.sheet(*PLACE)
    if not sheet.rows:
        raise CpdError(CUT_OFF)
    source.report_unused(sheet, (*PLACE, *STATISTICS))
    starts, ends = sheet.numbers("start"), sheet.numbers("end")
    clocks = list(zip(starts, sheet.cells("clock_time"), strict=True))
    began = start_of_rows(source, clocks)
    _report_clocks(source, began, clocks, sheet.lines)
    by_channel: dict[str, list[Segment]] = {}
    sizes: dict[str, list[float]] = {}
    texts = (sheet.cells(name) for name in ("channel", "label", "change"))
    counts = map(add, sheet.numbers("samples"), sheet.numbers("missing"))
    rows = zip(sheet.lines, starts, ends, counts, *texts, strict=True)
    unplaced = []
    for line, start, end, count, channel, label, change in rows:
        if math.isnan(start + end):
            unplaced.append(line)
            continue
        name = channel.removeprefix("'")
        segment = Segment(start, end, labels_in(label), labels_in(change))
        by_channel.setdefault(name, []).append(segment)
        sizes.setdefault(name, []).append(count)
    if unplaced:
        source.warn(f"Skipped {places(unplaced)}, with no readable start and end.")
    if len({parts[-1].end for parts in by_channel.values()}) > 1:
        source.warn("Its channels end at different times, so it may be cut off; export it again.")
    if recording := source.recording:
        by_channel, began = _on_recording(source, recording, by_channel, sizes, began)
    seen: dict[tuple[float, float, str], Annotation] = {}
    for channel, parts in by_channel.items():
        for each in marks_of_stretches(parts):
            old = seen.get(key := (each.time, each.duration, each.label), each)
            seen[key] = replace(old, channels=(*old.channels, channel), limited=True)
    marks = [
        replace(each, channels=(), limited=False) if len(each.channels) == len(by_channel) else each
        for each in seen.values()
    ]
    kept = source.readable(marks, range(1, len(marks) + 1), "annotation")
    duration = max((parts[-1].end for parts in by_channel.values()), default=None)
    return ImportedAnnotations(kept, began, duration, start_error=1e-3)


def _report_clocks(
    source: Source, began: datetime | None, clocks: list[tuple[float, str]], lines: list[int]
) -> None:
    own = source.recording_start
    edited = [
        line
        for line, (time, cell) in zip(lines, clocks, strict=True)
        if began and cell and not shows(cell, began, time, own.tzinfo if own else None)
    ]
    if edited:
        source.warn(f"Kept the start of {places(edited)}, although its clock_time says otherwise.")


def _on_recording(
    source: Source,
    recording: Recording,
    by_channel: dict[str, list[Segment]],
    sizes: dict[str, list[float]],
    began: datetime | None,
) -> tuple[dict[str, list[Segment]], datetime | None]:
    """The segments on their samples, which the counts give, and the start that they count from."""
    channels = {each.name: each for each in recording.signals}
    if by_channel.keys() < channels.keys():
        absent = listed([name for name in channels if name not in by_channel], 3)
        source.warn(f"It has no rows for {absent}; if it is cut off, copy or export it again.")
    placed = dict(by_channel)
    for name in (name for name in by_channel if name in channels):
        parts, firsts = by_channel[name], [0.0, *accumulate(sizes[name])]
        unbroken = parts[0].start == 0 and all(a.end == b.start for a, b in pairwise(parts))
        if not (unbroken and math.isfinite(firsts[-1])):
            continue
        base = channels[name].time
        whole = recording.time.size if firsts[-1] == base.size else None
        if ExportedAxis(began, samples=whole).starts_like(recording):
            edges = list(zip([0.0, *(part.end for part in parts)], map(int, firsts), strict=True))
            times = pairwise(edge_times(source, base, edges, recording.duration, exact=False))
            placed[name] = [Segment(*new, *old[2:]) for new, old in zip(times, parts, strict=True)]
            began = began and recording.start if "line_up" not in source.options else began
    return placed, began


SEGMENTS_READER = Reader(
    "segments",
    "Table of segment statistics",
    lambda source: source.top.has(*PLACE),
    read_segments,
    clue=Clue.HEADINGS,
)
