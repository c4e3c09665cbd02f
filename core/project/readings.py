"""One set of files, read with as many sets of import options as it takes to place a project."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from core.errors import CpdError
from core.progress import Progress
from core.readers import open_recording
from core.recording.model import Recording


class Readings:
    """Each is opened once. Close them all but the one that is kept."""

    def __init__(self, files: Sequence[Path], progress: Progress) -> None:
        self.files, self._progress = list(files), progress
        self._read: dict[str, Recording | CpdError] = {}

    def __len__(self) -> int:
        return len(self._read)

    def has(self, options: Mapping[str, Any]) -> bool:
        return self._key(options) in self._read

    def read(self, options: Mapping[str, Any]) -> Recording:
        key = self._key(options)
        if key not in self._read:
            try:
                self._read[key] = open_recording(self.files, self._progress, **json.loads(key))
            except CpdError as error:
                self._read[key] = error
        if isinstance(answer := self._read[key], CpdError):
            raise answer
        return answer

    def close(self, but: Recording | None = None) -> None:
        for each in self._read.values():
            if isinstance(each, Recording) and each is not but:
                each.close()

    def _key(self, options: Mapping[str, Any]) -> str:
        given = {name: value for name, value in options.items() if value is not None}
        return json.dumps(given, sort_keys=True)
