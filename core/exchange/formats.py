"""The registry of export formats, and the one way to write any of them."""

import json
from collections.abc import Iterable
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from core.atomic import replacing_together
from core.errors import CpdError
from core.exchange.audacity_format import AUDACITY
from core.exchange.bids_format import BIDS
from core.exchange.csv_format import CSV
from core.exchange.edf_format import EDF
from core.exchange.export import Export, Format
from core.exchange.hdf5_format import HDF5
from core.exchange.json_format import JSON
from core.exchange.labelstudio_format import LABEL_STUDIO
from core.exchange.mne_format import MNE, MNE_CSV
from core.exchange.samples_format import SAMPLES
from core.exchange.segments_format import SEGMENTS
from core.exchange.szcore_format import SZCORE
from core.progress import Progress
from core.project.location import SUFFIX
from core.readers.edf.header import read_header
from core.readers.edf.source import Source
from core.readers.signatures import is_edf

FORMATS = {
    each.name: each
    for each in (
        CSV,
        JSON,
        HDF5,
        BIDS,
        SZCORE,
        MNE,
        MNE_CSV,
        EDF,
        LABEL_STUDIO,
        AUDACITY,
        SEGMENTS,
        SAMPLES,
    )
}
_OTHER_ENDINGS = {".hdf5": ".h5", ".hdf": ".h5"}


def ending_of(path: Path) -> str:
    return _OTHER_ENDINGS.get(path.suffix.lower(), path.suffix.lower())


def choose_format(path: Path, name: str | None = None) -> Format:
    """The named format, or else the first that the file's ending stands for."""
    names = ", ".join(FORMATS)
    if name is not None:
        if name not in FORMATS:
            raise CpdError(f"There is no export format {name!r}; choose from {names}.")
        return _as_ending_demands(FORMATS[name], path)
    for candidate in FORMATS.values():
        if ending_of(path) == candidate.suffix:
            return candidate
    raise CpdError(f"The ending of {path.name!r} names no export format; give a format: {names}.")


def _as_ending_demands(chosen: Format, path: Path) -> Format:
    """MNE tells its two forms apart by their endings alone."""
    forms = {each.suffix: each for each in (MNE, MNE_CSV)}
    return forms.get(ending_of(path), chosen) if chosen in forms.values() else chosen


def refuse_to_overwrite(path: Path, recordings: Iterable[Path]) -> None:
    if path.exists() and any(each.exists() and path.samefile(each) for each in recordings):
        raise CpdError(f"{path.name} is a recording, which is never written to; give another name.")
    if path.resolve().suffix.lower() == SUFFIX:
        raise CpdError(f"{path.name} is the name of a project file; give another name.")


def _is_another_recording(path: Path) -> bool:
    """One that has a project, or an EDF file with signals. A slip of a name must not cost it."""
    if path.with_name(path.name + SUFFIX).exists():
        return True
    with path.open("rb") as file:
        if not is_edf(file):
            return False
    with closing(Source(path)) as source, suppress(CpdError):
        return not all(signal.is_annotations for signal in read_header(source).signals)
    return True


def write_export(
    export: Export, path: Path, export_format: Format, progress: Progress | None = None
) -> list[str]:
    """Returns a sentence for each thing that the format could not hold.

    Neither a file nor its sidecar is replaced until both are written in full.
    """
    export_format = _as_ending_demands(export_format, path)
    export = replace(export, progress=progress or export.progress)
    if export_format.sidecar and ending_of(path) == ".json":
        raise CpdError(f"{path.name} is the sidecar's name; end the name with .tsv.")
    targets = export_format.files(path) if path.name else [path]
    with replacing_together(targets) as scratch:
        for target in targets:
            refuse_to_overwrite(target, export.recording.files)
        if path.is_file() and _is_another_recording(path):
            refuse_to_overwrite(path, [path])
        export_format.write(export, scratch[0])
        if export_format.sidecar:
            sidecar = export_format.sidecar(export, targets[1])
            text = json.dumps(sidecar, indent=2, ensure_ascii=False)
            scratch[1].write_bytes(f"{text}\n".encode())
        losses = export_format.losses(export)
        export.progress.check()
    return losses
