"""Runs a detection: channels, method, the number of changes, result."""

from core.compiled import watching
from core.detection.channels import chosen_channels, finest_time, too_few, uncovered
from core.detection.registry import METHODS
from core.detection.result import Result
from core.detection.settings import Settings
from core.errors import CpdError
from core.parameters import Options
from core.progress import Progress
from core.recording.model import Recording
from core.searches.base import Segmentation, Solver
from core.selection.registry import RULES


def detect(recording: Recording, settings: Settings, progress: Progress | None = None) -> Result:
    progress = progress or Progress()
    options = settings.options
    channels = chosen_channels(recording, options["channels"])
    time = finest_time(channels)
    if time.size < 2:
        raise too_few(time.size, 2)
    with watching(progress):
        method = METHODS[options["method"]]
        analysis = method.analyse(channels, options, progress.part(0, 0.5))
        answer, path = _choose(analysis.solver, options, progress.part(0.5, 0.9, "Searching"))
        used = len(set(analysis.series.channels))
        effective = {**options, **analysis.settled, "channels": [each.name for each in channels]}
        result = Result(
            analysis,
            answer,
            path,
            settings={name: value for name, value in effective.items() if value is not None},
            summary=f"Looked in {_counted(used, 'channel')} for changes in {analysis.looked_for}, "
            f"and chose {_counted(answer.count, 'change')} {_how(options)}.",
            warnings=[*uncovered(channels, time), *analysis.warnings, *analysis.solver.warnings],
            progress=progress.part(0.9, 1, "Placing the changes"),
        )
    progress.report(1)
    return result


def _choose(
    solver: Solver, options: Options, progress: Progress
) -> tuple[Segmentation, list[Segmentation] | None]:
    """The answer, and the path if the settings fix it."""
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
        return rule.choose(solver, options, progress), None
    low, high = options["penalty_range"]
    path = solver.for_range(low, high, progress.part(0, 0.9))
    wanted = rule.choose(solver, options, progress.part(0.9, 1)).count
    return min(path, key=lambda step: abs(step.count - wanted)), path


def _how(options: Options) -> str:
    if options["n_changes"] is not None:
        return "as asked"
    if options["penalty"] is not None:
        return f"at a penalty of {options['penalty']:g}"
    within = " within the range" if options["penalty_range"] else ""
    return RULES[options["select"]].phrase + within


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
