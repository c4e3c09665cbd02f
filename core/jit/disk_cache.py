"""The cache of compiled kernels: numba's own, with our folder, source stamps and shipped code."""

import hashlib
import pickle
import re
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from numba.core import caching, serialize
from numba.core.runtime import rtsys

from core.jit import shipped
from core.storage.folders import cache_folder

_CORE = Path(__file__).resolve().parents[1]
_PACKAGE = __name__.rsplit(".", 2)[0]
"""A wheel has its own name for it."""
_CORE_IMPORT = re.compile(rf"^from {re.escape(_PACKAGE)}\b([\w.]*) import (\w+)?".encode(), re.M)


@cache
def _imported_files(file: Path) -> list[Path]:
    found = []
    for package, name in _CORE_IMPORT.findall(file.read_bytes()):
        place = _CORE.joinpath(*package.decode().split("."))
        found += [place.with_suffix(".py"), place / f"{name.decode()}.py"]
    return [path for path in found if path.is_file()]


@cache
def source_stamp(file: Path) -> str:
    """Hash a file and every `core` file it imports, since numba alone misses edits to a callee."""
    waiting = [file, *(_CORE / "jit" / f"{kind}intrinsics.py" for kind in ("", "vector_"))]
    seen = set(waiting)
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
        installation = hashlib.sha256(bytes(_CORE)).hexdigest()[:12]
        return str(cache_folder() / "kernels" / installation / self._function.__module__)

    def get_source_stamp(self) -> str:
        # In a bundle, only the module knows where the copy of its source is.
        return source_stamp(Path(self._function.__globals__["__file__"]))

    def get_disambiguator(self) -> str:
        return "0"


class _CacheImplementation(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


def _prepare_to_link(context: Any) -> None:
    """Register the symbols that compiled code calls: the runtime's, and the secret of hashes.

    numba would load all that it needs to compile, with scipy, which takes longer than its import.
    """
    rtsys.initialize(context)
    import_module("numba.cpython.hashing")


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    """One kernel's machine code on disk. If damaged or unwritable, it costs only a compilation."""

    _impl_class = _CacheImplementation

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            _prepare_to_link(context)
            if code := (shipped.read(shipped.kernel_name(self._py_func)) or {}).get(signature):
                return self._impl.rebuild(context, pickle.loads(code))
            return self._load_overload(signature, context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)


def code_to_ship(dispatcher: Any, signature: Any) -> bytes | None:
    """A compiled kernel as an installer holds it, or None if numba cannot cache it."""
    # From the cache's file, because a kernel that was loaded from there cannot be saved again.
    kept = dispatcher._cache
    stored = kept._cache_file.load(kept._index_key(signature, dispatcher.targetctx.codegen()))
    return None if stored is None else bytes(serialize.dumps(stored))
