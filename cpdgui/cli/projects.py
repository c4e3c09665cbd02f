"""Opens a recording for a command that reads its project."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from core.errors import CpdError
from core.project.opening import Opened, Request, open_with_project
from cpdgui.cli.options import import_options
from cpdgui.cli.output import report, with_progress


@contextmanager
def reviewed_recording(options: Namespace, other_way: str) -> Iterator[Opened]:
    """Refuses one without a project, and then offers `other_way`."""
    request = Request(options.files, import_options(options))
    opened = with_progress(lambda progress: open_with_project(request, progress))
    with opened.recording:
        if opened.project_path is None:
            raise CpdError(
                f"{options.files[0].name} has no project yet; review it in the window first, "
                f"or {other_way}."
            )
        for warning in opened.warnings:
            report(warning)
        yield opened
