"""The commands that belong to no feature: files, panels, themes, keys and help."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

from cpdgui.window.host.commands import ANY, Command, Entries, Menus, Submenu

if TYPE_CHECKING:
    from cpdgui.window.shell.notices import Notices
    from cpdgui.window.shell.opener import Opener
    from cpdgui.window.shell.saving import SaveGuard
    from cpdgui.window.shell.workspace import Workspace


class Shell(Protocol):
    """What these commands need of the main window."""

    opener: Opener
    saving: SaveGuard
    notices: Notices

    @property
    def space(self) -> Workspace: ...
    def close(self) -> bool: ...
    def close_recording(self) -> None: ...
    def back_out(self) -> None: ...
    def set_theme(self, name: str) -> None: ...
    def change_keys(self) -> None: ...
    def show_keys(self) -> None: ...
    def show_manual(self) -> None: ...
    def show_about(self) -> None: ...


# fmt: off
_WINDOW: Entries[Shell] = (
    Command("left_side", "Channels and method", ("F9",), "Show or hide the left panel",
            lambda w: w.space.show_side(w.space.left, w.space.left.isHidden()), icon="left-side",
            checked=lambda w: not w.space.left.isHidden()),
    Command("right_side", "Elbow and review list", ("F10",), "Show or hide the right panel",
            lambda w: w.space.show_side(w.space.right, w.space.right.isHidden()),
            checked=lambda w: not w.space.right.isHidden()),
    None,
    Command("theme_system", "System theme", (), "Follow the system's theme",
            lambda w: w.set_theme("system"), ANY, checkable=True),
    Command("theme_light", "Light theme", (), "Use the light theme",
            lambda w: w.set_theme("light"), ANY, checkable=True),
    Command("theme_dark", "Dark theme", (), "Use the dark theme",
            lambda w: w.set_theme("dark"), ANY, checkable=True),
)
_RECORDING: Entries[Shell] = (
    None,
    Command("import_options", "Import options…", ("Ctrl+I",), "Change how the file is read",
            lambda w: w.opener.change_options(w.space.document.recording)),
    Command("warnings", "What the reader skipped", (), "List what was skipped or repaired",
            lambda w: w.notices.show_reading()),
    Command("next_export", "Add next export…", (),
            "Go on with a longer or a later file, and keep the decisions and settings",
            lambda w: w.opener.add_next_export(w.space.document.recording,
                                               w.space.document.saver.path)),
    Command("relink", "Relink…", (), "Carry the annotations over to another file",
            lambda w: w.opener.relink(w.space.document.saver.path)),
    Command("save_elsewhere", "Save the project elsewhere…", (),
            "Write the project to another place, and carry on there",
            lambda w: w.saving.choose_place()),
    Command("close", "Close recording", ("Ctrl+W",), "Go back to the work list or the start page",
            lambda w: w.close_recording()),
    None,
)

MENUS: Menus[Shell] = {
    ("&File", 10): (
        Command("open", "Open…", ("Ctrl+O",), "Open one file, or several as one",
                lambda w: w.opener.choose(), ANY, "open"),
        Command("open_with", "Open with options…", ("Ctrl+Shift+O",), "Open with a preview",
                lambda w: w.opener.choose_with_options(), ANY),
    ),
    ("&File", 30): _RECORDING,
    ("&File", 100): (
        None,
        Command("quit", "Quit", ("Ctrl+Q",), "Quit; every edit is already saved",
                lambda w: w.close(), ANY),
    ),
    ("&Detect", 20): (
        Command("cancel", "Cancel", ("Esc",), "Cancel, or leave a field or the mark",
                lambda w: w.back_out(), ANY),
    ),
    ("&View", 90): (
        Submenu("Panels and theme", _WINDOW),
        Command("remap", "Change keys…", ("Ctrl+K",), "Give commands other keys",
                lambda w: w.change_keys(), ANY),
    ),
    ("&Help", 10): (
        Command("manual", "Manual", ("F1",), "Open the manual",
                lambda w: w.show_manual(), ANY),
        Command("help", "Keys and mouse", ("?",), "Show the keys",
                lambda w: w.show_keys(), ANY, "help"),
        Command("about", "About cpdgui", (), "Show the versions, the licences and the log folder",
                lambda w: w.show_about(), ANY),
    ),
}
# fmt: on
