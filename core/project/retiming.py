"""Keeps annotations on their samples when the recording's time axis changes under them."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from core.annotations.model import Annotation
from core.annotations.run import Run, Suggestion, suggestion_id
from core.project.file import Project
from core.recording.timebase import TimeBase

Retime = Callable[[float], float]


def by_sample(old: TimeBase, new: TimeBase) -> Retime:
    """For the same samples under other times, as after a corrected rate."""

    def retime(time: float) -> float:
        index = old.nearest(time)
        beyond = (time - float(old.time_at(index))) / old.period
        return float(new.time_at(index)) + beyond * new.period

    return retime


def retimed(project: Project, retime: Retime) -> Project:
    """Runs and the history move too, so that suggestions and undo still agree with the marks."""

    def annotations(old: tuple[Annotation, ...]) -> tuple[Annotation, ...]:
        return tuple(_annotation(each, retime) for each in old)

    def run(old: Run) -> Run:
        path = tuple(
            step._replace(
                suggestions=tuple(
                    each._replace(**_times(each, retime)) for each in step.suggestions
                )
            )
            for step in old.path
        )
        tolerance = abs(retime(old.tolerance) - retime(0))
        return replace(old, path=path, kept=annotations(old.kept), tolerance=tolerance)

    history = [
        replace(
            each,
            edit=replace(
                edit,
                before=annotations(edit.before),
                after=annotations(edit.after),
                state_before=_state(edit.state_before, retime),
                state_after=_state(edit.state_after, retime),
            ),
        )
        for each in project.history
        for edit in [each.edit]
    ]
    return Project(
        _state(project.state, retime),
        list(annotations(tuple(project.annotations))),
        {name: run(each) for name, each in project.runs.items()},
        history,
    )


def _state(old: Mapping[str, Any], retime: Retime) -> dict[str, Any]:
    def moved(marks: list[dict[str, Any]]) -> list[dict[str, Any]]:
        return [_annotation(Annotation.from_dict(each), retime).to_dict() for each in marks]

    new = {key: value for key, value in old.items() if key != "view"}
    if kept := old.get("kept_sides"):  # Raters' marks as they were before a consensus.
        new["kept_sides"] = {key: {**s, "marks": moved(s["marks"])} for key, s in kept.items()}
    return new


def _annotation(old: Annotation, retime: Retime) -> Annotation:
    original = retime(old.original_time)
    named_by_place = old.id == suggestion_id(old.run, old.original_time)
    return replace(
        old,
        id=suggestion_id(old.run, original) if named_by_place else old.id,
        original_time=original,
        **_times(old, retime),
    )


def _times(old: Annotation | Suggestion, retime: Retime) -> dict[str, Any]:
    time = retime(old.time)
    return {
        "time": time,
        "duration": max(retime(old.time + old.duration) - time, 0.0) if old.duration else 0.0,
        "earliest": None if old.earliest is None else retime(old.earliest),
        "latest": None if old.latest is None else retime(old.latest),
    }
