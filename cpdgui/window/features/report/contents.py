"""What a report is made from. It holds no Qt object, so a worker can be given it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from core.annotations.model import Annotation, Status
from core.annotations.run import Run
from core.annotations.schemes import Scheme
from core.display.pyramid import Trace
from core.display.text import TimeText
from core.recording.model import Recording


@dataclass(frozen=True)
class Contents:
    """The recording, marks and choices that go into a report."""

    time_text: TimeText
    annotations: Sequence[Annotation]
    """All of them, whatever their status, in time order."""
    scheme: Scheme
    state: Mapping[str, Any] = field(default_factory=dict)
    """The project's."""
    run: Run | None = None
    step: int = 0
    author: str = ""
    title: str = ""
    with_undecided: bool = False
    letter_paper: bool = False
    traces: Sequence[Trace] = ()
    """The window's, if they are at hand."""

    @property
    def recording(self) -> Recording:
        return self.time_text.recording

    @property
    def events(self) -> list[Annotation]:
        wanted = (Status.ACCEPTED, Status.SUGGESTED) if self.with_undecided else (Status.ACCEPTED,)
        return [each for each in self.annotations if each.status in wanted]

    @property
    def channels(self) -> list[str]:
        """Those that the window shows."""
        names, shown = [each.name for each in self.recording.channels], self.state.get("shown", ())
        signals = [each.name for each in self.recording.signals]
        return [name for name in names if name in shown] or signals or names

    @property
    def heading(self) -> str:
        files = self.recording.files
        return self.title or (files[0].name if files else "Recording")
