"""Keeps a recording open until its edits are on disk, and says so when they cannot be written."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMessageBox

from core.display.text import count_text
from core.errors import CpdError
from core.project.faults import CannotSave, ChangedMeanwhile, InUse
from core.project.location import SUFFIX
from core.project.saver import Saver
from cpdgui.window.shell.frame import WindowFrame
from cpdgui.window.widgets.banner import Remedy
from cpdgui.window.widgets.basics import described
from cpdgui.window.widgets.messages import choose_file, message
from cpdgui.window.widgets.workers import timer

RETRY_MS = 2000
ELSEWHERE = "Save the project elsewhere…"


class SaveGuard(QObject):
    """Follows the open recording's saver, and lets it close only once nothing would be lost."""

    def __init__(self, window: WindowFrame, open_file: Callable[[Path], None]) -> None:
        super().__init__(window)
        self._window, self._open_file = window, open_file
        self.problem = ""
        """The one that the banner was last told of."""
        self._said, self._unsaved = "", 0
        self._retry = timer(self, RETRY_MS, self._save)

    def flush(self) -> bool:
        """Whether every edit is on disk, a note that was being typed included."""
        if (space := self._window.workspace) is None:
            return True
        space.host.committing.emit()
        saver = space.document.saver
        return saver.flush() or not saver.unsaved_edits

    def once_saved(self, then: Callable[[], object]) -> None:
        if self.flush():
            then()
            return
        saver, role = self._window.document.saver, QMessageBox.ButtonRole
        text = f"{_headline(saver)}\n\nClosing now loses {count_text(saver.unsaved_edits, 'edit')}."
        box = message(self._window, "Not saved", text, QMessageBox.Icon.Warning)
        keep, discard = (
            described(box.addButton(name, kind), name, tip)
            for name, kind, tip in (
                (ELSEWHERE, role.ActionRole, "Write the whole project to another place."),
                ("Discard the edits", role.DestructiveRole, "Keep only what was saved before."),
            )
        )
        keep.clicked.connect(lambda: self.choose_place(then))
        discard.clicked.connect(then)
        box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
        box.open()

    def choose_place(self, then: Callable[[], object] | None = None) -> None:
        from cpdgui.window.document.save_dialog import usual_folder  # It needs the engine.

        document = self._window.document

        def move(path: Path) -> None:
            if self._window.workspace and self._window.document is document:
                named = path if path.suffix == SUFFIX else path.with_name(path.name + SUFFIX)
                document.saver.move_to(named)
                if then:
                    self.once_saved(then)

        start = usual_folder(document) / document.saver.path.name
        kinds = f"Projects (*{SUFFIX})"
        choose_file(self._window, ELSEWHERE[:-1], start, kinds, move, saving=True)

    def follow(self) -> None:
        window = self._window
        if window.workspace is None:
            return
        saver = window.document.saver
        window.status_bar.follow(window.document)
        problem, unsaved = saver.problem, saver.unsaved_edits
        # Each further edit that cannot be saved brings a dismissed banner back.
        unheeded = unsaved > self._unsaved and not self._in_banner
        if problem and (problem != self.problem or unheeded):
            self._tell(saver)
        elif self.problem and not problem:
            if self._in_banner:
                window.banner.hide()
            window.status_bar.hint("Saving works again, and every edit is saved.")
        self.problem, self._unsaved = problem, unsaved
        while saver.remarks:
            self._pass_on(saver.remarks.popleft())
        if problem and not isinstance(saver.fault, ChangedMeanwhile):
            self._retry.start()

    def forget(self) -> None:
        self.problem, self._unsaved = "", 0
        self._retry.stop()

    @property
    def _in_banner(self) -> bool:
        banner = self._window.banner
        return not banner.isHidden() and banner.text.text() == self._said

    def _tell(self, saver: Saver) -> None:
        fault = saver.fault
        other: Remedy = ("Try again", self._try_again)
        if isinstance(fault, ChangedMeanwhile):
            other = ("Open it again", lambda: self._open_file(saver.path))
            outlook = "Your edits are kept here, and can be saved as a project of their own."
        elif isinstance(fault, InUse):
            outlook = "Edits made here are kept in this window only; close one of the two."
        elif isinstance(fault, CannotSave):
            outlook = f"Your edits are kept here; {fault.remedy}, and saving resumes by itself."
        else:
            outlook = "Your edits are kept here."
        self._said = f"{_headline(saver)} {outlook}"
        self._window.banner.say(self._said, (ELSEWHERE, self.choose_place), other)

    def _pass_on(self, remark: str | CpdError) -> None:
        window = self._window
        if isinstance(remark, str):
            window.remember_as_recent()
            window.banner.say(remark, problem=False)
        else:
            window.banner.say(str(remark), (ELSEWHERE, self.choose_place))

    def _try_again(self) -> None:
        self.problem = ""
        self._save()

    def _save(self) -> None:
        if self._window.workspace:
            self._window.document.saver.save()


def _headline(saver: Saver) -> str:
    fault = saver.fault
    if isinstance(fault, CannotSave):
        return f"{fault.path.name} in {fault.path.parent} cannot be written because {fault.cause}."
    return saver.problem
