"""The two ways out for a consensus: into the project, or to a file."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QWidget

from core.annotations.model import Status
from core.display.text import count_text
from core.exchange.export import Origin, Writer
from core.exchange.formats import write_export
from core.study.agreement.consensus import consensus
from core.study.agreement.sides import SideKind
from cpdgui.window.document.save_dialog import FormatDialog, tell_written
from cpdgui.window.features.compare.session import Session, Settlement
from cpdgui.window.widgets.basics import label, stack
from cpdgui.window.widgets.fields import combo_box
from cpdgui.window.widgets.form_dialog import FormDialog


class PutDialog(FormDialog):
    """Asks how the consensus goes into the project, and counts what that changes."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent, "Put the consensus into the project", "Put into project")
        self._session, self._planner = session, self.worker()
        self._settlement: Settlement | None = None
        self._confirmed = False
        self.setMinimumWidth(520)
        self.way_box = combo_box("Way", "What becomes of the project's own marks.")
        overruled = "Marks that were overruled stay in the project, as rejected."
        self.way_box.add_choice("Make it the accepted marks", False, overruled)
        doubled = "No mark changes, so an event is then in the project once for each author."
        self.way_box.add_choice("Add it beside them, by the author “consensus”", True, doubled)
        self.tally = label("Counting…", wrap=True)
        promise = (
            "No mark is deleted or moved, A and B can still be compared as they were, and Undo "
            "takes it all back."
        )
        self.set_content(stack(self.way_box, self.tally, label(promise, "muted", wrap=True)))
        self.way_box.currentIndexChanged.connect(self._plan)
        session.document.marks_changed.connect(self._plan)
        session.changed.connect(self._plan)
        self._plan()

    def apply(self) -> None:
        """If the count is not in yet, this happens when it is."""
        self._confirmed = True
        if (settlement := self._settlement) and settlement.edit:
            self.accept()
            self._session.put_into_project(settlement)
            self._session.document.hinted.emit("The consensus is in the project.")

    def _plan(self) -> None:
        self._settlement, self._confirmed = None, False
        if not self.over:
            self._planner.start(self._session.planning(self.way_box.currentData()), self._count)

    def _count(self, settlement: Settlement) -> None:
        self._settlement, edit = settlement, settlement.edit
        added = sum(mark.status is Status.ACCEPTED for mark in edit)
        text = f"{count_text(added, 'mark')} will be added and {len(edit) - added:,} rejected."
        text = text if edit else "The project has all that is agreed or decided."
        if undecided := len(self._session.undecided):
            text += f" Left as it is: {count_text(undecided, 'undecided disagreement')}."
        self.tally.setText(text)
        self.ok_button.setEnabled(bool(edit))
        if self._confirmed:
            self.apply()


class ConsensusExportDialog(FormatDialog):
    """Asks for the file and format of the consensus."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        document = session.document
        super().__init__(document, parent, "Export the consensus", "-consensus.csv")
        self.compared = [Path(side.name) for side in session.sides if side.kind == SideKind.FILE]
        marks = consensus(session.outcome.pairs if session.outcome else (), session.decisions)
        origin = Origin(Writer.CONSENSUS, compared=self.compared)
        export = replace(document.export(()), annotations=marks, origin=origin)
        self._export = export.of_project(document.review.state)
        self._undecided = len(session.undecided)
        self.tally = label(role="muted", wrap=True)
        self.form.addRow("", self.tally)
        self.set_content(self.form)
        self.format_box.currentIndexChanged.connect(self._count)
        self._count()

    def write(self) -> None:
        export, path, kind = self._export, self.path, self.format

        def finish(remarks: list[str]) -> None:
            sentence = f"Exported {count_text(kind.count(export), 'annotation')} to {path}"
            tell_written(self.document, sentence, remarks)
            self.accept()

        self.writer.start(lambda progress: write_export(export, path, kind, progress), finish)

    def _count(self) -> None:
        self.suffix = self.format.suffix
        text = f"{count_text(self.format.count(self._export), 'annotation')} will be written"
        if self._undecided:
            text += f"; {count_text(self._undecided, 'undecided disagreement')} left out"
        self.tally.setText(f"{text}.")
