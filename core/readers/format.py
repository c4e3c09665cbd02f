"""What a reader of recordings declares about its format."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from core.arrays import Floats
from core.readers.job import Job
from core.recording.model import Recording

SampleWriter = Callable[[Path, Floats], object]
"""Writes a table with a column for each channel, so that it reads back to within 0.01."""


@dataclass(frozen=True)
class RecordingFormat:
    """One kind of file. Its functions import their libraries, so that the window need not wait."""

    name: str
    patterns: tuple[str, ...]
    """The names that the file dialog and a folder's listing offer."""
    recognises: Callable[[BinaryIO], bool]
    read: Callable[[Job], Recording]
    options: str
    """The topics of the import options that apply ("text", "times", "arrays"), or single names."""
    samples: Mapping[str, SampleWriter]
    """The files that the self-test writes and reads back, by name; at least one."""
