"""Names a group of tracks."""

from PySide6.QtWidgets import QLineEdit, QWidget

from core.errors import CpdError
from cpdgui.window.features.view.arranging import Arranging
from cpdgui.window.widgets.basics import described
from cpdgui.window.widgets.form_dialog import FormDialog, form


class GroupNameDialog(FormDialog):
    """The form of a group's name."""

    def __init__(self, arranging: Arranging, parent: QWidget) -> None:
        super().__init__(parent, "Group the selected tracks", "Group")
        self._arranging = arranging
        self.name = QLineEdit(arranging.selected_group_name or "Group", maxLength=60)
        described(self.name, "Name", "It stands beside the tracks, which stay together.")
        self.name.selectAll()
        self.set_content(form(self.name))
        self.setMinimumWidth(42 * self.fontMetrics().horizontalAdvance("0"))

    def apply(self) -> None:
        if not (name := self.name.text().strip()):
            raise CpdError("The group has no name; type one.")
        self._arranging.group(name)
        self.accept()
