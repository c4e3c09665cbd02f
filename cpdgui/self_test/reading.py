"""Writes a file in each input format, and reads it back."""

import bz2
import gzip
import lzma
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np

from core.evaluation.simulation.demos import DEMOS, Demo
from core.jit.machine_code import MACHINE_CODE
from core.readers import open_recording
from core.readers.registry import FORMATS, format_of
from core.readers.text.body import COMPILED_FROM_BYTES
from cpdgui.self_test.check import Checks, environment, expect
from cpdgui.self_test.samples import NAMES, stepped, stepped_text, write_stepped

_BLOSC = 32001
_RUSSIAN = "Расход охлаждающей воды;Давление в напорном трубопроводе;Уровень масла в баке"


def checks(folder: Path) -> Checks:
    for name, (file_name, write) in _FILES.items():
        yield name, partial(_read_back, folder / file_name, write)
    yield "every format was tried", partial(_all_formats_in, folder)
    yield "text in a Windows code page", partial(_code_page, folder / "russian.csv")
    yield "long text with dates", partial(_long_text, folder / "long.csv")
    for demo in DEMOS.values():
        yield f"the demo {demo.name}", partial(_demo, demo)


def _read_back(path: Path, write: Callable[[Path], object]) -> None:
    write(path)
    with open_recording(path) as recording:
        values = np.column_stack([channel.read() for channel in recording.channels])
    same = values.shape == stepped().shape and np.allclose(values, stepped(), atol=0.01)
    expect(same, "The values read are not those written.")


def _all_formats_in(folder: Path) -> None:
    tried = {format_of(path).name for path in folder.iterdir()}
    untried = [each.name for each in FORMATS if each.name not in tried]
    expect(not untried, f"There is no sample of {', '.join(untried)}.")


def _compressed(compress: Callable[[bytes], bytes], path: Path) -> None:
    path.write_bytes(compress(stepped_text().encode()))


def _edf(kind: str, path: Path) -> None:
    import edfio

    file, signal = getattr(edfio, kind), getattr(edfio, f"{kind}Signal")
    columns = zip(NAMES, stepped().T, strict=True)
    file([signal(values, 10, label=name) for name, values in columns]).write(path)


def _hdf5(compression: str, path: Path) -> None:
    import h5py

    with h5py.File(path, "w") as file:
        file.create_dataset("data", data=stepped(), compression=compression).attrs["rate"] = 1.0


def _hdf5_blosc(path: Path) -> None:
    import blosc  # type: ignore[import-untyped]
    import h5py

    shape = stepped().shape
    with h5py.File(path, "w") as file:
        dataset = file.create_dataset(
            "data", shape, "f8", chunks=shape, compression=_BLOSC, allow_unknown_filter=True
        )
        dataset.id.write_direct_chunk((0, 0), blosc.compress(stepped().tobytes(), cname="zstd"))


def _code_page(path: Path) -> None:
    body = stepped_text(";").replace(".", ",").partition("\n")[2]
    path.write_text(f"time;{_RUSSIAN}\n{body}", encoding="cp1251")
    with open_recording(path) as recording:
        names = ";".join(channel.name for channel in recording.channels)
    expect(names == _RUSSIAN, f"The names were read as {names}.")


def _long_text(path: Path) -> None:
    """Long enough for the compiled scanner."""
    values = np.resize(stepped(), (COMPILED_FROM_BYTES // 32, 3))
    stamps = (np.datetime64("2024-01-01T00:00:00") + np.arange(len(values))).astype(str)
    lines = [line.partition(",")[2] for line in stepped_text().splitlines()[1:]]
    rows = (f"{stamp},{lines[row % len(lines)]}\n" for row, stamp in enumerate(stamps.tolist()))
    path.write_text(f"time,{','.join(NAMES)}\n{''.join(rows)}", encoding="utf-8")
    import_module("core.readers.text.scanner")
    for code in MACHINE_CODE.values():
        code.load()
    # A file of this size is cached, which is of no use beyond the test.
    with (
        environment({"CPDGUI_CACHE": str(path.with_name("cache"))}),
        open_recording(path, zone="Europe/Oslo") as recording,
    ):
        expect(np.array_equal(recording.channels[2].read(), values[:, 2]), "The values differ.")
        start = recording.start and recording.start.isoformat()
    expect(start == "2024-01-01T00:00:00+01:00", f"The start was read as {start}.")


def _demo(demo: Demo) -> None:
    with open_recording(demo.create()) as recording:
        expect(np.isfinite(recording.channels[0].read()).any(), "It has no values.")


_FILES: dict[str, tuple[str, Callable[[Path], object]]] = {
    "CSV": ("plain.csv", write_stepped),
    "CSV with gzip": ("packed.csv.gz", partial(_compressed, gzip.compress)),
    "CSV with bzip2": ("packed.csv.bz2", partial(_compressed, bz2.compress)),
    "CSV with xz": ("packed.csv.xz", partial(_compressed, lzma.compress)),
    "EDF": ("signals.edf", partial(_edf, "Edf")),
    "BDF": ("signals.bdf", partial(_edf, "Bdf")),
    "HDF5 with gzip": ("gzip.h5", partial(_hdf5, "gzip")),
    "HDF5 with LZF": ("lzf.h5", partial(_hdf5, "lzf")),
    "HDF5 with Blosc": ("blosc.h5", _hdf5_blosc),
}
