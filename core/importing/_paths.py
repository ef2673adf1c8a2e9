"""The files of an import."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from ..errors import InputError
from ..language import tr
from ..tables.archives import files_in


def named_files(given: Iterable[Path]) -> dict[str, Path]:
    """These files, and those in these folders, each under the name that messages give it."""
    paths: dict[str, Path] = {}
    for path in given:
        if not path.exists():
            raise InputError(tr("{path} does not exist.").format(path=path))
        for file in files_in(path) if path.is_dir() else [path]:
            short = file.relative_to(path).as_posix() if path.is_dir() else file.name
            paths[short if paths.get(short, file) == file else str(file)] = file
        if not paths:
            raise InputError(tr("{path} has no files in it.").format(path=path))
    if not paths:
        raise InputError(tr("Choose a count file or a folder."))
    return paths
