"""What this installation is made of, for About and the self-test."""

import platform
import sys
from importlib import metadata

from cpdgui import __version__

NOTICES = "THIRD-PARTY-NOTICES.txt"
"""A bundle has this among its resources."""
LIBRARIES = ("PySide6_Essentials", "pyqtgraph", "numpy", "scipy", "numba", "h5py")


def is_bundle() -> bool:
    return bool(getattr(sys, "frozen", False))


def versions() -> dict[str, str]:
    found = {"cpdgui": __version__, "System": platform.platform()}
    found["Python"] = platform.python_version()
    for name in LIBRARIES:
        try:
            version = metadata.version(name)
        except metadata.PackageNotFoundError:
            version = "unknown"
        found[name.removesuffix("_Essentials")] = version
    if is_bundle():
        from core.jit.shipped import processor

        return found | {"Kernels": f"built in, {processor()}"}
    return found | {"Kernels": "compiled on first use"}
