"""The parts of numba and llvmlite that `core.jit` relies on, though neither promises to keep them.

If one is missing, every kernel is a plain `njit` function, which is slower and has no disk cache.
"""

import logging
from pkgutil import resolve_name

PRIVATE_OPTIONS = ("_nrt", "forceinline", "no_cfunc_wrapper", "no_cpython_wrapper")
"""The options of `njit` that a plain kernel goes without."""
_INTERNALS = {
    "llvmlite.binding": "get_host_cpu_features",
    "llvmlite.ir:IRBuilder": "ctlz cttz fma load_atomic shuffle_vector store_atomic",
    "llvmlite.ir:Module": "declare_intrinsic",
    "numba.core.base:BaseContext": "make_array make_tuple populate_array",
    "numba.core.caching": "_CacheLocator",
    "numba.core.caching:CompileResultCacheImpl": "_locator_classes rebuild",
    "numba.core.caching:FunctionCache": (
        "_impl_class _index_key _load_overload flush load_overload save_overload"
    ),
    "numba.core.cgutils": "alloca_once do_boundscheck pack_array",
    "numba.core.codegen:JITCodeLibrary": "get_pointer_to_function",
    "numba.core.compiler_lock:global_compiler_lock": "is_locked",
    "numba.core.cpu:CPUTargetOptions": " ".join(PRIVATE_OPTIONS),
    "numba.core.dispatcher:Dispatcher": "_numba_type_ get_call_template get_compile_result stats",
    "numba.core.runtime:rtsys": "initialize",
    "numba.core.serialize": "dumps",
    "numba.core.types": "unliteral",
}


def _absent(owner: str, names: list[str]) -> list[str]:
    try:
        found = resolve_name(owner)
    except (ImportError, AttributeError):
        return [owner]
    return [f"{owner}.{name}" for name in names if not hasattr(found, name)]


MISSING = [each for owner, names in _INTERNALS.items() for each in _absent(owner, names.split())]
if MISSING:
    logging.getLogger("cpdgui").warning(
        "This numba or llvmlite lacks %s, so searches are slower and are compiled at every start; "
        "install cpdgui again to get the versions that it was tested with.",
        ", ".join(MISSING),
    )
