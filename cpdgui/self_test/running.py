"""Runs the checks in a folder of their own, so that they touch nothing of the person's."""

import os
import tempfile
import time
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path

from core.errors import CpdError
from core.storage.folders import cache_folder, data_folder, log_folder
from cpdgui.self_test.check import GROUPS, Check, Checks, Failure, environment, expect
from cpdgui.versions import is_bundle

_MODULES = {name: f"cpdgui.self_test.{name}" for name in GROUPS} | {
    "window": "cpdgui.window.shell.self_test"
}


@dataclass(frozen=True)
class Verdict:
    """The result of one check."""

    group: str
    name: str
    seconds: float
    error: Exception | None = None

    @property
    def problem(self) -> str:
        if isinstance(self.error, Failure | CpdError):
            return str(self.error)
        return f"{type(self.error).__name__}: {self.error}" if self.error else ""


def run_checks(groups: Collection[str] = GROUPS, on_screen: bool = False) -> Iterator[Verdict]:
    if "installation" in groups:
        for name, folder in (("data", data_folder()), ("log", log_folder())):
            title = f"the {name} folder can be written"
            yield _verdict("installation", (title, partial(_try_writing, folder)))
    # Paths with spaces and accents are where installations usually break.
    with tempfile.TemporaryDirectory(prefix="cpdgui tést ", ignore_cleanup_errors=True) as name:
        scratch = Path(name).resolve()
        # A bundle must need no cache. Anything else would compile for minutes without its own.
        cache = scratch / "cache" if is_bundle() else cache_folder()
        variables = {"CPDGUI_HOME": str(scratch / "home"), "CPDGUI_CACHE": str(cache)}
        with environment(variables | ({} if on_screen else _offscreen())):
            for group in (each for each in GROUPS if each in groups):
                (scratch / group).mkdir()
                for check in _checks_of(group, scratch / group):
                    yield _verdict(group, check)
        if is_bundle():
            yield _verdict("installation", ("nothing was compiled", partial(_no_kernels_in, cache)))


def _checks_of(group: str, folder: Path) -> Checks:
    """A group that cannot even start is one failed check, and the others still run."""
    try:
        yield from import_module(_MODULES[group]).checks(folder)
    except Exception as error:
        yield "starting", partial(_raise, error)


def _raise(error: Exception) -> None:
    raise error


def _verdict(group: str, check: Check) -> Verdict:
    began = time.monotonic()
    try:
        check[1]()
    except Exception as error:
        return Verdict(group, check[0], time.monotonic() - began, error)
    return Verdict(group, check[0], time.monotonic() - began)


def _offscreen() -> dict[str, str]:
    variables = {"QT_QPA_PLATFORM": "offscreen"}
    if windows := os.environ.get("WINDIR"):
        # There, only the ordinary platform finds the fonts by itself.
        variables["QT_QPA_FONTDIR"] = str(Path(windows, "Fonts"))
    return variables


def _try_writing(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise Failure(
            f"{folder} cannot be written ({error.strerror}); set CPDGUI_HOME to a folder that can."
        ) from None


def _no_kernels_in(cache: Path) -> None:
    """A compilation leaves its result in the cache, even one in a batch's process."""
    made = sorted({path.name.partition("-")[0] for path in cache.glob("kernels/**/*.*")})
    some = ", ".join(made[:5]) + (" and more" if len(made) > 5 else "")
    expect(not made, f"The installation lacks the code for {some}; install it again.")
