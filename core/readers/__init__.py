"""Files in, a `Recording` out. The format is recognised by content."""

from core.readers.options import IMPORT_OPTIONS, AmbiguousFile
from core.readers.registry import FILE_PATTERNS
from core.readers.several import open_recording

__all__ = ["FILE_PATTERNS", "IMPORT_OPTIONS", "AmbiguousFile", "open_recording"]
