"""The cohort: a row for each subject, and a row for each seizure."""

from collections import Counter
from collections.abc import Iterable, Sequence
from statistics import median

from core.annotations.fields import (
    CLINICAL_ONSET,
    ONSET_CHANNELS,
    SIDE,
    SPREAD,
    field_names,
    field_text,
)
from core.annotations.model import Annotation
from core.annotations.moments import channels_named, moments_named, moments_text
from core.exchange.sheet_cells import SheetCell, typed_cell
from core.exchange.spreadsheet import Spreadsheet
from core.readers.names import unique
from core.study.cohort.ratings import RatedRecording, RatedStudy
from core.study.cohort.study_table import HOUR, TOTAL, StudyTable, rounded

_SUBJECT_HEADINGS = (
    *("Subject", "Recordings", "Reviewed", "Hours", "Seizures", "Seizures a day"),
    *("Median (s)", "Shortest (s)", "Longest (s)", "Types", "Side", "Onset channels"),
)
_SEIZURE_HEADINGS = ("Subject", "Recording", "Onset (s)", "Duration (s)", "Type")


def cohort_tables(study: RatedStudy) -> list[StudyTable]:
    return [_subjects(study), _seizures(study)]


def _subjects(study: RatedStudy) -> StudyTable:
    groups = [*study.by_subject.items(), (TOTAL, study.recordings)]
    rows = [[name, *_figures(group)] for name, group in groups]
    rows[-1][-1] = None  # Electrodes of one name lie elsewhere in each subject with implants.
    method = (
        "Hours and seizures are those of the recordings whose review is finished. A number in "
        "brackets counts seizures. Side and onset channels are the rater's, never the detector's."
    )
    return StudyTable("subjects", "Cohort", method, Spreadsheet(_SUBJECT_HEADINGS, rows))


def _figures(group: Sequence[RatedRecording]) -> list[SheetCell]:
    done = [each for each in group if each.finished]
    if not done:
        return [len(group), 0, *[None] * (len(_SUBJECT_HEADINGS) - 3)]
    seizures = [mark for each in done for mark in each.seizures]
    hours, lengths = sum(e.duration for e in done) / HOUR, [each.duration for each in seizures]
    sides = [field_text(each.fields.get(SIDE, "not given")) for each in seizures]
    channels = [n for each in seizures for n in channels_named(each.fields.get(ONSET_CHANNELS))]
    return [
        *(len(group), len(done), rounded(hours, 3), len(seizures)),
        rounded(24 * len(seizures) / hours if hours else None, 2),
        *(rounded(pick(lengths), 1) if lengths else None for pick in (median, min, max)),
        *map(_counted, ([each.label or "Seizure" for each in seizures], sides, channels)),
    ]


def _counted(values: Iterable[str]) -> str:
    return "; ".join(f"{value} ({count})" for value, count in Counter(values).most_common())


def _seizures(study: RatedStudy) -> StudyTable:
    found = [(each, mark) for each in study.recordings if each.finished for mark in each.seizures]
    declared = [field.name for each, _ in found for field in each.scheme.fields]
    names = list(dict.fromkeys([*declared, *field_names(mark for _, mark in found)]))
    rows: list[list[SheetCell]] = [
        [
            *(each.member.subject, each.member.files[0].name),
            *(rounded(mark.time, 3), rounded(mark.duration, 3), mark.label or "Seizure"),
            *(_field_cell(mark, name) for name in names),
            mark.note,
        ]
        for each, mark in found
    ]
    titles = (f"{name} (s)" if name in (CLINICAL_ONSET, SPREAD) else name for name in names)
    method = (
        "The onset counts from the start of the recording. The times in fields, such as the "
        "clinical onset and the spread, are seconds after the onset."
    )
    headings = unique([*_SEIZURE_HEADINGS, *titles, "Note"])
    return StudyTable("seizures", "Seizures", method, Spreadsheet(headings, rows))


def _field_cell(mark: Annotation, name: str) -> SheetCell:
    moments = moments_named(value := mark.fields.get(name))
    if len(moments) == 1 and not moments[0].channels:
        return rounded(moments[0].time - mark.time, 3)
    if moments:
        return moments_text(moments, lambda time: f"{round(time - mark.time, 3) + 0.0:.10g}")
    return typed_cell(value)
