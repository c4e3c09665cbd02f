"""What a step declares to the registry."""

from collections.abc import Callable
from dataclasses import dataclass

from core.parameters import Entry, Options
from core.progress import Progress
from core.series import Series


@dataclass(frozen=True, kw_only=True)
class StepEntry(Entry):
    apply: Callable[[Series, Options, Progress], Series] | None
    """Runs if the step's first parameter has a value, and leaves its input as it was.

    None for a step that is done while the recording is read.
    """
