"""Learning from a review: Refine, Find similar, snapping and Customise."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from core.detection.settings import Settings
from core.errors import CpdError
from core.methods.registry import METHODS
from cpdgui.window.features.learn.curve_overlay import CurveOverlay
from cpdgui.window.features.learn.finder import Finder
from cpdgui.window.features.learn.refiner import REFINED, Refiner
from cpdgui.window.features.learn.snapping import Snapping

if TYPE_CHECKING:
    from cpdgui.window.shell.workspace import Workspace


class Learning(QObject):
    def __init__(self, space: Workspace) -> None:
        super().__init__(space)
        self._space, self._document = space, space.document
        self.refiner, self.finder = Refiner(space.document), Finder(space.document)
        self.snapping = Snapping(space.document, space.tracks.pointer)
        self._overlay = CurveOverlay(space.tracks.canvas, self.snapping)
        self._restore_order: Callable[[], None] | None = None
        space.jobs += [self.refiner, self.finder]
        self.refiner.warned.connect(space.detector.warned)
        self.snapping.drag_undone.connect(space.back_out)
        space.detector.busy_changed.connect(self._yield_to_detection)
        space.document.run_changed.connect(self._follow_run)
        self._follow_run()

    @property
    def can_customise(self) -> bool:
        run = self._document.review.run
        method = METHODS.get(str(run.settings.get("method"))) if run else None
        return method is not None and method.chooses_model

    def refine(self) -> None:
        if not self._document.used:
            self.refiner.refused.emit(CpdError("No channel is in use; tick one under Use."))
        elif self._space.method.commit():
            self._make_way()
            self.refiner.refine()

    def find_similar(self) -> None:
        self._make_way()
        self.finder.find()

    def customise(self) -> None:
        """The automatic method's choices take its place in the form. Nothing runs until Detect."""
        document = self._document
        if run := document.review.run:
            # A project from before the choices were kept still has the model.
            count = run.counts[run.chosen]
            choices = run.customised or {"method": "pelt", "cost": run.model, "n_changes": count}
            document.use_values(Settings(**run.given).replace(**choices).given)
            self._space.method.unfold()
            document.hinted.emit("These are its choices, as settings. Alter them, then Detect.")

    def _make_way(self) -> None:
        """Only the latest request may bring a run."""
        self._space.focus_tracks()
        for worker in (self._space.detector, self.refiner, self.finder):
            worker.cancel()

    def _yield_to_detection(self) -> None:
        if self._space.detector.busy:
            self.refiner.cancel()
            self.finder.cancel()

    def _follow_run(self) -> None:
        run, similar = self._document.review.run, self.finder.showing
        if similar and not self._restore_order:
            self._restore_order = self._space.review.sort_by_strength()
        elif self._restore_order and not similar:
            self._restore_order()
            self._restore_order = None
        if similar:
            offers = ["back_from_similar"]
        elif run and run.id in self._document.state.get(REFINED, {}):
            offers = ["refine", "save_preset"]
        else:
            offers = ["refine", *(["customise"] if self.can_customise else [])] if run else []
        self._space.method.offer(offers)
