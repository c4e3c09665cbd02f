"""Times calls side by side."""

import multiprocessing
import os
import platform
import time
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from pathlib import Path


def race(calls, rounds=15, patience=20):
    """Each call's answer and its least time in seconds, after one call to warm it up.

    The calls take turns, so that a busy spell of the machine slows all of them alike. After two
    rounds, none begins once `patience` seconds have passed.
    """
    answers = [call() for call in calls]
    seconds = [float("inf")] * len(calls)
    deadline = time.perf_counter() + patience
    for done in range(rounds):
        if done >= 2 and time.perf_counter() > deadline:
            break
        for number, call in enumerate(calls):
            start = time.perf_counter()
            call()
            seconds[number] = min(seconds[number], time.perf_counter() - start)
    return answers, seconds


def in_new_process(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def peak_megabytes():
    """Resident memory. On Linux `ru_maxrss` starts from the parent's, so it is not used there."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def hardware():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.processor()
    software = f"Python {platform.python_version()}, numba {version('numba')}"
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}, {software}"
