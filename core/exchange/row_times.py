"""Where the rows of our own formats lie, given that each has a time, a clock time and an index.

The three disagree if someone edited one, or if the recording is now read another way.
"""

from collections import Counter
from collections.abc import Sequence

from core.errors import set_choice
from core.exchange.clock_cells import moments_in
from core.exchange.found import ImportedAnnotations, seconds_between
from core.exchange.positions import time_of
from core.exchange.rereading import (
    KEPT_SAMPLES,
    ZONE_DOUBT,
    ExportedAxis,
    clocks_may_change,
    end_index,
    start_index,
)
from core.exchange.row_edits import TimedRow, completed, is_rounded, with_edits
from core.exchange.row_samples import is_rezoned, on_samples, spans
from core.exchange.source import Source
from core.readers.job import places
from core.recording.model import Recording

_BY_INDEX = set_choice("line_up", "samples", "to go by the index")


def found_at_times(
    source: Source, rows: Sequence[TimedRow], axis: ExportedAxis, noun: str
) -> ImportedAnnotations:
    """The rows' marks, with each disagreement settled or reported. `noun` names a row."""
    rows = with_edits(source, [completed(source, row, axis) for row in rows], axis, noun)
    marks = source.readable([row.mark for row in rows], [row.number for row in rows], noun)
    kept = {each.id: each for each in marks}
    rows = [row._replace(mark=kept[row.mark.id]) for row in rows if row.mark.id in kept]
    found, recording = ImportedAnnotations(marks, axis.start, axis.duration), source.recording
    line_up = source.options.get("line_up")
    if recording is None or not rows or line_up in ("clock", "elapsed"):
        return found
    if line_up == "samples" or axis.is_reread(recording) or is_rezoned(rows, axis, recording):
        moved = on_samples(source, rows, axis, recording, noun)
        rezoned = axis.start and recording.start and seconds_between(axis.start, recording.start)
        if line_up is None and (rezoned or spans(moved) != spans(marks)):
            source.warn(KEPT_SAMPLES)
        return ImportedAnnotations(moved, recording.start, recording.duration)
    _report_indices(source, rows, axis, recording, noun)
    if axis.differs_in_zone(recording) and _is_zone_doubtful(rows, axis, recording):
        source.warn(ZONE_DOUBT)
    return found


def _report_indices(
    source: Source, rows: Sequence[TimedRow], axis: ExportedAxis, recording: Recording, noun: str
) -> None:
    size = recording.time.size
    if axis.lasts_like(recording) and axis.samples not in (None, size):
        return  # The same stretch at another rate, where no index can fit.
    shift = 0.0
    if axis.start and recording.start and not axis.starts_like(recording):
        shift = seconds_between(recording.start, axis.start)
    offsets = {}
    for row in rows:
        index = start_index(recording, row.mark.time + shift)
        # Beyond the end, an index is suspect only if it names a sample of this recording.
        if index is None and not shift and row.mark.time > 0 and (row.first or 0) < size:
            index = size - 1
        if index is not None and row.first is not None:
            exact = index == row.first or shift or row.clock
            rounded = not exact and is_rounded(time_of(recording.time, row.first), row.mark.time, 1)
            offsets[row.number] = 0 if rounded else row.first - index
    # After a crop all indices are off alike, unless the rate is another too.
    usual, count = Counter(offsets.values()).most_common(1)[0] if shift and offsets else (0, 0)
    odd = [number for number, offset in offsets.items() if offset != usual]
    if odd and (not shift or count > len(odd)):
        source.warn(
            f"The index of {places(odd, noun)} is not the sample at its time: it was edited, or "
            "exported at another rate. Kept the time",
            _BY_INDEX,
        )
    lasting = (row for row in rows if row.mark.duration and row.last is not None and not shift)
    unended = [r.number for r in lasting if end_index(recording, r.mark.end) not in (None, r.last)]
    if unended and not odd:
        source.warn(
            f"Kept the duration of {places(unended, noun)}, although its end_index says otherwise",
            _BY_INDEX,
        )


def _is_zone_doubtful(rows: Sequence[TimedRow], axis: ExportedAxis, recording: Recording) -> bool:
    """Whether the clocks change ahead of a time that no index vouches for."""
    if not (axis.start and recording.start) or (axis.start.tzinfo and recording.start.tzinfo):
        return False
    if axis.starts_like(recording):
        unsure = [row.mark for row in rows if row.first is None or row.last is None]
        return any(clocks_may_change(recording, each.time, each.end) for each in unsure)
    shift = seconds_between(recording.start, axis.start)
    offsets = {moment.utcoffset() for row in rows for moment in moments_in(row.clock)} - {None}
    return bool(offsets - {axis.start.utcoffset()}) or any(
        clocks_may_change(recording, shift, shift + row.mark.end) for row in rows
    )
