"""Writes records to the project file and its backup in order, on a thread of its own."""

import logging
import os
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from errno import EACCES
from pathlib import Path

from core.anchoring.imprint import anchors_at
from core.errors import CpdError
from core.output.guard import refuse_protected_content
from core.progress import Progress
from core.project import orphans
from core.project.backups import Backup
from core.project.faults import CannotSave, ChangedMeanwhile, Contested, Damaged, can_write, explain
from core.project.file import EditRecord, Project, Record, Revision, read_project, save_records
from core.project.location import DATASET, ELSEWHERE, files_in, project_places, signpost, write_note
from core.project.locking import PATIENCE_SECONDS, lock_project
from core.project.recovery import write_whole
from core.project.retiming import edges_of
from core.recording.model import Recording
from core.storage.locks import FileLock

log = logging.getLogger(__name__)


def anchors_for(
    records: Sequence[Record], project: Project, recording: Recording, progress: Progress
) -> list[Record]:
    """The record, if any, that anchors the marks which these records place."""
    edits = (each.edit for each in records if isinstance(each, EditRecord))
    moments = [time for edit in edits for time in edges_of(edit.after)]
    if moments and project.imprint:
        # If the recording's drive is away, the next opening makes up for it.
        with suppress(CpdError, OSError):
            if len(anchors := anchors_at(project.imprint, recording, moments, progress)):
                return [anchors]
    return []


