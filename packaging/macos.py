"""The macOS app's properties, its signature and its disk image.

It is signed as MACOS_SIGNING_IDENTITY if that is set, and otherwise only ad hoc. It is notarised
if MACOS_NOTARY_PROFILE names credentials that `notarytool store-credentials` has stored.
"""

import os
import platform
import shutil
import subprocess
from pathlib import Path
from typing import Any

from places import BUNDLE, NOTICES, RECORDING_ENDINGS, TEMPLATES, VERSION, WORK, product

IDENTIFIER = "org.cpdgui.cpdgui"


def properties() -> dict[str, Any]:
    def kind(name: str, endings: tuple[str, ...], role: str, rank: str) -> dict[str, Any]:
        return {
            "CFBundleTypeName": name,
            "CFBundleTypeExtensions": list(endings),
            "CFBundleTypeRole": role,
            "LSHandlerRank": rank,
        }

    return {
        "CFBundleVersion": VERSION,
        "CFBundleDocumentTypes": [
            kind("cpdgui project", ("cpdproj",), "Editor", "Owner"),
            kind("Recording", RECORDING_ENDINGS, "Viewer", "Alternate"),
        ],
        # The wheels that were chosen here may need as new a system as this one.
        "LSMinimumSystemVersion": f"{platform.mac_ver()[0].partition('.')[0]}.0",
        "NSPrincipalClass": "NSApplication",
    }


def identity() -> str | None:
    return os.environ.get("MACOS_SIGNING_IDENTITY") or None


def _call(*command: str | Path) -> None:
    subprocess.run(command, check=True)


def sign_bundle() -> None:
    """PyInstaller has signed each library, but the kernels have since broken the app's seal."""
    # The entitlements let LLVM load the kernels, and a person replace Qt as its licence allows.
    entitlements = TEMPLATES / "entitlements.plist"
    hardened: list[str | Path] = ["--options", "runtime", "--timestamp"]
    options = [*hardened, "--entitlements", entitlements] if identity() else []
    _call("codesign", "--force", "--sign", identity() or "-", *options, BUNDLE)
    _call("codesign", "--verify", "--deep", "--strict", BUNDLE)


def installers() -> list[Path]:
    folder, path = WORK / "dmg", product("macos", ".dmg")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    _call("ditto", BUNDLE, folder / BUNDLE.name)
    shutil.copy(NOTICES, folder)
    (folder / "Applications").symlink_to("/Applications")
    volume = ("-volname", f"cpdgui {VERSION}", "-fs", "HFS+", "-format", "ULMO")
    _call("hdiutil", "create", "-ov", *volume, "-srcfolder", folder, path)
    shutil.rmtree(folder)
    if signer := identity():
        _call("codesign", "--force", "--timestamp", "--sign", signer, path)
        if profile := os.environ.get("MACOS_NOTARY_PROFILE"):
            _call("xcrun", "notarytool", "submit", path, "--keychain-profile", profile, "--wait")
            # With the ticket stapled to it, a Mac with no network can check the image.
            _call("xcrun", "stapler", "staple", path)
    return [path]
