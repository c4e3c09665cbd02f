"""A dialog that applies its contents on OK, and stays open with the reason if they are wrong."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLayout, QVBoxLayout, QWidget

from core.errors import CpdError
from cpdgui.window.widgets.basics import label


class FormDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, verb: str = "OK") -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(title)
        self._verb, self.over = verb, False

    def set_content(self, content: QLayout) -> None:
        self.problem = label(role="problem", wrap=True)
        self.problem.hide()
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.ok_button = self.buttons.addButton(self._verb, QDialogButtonBox.ButtonRole.AcceptRole)
        self.ok_button.setDefault(True)
        self.buttons.accepted.connect(self._try_to_apply)
        self.buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        column.setContentsMargins(16, 16, 16, 14)
        column.setSpacing(12)
        column.addLayout(content, 1)
        column.addWidget(self.problem)
        column.addWidget(self.buttons)

    def apply(self) -> None:
        """Raise CpdError, or see to it that the dialog is accepted."""
        self.accept()

    def refuse(self, error: CpdError) -> None:
        self.problem.setText(str(error))
        self.problem.show()
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))

    def done(self, result: int) -> None:
        """The second half of a double click can reach a dialog that the first half closed."""
        if not self.over:
            self.over = True
            super().done(result)

    def _try_to_apply(self) -> None:
        if self.over:
            return
        try:
            self.apply()
        except CpdError as error:
            self.refuse(error)
