"""Keeps annotations on their samples when the recording's time axis changes under them."""

from collections.abc import Callable
from dataclasses import replace

from core.annotations.model import Annotation, Edit
from core.annotations.project import Project
from core.annotations.run import Run, suggestion_id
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
                    each._replace(time=retime(each.time)) for each in step.suggestions
                )
            )
            for step in old.path
        )
        tolerance = abs(retime(old.tolerance) - retime(0))
        return replace(old, path=path, kept=annotations(old.kept), tolerance=tolerance)

    history = [
        replace(
            each, edit=Edit(edit.description, annotations(edit.before), annotations(edit.after))
        )
        for each in project.history
        for edit in [each.edit]
    ]
    return Project(
        {key: value for key, value in project.state.items() if key != "view"},
        list(annotations(tuple(project.annotations))),
        {name: run(each) for name, each in project.runs.items()},
        history,
    )


def _annotation(old: Annotation, retime: Retime) -> Annotation:
    time, original = retime(old.time), retime(old.original_time)
    return replace(
        old,
        id=suggestion_id(old.run, original) if old.run else old.id,
        time=time,
        original_time=original,
        duration=retime(old.end) - time if old.duration else 0.0,
    )
