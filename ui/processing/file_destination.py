"""An output that is a file: a page, a table of text or a raster."""

from __future__ import annotations

from contextlib import AbstractContextManager
from pathlib import Path

from .run import Run


class FileDestination:
    def __init__(self, run: Run, name: str) -> None:
        self._run = run
        self.path = Path(run.algorithm.parameterAsFileOutput(run.parameters, name, run.context))

    def draft(self) -> AbstractContextManager[Path]:
        """Where to write. The file is moved into place when the run ends well."""
        return self._run.staging.draft(self.path)

    def write_text(self, text: str) -> str:
        with self.draft() as draft:
            draft.write_bytes(text.encode("utf-8"))
        return str(self.path)
