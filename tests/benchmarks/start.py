"""From a new process to a painted window, beside a bare pyqtgraph window."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from importlib.metadata import version
from pathlib import Path

from tests.benchmarks.row import Row
from tests.benchmarks.timing import race

ROOT = Path(__file__).resolve().parents[2]
BYTECODE = ROOT / "build" / "bytecode"
HEAVY = {"numba", "llvmlite", "scipy", "h5py"}
# Both programs end, naming the modules that they have loaded, when their window has been painted.
_UNTIL_PAINTED = """
import os, sys
from PySide6.QtWidgets import QApplication

def report():
    while not any(w.isVisible() and w.windowHandle().isExposed() for w in app_windows()):
        QApplication.processEvents()
    QApplication.processEvents()
    print(*sys.modules, flush=True)
    os._exit(0)

app_windows = QApplication.topLevelWidgets
QApplication.exec = staticmethod(report)
"""
OURS = _UNTIL_PAINTED + "from cpdgui.cli import main; main([])"
BARE = _UNTIL_PAINTED + "import pyqtgraph; window = pyqtgraph.plot(); QApplication.exec()"


def modules_when_painted(program, home):
    variables = {**os.environ, "CPDGUI_HOME": str(home), "PYQTGRAPH_QT_LIB": "PySide6"}
    # As in an installed copy, the bytecode is compiled already, by the round that warms up.
    variables |= {"PYTHONPYCACHEPREFIX": str(BYTECODE), "PYTHONDONTWRITEBYTECODE": ""}
    if not (os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY")):
        variables.setdefault("QT_QPA_PLATFORM", "offscreen")
    command = [sys.executable, "-c", program]
    return set(subprocess.check_output(command, cwd=ROOT, env=variables, text=True).split())


def rows():
    with tempfile.TemporaryDirectory() as home:
        calls = [partial(modules_when_painted, program, home) for program in (OURS, BARE)]
        (loaded, _), (ours, bare) = race(calls)
    peer = f"a bare pyqtgraph {version('pyqtgraph')} window"
    light = "cpdgui.window.shell.main_window" in loaded and not loaded & HEAVY
    return [Row("start", ours, peer, bare, 0.667, "without numba, scipy or h5py", light)]
