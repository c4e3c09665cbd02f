"""Kills the window at seeded random points, and checks what each kill leaves behind.

    python -m tests.safety.killing [--rounds 200] [--seed 0]

Each window is forked from this process, which has loaded everything but never starts Qt.
"""

import argparse
import os
import random
import shutil
import signal
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

import numpy as np

import cpdgui
from core.display import pyramid
from core.exchange.export import Export, Origin, Writer
from core.exchange.formats import FORMATS, write_export
from core.progress import Progress
from core.project.backups import backups_of, read_backup
from core.project.locating import Request
from core.readers import cached
from core.storage.cache import store
from core.storage.cache.entry import CacheEntry, write_entry
from core.storage.folders import data_folder
from core.storage.scratch import sweep
from cpdgui.window.document.loading import load
from tests.recordings import stepped_values, write_steps
from tests.safety.victim import Victim, decided, read_diary

ROUNDS_OF_A_PROJECT = 10
AIMS = ("cache", "commit", "export", "editing", "backup", "opening", "export", "commit")


class Trial:
    """One recording and its project, through several kills."""

    def __init__(self, root):
        self.folder, self.entries, self.diary = root / "work", root / "entries", root / "diary"
        self.folder.mkdir(parents=True)
        self.recording = write_steps(self.folder / "steps.csv")
        self.project = self.folder / "steps.csv.cpdproj"
        self._root = root
        self._edits, self._marks = 0, []
        self._exports = {}
        os.environ["CPDGUI_HOME"] = str(root / "home")
        store.entries_folder = lambda: self.entries

    def kill(self, aim, seed):
        """Returns what was being written at that moment."""
        chance = random.Random(seed)
        self.diary.write_bytes(b"")
        self._stale = set(data_folder().glob("backups/*/*/*-journal"))
        if aim == "cache":
            shutil.rmtree(self.entries, ignore_errors=True)
        if not (child := os.fork()):
            try:
                sys.excepthook = lambda *error: (traceback.print_exception(*error), os._exit(1))
                Victim(self.recording, self.diary, seed, 1.0 if aim == "export" else 0.05).work()
            except BaseException:
                traceback.print_exc()
            os._exit(1)
        try:
            self._wait_for(aim, chance, child)
        finally:
            os.kill(child, signal.SIGKILL)
            status = os.waitpid(child, 0)[1]
        assert os.WIFSIGNALED(status), "the window ended by itself"
        assert os.WTERMSIG(status) == signal.SIGKILL, "the window crashed"
        return [name for name in ("cache", "commit", "export", "backup") if self._under_way(name)]

    def _wait_for(self, aim, chance, child):
        def until(condition, seconds):
            end = time.monotonic() + seconds
            while not condition():
                if time.monotonic() > end:
                    return False
                if os.waitid(os.P_PID, child, os.WEXITED | os.WNOHANG | os.WNOWAIT):
                    break
                time.sleep(0.0005)
            return True

        early = aim in ("opening", "cache")
        stage = b"opening" if early else b"editing"
        assert until(lambda: stage in self.diary.read_bytes(), 120), "the window hangs"
        if not early:
            saves = chance.randint(0, 6)
            until(lambda: self.diary.read_bytes().count(b"saved") >= saves, 10)
        if aim != "cache":
            time.sleep(chance.uniform(0, 0.5 if early else 0.1))
        if aim not in ("opening", "editing"):
            # The second entry in the cache is the pyramid's.
            if aim == "cache" and chance.random() < 0.5:
                until(lambda: any(self.entries.glob("*.entry")), 3)
            until(lambda: self._under_way(aim), 5)
            if delay := chance.choice((0, 0, 0.001, 0.004)):
                time.sleep(chance.uniform(0, delay))

    def _under_way(self, what):
        folder, pattern = {
            "cache": (self.entries, "*.partial"),
            "commit": (self.folder, "*.cpdproj-journal"),
            "export": (self.folder, "*.partial"),
            "backup": (data_folder() / "backups", "*/*/*-journal"),
        }[what]
        return set(folder.glob(pattern)) - self._stale

    def check(self):
        """Opens it as the window does. Returns how many edits and exports were checked."""
        diary = read_diary(self.diary)
        for entry in self.entries.glob("*.entry"):
            read = CacheEntry(entry)
            for number in range(len(read._arrays)):
                read.whole(number, np.uint8)
            read.close()
        left = {path.name: path.read_bytes() for path in self.folder.glob("out-*")}
        loaded = load(Request([self.recording]), Progress())
        with loaded.opened.recording as recording:
            assert loaded.warnings == [], loaded.warnings
            loaded.saver.save({"checked": True})
            assert loaded.saver.flush(), loaded.saver.problem
            loaded.saver.close()
            values = np.column_stack([each.read(0, each.size) for each in recording.channels])
            assert np.allclose(values, stepped_values(), atol=1e-4)
            edits = self._check_edits(diary, loaded.opened.project)
            exports = self._check_exports(diary, recording, left)
        for backup in backups_of(self.project):
            assert read_backup(backup).history
        sweep()
        litter = [
            path
            for path in self._root.rglob("*")
            if path.name.endswith((".partial", ".lock")) or path.parent.name == "scratch"
        ]
        assert litter + list(self.folder.glob("*-journal")) == [], litter
        return Counter(edits=edits, exports=exports)

    def _check_edits(self, diary, project):
        after = {self._edits: self._marks} | {e[1]: e[2] for e in diary if e[0] == "edit"}
        shown_saved = max([self._edits, *(entry[1] for entry in diary if entry[0] == "saved")])
        before, self._edits = self._edits, len(project.history)
        self._marks = decided(project.review())
        assert self._edits >= shown_saved, f"{shown_saved - self._edits} saved edits were lost"
        assert self._marks == after[self._edits], "the marks are not those after any edit"
        return shown_saved - before

    def _check_exports(self, diary, recording, left):
        """Each has the bytes of the last that was finished, or of the one that was under way."""
        begun = {}
        for what, path, *rest in (entry for entry in diary if entry[0].startswith("export")):
            if what == "exported":
                self._exports[path] = begun.pop(path)
                continue
            kind, twin = FORMATS[rest[0]], Path(tempfile.mkdtemp(dir=self._root)) / path.name
            write_export(Export(recording, *rest[1:], origin=Origin(Writer.PROJECT)), twin, kind)
            begun[path] = {each.name: each.read_bytes() for each in kind.files(twin)}
        for path in {*begun, *self._exports}:
            versions = [self._exports.get(path, {}), *([begun[path]] if path in begun else [])]
            names = {name for version in versions for name in version}
            for name in names:
                assert left.get(name) in [each.get(name) for each in versions], f"{name} is broken"
            now = {name: (self.folder / name) for name in names}
            now = {name: file.read_bytes() for name, file in now.items() if file.exists()}
            assert now in versions, f"{path.name} and its sidecar do not belong together"
            self._exports[path] = now
        return sum(entry[0] == "export" for entry in diary)


