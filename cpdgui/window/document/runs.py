"""The searches of an open recording, and which one's suggestions show."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from core.annotations.first_look import FirstLook
from core.annotations.run import SEARCH_BEGUN, Run
from core.project.raters import RATER, blind_to_detector_error, is_blind_to_detector
from cpdgui.window.document.loading import Loaded
from cpdgui.window.document.project_state import ProjectState
from cpdgui.window.document.saved import Saved

SEARCHED = Saved("searched", dict[str, list[str]])
"""The channels that each run searched, by its id. A method may leave out some that are in use."""
_SEARCH_BEGUN = Saved(SEARCH_BEGUN, bool)
SIMILAR_TO = "similar_to"
"""In the settings of a run of Find similar: the time of the example."""


class Runs(ProjectState):
    """The part of `Document` that holds the runs and the early suggestions."""

    run_changed = Signal()
    """Another run or another step of its path; or early suggestions have come or gone."""

    def __init__(self, loaded: Loaded, parent: QObject) -> None:
        super().__init__(loaded, parent)
        state = self.review.state
        self.rater: str = state.get(RATER, "")
        """The name of a further rater, who sees nobody else's marks."""
        self.blind_to_detector = bool(self.rater) and is_blind_to_detector(self.path)
        self.runs = {} if self.blind_to_detector else dict(loaded.opened.project.runs)
        self.early: FirstLook | None = None
        """What shows while a long search runs. It is no run, and is never saved."""
        self.overlaid: set[str] = set(state.get("overlaid", ()))
        self._steps: dict[str, int] = state.get("steps", {})

    @property
    def is_partly_searched(self) -> bool:
        """Whether early suggestions are all that any search has given."""
        return self.saved(_SEARCH_BEGUN) and not (self.runs or self.signed_off)

    @property
    def shows_matches(self) -> bool:
        """Whether the suggestions are those of Find similar."""
        return self.review.run is not None and SIMILAR_TO in self.review.run.settings

    def add_run(self, run: Run, searched: Sequence[str] = ()) -> None:
        """Keep a run, with the channels that it `searched` if they are known, and show it."""
        if self.blind_to_detector:
            self.warned.emit(str(blind_to_detector_error()))
            return
        if searched and "montage" not in run.settings:
            self.save(SEARCHED, {**self.saved(SEARCHED), run.id: list(searched)})
        if span := run.settings.get("span"):
            run = replace(run, kept=self.review.open_outside(*span))
        self.runs[run.id] = run
        self.saver.save(run)
        self.show_run(run, run.chosen)

    def show_run(self, run: Run, step: int) -> None:
        before = self.review.run, self.review.step
        self.review.show(run, step)
        if before[0] is not run or before[1] != self.review.step:
            self._steps = {**self._steps, run.id: self.review.step}
            self._save({"run": run.id, "steps": self._steps})
            self._suggestions_changed(None, run.tolerance)

    def show_early(self, look: FirstLook) -> None:
        """As after a search of its span alone, the open suggestions elsewhere stay."""
        if look.suggestions and not self.runs:
            self.save(_SEARCH_BEGUN, True)
        offered = (*look.suggestions, *self.review.open_outside(*look.span))
        self.review.show_without_run(offered, look.tolerance)
        self._suggestions_changed(look, look.tolerance)

    def withdraw_early(self) -> None:
        """Put back the suggestions that were there before. Decisions stay."""
        if not self.early:
            return
        if run := self.runs.get(self.review.state.get("run", "")):
            self.show_run(run, self.step_of(run))
        else:
            self.review.show_without_run((), 0)
            self._suggestions_changed(None, 0)

    def step_of(self, run: Run) -> int:
        return self._steps.get(run.id, run.chosen)

    def toggle_overlay(self, run: Run) -> None:
        self.overlaid ^= {run.id}
        self._save({"overlaid": sorted(self.overlaid)})
        self.run_changed.emit()

    def _suggestions_changed(self, early: FirstLook | None, tolerance: float) -> None:
        if self.early or early:
            self._select_successors(tolerance)
        self.early = early
        self._marks_changed()
        self.run_changed.emit()
