"""Checks that every module, kernel and resource is there."""

import pkgutil
from importlib import import_module
from pathlib import Path
from zoneinfo import ZoneInfo

from core.jit import shipped
from core.storage.resources import manual_folder, resource_path
from cpdgui.self_test.check import Checks, expect
from cpdgui.versions import NOTICES, is_bundle


def checks(folder: Path) -> Checks:
    yield "every module loads", _import_everything
    yield "every kernel loads", _load_kernels
    yield "time zones", _time_zones
    yield "the manual", lambda: expect(any(manual_folder().glob("*/*.md")), "It has no pages.")
    if is_bundle():
        yield "licence notices", lambda: expect(resource_path(NOTICES).is_file(), "There are none.")


def _import_everything() -> None:
    # A wheel has `core` inside `cpdgui`, under another name.
    for package in (shipped.__name__.rsplit(".", 2)[0], "cpdgui"):
        for module in pkgutil.walk_packages(import_module(package).__path__, f"{package}."):
            if not module.name.endswith("__main__"):
                import_module(module.name)


def _load_kernels() -> None:
    from core.jit.compiled import KERNELS
    from core.jit.internals import MISSING

    expect(not MISSING, f"numba or llvmlite lacks {', '.join(MISSING)}; install the app again.")
    for dispatcher, signature in list(KERNELS.items()):
        if not dispatcher.signatures:
            brought = shipped.read(shipped.kernel_name(dispatcher.py_func)) or ()
            for each in brought if signature is None else [signature]:
                dispatcher.compile(each)
    for file in (shipped.FOLDER / shipped.processor()).glob("*"):
        expect(shipped.read(file.name), f"{file} is damaged; install the app again.")


def _time_zones() -> None:
    """Windows has no database of its own, so ours must be there whatever the system has."""
    from importlib.resources import files

    with files("tzdata.zoneinfo.Europe").joinpath("Oslo").open("rb") as file:
        ZoneInfo.from_file(file)
