"""Files are written beside their place and then moved there, so that a failure costs nothing."""

from __future__ import annotations

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import InputError
from .language import tr

_SPARE_BYTES = 65_536


@contextmanager
def drafted(path: Path) -> Iterator[Path]:
    """Where to write `path`. The draft must be closed by the end of the block."""
    with writing(path), draft_folder(path) as folder:
        draft = folder / path.name
        yield draft
        check_complete(draft)
        draft.replace(path)


@contextmanager
def writing(path: Path | str, *more_errors: type[Exception]) -> Iterator[None]:
    """Turns a failure of the file system into a message that names `path`."""
    errors: tuple[type[Exception], ...] = (OSError, *more_errors)
    try:
        yield
    except errors as error:
        message = tr(
            "{path} could not be written ({reason}). Check that the folder can be written and has "
            "room, and that no program locks the file."
        )
        reason = getattr(error, "strerror", None) or error
        raise InputError(message.format(path=path, reason=reason)) from None


@contextmanager
def draft_folder(path: Path) -> Iterator[Path]:
    """Not tempfile's, which on Windows retries a read-only folder and makes private files."""
    path.parent.mkdir(parents=True, exist_ok=True)
    folder = path.parent / f".aadt{secrets.token_hex(4)}"
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def check_folder(path: Path) -> None:
    """Raises OSError unless `path` can be made. It leaves no folder behind."""
    highest_new = next((each for each in (path, *path.parents) if each.parent.exists()), path)
    if not highest_new.parent.is_dir():
        raise OSError(errno.ENOTDIR, os.strerror(errno.ENOTDIR))
    with draft_folder(highest_new):
        pass


def check_complete(file: Path) -> None:
    """Some writers hide a full disk, so a file that has no room to grow counts as cut short."""
    if file.is_file():
        size = file.stat().st_size
        with file.open("ab") as grown:
            grown.write(bytes(_SPARE_BYTES))
        os.truncate(file, size)


def check_replaceable(file: Path) -> None:
    if file.is_dir() and file.suffix.lower() != ".gdb":
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    if file.exists():
        file.rename(file)  # Windows refuses this while the file is open
