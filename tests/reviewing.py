"""Edits a recording's project without the window."""

from contextlib import contextmanager

from core.progress import Progress
from core.project.file import EditRecord
from core.project.locating import Request
from core.project.opening import open_with_project
from core.project.storing import prepare_project


@contextmanager
def editing(recording, author="Ann"):
    """The project's review. What is done to it is saved at the end."""
    opened = open_with_project(Request([recording]), Progress())
    with opened.recording:
        review, records = opened.project.review(author), []
        review.on_edit = lambda action, edit: records.append(EditRecord(action, edit, author))
        yield review
        prepare_project(opened, *records)
