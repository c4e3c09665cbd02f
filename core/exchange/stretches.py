"""A recording cut at its annotations, as the tables of segments and of samples describe it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from core.anchoring.axis import times_in
from core.annotations.model import Annotation, Status
from core.display.text import count_text
from core.errors import set_choice
from core.exchange.export import Export
from core.exchange.found import mark
from core.exchange.labels import UNLABELLED, as_spreadsheet_text, join_names, split_names
from core.exchange.rereading import KEPT_SAMPLES
from core.exchange.source import Source
from core.recording.timebase import TimeBase


class Segment(NamedTuple):
    """The time between two neighbouring edges of annotations, with its labels."""

    start: float
    end: float
    intervals: list[str]
    """The labels of those that cover it."""
    changes: list[str]
    """The labels of the points at its start."""


def cuts(export: Export, each: Annotation) -> bool:
    """Whether an annotation cuts the recording: it lies inside and is not rejected."""
    inside = each.time < export.duration and (each.time >= 0 or each.end > 0)
    return inside and each.status is not Status.REJECTED


def left_out(export: Export) -> list[str]:
    """A sentence on the annotations that make no cut."""
    count = sum(not cuts(export, each) for each in export.annotations)
    sentence = f"Left out: {count_text(count, 'annotation')}, rejected or outside the recording."
    return [sentence] if count else []


def with_samples(
    marks: Sequence[Annotation], duration: float, base: TimeBase, text_of: Callable[[str], str]
) -> list[tuple[Segment, int, int]]:
    """Each stretch with its samples: those at or after its start and before its end."""
    starting: dict[float, list[tuple[float, Annotation]]] = defaultdict(list)
    ends = []
    for each in marks:
        start = _edge(each.time, duration)
        ends.append(_edge(each.end, duration) if each.duration else start)
        starting[start].append((ends[-1], each))
    name_of = cache(lambda label: text_of(label) or UNLABELLED)
    found: list[Segment] = []
    covering: list[tuple[float, Annotation]] = []
    for start, end in pairwise(sorted({0.0, duration, *starting, *ends})):
        new = starting.get(start, ())
        covering = [each for each in (*covering, *new) if each[0] > start]
        intervals = {name_of(each.label): None for _, each in covering}
        changes = {name_of(each.label): None for _, each in new if not each.duration}
        found.append(Segment(start, end, [*intervals], [*changes]))
    firsts = [*base.index_from([each.start - 1e-9 for each in found]).tolist(), base.size]
    return list(zip(found, firsts, firsts[1:], strict=False))


def _edge(time: float, duration: float) -> float:
    """An end is a sum, whose rounding must not leave a sliver before the next start."""
    return min(max(round(time, 9), 0.0), duration)


def labels_cell(labels: Sequence[str]) -> str:
    return _cell_of(*labels)


@lru_cache(maxsize=1024)
def _cell_of(*labels: str) -> str:
    return as_spreadsheet_text(join_names(labels))


def labels_in(cell: str) -> list[str]:
    return split_names(cell.removeprefix("'")) if cell else []


def marks_of_stretches(parts: Iterable[Segment]) -> list[Annotation]:
    """The annotations behind stretches. Intervals of one label that touch come back as one."""
    marks: list[Annotation] = []
    unended: dict[str, int] = {}
    for part in parts:
        marks += [mark(part.start, 0, label) for label in part.changes]
        unended = {label: n for label, n in unended.items() if label in part.intervals}
        for label in part.intervals:
            if label not in unended:
                unended[label] = len(marks)
                marks.append(mark(part.start, 0, label))
            old = marks[unended[label]]
            marks[unended[label]] = old.replace(duration=round(part.end - old.time, 9))
    return marks


def edge_times(
    source: Source, base: TimeBase, edges: Sequence[tuple[float, int]], duration: float, exact: bool
) -> list[float]:
    """The time of each edge, given the time and the first sample that the table has for it.

    The last edge is the table's end. An `exact` time is its sample's; any other may be earlier.
    """
    times, firsts = (np.array(each) for each in zip(*edges, strict=True))
    line_up, count = source.options.get("line_up"), int(firsts[-1])
    own = times_in(base, firsts).round(9)
    fits = abs(own - times) < 1e-6 if exact else base.index_from(times - 1e-9) == firsts
    # The table's end is no sample, and an exact table only estimates it.
    fits[-1] = exact or count != base.size or abs(times[-1] - duration) < 1e-6
    own[-1] = duration if count == base.size else own[-1]
    if fits.all() or line_up in ("clock", "elapsed"):
        if count < base.size and times[-1] < duration - base.period / 2:
            source.warn(
                f"It covers {count:,} of the recording's {base.size:,} samples; unless the "
                "recording has grown, it is cut off, so copy or export it again."
            )
        elif count > base.size:
            source.warn(
                f"It covers {count:,} samples and the recording has {base.size:,}; if the start "
                "was cut off since, its times are wrong, so import the project instead."
            )
        return [float(time) for time in times]
    if count == base.size or line_up == "samples":
        if line_up is None:
            source.warn(KEPT_SAMPLES)
        fits[-1] = False
        return [float(time) for time in np.where(np.logical_and.accumulate(fits), times, own)]
    if abs(times[-1] - duration) > base.period / 2:
        source.warn(
            "Its times are not those of the same samples in this recording, and were kept",
            set_choice("line_up", "samples", "if it was exported with another rate or time zone"),
        )
    return [float(time) for time in times]
