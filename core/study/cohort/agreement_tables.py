"""How far a study's raters agree with each other and with the detector."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from statistics import fmean, median

import numpy as np

from core.annotations.fields import SIDE, field_text
from core.annotations.model import Annotation
from core.errors import CpdError
from core.evaluation.metrics.events import event_scores
from core.exchange.sheet_cells import SheetCell
from core.exchange.spreadsheet import Spreadsheet
from core.study.agreement.kappa import kappa, shared_seconds
from core.study.agreement.pairing import Pair, label_codes, pair_up
from core.study.agreement.tolerance import SEIZURE_SECONDS
from core.study.agreement.wording import difference_text
from core.study.cohort.ratings import CONSENSUS, DATA_SET, FIRST, RatedRecording, RatedStudy
from core.study.cohort.study_table import HOUR, TOTAL, StudyTable, rounded

_RATER_HEADINGS = (
    *("Subject", "A", "B", "Recordings", "Hours", "In both", "Only A", "Only B", "Kappa"),
    *("Onsets apart, median (s)", "Onsets apart, most (s)", "B later, mean (s)"),
    *("Same type", "Same side"),
)
_DETECTOR_HEADINGS = (
    *("Subject", "Reference", "Recordings", "Hours", "Events", "Hits", "False alarms"),
    *("Sensitivity", "Precision", "F1", "False alarms a day"),
)
_DIFFERENCE_HEADINGS = (
    *("Subject", "Recording", "A", "B", "Disagreement", "A's onset (s)", "B's onset (s)"),
    *("A's end (s)", "B's end (s)", "A's type", "B's type", "Consensus made"),
)
_UNTYPED = ("sz", "seizure")
"""Labels that give no type."""
Group = Sequence[RatedRecording]
Row = list[SheetCell]


def agreement_tables(study: RatedStudy, tolerance: float = SEIZURE_SECONDS) -> list[StudyTable]:
    if study.blind:
        raise CpdError(
            f"As the rater {study.blind.name} you do not see the others' marks; "
            "go back to being the first rater."
        )
    return [_raters(study, tolerance), _differences(study, tolerance), _detector(study)]


def _groups(study: RatedStudy) -> Iterator[tuple[str, Group]]:
    yield from study.by_subject.items()
    yield TOTAL, study.recordings


def _pairs(each: RatedRecording, a: str, b: str, tolerance: float) -> list[Pair]:
    return pair_up(each.by_rater[a], each.by_rater[b], tolerance, label_codes(each.scheme))


def _raters(study: RatedStudy, tolerance: float) -> StudyTable:
    people = tuple(name for name in study.raters if name != DATA_SET)
    panels = [*combinations(study.raters, 2), *[people] * (len(people) > 2)]
    rows = [
        [subject, *_agreement(rated, names, tolerance)]
        for subject, group in _groups(study)
        for names in panels
        if (rated := [each for each in group if each.by_rater.keys() >= {*names}])
    ]
    method = (
        "Each row has the recordings that its raters have all finished, as they were before any "
        f"consensus. Two seizures are one if they overlap or start within {3 * tolerance:g} s. "
        "Kappa is on the time in seizure: Cohen's for two raters, Fleiss's for all."
    )
    return StudyTable("raters", "Agreement", method, Spreadsheet(_RATER_HEADINGS, rows))


def _agreement(group: Group, names: Sequence[str], tolerance: float) -> Row:
    seconds = sum(each.duration for each in group)
    parts = [shared_seconds([e.by_rater[name] for name in names], e.duration) for e in group]
    chance_corrected = rounded(kappa(np.sum(parts, axis=0), seconds), 3)
    extent = len(group), rounded(seconds / HOUR, 3)
    if names[2:]:
        return [
            f"All {len(names)} raters",
            None,
            *extent,
            *[None] * 3,
            chance_corrected,
            *[None] * 5,
        ]
    pairs = [pair for each in group for pair in _pairs(each, names[0], names[1], tolerance)]
    both = [(pair.a, pair.b) for pair in pairs if pair.a and pair.b]
    later = [b.time - a.time for a, b in both]
    apart = list(map(abs, later))
    onsets = (median(apart), max(apart), fmean(later)) if both else (None,) * 3
    code_of = label_codes(group[0].scheme)
    return [
        *names,
        *extent,
        *(len(both), sum(not pair.b for pair in pairs), sum(not pair.a for pair in pairs)),
        chance_corrected,
        *(rounded(each, 2) for each in onsets),
        _alike(both, lambda mark: "" if code_of(mark.label) in _UNTYPED else code_of(mark.label)),
        _alike(both, lambda mark: field_text(mark.fields.get(SIDE, "")).casefold()),
    ]


def _alike(
    both: Sequence[tuple[Annotation, Annotation]], told: Callable[[Annotation], str]
) -> SheetCell:
    """Of the seizures for which both raters have said it."""
    same = [told(a) == told(b) for a, b in both if told(a) and told(b)]
    return f"{sum(same)} of {len(same)}" if same else None


def _differences(study: RatedStudy, tolerance: float) -> StudyTable:
    rows: list[Row] = [
        [
            *(each.member.subject, each.member.files[0].name, a, b, difference_text(pair)),
            *(rounded(mark.time, 3) if mark else None for mark in (pair.a, pair.b)),
            *(rounded(mark.end, 3) if mark else None for mark in (pair.a, pair.b)),
            *(mark.label if mark else None for mark in (pair.a, pair.b)),
            "yes" if each.has_consensus else "no",
        ]
        for each in study.recordings
        for a, b in combinations([name for name in study.raters if name in each.by_rater], 2)
        for pair in _pairs(each, a, b, tolerance)
        if pair.differences
    ]
    method = (
        f"A seizure that both have is listed if its onset or end differs by over {tolerance:g} s, "
        "or its type or a field does. It still counts as “In both” in the agreement."
    )
    sheet = Spreadsheet(_DIFFERENCE_HEADINGS, rows)
    return StudyTable("disagreements", "Disagreements", method, sheet)


def _detector(study: RatedStudy) -> StudyTable:
    names = [CONSENSUS] * any(each.has_consensus for each in study.recordings) + study.raters
    rows = [
        [subject, name, *_scores(rated, name)]
        for subject, group in _groups(study)
        for name in names
        if (rated := [e for e in group if e.detected is not None and _truth(e, name) is not None])
    ]
    method = (
        "SzCORE's event scores of each recording's first search for seizures, whatever was decided "
        "since. Any overlap from 30 s before to 60 s after is a hit, and events under 90 s apart "
        "are one. The total pools the counts. The consensus is the first rater's marks as they are "
        "now."
    )
    return StudyTable("detector", "Detector", method, Spreadsheet(_DETECTOR_HEADINGS, rows))


def _truth(each: RatedRecording, name: str) -> Sequence[Annotation] | None:
    if name == CONSENSUS:
        return each.seizures if FIRST in each.by_rater else None
    return each.by_rater.get(name)


def _scores(group: Group, name: str) -> Row:
    def spans(marks: Sequence[Annotation] | None) -> list[tuple[float, float]]:
        return [(mark.time, mark.end) for mark in marks or ()]

    scores = [event_scores(spans(_truth(e, name)), spans(e.detected), e.duration) for e in group]
    events, hits, false = (sum(each[number] for each in scores) for number in range(3))
    hours = sum(each.duration for each in group) / HOUR
    shares = (hits, events), (hits, hits + false), (2 * hits, hits + false + events)
    return [
        *(len(group), rounded(hours, 3), events, hits, false),
        *(rounded(part / whole, 3) if whole else None for part, whole in shares),
        rounded(24 * false / hours, 2),
    ]
