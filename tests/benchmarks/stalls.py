"""The event loop's longest pause during each kind of work, on simulated recordings.

Each scene has a new process, so its first opening and search include their imports. To see where
one pauses, run `python -m tests.benchmarks.stalls SCENE --stacks`.
"""

import argparse
import multiprocessing
import os
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import h5py
import numpy as np

from core.storage.folders import cache_folder
from tests.benchmarks import long_files
from tests.benchmarks.row import readable, table_line
from tests.benchmarks.stall_session import NOTICEABLE, Pause, Session

MINUTES, MARKS, REPORTED = 144, 10_000, 200
RATE, SECONDS = 128, 3600
ELECTRODES = ["Fp1", "F7", "T3", "T5"]


@dataclass(frozen=True)
class Stall:
    HEADER = table_line("work", "longest pause", "of which the GUI thread worked", "during")

    work: str
    pause: Pause

    @property
    def passed(self):
        return self.pause.seconds <= NOTICEABLE

    @property
    def line(self):
        longest = readable(self.pause.seconds) + ("" if self.passed else ", **missed**")
        return table_line(self.work, longest, readable(self.pause.own), self.pause.during)


def opening(name, write, session, folder):
    path, window = folder / name, session.window
    write(path)
    work = f"open {path.suffix[1:].upper().replace('H5', 'HDF5')}"
    session.time(work, "opening", partial(window.open_file, path), lambda: window.workspace)
    session.time(work, "the pyramids", until=lambda: not window.space.builder.busy)
    session.time(work, "the first search")
    assert window.document.runs, window.banner.text.text()
    session.command(work, "close")
    session.time(work, "opening again", partial(window.open_file, path))


def open_steps(session, path, seconds):
    values = np.random.default_rng(0).standard_normal((RATE * seconds, len(ELECTRODES)))
    values[len(values) // 3 : len(values) // 2] += 2
    with h5py.File(path, "w") as file:
        data = file.create_dataset("eeg", data=values)
        data.attrs.update(sampling_rate=RATE, channel_names=ELECTRODES, unit="uV")
    session.time(None, "", partial(session.window.open_file, path))


def methods(session, folder):
    """Each runs to its end on 2,048 samples, and is cancelled half a second into an hour."""
    open_steps(session, folder / "short.h5", 16)
    from core.methods.registry import METHODS

    window, work = session.window, f"each of the {len(METHODS)} methods"
    for name in METHODS:
        runs = len(window.document.runs)
        session.time(
            work, f"choosing {name}", partial(window.document.use_values, {"method": name})
        )
        session.time(work, name, window.space.detect)
        assert len(window.document.runs) > runs or name == "seizure", window.banner.text.text()
    open_steps(session, folder / "hour.h5", SECONDS)
    for name in METHODS:
        window.document.use_values({"method": name})
        end = time.monotonic() + 0.5
        session.time(
            work, f"{name}, an hour", window.space.detect, lambda end=end: time.monotonic() > end
        )
        session.time("cancel", name, window.back_out)


def write_marks(path, count, shift=0.0):
    """An Audacity label track; `shift` moves every tenth mark."""
    times = (np.arange(count) + 0.5) * SECONDS / count + shift * (np.arange(count) % 10 == 0)
    path.write_text("".join(f"{t:.4f}\t{t:.4f}\t{'AB'[n % 2]}\n" for n, t in enumerate(times)))
    return path


def import_marks(session, work, path):
    session.time(work, "the preview", partial(session.window.space.import_annotations, path))
    session.time(work, "importing", session.dialog.ok_button.click)
    assert session.dialog is None


def save_as(session, work, step, path):
    dialog = session.dialog
    session.time(work, step, partial(dialog.path_line.setText, str(path)))
    session.time(work, step, dialog.ok_button.click)
    assert path.exists(), dialog.problem.text()


def exchange(session, folder):
    open_steps(session, folder / "hour.h5", SECONDS)
    from core.exchange.formats import FORMATS

    import_marks(session, f"import {MARKS:,} marks", write_marks(folder / "marks.txt", MARKS))
    work = f"export {MARKS:,} marks"
    for kind in FORMATS.values():
        session.command(work, "export")
        box = session.dialog.format_box
        session.time(work, kind.name, partial(box.setCurrentIndex, box.findData(kind.name)))
        save_as(session, work, kind.name, folder / f"{kind.name}{kind.suffix}")
    work = f"edit {MARKS:,} marks at once"
    for name in ("select_all", "reject", "undo", "redo", "undo", "delete", "undo", "close"):
        session.command(work, name)
    work = f"open a project of {MARKS:,} marks"
    session.time(work, "opening", partial(session.window.open_file, folder / "hour.h5"))


def report(session, folder):
    open_steps(session, folder / "hour.h5", SECONDS)
    import_marks(session, None, write_marks(folder / "marks.txt", REPORTED))
    work = f"report {REPORTED} marks"
    session.command(work, "report")
    save_as(session, work, "writing", folder / "report.pdf")


def consensus(session, folder):
    open_steps(session, folder / "hour.h5", SECONDS)
    import_marks(session, None, write_marks(folder / "a.txt", MARKS))
    other, work = write_marks(folder / "b.txt", MARKS, shift=0.17), f"compare {MARKS:,} marks"
    session.command(work, "compare")
    session.time(
        work, "choosing", partial(session.dialog.take_file, session.dialog.boxes[1], other)
    )
    session.time(work, "comparing", session.dialog.ok_button.click)
    comparing = session.window.space.features["compare"].session
    session.time(work, "another tolerance", partial(comparing.adjust, 0.05, ""))
    assert len(comparing.disagreements) >= MARKS // 10
    work = f"consensus of {MARKS:,} marks"
    session.command(work, "rest_b")
    for way in (0, 1):
        session.command(work, "put_consensus")
        session.time(work, "counting", partial(session.dialog.way_box.setCurrentIndex, way))
        session.time(work, "putting", session.dialog.ok_button.click)
        assert session.window.document.review.next_undo.description == "consensus"
        session.command(work, "undo")
    session.command(work, "export_consensus")
    save_as(session, work, "exporting", folder / "consensus.csv")


SCENES = {
    "csv": partial(opening, "log.csv", partial(long_files.write_text, dated=True)),
    "hdf5": partial(opening, "eeg.h5", partial(long_files.write_hdf5, minutes=MINUTES)),
    "edf": partial(opening, "eeg.edf", partial(long_files.write_edf, minutes=MINUTES)),
    **{scene.__name__: scene for scene in (methods, exchange, report, consensus)},
}


def play(scene, stacks=False):
    with tempfile.TemporaryDirectory() as name:
        os.environ.update(CPDGUI_CACHE=str(cache_folder()), CPDGUI_HOME=name)
        from core.storage.cache import store

        store.entries_folder = lambda: Path(name) / "cache"
        session = Session(stacks)
        try:
            SCENES[scene](session, Path(name))
        finally:
            session.end()
    return [Stall(work, pause) for work, pause in session.pauses.items() if work]


def rows():
    found = []
    for scene in SCENES:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            found += process.submit(play, scene).result()
    return found


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scene", choices=SCENES)
    parser.add_argument("--stacks", action="store_true")
    for row in play(**vars(parser.parse_args())):
        print(row.line)
