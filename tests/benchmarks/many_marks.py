"""How the commands' time grows with annotations and with a study's files, on simulated recordings.

For growth they run in this process, so that the start of Python hides none. Times are processor
times.
"""

import io
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from datetime import date, timedelta
from pathlib import Path

import h5py
import numpy as np

from core.exchange.formats import FORMATS
from core.project.file import read_project
from core.storage.folders import cache_folder
from cpdgui.cli import main
from tests.benchmarks.processes import ROOT
from tests.benchmarks.release import RELEASE, released_source
from tests.benchmarks.row import Row
from tests.reviewing import editing
from tests.studies import review, write_eeg

RATE, SECONDS, MANY = 128, 3600, 100_000
MOST_GROWTH = 12
CLEAN = "imported"
"""A folder that has the recording without its project."""
EXPORTS = {name: f"marks-{name}{kind.suffix}" for name, kind in FORMATS.items()}
EXCHANGES = {
    f"`import` of {MANY:,} Audacity labels": "import eeg.h5 --from labels.txt",
    f"`export` of {MANY:,} annotations as CSV": "export eeg.h5 -o marks.csv",
    f"`import` of {MANY:,} annotations as CSV": f"import {CLEAN}/eeg.h5 --from marks.csv",
    f"`export` of {MANY:,} annotations as segments of 4 channels": (
        "export eeg.h5 --format segments -o segments.csv"
    ),
}
FLOORS = 4.5, 2.6, 3.4, None
ON_MARKS = {
    **{
        f"export as {name}": f"export eeg.h5 --format {name} -o out/{file}"
        for name, file in EXPORTS.items()
    },
    **{
        f"import of {name}": f"import {CLEAN}/eeg.h5 --from {file}"
        for name, file in EXPORTS.items()
    },
    "import of the same again": "import eeg.h5 --from marks-csv.csv",
    "import, listed": f"import {CLEAN}/eeg.h5 --from marks-csv.csv --dry-run",
    "compare": "compare eeg.h5 other.txt --tolerance 0.05 --json",
    "consensus": "compare eeg.h5 other.txt --tolerance 0.05 --take both -o out/both.csv",
    "work-orders": "work-orders eeg.h5 --json",
    "pack": "pack eeg.h5 -o out/pack.zip",
    "clip as EDF": "clip eeg.h5 --from 0 --to 3000 -o out/clip.edf",
    "clip as HDF5": "clip eeg.h5 --from 0 --to 3000 -o out/clip.h5",
    "summary": "summary . --json",
}
ON_DRAWN_MARKS = {"report": "report eeg.h5 -o out/report.pdf", "effects": "effects eeg.h5 --all"}
"""These read the samples around each mark, so they get fewer."""
ON_STUDY = {
    "summary": "summary study --json",
    "export": "export study -o out/all.csv",
    "cohort": "cohort study --json",
    "agreement": "agreement study --json",
    "raters": "raters study",
    "write-back": "write-back study",
    "effects": "effects study --all --json",
    "report": "report study -o out/study.pdf",
    "batch": "batch study --method fpop --channels Fp1 --set resolution=512 --jobs 1 --force",
}
ON_NEW_FILES = {name: ON_STUDY[name] for name in ("summary", "export")}


def command(line):
    with redirect_stdout(io.StringIO()), redirect_stderr(said := io.StringIO()):
        assert main(line.split()) == 0, f"{line}: {said.getvalue()}"


def write_recording():
    values = np.random.default_rng(0).standard_normal((RATE * SECONDS, 4), np.float32)
    Path(CLEAN).mkdir()
    with h5py.File("eeg.h5", "w") as file:
        file.create_dataset("eeg", data=values).attrs.update(
            sampling_rate=RATE,
            channel_names=["Fp1", "F7", "T3", "T5"],
            unit="uV",
            start_time="2024-01-01T00:00:00",
        )
    shutil.copy("eeg.h5", CLEAN)


def write_labels(path, count, shift=0.0):
    """An Audacity label track. Every fifth mark is an interval, and `shift` moves every tenth."""
    numbers = np.arange(count)
    starts = (numbers + 0.5) * (SECONDS - 1) / count + shift * (numbers % 10 == 0)
    spans = enumerate(zip(starts, starts + 0.02 * (numbers % 5 == 0), strict=True))
    Path(path).write_text("".join(f"{a:.4f}\t{b:.4f}\t{'AB'[n % 2]}\n" for n, (a, b) in spans))


def write_project(count):
    """One mark in twenty is a job, and each of as many more had an edit of its own."""
    write_recording()
    write_labels("labels.txt", count)
    write_labels("other.txt", count, shift=0.17)
    command("import eeg.h5 --from labels.txt")
    with editing(Path("eeg.h5")) as edited:
        marks = edited.annotations
        edited.set_fields(marks[1::20], lambda job: {"Work order": job.id})
        for each in marks[2::20]:
            edited.note(each, "Looked at twice")


