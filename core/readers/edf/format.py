"""EDF and BDF as the registry knows them."""

from functools import partial
from pathlib import Path

from core.arrays import Floats
from core.readers.format import RecordingFormat
from core.readers.job import Job
from core.readers.signatures import is_edf
from core.recording.model import Recording


def _read(job: Job) -> Recording:
    from core.readers.edf.reader import read_edf

    return read_edf(job)


def _write_sample(kind: str, path: Path, values: Floats) -> None:
    import edfio

    file, signal = getattr(edfio, kind), getattr(edfio, f"{kind}Signal")
    file([signal(column, 10, label=f"c{n}") for n, column in enumerate(values.T)]).write(path)


_SAMPLES = {f"signals.{kind.lower()}": partial(_write_sample, kind) for kind in ("Edf", "Bdf")}
FORMAT = RecordingFormat("EDF", ("*.edf", "*.bdf", "*.rec"), is_edf, _read, "", _SAMPLES)
