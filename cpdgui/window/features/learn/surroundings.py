"""What bounds a look at the signal around one mark."""

from dataclasses import replace

from core.annotations.model import Annotation
from core.detection.settings import Settings
from cpdgui.window.document.document import Document


def settings_for(document: Document, mark: Annotation) -> Settings:
    """A mark that belongs to some channels is judged by those alone."""
    own = _own_channels(document, mark)
    settings = document.settings_in_use
    return settings.replace(channels=own, steps=None) if own else settings


def others_around(document: Document, mark: Annotation, time: float) -> tuple[float, float]:
    """The nearest edges of other marks on either side of `time`, or the recording's ends."""
    own, end = _own_channels(document, mark), document.recording.duration
    marks = document.marks.for_channel(own[0] if own else None)

    def beyond(side: int) -> float:
        edge = time
        while True:
            edge = marks.neighbours(replace(mark, time=edge, duration=0.0), end)[side]
            if edge in (0, end) or edge not in (mark.time, mark.end):
                return edge

    return beyond(0), beyond(1)


def _own_channels(document: Document, mark: Annotation) -> list[str]:
    return [name for name in mark.channels if mark.limited and name in document.traces]
