"""Collects garbage on the GUI thread, in pauses too short to notice."""

import gc

from PySide6.QtCore import QObject, QTimer


class Collector(QObject):
    """Only on the GUI thread, because a widget freed on a worker can crash Qt.

    A pass over all that Qt, numba and scipy bring takes a tenth of a second. So until the first
    recording is shown, whatever outlives a collection is left out of all later ones.
    """

    starting = True

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        gc.disable()
        gc.freeze()
        timer = QTimer(self, interval=100)
        timer.timeout.connect(self.collect)
        timer.start()

    def collect(self) -> None:
        over = [
            count > most for count, most in zip(gc.get_count(), gc.get_threshold(), strict=True)
        ]
        if over[0] and Collector.starting:
            gc.collect()
            gc.freeze()
        elif over[0]:
            gc.collect(2 if over[2] else int(over[1]))
