"""Edits the chain of steps that runs before detection."""

from typing import Any

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFormLayout, QGridLayout, QListWidget, QMenu, QWidget

from core.errors import CpdError
from core.parameters import Kind
from core.preprocessing.registry import STEPS
from cpdgui.window.document.describe import in_form_words
from cpdgui.window.document.document import Document
from cpdgui.window.widgets.basics import boxed, label, push_button, row, stack, tooltip
from cpdgui.window.widgets.fields import Field, check_box
from cpdgui.window.widgets.form_dialog import FormDialog


class StepsDialog(FormDialog):
    """The list of preprocessing steps, beside the form of the selected one."""

    def __init__(self, document: Document, show_output: QAction, parent: QWidget) -> None:
        super().__init__(parent, "Steps before detection")
        self._document, self._show_output = document, show_output
        self._steps: list[dict[str, Any]] = document.settings.given.get("steps", [])
        self.fields: dict[str, Field] = {}
        self.list = boxed(QListWidget(), "Steps", "They run from top to bottom.")
        self.add_button = push_button("Add", "Add a step after the selected one.")
        self.add_button.setMenu(self._menu())
        self.up_button = push_button("Up", "Run the step earlier.", lambda: self._move(-1))
        self.down_button = push_button("Down", "Run the step later.", lambda: self._move(1))
        self.remove_button = push_button("Remove", "Take the step out.", self._remove)
        self.show_box = check_box(
            "Show the output as tracks", show_output.text(), "Show the output"
        )
        self.show_box.setChecked(show_output.isChecked() or not self._steps)
        self._editor = QWidget()
        self._place = stack(self._editor)

        grid = QGridLayout()
        grid.setHorizontalSpacing(18)
        grid.addWidget(self.list, 0, 0)
        buttons = row(self.add_button, self.up_button, self.down_button, self.remove_button)
        grid.addLayout(buttons, 1, 0)
        grid.addWidget(self.show_box, 2, 0)
        grid.addLayout(self._place, 0, 1, 3, 1)
        grid.setColumnStretch(1, 1)
        grid.setColumnMinimumWidth(1, 330)
        self.set_content(grid)
        self.list.currentRowChanged.connect(self._edit)
        self._list(0)

    def apply(self) -> None:
        self._take()
        self._document.set_settings(self._document.settings.replace(steps=self._steps or None))
        if self.show_box.isChecked() != self._show_output.isChecked():
            self._show_output.trigger()
        self.accept()

    def _menu(self) -> QMenu:
        menu, group = QMenu(self, toolTipsVisible=True), ""
        for entry in STEPS.values():
            if group and entry.group != group:
                menu.addSeparator()
            group = entry.group
            action = menu.addAction(entry.label)
            action.setData(entry.name)
            action.setToolTip(tooltip(entry.help))
        menu.triggered.connect(self._add)
        return menu

    def _add(self, action: QAction) -> None:
        number = self.list.currentRow() + 1
        self._steps.insert(number, {"name": action.data()})
        self._list(number)

    def _move(self, direction: int) -> None:
        number = self.list.currentRow()
        self._steps.insert(number + direction, self._steps.pop(number))
        self._list(number + direction)

    def _remove(self) -> None:
        number = self.list.currentRow()
        del self._steps[number]
        self._list(min(number, len(self._steps) - 1))

    def _list(self, current: int) -> None:
        with QSignalBlocker(self.list):
            self.list.clear()
            for number, step in enumerate(self._steps, 1):
                self.list.addItem(f"{number}. {STEPS[step['name']].label}")
            self.list.setCurrentRow(current)
        self._edit(self.list.currentRow())

    def _edit(self, number: int) -> None:
        self.remove_button.setEnabled(number >= 0)
        self.up_button.setEnabled(number > 0)
        self.down_button.setEnabled(0 <= number < len(self._steps) - 1)
        self._editor.hide()
        self._editor.deleteLater()
        self._editor, self.fields = QWidget(), {}
        form = QFormLayout(self._editor)
        form.setContentsMargins(0, 0, 0, 0)
        self._step = self._steps[number] if number >= 0 else {}
        if self._step:
            entry = STEPS[self._step["name"]]
            form.addRow(label(entry.label, "heading"))
            form.addRow(label(entry.help, "muted", wrap=True))
            for parameter in entry.parameters:
                field = self.fields[parameter.name] = Field(parameter)
                field.show(self._step.get(parameter.name))
                field.edited.connect(self._check)
                form.addRow("" if parameter.kind is Kind.SWITCH else field.caption, field.widget)
        else:
            text = "Steps filter the channels, or turn them into features, before the search."
            form.addRow(label(f"{text} Add one to begin.", "muted", wrap=True))
        self._place.addWidget(self._editor)

    def _take(self) -> None:
        """A wrong value is kept as typed, so that OK refuses it even from another step."""
        for name, field in self.fields.items():
            self._step[name] = field.value()
            if self._step[name] is None:
                del self._step[name]

    def _check(self) -> None:
        self._take()
        try:
            self._document.settings.replace(steps=self._steps or None)
        except CpdError as error:
            known = [each for entry in STEPS.values() for each in entry.parameters]
            shown = [field.parameter for field in self.fields.values()]
            self.refuse(CpdError(in_form_words(str(error), [*shown, *known])))
        else:
            self.problem.hide()
