"""The files in a folder, a zip or a .gz, one at a time and within limits on their size."""

from __future__ import annotations

import gzip
import lzma
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from ..errors import InputError
from ..language import tr
from ..log import Log

MOST_FILE_BYTES = 1024**3
MOST_UNPACKED_BYTES = 4 * 1024**3
MOST_FILES = 50_000
MOST_NESTING = 3
# zipfile raises RuntimeError for a password, and ValueError for some damaged directories.
DAMAGE = (
    *(OSError, EOFError, RuntimeError, ValueError),
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError),
)
_LITTER = ("thumbs.db", "desktop.ini", "__macosx")


@dataclass
class Member:
    """A file to read, which lasts until the next is asked for; or else the `problem` with it."""

    name: str
    path: Path
    problem: str = ""


def files_in(folder: Path) -> list[Path]:
    """With subfolders, but without the hidden and lock files that systems leave."""
    found = (path for path in folder.rglob("*") if not _is_litter(path.relative_to(folder).parts))
    return sorted(path for path in found if path.is_file())


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return not {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist())


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Turns what a damaged or locked file raises into a message."""
    try:
        yield
    except InputError:
        raise
    except DAMAGE as error:
        message = tr("{name} cannot be read: it is damaged, locked or has a password ({why}).")
        why = str(getattr(error, "strerror", None) or error)[:100]
        raise InputError(message.format(name=name, why=why)) from None


class Unpacker:
    def __init__(self, log: Log) -> None:
        self._log = log
        self._bytes = self._files = 0

    def members(self, path: Path, name: str, depth: int = 0) -> Iterator[Member]:
        """Kinds of file are told by their first bytes, since names mislead."""
        try:
            with reading(name):
                self._check(name, path.stat().st_size, depth)
                with path.open("rb") as file:
                    start = file.read(4)
                if start[:2] == b"\x1f\x8b":
                    if _stated_size(path) > MOST_FILE_BYTES:
                        message = tr(
                            "{name} unpacks to more than the limit of 1 GB, or is cut short."
                        )
                        raise InputError(message.format(name=name))
                    yield from self._unpacked(partial(gzip.open, path), name, depth)
                elif start in (b"PK\x03\x04", b"PK\x05\x06"):
                    yield from self._zipped(path, name, depth)
                else:
                    yield Member(name, path)
        except InputError as error:
            yield Member(name, path, str(error))

    def _zipped(self, path: Path, name: str, depth: int) -> Iterator[Member]:
        with zipfile.ZipFile(path) as archive:
            if is_workbook(archive):
                yield Member(name, path)
                return
            entries = sorted(archive.infolist(), key=lambda entry: entry.filename)
            self._files += len(entries)
            self._check(name, 0, depth, sum(entry.file_size for entry in entries))
            for entry in entries:
                if entry.is_dir() or _is_litter(PurePosixPath(entry.filename).parts):
                    continue
                inner = f"{name}/{entry.filename}"
                try:
                    self._check(inner, entry.file_size, depth)
                    yield from self._unpacked(partial(archive.open, entry), inner, depth)
                except InputError as error:
                    yield Member(inner, path, str(error))

    def _unpacked(self, opener: Callable[[], Any], name: str, depth: int) -> Iterator[Member]:
        with tempfile.TemporaryDirectory(prefix="aadt") as folder:
            path = Path(folder, "unpacked")  # never the archive's own name, which may be a path
            with reading(name), opener() as packed, path.open("wb") as file:
                while block := packed.read(2**22):
                    self._log.progress(0)
                    self._bytes += len(block)
                    self._check(name, file.tell() + len(block), depth)
                    file.write(block)
            yield from self.members(path, name, depth + 1)

    def _check(self, name: str, size: int, depth: int, to_come: int = 0) -> None:
        if size > MOST_FILE_BYTES:
            message = tr("{name} is larger than the limit of 1 GB, unpacked. Split it.")
        elif self._bytes + to_come > MOST_UNPACKED_BYTES or self._files > MOST_FILES:
            message = tr(
                "With {name}, the archives unpack to more than the limit of 4 GB or 50,000 files. "
                "Import them in parts."
            )
        elif depth > MOST_NESTING:
            message = tr("{name} lies more than three archives deep. Unpack it first.")
        else:
            return
        raise InputError(message.format(name=name))


def _stated_size(path: Path) -> int:
    """What a .gz says that it holds, up to a multiple of 4 GB. One that was cut short says
    anything, so a size that no packing could reach is not believed."""
    with path.open("rb") as file:
        packed = file.seek(-4, 2)
        size = int.from_bytes(file.read(4), "little")
    return size if size < 1100 * packed else 0


def _is_litter(parts: tuple[str, ...]) -> bool:
    hidden = any(part.startswith((".", "~$")) and part not in (".", "..") for part in parts)
    return hidden or any(part.lower() in _LITTER for part in parts)
