"""What the app remembers between starts, apart from projects."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings

from core.folders import data_folder

MOST_RECENT = 8


class Preferences:
    def __init__(self) -> None:
        self._store = QSettings(str(data_folder() / "preferences.ini"), QSettings.Format.IniFormat)

    @property
    def theme(self) -> str:
        return str(self._store.value("theme", "system"))

    @theme.setter
    def theme(self, name: str) -> None:
        self._store.setValue("theme", name)

    @property
    def geometry(self) -> QByteArray:
        value = self._store.value("geometry")
        return value if isinstance(value, QByteArray) else QByteArray()

    @geometry.setter
    def geometry(self, value: QByteArray) -> None:
        self._store.setValue("geometry", value)

    @property
    def recent(self) -> list[Path]:
        paths = self._store.value("recent") or []
        return [Path(path) for path in (paths if isinstance(paths, list) else [str(paths)])]

    def remember(self, path: Path) -> None:
        paths = [path, *(other for other in self.recent if other != path)][:MOST_RECENT]
        self._store.setValue("recent", [str(each) for each in paths])
        self._store.sync()
