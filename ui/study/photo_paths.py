"""How a study names the files beside it."""

from __future__ import annotations

from pathlib import Path

_MOST_STEPS_UP = 2  # a file further off is taken to stay behind when the job is moved


def stored_path(path: Path, study: Path) -> str:
    """Relative for a file near the study, so that the job's folder can be moved."""
    path, folder = path.resolve(), study.resolve().parent
    for steps_up, above in enumerate([folder, *list(folder.parents)[:-1][:_MOST_STEPS_UP]]):
        if above in path.parents:
            return "../" * steps_up + path.relative_to(above).as_posix()
    return str(path)


def found_path(stored: str, study: Path) -> Path:
    return (study.resolve().parent / stored).resolve()
