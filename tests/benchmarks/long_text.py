"""Openings of a large text file, in a process of its own. Prints JSON.

Run by `text` as `python -m tests.benchmarks.long_text FILE cpdgui|again|pandas`.
"""

import json
import shutil
import sys
import time
from functools import partial
from pathlib import Path

from tests.benchmarks.processes import CACHE
from tests.benchmarks.timing import peak_megabytes

WARM_ROUNDS = 4


def with_pandas(path, options):
    from pandas import read_csv

    began = time.perf_counter()
    table = read_csv(path, **options)
    return len(table), began, time.perf_counter()


def with_cpdgui(path):
    from cpdgui import open_recording

    began = time.perf_counter()
    with open_recording(path) as recording:
        return recording.time.size, began, time.perf_counter()


def main(path, reader):
    with Path(path).open() as file:
        options = {"sep": ";", "decimal": ","} if ";" in file.readline() else {}
    read = partial(with_pandas, path, options) if reader == "pandas" else partial(with_cpdgui, path)
    started = time.perf_counter()
    rows, began, ended = read()
    if reader == "again":
        return {"rows": rows, "first": ended - began}
    figures = {"rows": rows, "first": ended - began, "imported": ended - started}
    figures["memory"], warm = peak_megabytes(), []
    for _ in range(WARM_ROUNDS):
        if reader != "pandas":
            shutil.rmtree(CACHE / "recordings")
        _, began, ended = read()
        warm.append(ended - began)
    return {**figures, "warm": min(warm)}


if __name__ == "__main__":
    print(json.dumps(main(*sys.argv[1:])))
