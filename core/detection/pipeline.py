"""Runs a detection: channels, method, the number of changes, result."""

from core.compiled import watching
from core.costs.registry import COSTS
from core.detection.advice import too_many
from core.detection.channels import chosen_channels, finest_time, too_few, uncovered
from core.detection.comparison import nearest_step
from core.detection.method import Analysis
from core.detection.preparation import analyse_prepared, require_times
from core.detection.registry import METHODS
from core.detection.result import Result
from core.detection.settings import Settings
from core.errors import CpdError
from core.parameters import Options
from core.progress import Progress
from core.recording.model import Recording
from core.searches.base import Segmentation
from core.selection.base import Subject
from core.selection.registry import RULES


def detect(recording: Recording, settings: Settings, progress: Progress | None = None) -> Result:
    progress = progress or Progress()
    options = settings.options
    require_times(recording, settings.parameters(), options)
    channels = chosen_channels(recording, options["channels"])
    time = finest_time(channels)
    if time.size < 2:
        raise too_few(time.size, 2)
    with watching(progress):
        method = METHODS[options["method"]]
        analysis = analyse_prepared(method.analyse, channels, options, progress.part(0, 0.5))
        subject = _subject(analysis, options)
        answer, path = _choose(subject, progress.part(0.5, 0.9, "Searching"))
        used = len(analysis.recorded_channels(analysis.series.channels))
        effective = {**options, **analysis.settled, "channels": [each.name for each in channels]}
        named = "" if method.name == "auto" else f" Method: {method.label}."
        result = Result(
            analysis,
            subject,
            answer,
            path,
            settings={name: value for name, value in effective.items() if value is not None},
            summary=f"Looked in {_counted(used, 'channel')} for changes in {analysis.looked_for}, "
            f"and chose {_counted(answer.count, 'change')} {_how(options)}.{named}",
            warnings=[
                *uncovered(channels, time),
                *analysis.warnings,
                *analysis.solver.warnings,
                *subject.warnings,
                *too_many(analysis, answer, options),
            ],
            progress=progress.part(0.9, 1, "Placing the changes"),
        )
    progress.report(1)
    return result


def _subject(analysis: Analysis, options: Options) -> Subject:
    model = COSTS[analysis.model]
    return Subject(
        solver=analysis.solver,
        series=analysis.series,
        model=model,
        solver_for=analysis.solver_for,
        options={each.name: each.default for each in model.parameters} | dict(options),
    )


def _choose(subject: Subject, progress: Progress) -> tuple[Segmentation, list[Segmentation] | None]:
    """The answer, and the path if the settings fix it."""
    solver, options = subject.solver, subject.options
    if (count := options["n_changes"]) is not None:
        if (room := solver.problem.room_for(count)) < count:
            raise CpdError(
                f"There is room for only {_counted(room, 'change')}, not {count}; ask for fewer, "
                "or allow shorter segments and a finer resolution."
            )
        return solver.for_count(count, progress), None
    if options["penalty"] is not None:
        return solver.for_penalty(options["penalty"], progress), None
    rule = RULES[options["select"]]
    if options["penalty_range"] is None:
        return subject.chosen_by(rule, progress), None
    low, high = options["penalty_range"]
    path = solver.for_range(low, high, progress.part(0, 0.9))
    return nearest_step(path, subject.chosen_by(rule, progress.part(0.9, 1)).count), path


def _how(options: Options) -> str:
    if options["n_changes"] is not None:
        return "as asked"
    if options["penalty"] is not None:
        return f"at a penalty of {options['penalty']:g}"
    within = " within the range" if options["penalty_range"] else ""
    return RULES[options["select"]].phrase + within


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
