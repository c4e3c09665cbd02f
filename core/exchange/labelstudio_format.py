"""A Label Studio task whose results are `timeserieslabels`."""

import json
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from core.annotations.model import Annotation, Status
from core.display.text import count_text
from core.errors import CpdError
from core.exchange import losses
from core.exchange.export import Export, Format
from core.exchange.found import ImportedAnnotations, mark
from core.exchange.labels import UNLABELLED
from core.exchange.labelstudio_axis import LabelStudioAxis, TimeColumn, labelstudio_axis
from core.exchange.rereading import KEPT_SAMPLES
from core.exchange.rows import exported_axis
from core.exchange.source import Clue, Reader, Source
from core.parameters import Choice
from core.readers.assembly import instant
from core.readers.job import quoted
from core.readers.options import AmbiguousFile
from core.readers.timing.dates import parse_moment

_KIND = "timeserieslabels"
_LISTS = {"annotations": Status.ACCEPTED, "predictions": Status.SUGGESTED}
_OTHER_READING = (
    "It was exported with another rate or time zone, and its times were kept; to keep the samples, "
    "open the recording as it was opened for the export."
)
_Results = list[tuple[dict[str, Any], Status]]
_Seconds = Callable[[object, float | None], float]
"""The time of a value, given the seconds that were exported with it if it is still the same."""


def _holds(export: Export, each: Annotation) -> bool:
    return each.status is not Status.REJECTED


def write_labelstudio(export: Export, path: Path) -> None:
    axis = labelstudio_axis(export.recording, export.progress)
    particulars, column = export.particulars(), axis.column
    task: dict[str, Any] = {
        "data": {"csv": particulars["file"] or ""},
        "meta": {
            "timeColumn": column.name,
            "timeFormat": column.time_format,
            "cpdgui": {**particulars, "time_column": asdict(column)},
        },
    }
    for name, status in _LISTS.items():
        marks = [each for each in export.in_order if each.status is status]
        results = [_result(each, f"{name[0]}{n}", axis) for n, each in enumerate(marks, 1)]
        task[name] = [{"result": results}] if results or status is Status.ACCEPTED else []
    path.write_text(json.dumps([task], indent=2) + "\n", encoding="ascii")


def _result(each: Annotation, name: str, axis: LabelStudioAxis) -> dict[str, Any]:
    start, end = axis.value(each.time), axis.value(each.end)
    value = {"start": start, "end": end, "instant": not each.duration}
    kept = {"value": [start, end], "seconds": [each.time, each.end], "channels": each.channels}
    return {
        "id": name,
        "from_name": "label",
        "to_name": "ts",
        "type": _KIND,
        "value": value | {_KIND: [each.label or UNLABELLED]},
        "meta": {"text": [each.note] if each.note else [], "cpdgui": kept},
    }


def _losses(export: Export) -> list[str]:
    recording, axis = export.recording, labelstudio_axis(export.recording, export.progress)
    column = axis.column
    held = [each for each in export.annotations if _holds(export, each)]
    sentences = losses.missing_parts(held, "notes", "channels", "status")
    if rejected := len(export.annotations) - len(held):
        sentences.append(f"Left out: {count_text(rejected, 'rejected annotation')}.")
    if any(each.channels for each in held):
        sentences.append("Label Studio shows each annotation on all channels.")
    if recording.timed and (column.counts_rows or column.name is None):
        times_are = "row numbers" if column.counts_rows else "in seconds from the first sample"
        unreadable = "The recording has no time column that Label Studio can read"
        sentences.append(f"{unreadable}, so times are {times_are}.")
    elif column.pattern:
        times = [time for each in held for time in {each.time, each.end}]
        shown = [axis.seconds(axis.value(time), recording.start) for time in times]
        if rounded := sum(abs(a - b) > 1e-5 for a, b in zip(times, shown, strict=True)):
            sentences.append(f"Rounded as in the time column: {count_text(rounded, 'time')}.")
        if column.decimals != column.digits:
            sentences.append(
                f"Label Studio may misread the fractions of a second in {quoted(column.name or '')}"
                f" unless they have {column.digits} digits, as those of this export do."
            )
    return sentences


def read_labelstudio(source: Source) -> ImportedAnnotations:
    task = _chosen_task(source)
    results = _results(task, source)
    axis = labelstudio_axis(source.recording, source.job.progress) if source.recording else None
    if ours := (task.get("meta") or {}).get("cpdgui"):
        return _read_ours(source, results, ours, axis)
    texts = [each["value"].get("start") for each, _ in results]
    order = source.options.get("date_order") or "dmy"
    moments = [parse_moment(each, order) for each in texts if isinstance(each, str)]
    first = min(filter(None, moments), default=None, key=instant)
    start = first and ((axis and axis.recording.start) or first)
    seconds = partial((axis or TimeColumn()).seconds, start=start)
    marks = _marks(source, results, lambda value, _: seconds(value))
    return ImportedAnnotations(marks, start, dated=first is not None)


