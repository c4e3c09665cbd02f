"""Chooses a montage, its bad channels, or a person's own pairs."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QGridLayout, QListWidget, QListWidgetItem, QWidget

from core.display.viewing.montage import TITLES, Montage, MontageKind, comparable, derive
from core.errors import CpdError
from cpdgui.window.features.view.bar import DISPLAY_ONLY
from cpdgui.window.tracks.area import TrackArea
from cpdgui.window.widgets.basics import boxed, described, label, push_button, row
from cpdgui.window.widgets.form_dialog import FormDialog, form
from cpdgui.window.widgets.tables import ticked


class MontageDialog(FormDialog):
    """The choice of a montage, with a list of the tracks that it gives."""

    def __init__(self, tracks: TrackArea, parent: QWidget) -> None:
        super().__init__(parent, "Montage", "Apply")
        self._processed, self._recording = tracks.stack.processed, tracks.canvas.document.recording
        now = self._processed.wanted.montage
        self._pairs = list(now.pairs)
        self._shown_pairs: list[tuple[str, str]] = []
        self.kind = described(QComboBox(), "Montage", "Which differences the tracks show.")
        for kind, title in TITLES.items():
            self.kind.addItem(title, kind.value)
        self.kind.setCurrentIndex(self.kind.findData(now.kind.value))
        self.tracks = boxed(QListWidget(), "Tracks", "What will be shown.")
        help_text = "Untick a bad channel: the average leaves it out, and a chain closes over it."
        self.channels = boxed(QListWidget(), "Good channels", help_text)
        self.channels.setSpacing(1)
        for channel in comparable(self._recording):
            item = QListWidgetItem(channel.name, self.channels)
            item.setCheckState(ticked(channel.name not in now.left_out))
        self.first = described(QComboBox(), "Channel", "The channel to subtract from.")
        self.second = described(QComboBox(), "Reference", "The channel that is subtracted.")
        for number, box in enumerate((self.first, self.second)):
            box.setSizeAdjustPolicy(box.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setMinimumContentsLength(8)
            box.addItems([channel.name for channel in self._recording.signals])
            box.setCurrentText("".join(tracks.selected_sources[number : number + 1]))
        if self.first.currentIndex() == self.second.currentIndex():
            self.second.setCurrentIndex((self.first.currentIndex() + 1) % (self.first.count() or 1))
        help_text = "Add it to the pairs that are listed, which makes them your own."
        self.add = push_button("Add pair", help_text, self._add)
        help_text = "Take the selected pair out of the list, which makes the rest your own."
        self.remove = push_button("Remove", help_text, self._remove)
        self._lay_out()
        self.kind.currentIndexChanged.connect(self._preview)
        self.channels.itemChanged.connect(self._preview)
        self.tracks.currentRowChanged.connect(self._allow_removal)
        self._preview()

    def apply(self) -> None:
        self._processed.use(replace(self._processed.wanted, montage=self._montage()))
        self.accept()

    def _lay_out(self) -> None:
        grid = QGridLayout()
        grid.addLayout(form(self.kind), 0, 0, 1, 2)
        for column, each in enumerate((self.tracks, self.channels)):
            grid.addWidget(label(each.accessibleName(), "heading"), 1, column)
            grid.addWidget(each, 2, column)
        pair = row(self.first, label("minus"), self.second, self.add, self.remove, spacing=8)
        for box in (self.first, self.second):
            pair.setStretchFactor(box, 1)
        grid.addLayout(pair, 3, 0, 1, 2)
        grid.addWidget(label(DISPLAY_ONLY, "muted"), 4, 0, 1, 2)
        self.set_content(grid)
        self.resize(self.sizeHint().width(), 28 * self.fontMetrics().height())

    def _montage(self) -> Montage:
        items = map(self.channels.item, range(self.channels.count()))
        bad = (each.text() for each in items if each.checkState() != Qt.CheckState.Checked)
        return Montage(MontageKind(self.kind.currentData()), tuple(self._pairs), tuple(bad))

    def _preview(self) -> None:
        montage, self._shown_pairs = self._montage(), []
        self.channels.setEnabled(montage.kind not in (MontageKind.RECORDED, MontageKind.PAIRS))
        self.tracks.clear()
        self.problem.hide()
        try:
            made = derive(self._recording, montage)
        except CpdError as error:
            self.refuse(error)
        else:
            for each in made:
                item = QListWidgetItem(each.title, self.tracks)
                if len(each.sources) == 2:
                    self._shown_pairs.append((each.sources[0], each.sources[1]))
                    item.setData(Qt.ItemDataRole.UserRole, len(self._shown_pairs))
        self._allow_removal()

    def _selected_pair(self) -> int:
        """The place among the pairs from 1, or 0."""
        item = self.tracks.currentItem()
        return int((item and item.data(Qt.ItemDataRole.UserRole)) or 0)

    def _allow_removal(self) -> None:
        self.remove.setEnabled(bool(self._selected_pair()))

    def _add(self) -> None:
        pair = (self.first.currentText(), self.second.currentText())
        try:
            derive(self._recording, Montage(MontageKind.PAIRS, (pair,)))
        except CpdError as error:
            self.refuse(error)
            return
        self._use_pairs(list(dict.fromkeys([*(self._shown_pairs or self._pairs), pair])))
        self.tracks.setCurrentRow(self._pairs.index(pair))
        # The next pair of a chain starts where this one ends.
        self.first.setCurrentIndex(self.second.currentIndex())
        self.second.setCurrentIndex((self.second.currentIndex() + 1) % self.second.count())

    def _remove(self) -> None:
        place, pairs = self._selected_pair() - 1, self._shown_pairs
        self._use_pairs(pairs[:place] + pairs[place + 1 :])
        self.tracks.setCurrentRow(min(place, len(self._pairs) - 1))

    def _use_pairs(self, pairs: list[tuple[str, str]]) -> None:
        self._pairs = pairs
        self.kind.setCurrentIndex(self.kind.findData(MontageKind.PAIRS.value))
        self._preview()
