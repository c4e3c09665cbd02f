"""A label for every sample, for training a model. Written and read a block at a time."""

import csv
import io
from collections.abc import Iterator
from itertools import islice, pairwise
from pathlib import Path

from core.errors import CpdError
from core.exchange import losses, stretches
from core.exchange.export import Export, Format
from core.exchange.found import ImportedAnnotations
from core.exchange.labels import code_of, csv_line, on_one_line
from core.exchange.source import CUT_OFF, Clue, Reader, Source
from core.exchange.stretches import Segment, cuts, labels_cell, labels_in

_COLUMNS = ("index", "time", "segment", "label", "change", "last_change")
BLOCK = 2**13


def write_samples(export: Export, path: Path) -> None:
    base, segment, last = export.recording.time, 0, ""
    waiting: list[str] = []
    marks = [each for each in export.annotations if cuts(export, each)]
    parts = stretches.with_samples(
        marks, export.duration, base, lambda name: on_one_line(code_of(name, export.scheme))
    )
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(_COLUMNS) + "\n")
        for part, first, stop in parts:
            # A change in a gap shows on the first sample after it.
            waiting += part.changes
            if first == stop:
                continue
            change, waiting, segment = labels_cell(list(dict.fromkeys(waiting))), [], segment + 1
            last, label = change or last, labels_cell(part.intervals)
            opening, ending = (csv_line([segment, label, each, last]) for each in (change, ""))
            file.write(f"{first},{round(float(base.time_at(first)), 9)},{opening}\n")
            for start in range(first + 1, stop, BLOCK):
                export.progress.report(start / base.size)
                times = base.times(start, min(start + BLOCK, stop)).round(9).tolist()
                file.write("".join([f"{n},{t},{ending}\n" for n, t in enumerate(times, start)]))


def _losses(export: Export) -> list[str]:
    held = [each for each in export.annotations if cuts(export, each)]
    sentences = [
        *stretches.left_out(export),
        *losses.missing_parts(held, "authors", "detection details"),
        *losses.changed_texts((each.label for each in held), on_one_line, "line breaks"),
    ]
    base = export.recording.time
    intervals = [each for each in held if each.duration]
    edges = [base.index_from([each.time - 1e-9, each.end - 1e-9]) for each in intervals]
    if empty := sum(first == stop for first, stop in edges):
        sentences.append(f"Intervals that cover no sample leave no label ({empty:,}).")
    if not all(each.time.size == base.size for each in export.recording.signals):
        sentences.append("The rows are the samples of the channel that has the most.")
    return sentences


def read_samples(source: Source) -> ImportedAnnotations:
    if not _is_samples(source):
        raise CpdError("it is not a table of per-sample labels; choose another format.")
    source.report_columns(source.top.headings[len(_COLUMNS) :])
    edges: list[tuple[float, int]] = []
    texts: list[tuple[list[str], list[str]]] = []
    labels: list[str] = []
    count, before, latest = 0, "0", "0"
    for row in islice(_rows(source), 1, None):
        if row[2:4] != labels or row[4]:
            labels = row[2:4]
            sample = int(row[0])
            edges.append((_seconds(row[1]), sample))
            texts.append((labels_in(row[3]), labels_in(row[4])))
        before, latest, count = latest, row[1], int(row[0]) + 1
    if not edges:
        raise CpdError(CUT_OFF)
    end = round(2 * _seconds(latest) - _seconds(before), 9) if count > 1 else 0.0
    edges.append((end, count))
    times = [time for time, _ in edges]
    if recording := source.recording:
        times = stretches.edge_times(source, recording.time, edges, recording.duration, exact=True)
    parts = (Segment(*span, *each) for span, each in zip(pairwise(times), texts, strict=True))
    marks = stretches.marks_of_stretches(parts)
    return ImportedAnnotations(tuple(marks), duration=times[-1] or None)


def _rows(source: Source) -> Iterator[list[str]]:
    for block in source.blocks():
        for row in filter(None, csv.reader(io.StringIO(block), delimiter=source.top.separator)):
            if len(row) < len(_COLUMNS):
                source.warn("Skipped a row that lacks cells, so the file may be cut off.")
            else:
                yield row


def _seconds(cell: str) -> float:
    return float(cell.replace(",", "."))


def _is_samples(source: Source) -> bool:
    return tuple(source.top.headings[: len(_COLUMNS)]) == _COLUMNS


SAMPLES = Format(
    "samples",
    "Per-sample labels",
    ".csv",
    write_samples,
    "A row for every sample with its segment and label code, for training a model.",
    _losses,
    cuts,
    tail="-samples",
)
SAMPLES_READER = Reader(
    "samples", "Per-sample labels", _is_samples, read_samples, clue=Clue.HEADINGS
)
