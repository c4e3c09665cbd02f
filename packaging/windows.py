"""The Windows installer and the portable zip.

They are signed if WINDOWS_CERTIFICATE names a .pfx file, with WINDOWS_CERTIFICATE_PASSWORD, and
time-stamped if WINDOWS_TIMESTAMP_URL is set.
"""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import Any

from places import (
    BUNDLE,
    ICONS,
    RECORDING_ENDINGS,
    TEMPLATES,
    VERSION,
    product,
    size_of,
)

_NUMBERS = (*map(int, re.findall(r"\d+", VERSION)[:3]), 0)


def facts(name: str) -> Any:
    """A program's version resource. "Open with" shows its description."""
    from PyInstaller.utils.win32 import versioninfo as info  # type: ignore[import-untyped]

    texts = {
        "FileDescription": "cpdgui",
        "FileVersion": VERSION,
        "OriginalFilename": f"{name}.exe",
        "ProductName": "cpdgui",
        "ProductVersion": VERSION,
    }
    english_in_unicode = info.StringTable(
        "040904B0", [info.StringStruct(*e) for e in texts.items()]
    )
    language = info.VarFileInfo([info.VarStruct("Translation", [0x409, 0x4B0])])
    numbers = info.FixedFileInfo(filevers=_NUMBERS, prodvers=_NUMBERS)
    return info.VSVersionInfo(numbers, [info.StringFileInfo([english_in_unicode]), language])


def sign_bundle() -> None:
    _sign(*BUNDLE.glob("*.exe"))


def installers() -> list[Path]:
    installer = write_installer(BUNDLE, ICONS, product("windows", "-setup.exe"))
    return [installer, write_zip(BUNDLE, product("windows", "-portable.zip"))]


def write_zip(bundle: Path, path: Path) -> Path:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in sorted(bundle.rglob("*")):
            archive.write(file, Path(f"cpdgui-{VERSION}", file.relative_to(bundle)))
    return path


def write_installer(bundle: Path, icons: Path, path: Path, compressor: str = "lzma") -> Path:
    """NSIS runs on Linux too, so this also takes a bundle that was frozen under wine."""
    lists = bundle.with_name("lists.nsh")
    lists.write_text(_lists(bundle), encoding="utf-8-sig")
    values = {
        "BUNDLE": bundle,
        "COMPRESSOR": compressor,
        "ICON": icons / "cpdgui.ico",
        "KILOBYTES": size_of(bundle) // 1024,
        "LISTS": lists,
        "NUMBERS": ".".join(map(str, _NUMBERS)),
        "OUTPUT": path,
        "VERSION": VERSION,
    }
    makensis = _tool("makensis", "NSIS/makensis.exe", "NSIS")
    defines = [f"-D{name}={value}" for name, value in values.items()]
    subprocess.run([makensis, "-V2", "-WX", *defines, TEMPLATES / "cpdgui.nsi"], check=True)
    _sign(path)
    return path


def _lists(bundle: Path) -> str:
    """The uninstaller names every file, so that it removes nothing that a person put there."""
    lines = ["!macro RemoveFiles"]
    for path in sorted(bundle.rglob("*"), reverse=True):
        place = "\\".join(path.relative_to(bundle).parts).replace("$", "$$")
        lines.append(f'  {"RMDir" if path.is_dir() else "Delete"} "$INSTDIR\\{place}"')
    lines += ["!macroend", "!macro ForEachEnding MACRO"]
    lines += [f"  !insertmacro ${{MACRO}} .{ending}" for ending in RECORDING_ENDINGS]
    return "\n".join([*lines, "!macroend", ""])


def _tool(name: str, usual_place: str, provider: str) -> str | Path:
    programs = Path(os.environ.get("PROGRAMFILES(X86)", "C:/Program Files (x86)"))
    found = shutil.which(name) or max(programs.glob(usual_place), default=None)
    return found or sys.exit(f"{name} is missing; install {provider}.")


def _sign(*files: Path) -> None:
    if not (certificate := os.environ.get("WINDOWS_CERTIFICATE")):
        return
    tool = _tool("signtool", "Windows Kits/10/bin/*/x64/signtool.exe", "the Windows SDK")
    options = ["/fd", "SHA256", "/f", certificate]
    if password := os.environ.get("WINDOWS_CERTIFICATE_PASSWORD"):
        options += ["/p", password]
    if server := os.environ.get("WINDOWS_TIMESTAMP_URL"):
        options += ["/tr", server, "/td", "SHA256"]
    # A CalledProcessError would print the password.
    if subprocess.call([tool, "sign", *options, *files]):
        sys.exit("Signing failed.")