def _read_ours(
    source: Source, results: _Results, ours: dict[str, Any], axis: LabelStudioAxis | None
) -> ImportedAnnotations:
    """An end that was not moved has its exact seconds, unless the recording is read another way."""
    exported, column = exported_axis(ours), TimeColumn(**ours["time_column"])
    own = axis and axis.column
    alike = own and own.name == column.name and own.counts_rows == column.counts_rows
    if not (axis and alike and exported.starts_like(axis.recording)):
        if axis and exported.is_reread(axis.recording):
            source.warn(_OTHER_READING)
        # Without the recording, a row is as long as the export's were on average.
        row = (exported.duration or 1) / (exported.samples or 1) if column.counts_rows else 1

        def as_exported(value: object, kept: float | None) -> float:
            return row * column.seconds(value, exported.start) if kept is None else kept

        marks = _marks(source, results, as_exported)
        return ImportedAnnotations(marks, exported.start, exported.duration)
    recording = axis.recording
    as_before = exported.lasts_like(recording) and not exported.differs_in_zone(recording)
    timely = as_before or source.options.get("line_up") == "elapsed"
    # Early exports rounded a fraction to the column's own digits.
    slack = 10.0**-column.decimals if column.decimals and exported.samples is None else 1e-6

    def on_this_axis(value: object, kept: float | None) -> float:
        seconds = axis.seconds(value, recording.start)
        if kept is None:
            return seconds
        if timely or axis.value(kept) == value or not abs(seconds - kept) > slack:
            return kept
        source.warn(KEPT_SAMPLES)
        return seconds

    if not (column.name or column.counts_rows) and exported.is_reread(recording) and not timely:
        source.warn(_OTHER_READING)
    marks = _marks(source, results, on_this_axis)
    return ImportedAnnotations(marks, recording.start, exported.duration)


def _marks(source: Source, results: _Results, seconds: _Seconds) -> tuple[Annotation, ...]:
    marks = [_mark(each, status, seconds) for each, status in results]
    places = [number for number, several in enumerate(marks, 1) for _ in several]
    return source.readable([each for several in marks for each in several], places, "result")


def _mark(result: dict[str, Any], status: Status, seconds: _Seconds) -> list[Annotation]:
    """One for each of the region's labels."""
    value, meta = result["value"], result.get("meta") or {}
    ours, ends = meta.get("cpdgui") or {}, [value.get("start"), value.get("end")]
    start, end = map(seconds, ends, ours["seconds"] if ours.get("value") == ends else (None, None))
    note = "\n".join(map(str, meta.get("text") or ()))
    length = 0 if value.get("instant") else end - start
    return [
        mark(start, length, str(label), ours.get("channels", ()), note, status)
        for label in value.get(_KIND) or [""]
    ]


def _tasks(document: Any) -> list[dict[str, Any]]:
    """A full export, a short one (JSON-MIN), one task, one annotation or bare results."""
    items = document if isinstance(document, list) else [document]
    if not all(isinstance(each, dict) for each in items):
        return []
    if items and all("value" in each and "type" in each for each in items):
        items = [{"result": items}]
    tasks = []
    for item in items:
        short = [
            {"type": _KIND, "value": value}
            for values in item.values()
            if isinstance(values, list)
            for value in values
            if isinstance(value, dict) and _KIND in value
        ]
        if short or "result" in item:
            results = short or item["result"]
            tasks.append({"id": item.get("id"), "data": item, "annotations": [{"result": results}]})
        elif "data" in item and {*_LISTS} & {*item}:
            tasks.append(item)
    return tasks


def _chosen_task(source: Source) -> dict[str, Any]:
    tasks = _tasks(source.json)
    if not tasks:
        raise CpdError("it holds no Label Studio task; export the project as JSON.")
    named = {str(task.get("id") or number): task for number, task in enumerate(tasks, 1)}
    if len(named) < len(tasks):
        named = {str(number): task for number, task in enumerate(tasks, 1)}
    if (wanted := source.options.get("task")) in named:
        return named[wanted or ""]
    path = source.recording.path if source.recording else None
    endings = (f"/{path.name}", f"-{path.name}") if path else ()
    fitting = [task for task in tasks if endings and _file_of(task).endswith(endings)]
    if not wanted and 1 in (len(tasks), len(fitting)):
        if len(tasks) > 1:
            source.warn(f"Took the one task of {len(tasks):,} that names this recording.")
        return (fitting or tasks)[0]
    raise AmbiguousFile(
        f"it has {count_text(len(tasks), 'task')}",
        "task",
        [Choice(name, f"{name}: {Path(_file_of(task)).name}") for name, task in named.items()],
        f"one of {', '.join([*named][:12])}",
    )


def _file_of(task: dict[str, Any]) -> str:
    texts = [each for each in task["data"].values() if isinstance(each, str)]
    return "/" + next((each for each in texts if "." in each[-5:]), "")


def _results(task: dict[str, Any], source: Source) -> _Results:
    results = []
    for name, status in _LISTS.items():
        sets = [each for each in task.get(name) or () if isinstance(each, dict)]
        if cancelled := [each for each in sets if each.get("was_cancelled")]:
            source.warn(f"Skipped {count_text(len(cancelled), 'cancelled set')} of {name}.")
        sets = [each for each in sets if not each.get("was_cancelled")]
        if len(sets) > 1:
            source.warn(f"The task has {len(sets)} sets of {name}; took them all.")
        results += [(result, status) for each in sets for result in each.get("result") or ()]
    if drafts := task.get("drafts"):
        source.warn(f"Skipped {count_text(len(drafts), 'draft')}, not yet submitted.")
    regions = [pair for pair in results if pair[0].get("type") == _KIND]
    if others := len(results) - len(regions):
        source.warn(f"Skipped {count_text(others, 'result')} of other kinds than {_KIND}.")
    return regions


LABEL_STUDIO = Format(
    "labelstudio",
    "Label Studio task",
    ".json",
    write_labelstudio,
    "Time-series regions. Undecided suggestions become predictions.",
    _losses,
    _holds,
    tail="-labelstudio",
)
LABEL_STUDIO_READER = Reader(
    "labelstudio",
    "Label Studio task",
    lambda source: source.is_json and bool(_tasks(source.json)),
    read_labelstudio,
    clue=Clue.JSON,
)
