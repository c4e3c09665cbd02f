"""The window at work until it is killed. It keeps a diary of what a person would have seen."""

import os
import pickle
import random
from contextlib import suppress

from core.exchange.formats import FORMATS
from cpdgui.window.shell.app import start_qt
from tests.cpdgui.window.driver import Driver, pause, wait_until

EDITING_KEYS = ("Space", "A", "R", "1", "2", "3", ".", ",", "Ctrl+Z", "Ctrl+Shift+Z", "Del")
EXPORTED_AS = ("bids", "bids", "szcore", "csv", "json", "hdf5", "edf", "samples")


def decided(review):
    return [each for each in review.annotations if each.status != "suggested"]


def read_diary(path):
    """The last entry may be cut short."""
    entries = []
    with path.open("rb") as file, suppress(EOFError, pickle.UnpicklingError):
        while True:
            entries.append(pickle.load(file))
    return entries


class Victim:
    def __init__(self, recording, diary, seed, exporting):
        self._recording, self._random = recording, random.Random(seed)
        self._diary = os.open(diary, os.O_WRONLY | os.O_APPEND)
        self._exporting = exporting

    def work(self):
        self._qt = start_qt()
        self._hands = hands = Driver()
        self._note("opening")
        hands.window.open_file(self._recording)
        wait_until(lambda: hands.window.workspace)
        document = hands.document
        self._saved = len(document.history)
        pass_on = document.review.on_edit

        def edited(action, edit):
            self._note("edit", len(document.history) + 1, decided(document.review))
            pass_on(action, edit)

        document.review.on_edit = edited
        document.saving_changed.connect(self._look_at_the_status_bar)
        wait_until(lambda: hands.marks or document.runs)
        self._note("editing")
        while True:
            for _ in range(6):
                self._edit()
            if self._random.random() < self._exporting:
                self._export()

    def _note(self, *entry):
        os.write(self._diary, pickle.dumps(entry))

    def _look_at_the_status_bar(self):
        edits = len(self._hands.document.history)
        if self._hands.window.status_bar.saved.text() == "Saved" and edits > self._saved:
            self._saved = edits
            self._note("saved", edits)

    def _edit(self):
        hands, chance = self._hands, self._random
        if chance.random() < 0.4:
            place = hands.at(chance.uniform(0.02, 0.98) * hands.document.recording.duration)
            hands.hover(hands.canvas, place)
            hands.key("M")
        else:
            hands.key(chance.choice(EDITING_KEYS))
        if chance.random() < 0.5:
            wait_until(lambda: hands.window.status_bar.saved.text() == "Saved")
        pause(chance.uniform(0, 0.01))

    def _export(self):
        hands, kind = self._hands, FORMATS[self._random.choice(EXPORTED_AS)]
        path = self._recording.with_name(f"out-{kind.name}{kind.suffix}")
        # A merge would rightly keep the row of a mark that the kill takes from the project.
        wait_until(lambda: not kind.merge or hands.window.status_bar.saved.text() == "Saved")
        hands.key("Ctrl+E")
        dialog = hands.dialog()
        dialog.format_box.setCurrentIndex(dialog.format_box.findData(kind.name))
        dialog.path_line.setText(str(path))
        export = hands.document.export(["accepted"]).of_project(hands.document.review.state)
        self._note(
            "export", path, kind.name, export.annotations, export.run_settings, export.scheme
        )
        replaces = path.exists()
        hands.click(dialog.ok_button)
        if replaces:
            question = hands.dialog()
            hands.click(
                next(each for each in question.buttons() if each.text() in ("Replace", "Merge"))
            )
        hands.dialog_closed()
        self._note("exported", path)
