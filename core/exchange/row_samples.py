"""The rows of our own formats, put on their samples in a recording that is read another way."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence

from core.annotations.model import Annotation
from core.exchange.positions import time_of
from core.exchange.rereading import HOUR, ExportedAxis, edge_time, end_index, on_sample
from core.exchange.row_edits import TimedRow
from core.exchange.source import Source
from core.readers.job import places
from core.recording.model import Recording


def _edges(row: TimedRow, recording: Recording) -> list[tuple[float, int]]:
    """The row's start and end with their samples, as far as it gives them."""
    edges = [(row.mark.time, row.first), (row.mark.end, row.last if row.mark.duration else None)]
    # Early exports gave a mark before the recording the index 0.
    return [(t, i) for t, i in edges if i is not None and t >= 0 and 0 <= i <= recording.time.size]


def _fits(recording: Recording, time: float, index: int) -> bool:
    return index in (recording.time.nearest(time), end_index(recording, time))


def is_rezoned(rows: Sequence[TimedRow], axis: ExportedAxis, recording: Recording) -> bool:
    """Whether all the rows that miss their sample do so by an hour, as in another zone."""
    if not (axis.differs_in_zone(recording) and axis.starts_like(recording)):
        return False
    edges = (edge for row in rows for edge in _edges(row, recording))
    misses = [(time, index) for time, index in edges if not _fits(recording, time, index)]
    return bool(misses) and all(
        _fits(recording, time - HOUR, index) or _fits(recording, time + HOUR, index)
        for time, index in misses
    )


def on_samples(
    source: Source, rows: Sequence[TimedRow], axis: ExportedAxis, recording: Recording, noun: str
) -> tuple[Annotation, ...]:
    """The marks moved to their indices. A time with none moves with the nearest that has one."""
    edges = sorted(edge for row in rows for edge in _edges(row, recording))
    whole = axis.duration if axis.samples == recording.time.size else None
    if axis.differs_in_zone(recording) or not (whole or (edges and edges[-1][0])):
        scale = 1.0
    else:
        scale = _scale(recording, edges[-1] if edges else None, whole)
    explained = {edge: on_sample(recording, edge[1], edge[0], scale) for edge in edges}
    exact = {e: edge_time(recording, e[1]) if new is None else new for e, new in explained.items()}
    _report_odd_edges(source, rows, explained, noun)
    known = {0.0: 0.0, **{time: new for (time, _), new in exact.items()}}
    known |= {whole: recording.duration} if whole else {}
    olds = sorted(known)

    def moved(time: float, index: int | None = None) -> float:
        if index is not None and (time, index) in exact:
            return exact[time, index]
        after = bisect_left(olds, time)
        near = min(olds[max(after - 1, 0) : after + 1], key=lambda old: abs(old - time))
        return round(known[near] + (time - near) * scale, 9)

    marks, estimated = [], []
    for row in rows:
        old, time = row.mark, moved(row.mark.time, row.first)
        end = moved(old.end, row.last) if old.duration else time
        others = {
            name: time if value == old.time else value and moved(value)
            for name in ("original_time", "earliest", "latest")
            for value in [getattr(old, name)]
        }
        marks.append(old.replace(time=time, duration=round(max(end - time, 0.0), 9), **others))
        if row.first is None or (old.duration and row.last is None):
            estimated.append(row.number)
    if estimated and spans(marks) != spans([row.mark for row in rows]):
        source.warn(f"Estimated the samples of {places(estimated, noun)}, for want of an index.")
    return tuple(marks)


def _report_odd_edges(
    source: Source,
    rows: Sequence[TimedRow],
    explained: Mapping[tuple[float, int], float | None],
    noun: str,
) -> None:
    """An edge that does not move as the others do was probably edited, leaving a stale index."""
    odd = {edge for edge, new in explained.items() if new is None}
    numbers = [r.number for r in rows if {(r.mark.time, r.first), (r.mark.end, r.last)} & odd]
    if odd and 2 * len(odd) <= len(explained):
        source.warn(
            f"Went by the indices of {places(numbers, noun)}; if you edited a time or a duration "
            "there, empty its index and end_index."
        )


def _scale(recording: Recording, edge: tuple[float, int] | None, whole: float | None) -> float:
    """New seconds for each old one, from the whole length or else from the last known sample."""
    if whole or edge is None:
        return recording.duration / (whole or recording.duration)
    return time_of(recording.time, edge[1]) / edge[0]


def spans(marks: Sequence[Annotation]) -> list[tuple[float, float]]:
    return [(round(each.time, 6), round(each.end, 6)) for each in marks]
