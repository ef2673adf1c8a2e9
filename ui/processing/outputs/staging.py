"""Outputs wait as drafts beside their places, and go in together when the run ends well."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ....core.errors import InputError
from ....core.files import check_complete, check_replaceable, draft_folder, writing
from ....core.language import tr
from ...layers.paths import with_side_files
from ...layers.result_tables import replacing_tables


class Staging:
    def __init__(self, check_cancelled: Callable[[], None]) -> None:
        self._check_cancelled = check_cancelled
        self._folders: ExitStack | None = None
        self._files: dict[Path, Path] = {}
        self._tables: dict[Path, dict[str, Path]] = {}

    @contextmanager
    def together(self) -> Iterator[ExitStack]:
        """The outermost block puts the drafts in place."""
        if self._folders is not None:
            yield self._folders
            return
        with ExitStack() as self._folders:
            try:
                yield self._folders
                self._put_in_place()
            finally:
                self._folders, self._files, self._tables = None, {}, {}

    @contextmanager
    def draft(self, path: Path, table: str = "") -> Iterator[Path]:
        """Where to write the file `path`, or a GeoPackage whose one table becomes its `table`."""
        with self.together() as folders, writing(path):
            draft = folders.enter_context(draft_folder(path)) / path.name
            yield draft
            for file in draft.parent.iterdir():
                check_complete(file)
            if table:
                self._tables.setdefault(path.resolve(), {})[table] = draft
            else:
                self._files[path] = draft

    def _put_in_place(self) -> None:
        for path in self._files:
            with writing(path):
                for file in with_side_files(path):
                    check_replaceable(file)
        # Tables first: they can still fail for want of room, which a move cannot.
        with ExitStack() as transactions:
            for path, drafts in self._tables.items():
                transactions.enter_context(replacing_tables(path, drafts, self._check_cancelled))
            if self._files or self._tables:
                self._check_cancelled()
        done = [path.name for path in self._tables]
        for path, draft in self._files.items():
            try:
                _move(draft, path)
            except InputError as error:
                note = tr("These are new all the same: {names}.").format(names=", ".join(done))
                raise InputError(f"{error} {note}" if done else str(error)) from None
            done.append(path.name)


def _move(draft: Path, path: Path) -> None:
    """The main file first: if it is locked, nothing of the earlier result has been touched."""
    with writing(path):
        files = sorted(draft.parent.iterdir(), key=lambda file: file != draft)
        for file in files:
            file.replace(path.with_name(file.name))
        for side in with_side_files(path):
            if side.name.lower() not in (file.name.lower() for file in files):
                side.unlink(missing_ok=True)
