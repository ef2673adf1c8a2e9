"""Files are written beside their place and then moved there, so that a failure costs nothing."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import InputError
from .language import tr


@contextmanager
def drafted(path: Path) -> Iterator[Path]:
    """Where to write `path`. The draft must be closed by the end of the block."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".aadt") as folder:
            draft = Path(folder, path.name)
            yield draft
            draft.replace(path)
    except OSError as error:
        message = tr(
            "{path} could not be written ({reason}). Check that the folder can be written and has "
            "room, and that no program locks the file."
        )
        raise InputError(message.format(path=path, reason=error.strerror or error)) from None
