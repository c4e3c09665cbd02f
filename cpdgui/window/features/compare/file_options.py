"""Asks how to read a file that is one side of a comparison."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from core.display.text import count_text
from core.exchange.found import ImportedAnnotations
from core.exchange.merging import Merge, plan_merge
from core.study.agreement.sides import Side
from cpdgui.window.document.annotation_file.preview import RESULT
from cpdgui.window.document.annotation_file.reading_dialog import ReadingDialog
from cpdgui.window.document.document import Document


class FileOptionsDialog(ReadingDialog):
    """The preview and the options of a compared file."""

    def __init__(
        self, document: Document, side: Side, then: Callable[[Side], None], parent: QWidget
    ) -> None:
        super().__init__(document, parent, "Reading options", "OK", Path(side.name))
        self._side, self._then = side, then
        values = dict(side.options)
        formats = self.choices.format_box
        formats.setCurrentIndex(max(formats.findData(values.pop("format", None)), 0))
        self.choices.reset(values)
        self.preview.hideColumn(RESULT)
        self.begin()

    def planner(self) -> Callable[[ImportedAnnotations], Merge]:
        return partial(
            plan_merge, existing=(), recording=self.document.recording, keep_outside=True
        )

    def judge(self, merge: Merge) -> tuple[str, bool]:
        return f"The file holds {count_text(len(merge.fates), 'annotation')}.", True

    def apply(self) -> None:
        if self.preview.rows.merge and not self.reading:
            chosen = {**self.choices.values, "format": self.choices.format_box.currentData()}
            options = {name: value for name, value in chosen.items() if value}
            self.accept()
            self._then(replace(self._side, name=str(self.path.resolve()), options=options))
