"""Which rows of an events table an export may replace."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from core.annotations.model import Annotation, Status
from core.annotations.run import suggestion_id
from core.exchange.bids.events import EventRow, event_of
from core.exchange.export import Export, Writer
from core.exchange.imported_rows import imported_ids
from core.output.receipts import digest


class Claim(NamedTuple):
    """A record that a row was written for, or imported as, an annotation."""

    owner: str
    """The annotation's id, or in a sidecar its `signature`."""
    fingerprint: str
    """The row's at that time."""

    def is_edited(self, event: EventRow) -> bool:
        return event.fingerprint != self.fingerprint


def signature(mark: Annotation, writer: Writer) -> str:
    """Who wrote a row and, after a dot, for which annotation."""
    if writer is not Writer.PROJECT:
        return writer.value
    # A suggestion's id changes with its time, and raters may have started from one run.
    return f"{digest(mark.id.partition('@')[0], mark.author)}.{digest(mark.id)}"


def matched(events: Mapping[int, EventRow], claims: Iterable[Claim]) -> dict[int, Claim]:
    """The claim on each row, by its number. Of two claims on one row, the first wins.

    A row is still matched if only cells that no annotation holds have been edited.
    """
    waiting, found = list(claims), dict[int, Claim]()
    for parts in (2, 1):
        free = defaultdict(list)
        for number in reversed([each for each in events if each not in found]):
            free[*events[number].fingerprint.split()[:parts]].append(number)
        unmatched = []
        for claim in waiting:
            if rows := free[*claim.fingerprint.split()[:parts]]:
                found[rows.pop()] = claim
            else:
                unmatched.append(claim)
        waiting = unmatched
    return found


def our_rows(
    export: Export,
    events: Sequence[EventRow],
    written: Mapping[int, Claim],
    imported: Mapping[str, str],
    delimiter: str,
) -> dict[int, Claim]:
    """The export's claims by row, given those of the sidecar and of the project's imports."""
    origin = export.origin
    versions = list(_versions(export)) if origin.writer is Writer.PROJECT else []
    ours = _signed_by_us(export, versions, written) if written else {}
    has_written = bool(ours)

    standing = {each.id for each in (*export.annotations, *origin.marks)}
    placed = {claim.owner for claim in ours.values()}
    claims = [Claim(*each) for each in imported.items() if each[0] not in placed]
    claims.sort(key=lambda claim: claim.owner not in standing)
    ours |= matched({n: each for n, each in enumerate(events) if n not in ours}, claims)

    # Release 0.1.0 left no claims, but always a status, beside the cells of a mark as it once was.
    taken = written.keys() | ours.keys()
    unclaimed = {n: each for n, each in enumerate(events) if each.status and n not in taken}
    if unclaimed and not has_written:
        placed = {claim.owner for claim in ours.values()}
        newer = {name for edit in origin.edits for name in imported_ids(edit.state_after)}
        once = (
            Claim(each.id, event_of(each, export.scheme, delimiter).fingerprint)
            for each in versions
            if each.id not in newer
        )
        for number, claim in matched(unclaimed, dict.fromkeys(once)).items():
            if claim.owner not in placed:
                ours[number] = claim
                placed.add(claim.owner)
    return ours


def _signed_by_us(
    export: Export, versions: Sequence[Annotation], written: Mapping[int, Claim]
) -> dict[int, Claim]:
    """With the annotation's id as owner, where it still has that id."""
    writer = export.origin.writer
    distinct = {(each.id, each.author): each for each in versions}.values()
    ids = {signature(each, writer): each.id for each in distinct}
    signers = {each.partition(".")[0] for each in ids}
    signers |= {writer.value, *(digest(run, "") for run in export.origin.runs)}
    return {
        number: claim._replace(owner=ids.get(claim.owner, claim.owner))
        for number, claim in written.items()
        if claim.owner.partition(".")[0] in signers
    }


def _versions(export: Export) -> Iterator[Annotation]:
    """Every form that the project's marks have had, the latest first."""
    origin = export.origin
    earlier = [mark for edit in reversed(origin.edits) for mark in (*edit.after, *edit.before)]
    marks = [*export.annotations, *origin.marks, *earlier]
    yield from marks
    for each in marks:
        if each.id == suggestion_id(each.run, each.original_time):
            yield each.replace(time=each.original_time, label="", note="", status=Status.SUGGESTED)
