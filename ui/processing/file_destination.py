"""Writing an output file so that no input, and no earlier result, is lost."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ...core.errors import InputError
from ...core.files import drafted
from ...core.language import tr
from ..layers.paths import replaces
from .run import Run


class FileDestination:
    """A file or raster parameter. It refuses to replace any of the `inputs`."""

    def __init__(self, run: Run, name: str, inputs: Sequence[str]) -> None:
        self._run = run
        self.path = Path(run.algorithm.parameterAsFileOutput(run.parameters, name, run.context))
        for each in inputs:
            source = run.input_file(each)
            if source is not None and replaces(self.path, source):
                message = tr("The output would replace the input {name}. Choose another file.")
                raise InputError(message.format(name=each))

    @contextmanager
    def draft(self) -> Iterator[Path]:
        """Where to write. The file is moved into place when the block ends well."""
        with drafted(self.path) as draft:
            yield draft
        self._run.stop_cancelling()

    def write_text(self, text: str) -> str:
        with self.draft() as draft:
            draft.write_bytes(text.encode("utf-8"))
        return str(self.path)
