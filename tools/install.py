"""Unpack the newest zip in dist/ into a QGIS profile: install.py PROFILE (a name or a folder)."""

from __future__ import annotations

import os
import shutil
import sys
import zipfile
from pathlib import Path

from package import FOLDER, ROOT


def profile_folder(profile: str) -> Path:
    if os.sep in profile:
        return Path(profile)
    data = os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share"
    return Path(data, "QGIS/QGIS3/profiles", profile)


def install(archive: Path, profile: Path) -> Path:
    target = profile / "python/plugins" / FOLDER
    if target.is_symlink() or (target / ".git").exists():
        sys.exit(f"{target} is a link or a git clone, and was left alone. Move it away first.")
    shutil.rmtree(target, ignore_errors=True)
    with zipfile.ZipFile(archive) as content:
        content.extractall(target.parent)
    return target


if __name__ == "__main__":
    newest = max((ROOT / "dist").glob(f"{FOLDER}-*.zip"), key=os.path.getmtime)
    print(f"Installed in {install(newest, profile_folder(sys.argv[1]))}.")
    print("Restart QGIS, and tick PDOP-GIS under Plugins > Manage and Install Plugins > Installed.")
