"""The `kernel` decorator: numba without the GIL, with a disk cache keyed on the source."""

import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from functools import cache, partial
from typing import Any, TypeVar, cast

import numba
from numba import types

from core.jit.internals import MISSING, PRIVATE_OPTIONS
from core.jit.operations import Function
from core.jit.operations import multiply_add as multiply_add
from core.jit.operations import should_stop as should_stop
from core.progress import Progress

Answer = TypeVar("Answer")

COMPILING = "Compiling for your computer (first use only)"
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


@contextmanager
def watching(progress: Progress) -> Iterator[None]:
    """A block in which compilations show in `progress`, and do not hold up its cancel."""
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
    """Run array operations on `size` numbers, which cannot poll, so that no cancel waits.

    The call then runs on to its next poll, so it must read no file and change nothing shared.
    """
    if size < _SLOW_ARRAY:
        return call()
    return _aside(partial(copy_context().run, call), progress or watched_progress())


def _watchable(dispatcher: Any) -> Callable[[Any], Any]:
    from numba.core.compiler_lock import global_compiler_lock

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
        self._takes_kernels = any(isinstance(each, types.FunctionType) for each in signature.args)
        self._loaded = False
        self.__doc__ = dispatcher.__doc__

    def load(self) -> Any:
        """The dispatcher, compiled or taken from the cache."""
        if not self._loaded:
            # numba refuses if another thread has loaded the kernel in the meantime.
            try:
                self._dispatcher.compile(self._signature)
            except RuntimeError:
                if not self._dispatcher.signatures:
                    raise
            self._dispatcher.disable_compile()
            if not MISSING:
                _remember_addresses(self._dispatcher)
            self._loaded = True
        return self._dispatcher

    def __call__(self, *arguments: Any) -> Any:
        if self._takes_kernels:
            arguments = (*[a.load() if isinstance(a, TypedKernel) else a for a in arguments],)
        return self.load()(*arguments)


def _remember_addresses(dispatcher: Any) -> None:
    """numba looks a kernel up again whenever it is an argument, which outlasts a small search."""
    (compiled,) = dispatcher.overloads.values()
    library = compiled.library
    library.get_pointer_to_function = cache(library.get_pointer_to_function)
    dispatcher.get_compile_result = lambda signature: compiled
    known = {"_numba_type_": dispatcher._numba_type_}
    dispatcher.__class__ = type("LoadedDispatcher", (type(dispatcher),), known)


def _dispatcher(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    usable = {k: v for k, v in options.items() if not (MISSING and k in PRIVATE_OPTIONS)}
    dispatcher = numba.njit(nogil=True, error_model="numpy", **usable)(function)
    KERNELS[dispatcher] = None
    if MISSING:
        return dispatcher
    from core.jit.disk_cache import KernelCache

    dispatcher._cache = KernelCache(function)
    dispatcher.compile = _watchable(dispatcher)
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
"""The decorator for a helper that is too small for a call, or takes tuples of arrays."""


def typed_kernel(
    signature: Any, allocates: bool = False, **options: Any
) -> Callable[[Callable[..., Any]], TypedKernel]:
    """Compile on first call, for `signature` alone.

    Unless it `allocates` arrays, the kernel does without reference counts, which makes slices and
    calls free and the compilation shorter.
    """
    options = {"_nrt": allocates, **options}
    return lambda function: TypedKernel(_dispatcher(function, options), signature)
