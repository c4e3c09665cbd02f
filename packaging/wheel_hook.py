"""The build hook that ships `core` as `cpdgui._core`, so that a user's own `core` is no obstacle.

An editable install, and so a frozen bundle, keeps the name.
"""

import re
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

INSTALLED_NAME = "cpdgui._core"


def renamed(source: str, parts: Iterable[str]) -> str:
    """`source` with the new name in its imports and strings; `parts` are the modules of `core`."""
    if re.search(r"^\s*import core(?![\w.])", source, re.MULTILINE):
        raise ValueError("A wheel cannot rename `import core`; write `from core import ...`.")
    mention = rf"(?<![\w./])core(?=\.(?:{'|'.join(parts)})\b)|(?<=from )core(?= import )"
    return re.sub(mention, INSTALLED_NAME, source)


class RenameCore(BuildHookInterface):  # type: ignore[type-arg]
    """Builds the wheel from rewritten copies of both packages."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._copies = TemporaryDirectory()
        if version == "editable":
            return
        root = Path(self.root)
        modules = [*root.glob("core/*.py"), *(f.parent for f in root.glob("core/*/__init__.py"))]
        parts = [each.stem for each in modules]
        for package, name in (("cpdgui", "cpdgui"), ("core", INSTALLED_NAME)):
            for file in sorted((root / package).rglob("*.py")):
                place = Path(*name.split("."), file.relative_to(root / package))
                copy = Path(self._copies.name, place)
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(renamed(file.read_text(encoding="utf-8"), parts).encode())
                build_data["force_include"][str(copy)] = str(place)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._copies.cleanup()
