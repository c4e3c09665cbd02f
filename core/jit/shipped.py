"""The machine code that an installer brings, in one folder for each kind of processor."""

import os
import pickle
import zlib
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm

FOLDER = Path(__file__).resolve().with_name("kernels")
"""A checkout or a wheel has no such folder."""
PROCESSORS = {"avx2": "x86-64-v3", "generic": "generic"}
"""The kinds of processor, with LLVM's name for each."""
_X86_64_V3 = ("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave")


@cache
def processor() -> str:
    """The fastest kind that runs here, unless `CPDGUI_PROCESSOR` is `generic`."""
    if os.environ.get("CPDGUI_PROCESSOR") == "generic":
        return "generic"
    try:
        features = llvm.get_host_cpu_features()
    except RuntimeError:
        return "generic"
    return "avx2" if all(map(features.get, _X86_64_V3)) else "generic"


def kernel_name(function: Any) -> str:
    """The name of the file that holds a kernel."""
    return f"{function.__module__}.{function.__qualname__}"


def read(name: str) -> Any:
    """A kernel's code by signature; None if it is absent or damaged, which costs a compilation."""
    try:
        return pickle.loads(zlib.decompress((FOLDER / processor() / name).read_bytes()))
    except (OSError, zlib.error):
        return None


def write(folder: Path, name: str, content: object) -> None:
    """Store a kernel's code in the form that `read` takes."""
    (folder / name).write_bytes(zlib.compress(pickle.dumps(content)))
