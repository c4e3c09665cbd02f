"""Commands that open and close recordings and folders."""

from __future__ import annotations

from cpdgui.window.shell.commands.base import ANY, Command, Entries, Submenu

# fmt: off
_WORK_LIST: Entries = (
    Command("work_list", "Show the list", ("Ctrl+Shift+D",),
            "Switch between the folder's list and the open recording",
            lambda w: w.work.show(not w.work.in_front), ANY, "work-list",
            enabled=lambda w: w.work.folder and w.workspace),
    Command("next_recording", "Next recording", ("Ctrl+PgDown",), "Open the next in the list",
            lambda w: w.work.step(1), ANY, "next", enabled=lambda w: w.work.folder),
    Command("previous_recording", "Previous recording", ("Ctrl+PgUp",),
            "Open the one before in the list",
            lambda w: w.work.step(-1), ANY, "previous", enabled=lambda w: w.work.folder),
    Command("next_unfinished", "Next unfinished", ("Ctrl+Shift+PgDown",),
            "Open the next recording that waits for review",
            lambda w: w.work.step(1, unfinished=True), ANY, enabled=lambda w: w.work.folder),
    None,
    Command("stop_batch", "Stop batch", (), "Stop the batch; what it has found so far is kept",
            lambda w: w.work.runner.stop(), ANY, enabled=lambda w: w.work.runner.busy),
    Command("scan_folder", "Refresh", (), "Look again for new files and changed projects",
            lambda w: w.work.scan_again(), ANY, enabled=lambda w: w.work.folder),
    Command("close_folder", "Close folder", (), "Put the list away, and stop its batch",
            lambda w: w.work.close(), ANY, enabled=lambda w: w.work.folder),
)

OPENING: Entries = (
    Command("open", "Open…", ("Ctrl+O",), "Open one file, or several as one",
            lambda w: w.opener.choose(), ANY, "open"),
    Command("open_with", "Open with options…", ("Ctrl+Shift+O",), "Open with a preview",
            lambda w: w.opener.choose_with_options(), ANY),
    Command("open_folder", "Open folder…", ("Ctrl+D",), "Work through a folder of recordings",
            lambda w: w.work.choose(), ANY),
    Command("batch", "Detect in many…", ("Ctrl+B",), "Run one preset over a folder, as a batch",
            lambda w: w.work.ask_for_batch(), ANY, "batch",
            enabled=lambda w: not w.work.runner.busy
            and (w.work.model.names or not w.work.folder)),
    Submenu("Work list", _WORK_LIST),
    None,
    Command("import_options", "Import options…", ("Ctrl+I",), "Change how the file is read",
            lambda w: w.opener.change_options(w.document.recording)),
    Command("warnings", "What the reader skipped", (), "List what was skipped or repaired",
            lambda w: w.notices.show_reading()),
    Command("next_export", "Add next export…", (),
            "Go on with a longer or a later file, and keep the decisions and settings",
            lambda w: w.opener.add_next_export(w.document.recording, w.document.saver.path)),
    Command("relink", "Relink…", (), "Carry the annotations over to another file",
            lambda w: w.relink()),
    Command("save_elsewhere", "Save the project elsewhere…", (),
            "Write the project to another place, and carry on there",
            lambda w: w.saving.choose_place()),
    Command("close", "Close recording", ("Ctrl+W",), "Go back to the work list or the start page",
            lambda w: w.close_recording()),
)

QUITTING: Entries = (
    Command("quit", "Quit", ("Ctrl+Q",), "Quit; every edit is already saved",
            lambda w: w.close(), ANY),
)
# fmt: on
