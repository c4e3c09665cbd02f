"""The `kernel` decorator: numba without the GIL, with a disk cache keyed on the source."""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching

from core.folders import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_ROOT = Path(__file__).resolve().parents[1]
_CORE_IMPORT = re.compile(rb"^from (core[\w.]*) import (\w+)?", re.MULTILINE)


@cache
def _imported_files(file: Path) -> list[Path]:
    found = []
    for package, name in _CORE_IMPORT.findall(file.read_bytes()):
        place = _ROOT.joinpath(*package.decode().split("."))
        found += [place.with_suffix(".py"), place / f"{name.decode()}.py"]
    return [path for path in found if path.is_file()]


@cache
def source_stamp(file: Path) -> str:
    """Hash a file and every `core` file it imports, since numba alone misses edits to a callee."""
    seen, waiting = {file}, [file]
    while waiting:
        fresh = set(_imported_files(waiting.pop())) - seen
        seen |= fresh
        waiting += fresh
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(seen))).hexdigest()


class _Locator(caching._CacheLocator):  # type: ignore[misc]
    def __init__(self, function: Any, file: str) -> None:
        self._py_file = file
        self._function = function

    @classmethod
    def from_function(cls, function: Any, file: str) -> "_Locator":
        return cls(function, file)

    def get_cache_path(self) -> str:
        # One folder for each installation, because cached code refers to its modules by name.
        installation = hashlib.sha256(bytes(_ROOT)).hexdigest()[:12]
        return str(cache_folder() / "kernels" / installation / self._function.__module__)

    def get_source_stamp(self) -> str:
        return source_stamp(Path(self._py_file))

    def get_disambiguator(self) -> str:
        return "0"


class _CacheImplementation(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """A damaged or unwritable cache costs a compilation and nothing else."""

    _impl_class = _CacheImplementation

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)


def kernel(**options: Any) -> Callable[[Function], Function]:
    """Compile on first call. `options` go to `numba.njit`."""

    def decorate(function: Function) -> Function:
        dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(function)
        dispatcher._cache = _Cache(function)
        return cast(Function, dispatcher)

    return decorate
