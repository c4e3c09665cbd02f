"""Checks for a screen before Qt starts, since Qt aborts the process without one."""

import ctypes
import os
import sys

from core.errors import CpdError

_X_LIBRARIES = ("libxcb-cursor.so.0", "libxcb-icccm.so.4", "libxcb-keysyms.so.1")


def check_display() -> None:
    if sys.platform != "linux" or os.getenv("QT_QPA_PLATFORM") or os.getenv("WAYLAND_DISPLAY"):
        return
    if not _x_server_answers():
        raise CpdError("There is no display for the window; use `cpdgui detect FILE` instead.")
    for library in _X_LIBRARIES:
        try:
            ctypes.CDLL(library)
        except OSError:
            raise CpdError(
                f"The window needs {library}; install the system libraries that the README lists."
            ) from None


def _x_server_answers() -> bool:
    if not os.getenv("DISPLAY"):
        return False
    try:
        xcb = ctypes.CDLL("libxcb.so.1")
    except OSError:
        return False
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    failed = xcb.xcb_connection_has_error(connection)
    xcb.xcb_disconnect(connection)
    return not failed
