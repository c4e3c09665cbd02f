"""The `kernel` decorator: numba without the GIL, with a disk cache keyed on the source."""

import hashlib
import pickle
import re
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from contextvars import ContextVar, copy_context
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba import types
from numba.core import caching
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic

from core.jit import shipped
from core.progress import Progress
from core.storage.folders import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
Answer = TypeVar("Answer")

COMPILING = "Compiling this method for your computer (first use only)"
_SLOW_ARRAY = 1 << 20
"""Numbers. Sorting more, or filling fresh memory with them, takes a noticeable time."""

# Argument types for explicit signatures.
INT, FLOAT = types.int64, types.float64
INTS, FLOATS, TABLE = INT[::1], FLOAT[::1], FLOAT[:, ::1]

KERNELS: dict[Any, Any] = {}
"""Every dispatcher of the imported modules, with its signature if it is typed."""

_watcher: ContextVar[Progress | None] = ContextVar("watcher", default=None)
# numba says this whenever it compiles a search, and a user can do nothing about it.
warnings.filterwarnings("ignore", "(.\\[1m)?First-class function type feature is experimental")

_ROOT = Path(__file__).resolve().parents[2]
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
        # In a bundle, only the module knows where the copy of its source is.
        return source_stamp(Path(self._function.__globals__["__file__"]))

    def get_disambiguator(self) -> str:
        return "0"


def kernel_name(function: Any) -> str:
    return f"{function.__module__}.{function.__qualname__}"


class _CacheImplementation(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """A damaged or unwritable cache costs a compilation and nothing else."""

    _impl_class = _CacheImplementation

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            if code := (shipped.read(kernel_name(self._py_func)) or {}).get(signature):
                context.refresh()
                return self._impl.rebuild(context, pickle.loads(code))
            return super().load_overload(signature, context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)


@contextmanager
def watching(progress: Progress) -> Iterator[None]:
    """Inside, a kernel's compilation shows in `progress` and does not hold up its cancel."""
    token = _watcher.set(progress)
    try:
        yield
    finally:
        _watcher.reset(token)


def watched_progress() -> Progress:
    """The meter of the job on this thread, for code that is reached through a channel's reader."""
    return _watcher.get() or Progress()


def _aside(
    call: Callable[[], Answer], progress: Progress, meanwhile: Callable[[], None] = lambda: None
) -> Answer:
    pool = ThreadPoolExecutor(1, "aside")
    job = pool.submit(call)
    try:
        while not wait([job], timeout=0.02).done:
            progress.check()
            meanwhile()
    finally:
        pool.shutdown(wait=job.done())
    return job.result()


def run_cancellable(
    call: Callable[[], Answer], size: int, progress: Progress | None = None
) -> Answer:
    """For array operations on `size` numbers, which cannot poll: a cancel does not wait for them.

    The call then runs on to its next poll, so it must read no file and change nothing shared.
    """
    if size < _SLOW_ARRAY:
        return call()
    return _aside(partial(copy_context().run, call), progress or watched_progress())


def _watchable(dispatcher: Any) -> Callable[[Any], Any]:
    compile_here = dispatcher.compile

    def compile_aside(signature: Any) -> Any:
        progress = _watcher.get()
        # A kernel that another one calls is compiled by the thread that holds numba's lock.
        if progress is None or global_compiler_lock.is_locked():
            return compile_here(signature)

        def tell() -> None:
            progress.notice = COMPILING if dispatcher.stats.cache_misses else progress.notice

        # LLVM cannot be interrupted, so a cancel leaves it to finish and fill the cache.
        try:
            return _aside(lambda: compile_here(signature), progress, tell)
        finally:
            progress.notice = ""

    return compile_aside


class TypedKernel:
    """A kernel with one signature, so that it can take, or be passed as, a `FunctionType`."""

    def __init__(self, dispatcher: Any, signature: Any) -> None:
        self._dispatcher = dispatcher
        self._signature = KERNELS[dispatcher] = signature
        self._loaded = False
        self.__doc__ = dispatcher.__doc__

    def load(self) -> Any:
        if not self._loaded:
            # numba refuses if another thread has loaded the kernel in the meantime.
            try:
                self._dispatcher.compile(self._signature)
            except RuntimeError:
                if not self._dispatcher.signatures:
                    raise
            self._dispatcher.disable_compile()
            self._loaded = True
        return self._dispatcher

    def __call__(self, *arguments: Any) -> Any:
        return self.load()(*(a.load() if isinstance(a, TypedKernel) else a for a in arguments))


def _dispatcher(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(function)
    dispatcher._cache = _Cache(function)
    dispatcher.compile = _watchable(dispatcher)
    KERNELS[dispatcher] = None
    # numba would compile a helper again for each constant that a caller's variable starts from.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, named: template(
        tuple(map(types.unliteral, args)), named
    )
    return dispatcher


def kernel(**options: Any) -> Callable[[Function], Function]:
    """Compile on first call. `options` go to `numba.njit`."""
    options = {"no_cfunc_wrapper": True, **options}

    def decorate(function: Function) -> Function:
        return cast(Function, _dispatcher(function, options))

    return decorate


inlined = kernel(_nrt=False, no_cpython_wrapper=True, forceinline=True, fastmath={"contract"})
"""For a kernel's helper that is too small for a call, or takes tuples of arrays."""


def typed_kernel(
    signature: Any, allocates: bool = False, **options: Any
) -> Callable[[Callable[..., Any]], TypedKernel]:
    """Compile on first call, for `signature` alone.

    Unless it `allocates` arrays, the kernel does without reference counts, which makes slices and
    calls free and the compilation shorter.
    """
    options = {"_nrt": allocates, **options}
    return lambda function: TypedKernel(_dispatcher(function, options), signature)


def _should_stop(typing: Any, cancel_flag: Any, done: Any, fraction: Any) -> Any:
    """`should_stop(cancel_flag, done, fraction)` reports progress and polls for a cancel.

    Both accesses are atomic, so LLVM cannot move them out of a loop.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        flag, share = (
            context.make_array(kind)(context, builder, array).data
            for kind, array in zip(signature.args[:2], arguments[:2], strict=True)
        )
        builder.store_atomic(arguments[2], share, "monotonic", 8)
        value = builder.load_atomic(flag, "monotonic", 8)
        return builder.icmp_signed("!=", value, value.type(0))

    return types.boolean(cancel_flag, done, FLOAT), generate


def _multiply_add(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """`multiply_add(a, b, c)` is a b + c with a single rounding."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fma(*arguments)

    return FLOAT(FLOAT, FLOAT, FLOAT), generate


should_stop: Callable[[Any, Any, float], bool] = intrinsic(_should_stop)
multiply_add: Callable[[float, float, float], float] = intrinsic(_multiply_add)
