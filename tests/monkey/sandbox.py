"""The monkey's temporary folder, its simulated files, and the fence that keeps it there."""

import os
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import edfio
import numpy as np
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QApplication

from core.display import pyramid
from tests.recordings import write_steps

RECORDINGS = ("steps.csv", "eeg.edf", "untidy.csv", "long.edf")
ODD_RECORDINGS = ("tiny.csv", "broken.csv", "missing.csv", "steps.csv.cpdproj")
SIDE_FILES = ("rater.txt", "log.csv", "preset.json")
OUTPUTS = ("out", "out.csv", "out.json", "out.tsv", "out.h5", "out.pdf", "out.svg", "out.png")
ELECTRODES = ("Fp1", "F7", "T3", "T5", "O1", "Fp2", "F8", "T4", "T6", "O2")
LONG_FROM = 100_000
"""Values. So that long.edf, though small, is built and read as a long recording is."""


def _write_eeg(path, seconds, rate=128):
    times = np.arange(seconds * rate) / rate
    values = 10 * np.random.default_rng(0).standard_normal((len(ELECTRODES), len(times)))
    values[:4] += 80 * np.sin(2 * np.pi * 5 * times) * (abs(times - seconds / 2) < seconds / 8)
    signals = [
        edfio.EdfSignal(row, rate, label=name, physical_dimension="uV")
        for name, row in zip(ELECTRODES, values, strict=True)
    ]
    signals.append(edfio.EdfSignal(np.repeat([60.0, 90.0], seconds // 2), 1, label="Pulse"))
    notes = [edfio.EdfAnnotation(5, None, "eyes <b>shut"), edfio.EdfAnnotation(22, 9, "seizure")]
    edfio.Edf(signals, annotations=notes).write(path)


def _write_untidy(path):
    """A gap, repeated times, missing values, a constant, an empty column and a column of text."""
    noise = np.random.default_rng(1).standard_normal(600)
    lines = ["time,level,constant,empty,state"]
    for n, value in enumerate(noise + np.repeat([0, 8, 3], 200)):
        time = n - (n % 97 == 1) + 500 * (n >= 330)
        level = "" if 100 <= n < 130 else f"{value:.3f}"
        lines.append(f"{time},{level},7,,{'run' if n % 250 < 150 else 'idle'}")
    path.write_text("\n".join(lines))


def _fill(folder):
    folder.mkdir()
    write_steps(folder / "steps.csv")
    _write_eeg(folder / "eeg.edf", 60)
    _write_eeg(folder / "long.edf", 240)
    _write_untidy(folder / "untidy.csv")
    (folder / "tiny.csv").write_text("x\n1\n5\n2\n")
    (folder / "broken.csv").write_bytes(bytes(range(256)))
    (folder / "rater.txt").write_text("20\t35\tSeizure\n41\t41\tFault\n402\t402\t<i>Repair\n")
    (folder / "log.csv").write_text("onset,duration,label\n1,0,a\n30,400,b\n900,0,\n9e9,0,far\n")
    (folder / "preset.json").write_text("{}")


@contextmanager
def sandbox():
    """Yields the folder of recordings. The home folder and the app's own lie beside it."""
    with TemporaryDirectory(prefix="cpdgui-monkey-") as name:
        home = Path(name).resolve()
        _fill(home / "recordings")
        places = ("HOME", "USERPROFILE", "CPDGUI_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME")
        with (
            patch.dict(os.environ, dict.fromkeys(places, str(home))),
            patch("core.storage.cache.store.entries_folder", lambda: home / "cache"),
            patch.object(pyramid, "MOST_SAMPLES_KEPT", LONG_FROM),
            patch.object(QDesktopServices, "openUrl", lambda url: True),
            # The field for a scheduler's address then stays hidden, out of the monkey's reach.
            patch("cpdgui.window.features.study.dialog.cluster_is_installed", lambda: False),
        ):
            yield home / "recordings"


def path_field():
    """The open dialog's field for a path, if it has one."""
    return getattr(QApplication.activeModalWidget(), "path_line", None)


def lock_path_field(locked=True):
    """A stray key in a path could lead out of the folder, so only whole names are typed there."""
    if field := path_field():
        field.setReadOnly(locked)
