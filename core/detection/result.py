"""What a detection found: the chosen segmentation, and the path of the others."""

from dataclasses import dataclass
from typing import Any

from core.compiled import watching
from core.detection.evidence import Evidence, weigh
from core.detection.method import Analysis
from core.progress import Progress
from core.searches.base import Segmentation, well_past


@dataclass(frozen=True)
class Change:
    index: int
    """The first sample of the new segment, in the finest channel that was analysed."""
    time: float
    """Seconds from the recording's first sample."""
    strength: float
    """The cost that the change saves, in usual penalties: about 1 is borderline."""
    channels: tuple[str, ...]
    """Those that changed, the most changed first."""


@dataclass(frozen=True)
class Step:
    changepoints: list[int]
    cost: float
    """Without the penalty."""


class Result:
    """The path, strengths and channels are computed when first read, or by `complete`.

    Until then the result may read the recording, and belongs to one thread.
    """

    def __init__(
        self,
        analysis: Analysis,
        answer: Segmentation,
        path: list[Segmentation] | None,
        settings: dict[str, Any],
        summary: str,
        warnings: list[str],
        progress: Progress,
    ) -> None:
        self.settings = settings
        """The effective settings, in a form that JSON can hold."""
        self.summary = summary
        self.warnings = warnings
        self.tolerance = analysis.tolerance
        """Seconds within which two marks count as the same place."""
        self.no_change_cost = analysis.solver.problem.no_change.cost

        self._analysis: Analysis | None = analysis
        self._time = analysis.series.time
        self._answer = answer
        self._segmentations = path
        self._step = Step(analysis.locate(answer.changes, progress).tolist(), answer.cost)
        self._path: list[Step] = []
        self._evidence: dict[int, Evidence] = {}

    def __repr__(self) -> str:
        return f"<Result: {self.summary}>"

    @property
    def changepoints(self) -> list[int]:
        return list(self._step.changepoints)

    @property
    def times(self) -> list[float]:
        return [float(time) for time in self._time.time_at(self._step.changepoints)]

    @property
    def changes(self) -> list[Change]:
        if self._analysis and self._answer.count not in self._evidence:
            (evidence,) = weigh(self._analysis, [self._answer], Progress())
            self._evidence[self._answer.count] = evidence
        return self._changes(self._step)

    @property
    def path(self) -> list[Step]:
        """By rising number of changes."""
        self._find_path(Progress())
        return self._path

    @property
    def chosen(self) -> int:
        """The answer's index in the path."""
        return next(index for index, step in enumerate(self.path) if step is self._step)

    def changes_at(self, step_index: int) -> list[Change]:
        self.complete()
        return self._changes(self._path[step_index])

    def complete(self, progress: Progress | None = None) -> None:
        """Do all that was deferred; afterwards nothing reads a file or searches."""
        if self._analysis is None:
            return
        progress = progress or Progress()
        with watching(progress):
            self._find_path(progress.part(0, 0.9, "Finding fewer and more changes"))
            steps = self._segmentations or []
            found = weigh(self._analysis, steps, progress.part(0.9, 1, "Weighing the changes"))
        self._evidence = {step.count: each for step, each in zip(steps, found, strict=True)}
        self._analysis = None  # Frees the samples and the cost's table.
        progress.report(1)

    def _find_path(self, progress: Progress) -> None:
        if self._path or self._analysis is None:
            return
        answer, analysis = self._answer, self._analysis
        found = self._segmentations or analysis.solver.path(
            answer.count, well_past(answer.count), progress.part(0, 0.8)
        )
        self.warnings += [text for text in analysis.solver.warnings if text not in self.warnings]
        by_count = {step.count: step for step in found} | {answer.count: answer}
        self._segmentations = [by_count[count] for count in sorted(by_count)]
        # Nearest first, since a change keeps the place that it is given first.
        steps = {answer.count: self._step}
        for count in sorted(by_count, key=lambda count: abs(count - answer.count))[1:]:
            share = 0.8 + 0.2 * len(steps) / len(by_count)
            samples = analysis.locate(by_count[count].changes, progress.part(share, share))
            steps[count] = Step(samples.tolist(), by_count[count].cost)
        self._path = [steps[count] for count in sorted(steps)]

    def _changes(self, step: Step) -> list[Change]:
        evidence = self._evidence[len(step.changepoints)]
        times = self._time.time_at(step.changepoints).tolist()
        columns = step.changepoints, times, evidence.strengths.tolist(), evidence.changed_channels()
        return [Change(*fields) for fields in zip(*columns, strict=True)]
