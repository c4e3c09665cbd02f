"""Asks which channel's segments to colour, and where its zones begin."""

import re

from PySide6.QtWidgets import QDialogButtonBox, QWidget

from core.display.inspection.zones import Zones
from core.parameters import Kind, Parameter
from cpdgui.window.document.document import Document
from cpdgui.window.widgets.basics import label
from cpdgui.window.widgets.fields import combo_box, line_edit
from cpdgui.window.widgets.form_dialog import FormDialog, form

_BORDER = Parameter("A border", "", Kind.NUMBER, "")
_REFERENCE = Parameter("The value for 100%", "", Kind.NUMBER, "")


class ZonesDialog(FormDialog):
    """The form of the zones' channel and borders."""

    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent, "Colour segments by zones", "Colour")
        self._document = document
        self.setMinimumWidth(440)
        self.channel_box = combo_box("Channel", "Its mean decides a segment's zone.")
        for name, trace in document.traces.items():
            if trace.limits or not trace.complete:
                self.channel_box.add_choice(name, name)
        self.borders = line_edit("Borders", "Where each zone after the first begins.")
        self.reference = line_edit("Percent of", "Such as the highest heart rate.")
        self.reference.setPlaceholderText("empty: the borders are in the channel's unit")
        remark = label("Each segment is coloured by the zone that its mean falls in.", "muted")
        self.set_content(form(remark, self.channel_box, self.borders, self.reference, spacing=8))
        self.channel_box.activated.connect(self._suggest)
        if zones := document.zones:
            self.channel_box.setCurrentText(zones.channel)
            self._fill(zones)
            remove = self.buttons.addButton("No zones", QDialogButtonBox.ButtonRole.ResetRole)
            remove.clicked.connect(self._remove)
        elif self.channel_box.count():
            self._suggest()

    def apply(self) -> None:
        borders = [_BORDER.parse(word) for word in re.findall(r"[^\s,;%]+", self.borders.text())]
        reference = _REFERENCE.parse(self.reference.text().strip() or None)
        self._document.set_zones(Zones(self.channel_box.currentText(), borders, reference))
        self.accept()

    def _suggest(self) -> None:
        """Training zones if the channel's range reaches over them; otherwise even quarters."""
        name = self.channel_box.currentText()
        trace = self._document.traces[name]
        low, high = map(trace.value, trace.limits or (0, 0))
        if 0 < low < 0.7 * high:
            self._fill(Zones(name, [70, 80, 90], high))
        else:
            self._fill(Zones(name, sorted({low + (high - low) * part / 4 for part in (1, 2, 3)})))

    def _fill(self, zones: Zones) -> None:
        self.borders.setText(", ".join(f"{border:.6g}" for border in zones.borders))
        self.reference.setText(f"{zones.reference:.6g}" if zones.reference else "")

    def _remove(self) -> None:
        self._document.set_zones(None)
        self.accept()
