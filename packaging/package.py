"""Builds this system's installers into dist/. `dev.py package` gives it its own environment.

Usage: python packaging/dev.py package [STEP ...]

  kernels     compile every kernel for each kind of processor
  freeze      make the bundle with PyInstaller
  self-test   run the bundle's self-test
  installers  write the installers and their checksums

With no step it does all four.
"""

import hashlib
import os
import platform
import shutil
import subprocess
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path

from icons import write_icons
from places import BUNDLE, CONTENTS, DIST, FROZEN, KERNELS, NOTICES, PACKAGING, PROGRAM, ROOT, WORK

sys.path.insert(0, str(ROOT))

from core.jit import shipped

STEPS = ("kernels", "freeze", "self-test", "installers")
_RECIPES = {"linux": "linux", "win32": "windows", "darwin": "macos"}


def processors() -> list[str]:
    if platform.machine().lower() not in ("x86_64", "amd64"):
        return ["generic"]
    if shipped.processor() != "avx2":
        sys.exit("The kernels run as they are built, which needs AVX2; build on a newer computer.")
    return list(shipped.PROCESSORS)


def run(title: str, command: Sequence[str | Path], **variables: str) -> None:
    began = time.monotonic()
    if subprocess.call(command, cwd=ROOT, env=os.environ | variables):
        sys.exit(f"{title} failed.")
    print(f"{title} took {time.monotonic() - began:.0f} s", flush=True)


def compile_kernels(processor: str) -> None:
    run(f"Compiling for {processor}", [sys.executable, PACKAGING / "kernels.py", processor])


def freeze() -> None:
    write_icons()
    places: list[str | Path] = ["--distpath", FROZEN, "--workpath", WORK / "pyinstaller"]
    pyinstaller = [sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level", "WARN"]
    run("Freezing", [*pyinstaller, *places, PACKAGING / "cpdgui.spec"])
    if sys.platform != "darwin":
        shutil.copy(NOTICES, BUNDLE)


def add_kernels() -> None:
    inside = CONTENTS / shipped.FOLDER.relative_to(ROOT)
    shutil.rmtree(inside, ignore_errors=True)
    shutil.copytree(KERNELS, inside)


def self_test(processor: str) -> None:
    run(f"The self-test for {processor}", [PROGRAM, "self-test", "-q"], CPDGUI_PROCESSOR=processor)


def write_checksums(files: Sequence[Path]) -> None:
    """In the form that `sha256sum --check` reads."""
    lines = []
    for file in files:
        with file.open("rb") as opened:
            lines.append(f"{hashlib.file_digest(opened, 'sha256').hexdigest()}  {file.name}\n")
        print(f"Wrote {file.relative_to(ROOT)}, {file.stat().st_size / 1e6:.0f} MB")
    (DIST / f"SHA256SUMS-{_RECIPES[sys.platform]}.txt").write_bytes("".join(lines).encode())


def main(steps: Sequence[str]) -> None:
    if not set(steps) <= set(STEPS):
        sys.exit(__doc__)
    recipe = import_module(_RECIPES[sys.platform])
    with ThreadPoolExecutor() as pool:
        jobs = [pool.submit(compile_kernels, each) for each in processors() if "kernels" in steps]
        jobs += [pool.submit(freeze)] if "freeze" in steps else []
        for job in jobs:
            job.result()
        if not (BUNDLE.exists() and KERNELS.exists()):
            if {"self-test", "installers"} & set(steps):
                sys.exit("There is no whole bundle yet; run the steps kernels and freeze first.")
            return
        add_kernels()
        if sys.platform != "linux":
            recipe.sign_bundle()
        if "self-test" in steps:
            list(pool.map(self_test, processors()))
    if "installers" in steps:
        DIST.mkdir(exist_ok=True)
        write_checksums(recipe.installers())


if __name__ == "__main__":
    main(sys.argv[1:] or STEPS)
