"""A dialog that asks for a file to write, and asks again before it replaces one."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QStandardPaths
from PySide6.QtWidgets import QWidget

from core.errors import CpdError
from core.exchange.bids.table import is_events_table
from core.exchange.export import Format
from core.exchange.formats import FORMATS, ending_of
from core.output.guard import refuse_protected
from core.storage.folders import data_folder
from cpdgui.window.document.document import Document
from cpdgui.window.widgets.basics import push_button, row
from cpdgui.window.widgets.fields import combo_box, line_edit
from cpdgui.window.widgets.form_dialog import FormDialog, form
from cpdgui.window.widgets.messages import choose_file, confirm

_REPLACING = "Replace", "A copy is kept of anything that the project cannot give again."
_MERGING = "Merge", "Other people's rows and columns stay, and this project's rows are updated."


def usual_folder(document: Document) -> Path:
    """Beside the project, unless that cannot be written or is hidden in the app's own folder."""
    folder = document.saver.path.parent
    if not document.saver.problem and not folder.is_relative_to(data_folder()):
        return folder
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    return Path(documents) if Path(documents).is_dir() else Path.home()


def tell_written(document: Document, sentence: str, remarks: Sequence[str]) -> None:
    """The status bar soon forgets, so remarks such as the name of a copy go to the banner."""
    if remarks:
        document.noted.emit(" ".join([f"{sentence}.", *remarks]))
    document.hinted.emit(sentence)


class SaveDialog(FormDialog):
    """Asks for a file to write. Subclasses add rows to `form`, set it as content, and `write`."""

    def __init__(
        self, document: Document, parent: QWidget, title: str, verb: str, tail: str
    ) -> None:
        super().__init__(parent, title, verb)
        self.document, self.suffix = document, Path(tail).suffix
        self.compared: list[Path] = []
        self._confirmed: Path | None = None
        self.setMinimumWidth(560)
        usual = usual_folder(document) / f"{document.path.stem}{tail}"
        self.path_line = line_edit("File", "The file to write.", str(usual))
        self.path_line.selectAll()
        browse = push_button("Browse…", "Choose the file.", self._browse)
        self.form = form(("File", row(self.path_line, browse)), spacing=8)

    @property
    def path(self) -> Path:
        typed = self.path_line.text().strip()
        named = Path.home() / typed[2:] if typed[:2] == "~/" else typed
        path = usual_folder(self.document) / named
        return path if path.suffix or path.is_dir() else path.with_suffix(self.suffix)

    def targets(self) -> list[Path]:
        """Every file that would be written. Raise CpdError to refuse."""
        return [self.path]

    def merges(self) -> bool:
        """Whether the rows of an existing file stay."""
        return False

    def write(self) -> None:
        raise NotImplementedError

    def apply(self) -> None:
        try:
            targets = self.targets()
            refuse_protected(targets, self.document.recording.files, self.compared)
            for target in targets:
                if not target.parent.is_dir() or target.is_dir():
                    raise CpdError(f"{target} is not a file in a folder that exists; give one.")
            taken = [each.name for each in targets if each.is_file() and each != self._confirmed]
        except CpdError:
            raise
        except (OSError, ValueError) as error:
            raise CpdError(f"That is not a usable file name ({error}); give another.") from None
        if taken:
            verb = "exists" if len(taken) == 1 else "exist"
            action, outcome = _MERGING if self.merges() else _REPLACING
            text = f"{' and '.join(taken)} already {verb}. {outcome}"
            confirm(self, f"{action}?", text, action, self.write)
        else:
            self.write()

    def _browse(self) -> None:
        kinds = f"{self.suffix[1:].upper()} (*{self.suffix})"
        choose_file(self, self.windowTitle(), self.path, kinds, self._take_chosen, saving=True)

    def _take_chosen(self, path: Path) -> None:
        self._confirmed = path  # The file dialog has already asked about replacing it.
        self.path_line.setText(str(path))


class FormatDialog(SaveDialog):
    """Asks for a file of annotations, and keeps its ending and its format in step."""

    def __init__(self, document: Document, parent: QWidget, title: str, tail: str) -> None:
        super().__init__(document, parent, title, "Export", tail)
        self.writer = self.worker()
        formats = ((each.label, each.name, each.help) for each in FORMATS.values())
        self.format_box = combo_box("Format", "The kind of file to write.", formats)
        self.form.addRow("&Format", self.format_box)
        self.format_box.activated.connect(self.match_ending)
        self.path_line.textChanged.connect(self._match_format)

    @property
    def format(self) -> Format:
        return FORMATS[self.format_box.currentData()]

    def targets(self) -> list[Path]:
        return self.format.files(self.path)

    def merges(self) -> bool:
        return self.format.merge is not None and is_events_table(self.path)

    def match_ending(self) -> None:
        if not self.path.is_dir():
            self.path_line.setText(str(self.path.with_suffix(self.format.suffix)))

    def _match_format(self, text: str) -> None:
        fitting = [each for each in FORMATS.values() if ending_of(Path(text)) == each.suffix]
        if fitting and self.format not in fitting:
            # MNE's two forms differ in their endings alone.
            kin = [each for each in fitting if each.name[:3] == self.format.name[:3]]
            self.format_box.setCurrentIndex(self.format_box.findData((kin or fitting)[0].name))
