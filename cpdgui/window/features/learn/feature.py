"""Learning from a review: Refine, Find similar, snapping and Customise."""

from core.detection.settings import Settings
from core.errors import CpdError
from core.methods.registry import METHODS
from cpdgui.window.features.learn.curve_overlay import CurveOverlay
from cpdgui.window.features.learn.finder import Finder
from cpdgui.window.features.learn.refiner import REFINED, RefineWorker
from cpdgui.window.features.learn.snapping import Snapping
from cpdgui.window.host.feature import Host, WindowFeature
from cpdgui.window.host.panels import PanelPlace
from cpdgui.window.widgets.basics import text_button

_OFFERS = ("refine", "customise", "save_preset", "back_from_similar")


class LearnFeature(WindowFeature):
    """Runs Refine and Find similar, and offers under the elbow what suits the run."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.refiner, self.finder = RefineWorker(host.document), Finder(host.document)
        self.snapping = Snapping(host.document, host.tracks.pointer)
        self._overlay = CurveOverlay(host.tracks.canvas, self.snapping)
        self.offers = {name: text_button(host.actions[name]) for name in _OFFERS}
        for button in self.offers.values():
            button.setMinimumWidth(40)
            host.panels.add(PanelPlace.RUN, button)
        host.add_search(self.refiner)
        host.add_search(self.finder)
        self.refiner.warned.connect(host.run_warned)
        self.snapping.drag_undone.connect(host.abandon_drag)
        host.document.run_changed.connect(self._follow_run)
        self._follow_run()

    @property
    def can_customise(self) -> bool:
        run = self.document.review.run
        method = METHODS.get(str(run.settings.get("method"))) if run else None
        return method is not None and method.chooses_model

    def refine(self) -> None:
        if not self.document.used:
            self.refiner.refused.emit(CpdError("No channel is in use; tick one under Use."))
        elif self.host.commit_settings():
            self.host.focus_tracks()
            self.refiner.refine()

    def find_similar(self) -> None:
        self.host.focus_tracks()
        self.finder.find()

    def customise(self) -> None:
        """The automatic method's choices take its place in the form. Nothing runs until Detect."""
        document = self.document
        if run := document.review.run:
            # A project from before the choices were kept still has the model.
            count = run.counts[run.chosen]
            choices = run.customised or {"method": "pelt", "cost": run.model, "n_changes": count}
            document.use_values(Settings(**run.given).replace(**choices).given)
            self.host.form_wanted.emit()
            document.hinted.emit("These are its choices, as settings. Alter them, then Detect.")

    def _follow_run(self) -> None:
        run = self.document.review.run
        if self.document.shows_matches:
            offers = ["back_from_similar"]
        elif run and run.id in self.document.saved(REFINED):
            offers = ["refine", "save_preset"]
        else:
            offers = ["refine", *(["customise"] if self.can_customise else [])] if run else []
        for name, button in self.offers.items():
            button.setVisible(name in offers)