class Saver:
    """Holds the project's lock, and all of the project in memory, until it is closed.

    A record that cannot be written stays queued, and goes with the next attempt.
    """

    def __init__(
        self,
        path: Path,
        project: Project,
        recording: Recording | None = None,
        behind: Revision | None = None,
    ) -> None:
        """If the file is `behind`, at that revision, the first attempt writes all of `project`.

        New marks are anchored in the `recording`.
        """
        self.path = path
        self.fault: CpdError | None = None
        """Why the last attempt failed."""
        self.remarks: deque[str | CpdError] = deque()
        """What the person has yet to be told: news, or the refusal of a move."""
        self.on_attempt: Callable[[], None] = lambda: None
        """Called on the saver's thread."""
        self._waiting: list[Record] = []
        self._guard = threading.Lock()
        self._thread = ThreadPoolExecutor(1, "saver")
        # The rest belongs to that thread.
        self._project = project.copy()
        self._applied = 0
        """How many of the waiting records `_project` includes."""
        self._behind = behind is not None
        self._revision = project.revision if behind is None else behind
        self._backup = Backup(path)
        self._for_backup: list[Record] = []
        self._lock: FileLock | None = None
        self._recording = recording
        self._anchors: list[Record] = []
        """They go with the next write, so that no edit waits for the recording to be read."""

    @property
    def problem(self) -> str:
        return str(self.fault or "")

    @property
    def saved(self) -> bool:
        return not self._waiting

    @property
    def unsaved_edits(self) -> int:
        with self._guard:
            return sum(isinstance(each, EditRecord) for each in self._waiting)

    def save(self, *records: Record) -> None:
        """With no records, this retries what is queued."""
        self.queue(*records)
        self._thread.submit(self._attempt)

    def queue(self, *records: Record) -> None:
        """They go with the next attempt, and count as unsaved until then."""
        with self._guard:
            self._waiting += records

    def move_to(self, path: Path) -> None:
        """Write everything there and carry on there. If that is refused, nothing changes."""
        self._thread.submit(self._attempt, path)

    def flush(self) -> bool:
        """Wait for one more attempt, and say whether everything is on disk."""
        self._thread.submit(self._attempt).result()
        return self.saved

    def snapshot(self) -> Project:
        """The whole project with every record so far, saved or not. Waits for one more attempt."""
        self.save()
        return self._thread.submit(lambda: self._project.copy()).result()

    def close(self) -> None:
        """Gives up any edits that are still unsaved."""
        self._thread.submit(self._write_anchors)
        self._thread.submit(self._let_go)
        self._thread.shutdown()

    def _attempt(self, new_place: Path | None = None) -> None:
        with self._guard:
            records = list(self._waiting)
        fresh, self._applied = records[self._applied :], len(records)
        before = self.fault
        try:
            self._project.apply(*fresh)
            if not (new_place and self._move(new_place)):
                self._hold_lock()
                self._write(records)
        except CpdError as error:
            self.fault = error
        except Exception as error:
            self.fault = CpdError(f"The project file {self.path} cannot be written ({error}).")
            if self.problem != str(before):
                log.exception("Saving to %s failed", self.path)
        else:
            with self._guard:
                del self._waiting[: len(records)]
            self.fault, self._applied = None, 0
        if records or new_place or before or self.fault:
            self.on_attempt()
        # A rival's version must not be restored one day as the project's own.
        if isinstance(self.fault, Contested):
            self._backup, self._for_backup = Backup(self.path), []
            return
        self._for_backup += fresh
        self._anchor(fresh)
        if self.fault or self.saved:  # Otherwise the project's next write comes first.
            records, self._for_backup = self._for_backup, []
            self._backup.follow(self._project, records, self.unsaved_edits if self.fault else 0)

    def _hold_lock(self) -> None:
        if not (self._lock and self._lock.is_held):
            self._unlock()
            # Nothing may be left in the empty folder where a pulled stick was mounted.
            if self._behind or os.path.isfile(self.path):  # noqa: PTH113
                self._lock = lock_project(self.path, 0 if self.fault else PATIENCE_SECONDS)

    def _write(self, records: list[Record]) -> None:
        path = self.path
        try:
            if not can_write(path):
                raise PermissionError(EACCES, "read-only")
            if self._behind:
                self._write_again()
            elif records or self.fault:
                save_records(path, [*self._anchors, *records], expected=self._revision)
        except ChangedMeanwhile:
            self._write_again()
        except Damaged:
            self._write_whole()
        except OSError as error:
            raise explain(path, error) from error
        self._revision, self._behind = self._project.revision, False
        if records:
            self._anchors = []

    def _anchor(self, records: Sequence[Record]) -> None:
        if self._recording:
            anchors = anchors_for(records, self._project, self._recording, Progress())
            self._project.apply(*anchors)
            self._anchors += anchors
            self._for_backup += anchors

    def _write_anchors(self) -> None:
        if self._anchors and not self.fault:
            with suppress(CpdError):
                save_records(self.path, self._anchors, expected=self._revision)

    def _write_again(self) -> None:
        """A pulled stick may have lost the last writes, or kept one that it reported as failed."""
        project, there = self._project, Project()
        with suppress(Damaged):
            there = read_project(self.path) if self.path.exists() else there
        if there.revision not in (self._revision, project.revision_after(there.revision.edits)):
            raise ChangedMeanwhile(self.path)
        project.runs = there.runs | project.runs
        self._write_whole()

    def _write_whole(self) -> None:
        if aside := write_whole(self.path, self._project):
            self.remarks.append(
                f"{self.path.name} was found damaged and has been written again, with nothing "
                f"lost; the damaged file is set aside as {aside.name}."
            )

    def _move(self, path: Path) -> bool:
        project = self._project.copy()
        path, files = path.resolve(), files_in(project.state)
        tag = project.state.get(DATASET, "")
        apart = path != project_places(files, tag)[0]
        project.apply({ELSEWHERE: apart})
        try:
            with ExitStack() as undo:
                if apart and os.path.isfile(path.with_suffix("")):  # noqa: PTH113
                    raise CpdError(
                        f"{path.name} would pass for the project of the {path.stem} in "
                        f"{path.parent}; give another name."
                    )
                refuse_protected_content(path, files, allow_project=True)
                orphans.refuse_to_replace_another(path, project.state)
                if path == self.path:
                    self._unlock()
                if lock := lock_project(path):
                    undo.callback(lock.release)
                aside = write_whole(path, project)
                undo.pop_all()
        except CpdError as error:
            self.remarks.append(error)
            return False
        self._let_go()
        self.path, self._project, self._revision = path, project, project.revision
        self._lock, self._backup, self._behind = lock, Backup(path), False
        orphans.remember(path, project.state)
        write_note(signpost(files, tag), path)
        kept = f" The file that was there is kept as {aside.name}." if aside else ""
        self.remarks.append(f"The project is now {path}, and every edit is saved there.{kept}")
        return True

    def _let_go(self) -> None:
        if isinstance(self.fault, CannotSave) and not isinstance(self.fault, Contested):
            self._backup.follow(self._project, ())
        self._unlock()

    def _unlock(self) -> None:
        if self._lock:
            self._lock.release()
            self._lock = None
