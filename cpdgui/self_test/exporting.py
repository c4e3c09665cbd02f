"""Writes annotations in every export format, and reads them back."""

from functools import partial
from pathlib import Path

from core.exchange.export import Export, Format
from core.exchange.formats import FORMATS, write_export
from core.exchange.found import mark
from core.exchange.reading import read_annotations
from core.readers import open_recording
from cpdgui.self_test.check import Checks, expect
from cpdgui.self_test.samples import write_stepped

_START, _LENGTH = 100.0, 50.0


def checks(folder: Path) -> Checks:
    source = write_stepped(folder / "steps.csv")
    for each in FORMATS.values():
        path = folder / f"{each.name}-export{each.suffix}"
        yield each.name, partial(_round_trip, source, path, each)


def _round_trip(source: Path, path: Path, export_format: Format) -> None:
    with open_recording(source) as recording:
        # The one label that every format holds.
        write_export(Export(recording, [mark(_START, _LENGTH, "sz")], {}), path, export_format)
        spans = [(e.time, e.duration) for e in read_annotations(path, recording).annotations]
    expect((_START, _LENGTH) in spans, f"The interval came back as {spans}.")
