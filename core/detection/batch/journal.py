"""Finished photos, a line each, so that a run that was killed goes on where it stopped."""

from __future__ import annotations

import hashlib
import json
from pathlib import Path

from ...errors import InputError
from ...language import tr

_HEADER = b"Aerial AADT detection progress, format 1\n"


class Journal:
    """A line is a task's hash, then its result. One that a kill cut short is passed over."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._offsets: dict[bytes, int] = {}
        if path.is_file() and path.stat().st_size:
            self._index()
        else:
            self._append(_HEADER)

    def result(self, task: str) -> str | None:
        if (offset := self._offsets.get(_key(task))) is None:
            return None
        with self._path.open("rb") as file:
            file.seek(offset)
            try:
                text = file.readline().partition(b" ")[2].decode()
                json.loads(text)
            except ValueError:
                return None
        return text

    def add(self, task: str, result: str) -> None:
        # The line break comes first, to end any line that was cut short.
        self._append(b"\n" + _key(task) + b" " + result.encode())

    def _index(self) -> None:
        with self._path.open("rb") as file:
            if file.readline(len(_HEADER)) != _HEADER:
                message = tr("{path} is not a progress file of this version. Choose another name.")
                raise InputError(message.format(path=self._path))
            offset = len(_HEADER)
            for line in file:
                self._offsets[line.partition(b" ")[0]] = offset
                offset += len(line)

    def _append(self, data: bytes) -> None:
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("ab") as file:
                file.write(data)
        except OSError as error:
            message = tr("The progress file {path} cannot be written ({reason}).")
            raise InputError(message.format(path=self._path, reason=error.strerror)) from None


def _key(task: str) -> bytes:
    return hashlib.sha256(task.encode()).hexdigest().encode()