def write_project_and_exports(count):
    write_project(count)
    for name, file in EXPORTS.items():
        command(f"export eeg.h5 --format {name} -o {file}")


def write_study(count):
    """A BIDS data set of one subject, whose recordings share a folder and are reviewed."""
    Path("study").mkdir()
    Path("study/dataset_description.json").write_text('{"Name": "A", "BIDSVersion": "1.9.0"}')
    for run in range(count):
        file = Path(f"study/sub-01/eeg/sub-01_task-rest_run-{run}_eeg.edf")
        write_eeg(file, run, day=date(2020, 1, 1) + timedelta(3 * run))
        review(file.resolve(), (100, 30, "Seizure"))


def write_logs(count):
    """A folder of short logs that nobody has opened, filled an hour ago."""
    Path("study").mkdir()
    for number in range(count):
        rows = (f"{n},{n * number % 7},{number + n % 3}\n" for n in range(30))
        Path(f"study/pump{number}.csv").write_text("time,a,b\n" + "".join(rows))
    os.utime("study", (time.time() - 3600,) * 2)


@contextmanager
def workplace():
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    os.environ["CPDGUI_CACHE"] = str(cache_folder())
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


@contextmanager
def working_in(folder):
    folder.mkdir(exist_ok=True)
    os.environ["CPDGUI_HOME"] = str(folder / ".home")
    with chdir(folder):
        yield


def processor_time():
    """With that of a batch's workers."""
    return time.process_time() + os.times().children_user + os.times().children_system


def seconds_of(line, folder):
    """The command finds no output of an earlier run."""
    with working_in(folder):
        shutil.rmtree("out", ignore_errors=True)
        Path("out").mkdir()
        for stale in (*Path().glob(f"{CLEAN}/*.cpdproj"), *Path().glob(".home/**/backups/*/*/*")):
            stale.unlink()
        began = processor_time()
        command(line)
        return processor_time() - began


def growth(commands, write, count):
    """Each command's seconds on `count` and on ten times as many."""
    with workplace() as top:
        folders = top / "few", top / "many"
        for folder, size in zip(folders, (count, 10 * count), strict=True):
            with working_in(folder):
                write(size)
        for name, line in commands.items():
            yield name, *least_seconds(line, *folders)


def least_seconds(line, few, many):
    """The first run warms it up. A miss is run again, since a busy machine can cause one."""
    seconds_of(line, few)
    short, long = seconds_of(line, few), seconds_of(line, many)
    if long > MOST_GROWTH * short:
        short, long = min(short, seconds_of(line, few)), min(long, seconds_of(line, many))
    return short, long


def steepest(work, fewer, times):
    times = list(times)
    name, few, many = max(times, key=lambda each: each[2] / each[1])
    answer = f"{name} grows most of {len(times)}"
    return Row(
        work, many, f"ten times that on {fewer}", 10 * few, round(10 / MOST_GROWTH, 3), answer
    )


def growth_rows():
    on_marks = growth(ON_MARKS, write_project_and_exports, 1000)
    drawn, on_files = growth(ON_DRAWN_MARKS, write_project, 20), growth(ON_STUDY, write_study, 6)
    return [
        steepest("Each command on 10,000 annotations", "1,000", on_marks),
        steepest("A report or effects of 200 annotations", "20", drawn),
        steepest("Each command on a study of 60 files", "6", on_files),
        steepest("A table of 2,000 new files", "200", growth(ON_NEW_FILES, write_logs, 200)),
    ]


def release_rows():
    """Whole commands, each in a new process that has its bytecode."""
    with workplace() as top:
        sides = [exchange(ROOT, top / "now"), exchange(released_source(), top / "then")]
        (ours, our_marks), (theirs, their_marks) = sides
    answers = f"the same {MANY:,} annotations", our_marks == their_marks and len(our_marks) == MANY
    return [
        Row(work, ours[work], f"release {RELEASE}", theirs[work], 5, *answers, floor)
        for work, floor in zip(EXCHANGES, FLOORS, strict=True)
    ]


def exchange(source, folder):
    """The seconds of each of `EXCHANGES`, and the marks that have been through them all."""

    def run(line):
        variables = os.environ | {"PYTHONPATH": str(source), "PYTHONDONTWRITEBYTECODE": ""}
        variables["PYTHONPYCACHEPREFIX"] = str(folder.with_name("bytecode"))
        began, words = processor_time(), [sys.executable, "-m", "cpdgui", *line.split()]
        subprocess.run(words, env=variables, capture_output=True, check=True)
        return processor_time() - began

    with working_in(folder):
        write_recording()
        write_labels("labels.txt", MANY)
        for line in ("info eeg.h5", "import --help", "export --help"):
            run(line)
        seconds = {work: run(line) for work, line in EXCHANGES.items()}
        marks = read_project(Path(CLEAN, "eeg.h5.cpdproj")).annotations
    return seconds, sorted((each.time, each.duration, each.label) for each in marks)
