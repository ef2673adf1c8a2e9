"""Gathers the files that users get: `stage` them in build/, `zip` them, or `install` them."""

from __future__ import annotations

import configparser
import os
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

NAME = "aerial_aadt"
ROOT = Path(__file__).resolve().parents[1]
FILES = ("metadata.txt", "__init__.py", "plugin.py", "README.md", "LICENSE")
FOLDERS = ("core", "ui", "resources", "docs")
LITTER = shutil.ignore_patterns("__pycache__", "*.pyc", ".*", "*~", "*.orig", "*.aux.xml")


def stage(parent: Path) -> Path:
    target = parent / NAME
    if target.is_symlink() or (target / ".git").exists() or target.resolve() == ROOT:
        sys.exit(f"{target} is a link or a clone, and was left as it is.")
    shutil.rmtree(target, ignore_errors=True)
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, target / folder, ignore=LITTER)
    for file in FILES:
        shutil.copy(ROOT / file, target)
    return target


def make_zip() -> str:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    archive = ROOT / "dist" / f"{NAME}-{metadata['general']['version']}.zip"
    archive.parent.mkdir(exist_ok=True)
    # In a folder of its own, as tests that run side by side each make the zip.
    with TemporaryDirectory(dir=archive.parent) as folder:
        made = shutil.make_archive(f"{folder}/draft", "zip", stage(Path(folder)).parent, NAME)
        return str(Path(made).replace(archive))


def install() -> str:
    data = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    profile = data / "QGIS" / "QGIS3" / "profiles" / os.environ.get("PROFILE", "default")
    target = stage(profile / "python" / "plugins")
    return f"Installed in {target}. Enable Aerial AADT in Plugins ▸ Manage and Install Plugins."


if __name__ == "__main__":
    commands = {"stage": lambda: stage(ROOT / "build"), "zip": make_zip, "install": install}
    print(commands[sys.argv[1]]())
