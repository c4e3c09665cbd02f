"""A table of statistics, with a row for each segment of each channel."""

import math
from datetime import datetime
from functools import cache
from itertools import accumulate, pairwise
from operator import add
from pathlib import Path

import numpy as np

from core.annotations.model import Annotation
from core.arrays import Ints
from core.errors import CpdError
from core.exchange import losses, stretches
from core.exchange.clock_cells import clock_texts, shows
from core.exchange.export import Export, Format
from core.exchange.found import ImportedAnnotations
from core.exchange.labels import as_spreadsheet_text, csv_line
from core.exchange.rereading import ExportedAxis
from core.exchange.rows import start_of_rows
from core.exchange.segment_statistics import MOST_FOR_MEDIAN, STATISTICS, statistics
from core.exchange.source import CUT_OFF, Clue, Reader, Source
from core.exchange.stretches import Segment, cuts, labels_cell, labels_in, left_out
from core.readers.job import listed, places
from core.recording.model import Channel, Recording
from core.recording.timebase import TimeBase

PLACE = ("channel", "unit", "segment", "start", "end", "duration", "clock_time", "label", "change")


def _parts(export: Export, channel: Channel) -> list[tuple[Segment, int, int]]:
    """Each segment of a channel with its samples. Other channels' own changes do not cut it."""
    marks = [
        each
        for each in export.annotations
        if cuts(export, each) and (not each.limited or channel.name in each.channels)
    ]
    return stretches.with_samples(marks, export.duration, channel.time, str)


def _places(export: Export, channel: Channel) -> tuple[list[str], Ints]:
    """Each segment's cells from its number to its labels, and the samples that bound them all."""
    parts, labels_text = _parts(export, channel), cache(lambda *cells: csv_line(cells))
    clocks = clock_texts(export.recording.start, [part.start for part, _, _ in parts])
    texts = [
        f"{number},{start},{end},{round(end - start, 9)},{clock or ''},"
        + labels_text(labels_cell(intervals), labels_cell(changes))
        for number, (((start, end, intervals, changes), _, _), clock) in enumerate(
            zip(parts, clocks, strict=True), 1
        )
    ]
    return texts, np.array([*(first for _, first, _ in parts), channel.size])


def write_segments(export: Export, path: Path) -> None:
    own_cuts = {name for each in export.annotations if each.limited for name in each.channels}
    shared: dict[TimeBase, tuple[list[str], Ints]] = {}
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        file.write(csv_line(PLACE + STATISTICS) + "\r\n")
        for channel, meter in export.progress.over(export.recording.signals):
            known = {} if channel.name in own_cuts else shared
            if channel.time not in known:
                known[channel.time] = _places(export, channel)
            texts, bounds = known[channel.time]
            names = csv_line([as_spreadsheet_text(text) for text in (channel.name, channel.unit)])
            for text, values in zip(texts, statistics(channel, bounds, meter), strict=True):
                numbers = ",".join(map(str, values)).replace("None", "")
                file.write(f"{names},{text},{numbers}\r\n")


def _losses(export: Export) -> list[str]:
    held = [each for each in export.annotations if cuts(export, each)]
    sentences = [*left_out(export), *losses.missing_fields(held)]
    long = [each for each in export.recording.signals if each.size > MOST_FOR_MEDIAN]
    if any(b - a > MOST_FOR_MEDIAN for each in long for _, a, b in _parts(export, each)):
        return [*sentences, f"A segment of over {MOST_FOR_MEDIAN:,} samples has no median."]
    return sentences


SEGMENTS = Format(
    "segments",
    "Table of segment statistics",
    ".csv",
    write_segments,
    "Mean, spread, range, median and slope of each channel between the annotations.",
    _losses,
    cuts,
    tail="-segments",
)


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
        for each in stretches.marks_of_stretches(parts):
            old = seen.get(key := (each.time, each.duration, each.label), each)
            seen[key] = old.replace(channels=(*old.channels, channel), limited=True)
    marks = [
        each.replace(channels=(), limited=False) if len(each.channels) == len(by_channel) else each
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
            moved = stretches.edge_times(source, base, edges, recording.duration, exact=False)
            times = pairwise(moved)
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
