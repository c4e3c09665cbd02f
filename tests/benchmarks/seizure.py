"""The seizure preset on 64 channels at 256 Hz in EDF, beside reading the same file.

Run as `python -m tests.benchmarks.seizure [HOURS]`. A day needs 3 GB in the temporary folder.
"""

import sys
import tempfile
import time
from pathlib import Path

import cpdgui
from core.preprocessing.feature import PIECE
from tests.benchmarks.long_files import write_edf
from tests.benchmarks.timing import hardware, peak_megabytes


def read(recording):
    for start in range(0, recording.time.size, PIECE):
        for channel in recording.channels:
            channel.read(start, start + PIECE)


def timed(work):
    """In processor seconds, which other jobs on the machine disturb least."""
    start = time.process_time()
    answer = work()
    return time.process_time() - start, answer


def main(hours=24):
    with tempfile.TemporaryDirectory() as folder:
        write_edf(path := Path(folder) / "eeg.edf", round(60 * hours))
        with cpdgui.open_recording(path) as recording:
            cpdgui.detect(recording, preset="seizure", span=(0, 60)).complete()
            reading, _ = timed(lambda: read(recording))
            detecting, result = timed(lambda: cpdgui.detect(recording, preset="seizure"))
            completing, _ = timed(result.complete)
    print(hardware())
    print(
        f"{hours:g} h: reading {reading:.1f} s; detection {detecting:.1f} s, "
        f"{detecting / reading:.1f} times that; the path {completing:.1f} s more; "
        f"peak memory {peak_megabytes():.0f} MB"
    )


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
