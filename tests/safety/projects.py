"""A project that is being edited, without a window."""

from contextlib import contextmanager

from core.project.file import EditRecord, read_project
from core.project.locating import Request
from core.project.opening import open_with_project
from core.project.storing import start_saving


class Sitting:
    def __init__(self, path, **request):
        opened = open_with_project(Request(path if isinstance(path, list) else [path], **request))
        self.recording = opened.recording
        self.notices, self.saver = " ".join(opened.notices), start_saving(opened)
        self.review = opened.project.review("me")
        self.review.on_edit = lambda action, edit: self.saver.save(EditRecord(action, edit, "me"))
        self.saver.flush()

    def add(self, *times, **values):
        """Returns whether they were saved."""
        for time in times:
            self.review.add(float(time), **values)
        return self.saver.flush()

    @property
    def times(self):
        return [each.time for each in self.review.annotations]


@contextmanager
def sitting(path, **request):
    opened = Sitting(path, **request)
    try:
        yield opened
    finally:
        opened.saver.close()
        opened.recording.close()


def annotate(path, *times):
    with sitting(path) as work:
        assert work.add(*times), work.saver.problem
    return work.saver.path


def times_in(project):
    return sorted(each.time for each in read_project(project).annotations)
