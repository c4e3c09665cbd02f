"""What every format is given to write."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple, Self

from core.annotations.fields import field_names
from core.annotations.model import Annotation, Edit
from core.annotations.schemes import Scheme
from core.exchange.clock_cells import clock_texts
from core.exchange.rereading import edge_indices
from core.exchange.sample_checks import checksum_cells, recording_checksum
from core.progress import Progress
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
    "reason",
    "earliest",
    "latest",
    "end_index",
    "checksum",
)
FIELDS = "fields"
"""The key that follows `COLUMNS` in the rows of an export in which any annotation has fields."""
IMPORTED_SETTINGS = "imported_settings"
"""The entry of a project's state that has the settings of runs known only from an import."""


class Writer(StrEnum):
    """What makes an export. Each replaces only its own rows of a file that it merges into."""

    PROJECT = "project"
    DETECT = "detect"
    CONSENSUS = "consensus"
    SCRIPT = "script"


@dataclass(frozen=True)
class Origin:
    """Where an export comes from, which tells its earlier files and rows from other people's."""

    writer: Writer = Writer.SCRIPT
    marks: Sequence[Annotation] = ()
    """All that the project has now, whether exported or not."""
    edits: Sequence[Edit] = ()
    """The project's history."""
    state: Mapping[str, Any] = field(default_factory=dict)
    runs: Sequence[str] = ()
    """The ids of the project's own runs."""
    compared: Sequence[Path] = ()
    """The files that a consensus is made from."""


@dataclass(frozen=True)
class Export:
    """The annotations to be written, with their recording and all else that a format may need."""

    recording: Recording
    annotations: Sequence[Annotation]
    run_settings: Mapping[str, Mapping[str, Any]]
    """By run id."""
    scheme: Scheme | None = None
    """Gives the labels' codes."""
    progress: Progress = field(default_factory=Progress, compare=False)
    origin: Origin = field(default_factory=Origin, compare=False)

    def of_project(self, state: Mapping[str, Any]) -> Self:
        """With the label scheme and the imported runs' settings that a project keeps."""
        scheme = Scheme.from_dict(state["scheme"]) if state.get("scheme") else self.scheme
        settings = {**state.get(IMPORTED_SETTINGS, {}), **self.run_settings}
        return replace(self, scheme=scheme, run_settings=settings)

    def as_rated(self) -> Self:
        """Without the detector's channels on accepted intervals, which would pass for a rater's."""

        def rated(marks: Sequence[Annotation]) -> list[Annotation]:
            return [m.replace(channels=()) if m.has_detectors_channels else m for m in marks]

        origin = replace(self.origin, marks=rated(self.origin.marks))
        return replace(self, annotations=rated(self.annotations), origin=origin)

    @cached_property
    def duration(self) -> float:
        return self.recording.duration

    @property
    def in_order(self) -> list[Annotation]:
        return sorted(self.annotations, key=attrgetter("time"))

    @cached_property
    def field_names(self) -> list[str]:
        return field_names(self.in_order)

    def particulars(self) -> dict[str, Any]:
        recording = self.recording
        return {
            "file": recording.path.name if recording.path else None,
            "start": recording.start.isoformat() if recording.start else None,
            "duration": recording.duration,
            "checksum": recording_checksum(recording),
            "samples": recording.time.size,
            "channels": [channel.name for channel in recording.channels],
        }

    def columns(self) -> dict[str, list[Any]]:
        """The values of the annotations in time order, for `COLUMNS` and perhaps `FIELDS`."""
        marks = self.in_order
        origins = {run: f"run {run}" if run else "manual" for run in {m.run for m in marks}}
        first, last = edge_indices(self.recording, marks)
        derived: dict[str, list[Any]] = {
            "number": [*range(1, len(marks) + 1)],
            "index": first,
            "end_index": last,
            "checksum": checksum_cells(marks, self.recording, self.progress.aside()),
            "clock_time": clock_texts(self.recording.start, [each.time for each in marks]),
            "channels": [list(each.channels) for each in marks],
            "status": [str(each.status) for each in marks],
            "origin": [origins[each.run] for each in marks],
            "settings": [self.run_settings.get(each.run) for each in marks],
        }
        columns = {
            name: derived[name] if name in derived else [*map(attrgetter(name), marks)]
            for name in COLUMNS
        }
        if self.field_names:
            columns[FIELDS] = [dict(each.fields) for each in marks]
        return columns

    def rows(self) -> list[dict[str, Any]]:
        """The `columns` as a mapping for each annotation."""
        columns = self.columns()
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


class Merged(NamedTuple):
    """An export joined with the files that it is to replace."""

    contents: Sequence[bytes]
    """The bytes of each of the format's `files`."""
    superseded: set[Path]
    """The old files of which nothing is lost."""
    remarks: Sequence[str]


@dataclass(frozen=True)
class Format:
    """An export format: how it is written, and what it cannot hold."""

    name: str
    label: str
    suffix: str
    write: Callable[[Export, Path], None]
    help: str = ""
    losses: Callable[[Export], list[str]] = lambda export: []
    """A sentence for each thing that it cannot hold. May read the recording."""
    holds: Callable[[Export, Annotation], bool] = lambda export, annotation: True
    """Whether an annotation is written at all."""
    merge: Callable[[Export, Path, bool], Merged] | None = None
    """Used in place of `write` by a format that has a sidecar, and keeps other people's rows.

    The last argument says that the old file has none, and is to be passed over.
    """
    tail: str = "-annotations"
    """What its usual file name adds to the recording's."""
    signature: bytes = b""
    """A pattern for its first bytes, if its ending could be a recording's and `recognition.py`
    does not know it. A folder's listing then leaves it out.
    """
    rated: bool = False
    """Whether its readers take an accepted interval's channels for the rater's choice."""

    def files(self, path: Path) -> list[Path]:
        return [path, path.with_suffix(".json")] if self.merge else [path]

    def count(self, export: Export) -> int:
        return sum(self.holds(export, each) for each in export.annotations)