def write_slowly(file, facts, arrays):
    """A long recording's entry takes time, and a kill should be able to land in it."""

    def pieces():
        for array in arrays:
            yield array
            file.flush()
            time.sleep(0.005)

    write_entry(file, facts, pieces())


def warm_up(root):
    trial = Trial(root)
    loaded = load(Request([trial.recording]), Progress())
    with loaded.opened.recording as recording:
        cpdgui.detect(recording)
    loaded.saver.close()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    os.environ["QT_LOGGING_RULES"] = "default.warning=false"
    os.environ.setdefault("CPDGUI_CACHE", str(Path(__file__).parents[2] / "build" / "test-cache"))
    # A small recording then takes the ways of a long one, through both kinds of cache entry.
    cached.CACHED_FROM_BYTES = pyramid.MOST_SAMPLES_KEPT = 0
    store.write_entry = write_slowly
    checked, caught = Counter(), Counter()
    with tempfile.TemporaryDirectory() as name:
        root = Path(name).resolve()
        warm_up(root / "warm")
        for number in range(options.rounds):
            if number % ROUNDS_OF_A_PROJECT == 0:
                trial = Trial(root / str(number))
            aim = AIMS[number % len(AIMS)]
            if number and number % 20 == 0:
                print(f"{number} kills so far", file=sys.stderr)
            try:
                caught.update(trial.kill(aim, f"{options.seed}/{number}"))
                checked += trial.check()
            except BaseException:
                print(f"In round {number} of seed {options.seed}, aimed at {aim}:", file=sys.stderr)
                raise
    print(f"{options.rounds} kills; nothing was lost, half-written or left behind.")
    print(f"Checked: {checked['edits']} edits shown as saved, {checked['exports']} exports.")
    print("Kills in mid-write:", ", ".join(f"{what} {n}" for what, n in sorted(caught.items())))


if __name__ == "__main__":
    main()
