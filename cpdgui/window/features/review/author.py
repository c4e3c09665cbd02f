"""Asks for the name that goes with a person's edits."""

from PySide6.QtWidgets import QWidget

from core.annotations.author import login_name, remember_author
from core.annotations.model import storable
from core.annotations.review import Review
from cpdgui.window.widgets.basics import label, stack
from cpdgui.window.widgets.fields import line_edit
from cpdgui.window.widgets.form_dialog import FormDialog


class AuthorDialog(FormDialog):
    """The form of a person's name."""

    def __init__(self, review: Review, parent: QWidget) -> None:
        super().__init__(parent, "Your name")
        self._review, self._worker = review, self.worker()
        self.name = line_edit(
            "Your name", "Empty means your login name.", review.author, login_name()
        )
        self.name.selectAll()
        use = "It goes with your edits from now on, in every recording, and into exports."
        self.set_content(stack(self.name, label(use, "muted", wrap=True)))
        self.setMinimumWidth(340)

    def apply(self) -> None:
        name = storable(" ".join(self.name.text().split()))

        def use(_: None) -> None:
            self._review.author = name or login_name()
            self.accept()

        self._worker.start(lambda progress: remember_author(name), use)
