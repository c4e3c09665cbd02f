"""A field for a positive number, which offers the usual ones."""

import math
import re
from collections.abc import Iterable

from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QComboBox

from core.errors import CpdError
from cpdgui.window.widgets.basics import described


class AmountBox(QComboBox):
    """An editable list of amounts in one unit."""

    def __init__(self, name: str, help_text: str, absent: str) -> None:
        """`absent` is the word for no number, such as Off."""
        super().__init__(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self._name, self._absent, self._unit = name, absent, ""
        self.setCompleter(None)  # type: ignore[arg-type]
        self.setMinimumContentsLength(12)
        self.setMaxVisibleItems(20)
        described(self, name, help_text)

    def offer(self, usual: Iterable[float], unit: str, value: float | None) -> None:
        self._unit = unit
        self.clear()
        self.addItems([self._text(each) for each in (None, *usual)])
        self.setCurrentIndex(self.findText(self._text(value)))
        self.setEditText(self._text(value))

    def focusInEvent(self, event: QFocusEvent) -> None:
        """Typing replaces the text, also in the field that a dialog opens on."""
        super().focusInEvent(event)
        if field := self.lineEdit():
            field.selectAll()

    def value(self) -> float | None:
        typed = self.currentText().strip()
        number = typed.lower().replace("u", "µ").removesuffix(self._unit.lower().replace("u", "µ"))
        if typed.lower() in ("", self._absent.lower()) or re.fullmatch(r"0[.,]?0* ?", number):
            return None
        try:
            value = float(number.replace(",", "."))
        except ValueError:
            value = math.nan
        if not 1e-30 < value < 1e30:
            self.setFocus()
            raise CpdError(
                f"{self._name} cannot be {typed!r}; type a number above 0"
                f"{f' in {self._unit}' * bool(self._unit)}, or choose {self._absent}."
            )
        return value

    def _text(self, value: float | None) -> str:
        return self._absent if value is None else f"{value:g} {self._unit}".strip()
