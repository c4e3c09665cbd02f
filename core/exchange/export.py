"""What every format is given to write."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from core.annotations.model import Annotation
from core.recording.model import Recording

COLUMNS = (
    "number",
    "time",
    "duration",
    "index",
    "clock_time",
    "label",
    "channels",
    "status",
    "note",
    "author",
    "origin",
    "original_time",
    "strength",
    "p_value",
    "votes",
    "limited",
    "settings",
)


@dataclass(frozen=True)
class Export:
    recording: Recording
    annotations: Sequence[Annotation]
    run_settings: Mapping[str, Mapping[str, Any]]
    """By run id."""

    def rows(self) -> list[dict[str, Any]]:
        """One for each annotation, with `COLUMNS` as keys."""
        time_base = self.recording.time
        rows = []
        for number, annotation in enumerate(self.annotations, 1):
            clock = self.recording.clock_time(annotation.time)
            values = {
                **annotation.to_dict(),
                "number": number,
                "index": time_base.nearest(annotation.time),
                "clock_time": clock.isoformat(timespec="microseconds") if clock else None,
                "origin": f"run {annotation.run}" if annotation.run else "manual",
                "settings": self.run_settings.get(annotation.run),
            }
            rows.append({column: values[column] for column in COLUMNS})
        return rows


@dataclass(frozen=True)
class Format:
    name: str
    label: str
    suffix: str
    write: Callable[[Export, Path], None]
