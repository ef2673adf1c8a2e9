"""Reading every count file of an import. One bad file does not stop the rest."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..language import tr
from ..log import Log, listing
from ..tables.archives import Member, Unpacker, reading
from ..tables.delimited import checked_lines
from ..tables.grid import Grid
from ..tables.workbooks import grid_of_text, is_text, opened_text, read_grids
from .assembly.counts import Imported, assemble
from .assembly.hours import DISPUTED
from .fhwa._class_grid import read_class_grid
from .fhwa.fields import line_blocks
from .fhwa.fixed import is_fixed_width, read_fixed
from .fhwa.piped import is_piped_volumes, read_piped, refuse_without_header
from .found import WHOLE_FILE, FoundCounts, ImportOptions, TooLarge
from .layouts.choose import dialog_advice, read_grid

_SAMPLE_LINES = 60
_READING_SHARE = 0.85


class _PartLog(Log):
    """The log of one part of the work. Its bar never moves back."""

    def __init__(self, log: Log) -> None:
        super().__init__()
        self._log, self._span, self._done = log, (0.0, 0.0), 0.0

    def until(self, end: float) -> None:
        self._span = (self._span[1], end)

    def info(self, message: str) -> None:
        self._log.info(message)

    def warn(self, message: str) -> None:
        self._log.warn(message)

    def progress(self, done: float) -> None:
        start, end = self._span
        self._done = max(self._done, start + min(done, 1) * (end - start))
        self._log.progress(self._done)


def import_counts(paths: Mapping[str, Path], options: ImportOptions, log: Log) -> Imported:
    """`paths` has each file under the name that messages give it."""
    part = _PartLog(log)
    found, unpacker = FoundCounts(options, part), Unpacker(part)
    for done, (name, path) in enumerate(paths.items(), 1):
        part.until(_READING_SHARE * done / len(paths))
        for member in unpacker.members(path, name):
            part.progress(0)
            _read_member(member, found)
    _refuse_unknown_columns(found)
    found.report()
    part.until(1)
    imported = assemble(found)
    _sum_up(imported, found)
    return imported


def first_sheets(path: Path, log: Log) -> tuple[str, list[Grid]]:
    """The name and the sheets of a file, or of the first in an archive. FHWA records have none."""
    for member in Unpacker(log).members(path, path.name):
        if member.problem:
            raise InputError(member.problem)
        found = FoundCounts(ImportOptions(), log)
        found.files.append(member.name)
        return member.name, _read_file(member.path, member.name, found)
    raise InputError(tr("{name} is empty.").format(name=path.name))


def import_sheet(grid: Grid, name: str, found: FoundCounts) -> Imported:
    """As `import_counts`, for a sheet that has been read already."""
    with _attempt(name, found):
        read_grid(grid, found)
    found.report()
    imported = assemble(found)
    _sum_up(imported, found)
    return imported


@contextmanager
def _attempt(name: str, found: FoundCounts) -> Iterator[None]:
    found.files.append(name)
    try:
        with found.whole_or_nothing():
            yield
    except TooLarge:
        raise
    except InputError as error:
        found.reject([WHOLE_FILE], str(error))


def _read_member(member: Member, found: FoundCounts) -> None:
    grids: list[Grid] = []
    with _attempt(member.name, found):
        if member.problem:
            raise InputError(member.problem)
        grids = _read_file(member.path, member.name, found)
    for grid in grids:
        with _attempt(f"{member.name} ▸ {grid.sheet}" if grids[1:] else member.name, found):
            read_grid(grid, found)


def _read_file(path: Path, name: str, found: FoundCounts) -> list[Grid]:
    """FHWA records are read at once. Anything else comes back as grids."""
    with reading(name):
        size = max(path.stat().st_size, 1)
        if not is_text(path):
            grids = read_grids(path, name, found.log)
        else:
            with opened_text(path, name, found.log) as file:
                sample = list(filter(str.strip, islice(checked_lines(file, name), _SAMPLE_LINES)))
                refuse_without_header(sample, name)
                if is_piped_volumes(sample) or is_fixed_width(sample):
                    read = read_piped if is_piped_volumes(sample) else read_fixed
                    read(line_blocks(file, name, size, found.log), found)
                    return []
                grids = [grid_of_text(file, name, size, found.log)]
    if not any(map(len, grids)):
        raise InputError(tr("{name} is empty.").format(name=name))
    return [grid for grid in grids if not read_class_grid(grid, found)]


def _refuse_unknown_columns(found: FoundCounts) -> None:
    for role in found.options.columns:
        for name in set(found.options.names_for(role)) - found.named_columns_seen:
            message = tr("No table in the input has a column “{name}”. Check its spelling.")
            raise InputError(message.format(name=name))


def _sum_up(imported: Imported, found: FoundCounts) -> None:
    log, days = found.log, imported.days
    files = [each.reason for each in imported.rejections if each.lines[0] == WHOLE_FILE]
    rows: Counter[str] = Counter()
    examples: dict[str, str] = {}
    for name, line, reason in imported.rejected():
        if line != WHOLE_FILE:
            kind = reason.partition(":")[0]
            rows[kind] += 1
            if kind not in examples:
                example = tr("{reason} ({name}, line {line})")
                examples[kind] = example.format(reason=reason, name=name, line=line)
    reasons = [
        examples[kind] + (tr(", and {count:,} more").format(count=count - 1) if count > 1 else "")
        for kind, count in rows.most_common()
    ]
    if DISPUTED in rows:
        reasons.append(
            tr(
                "If a column tells the rows that disagree apart, name it as the site, direction, "
                "lane or class column."
            )
        )
    if not len(days.day) and not imported.stations:
        if len(files) == 1 and not reasons:
            raise InputError(files[0])
        cases = [*files, *reasons] or [tr("There are no rows of counts in the input.")]
        text = listing(tr("Nothing could be imported."), cases, len(cases))
        raise InputError(f"{text}\n{dialog_advice()}" if reasons else text)
    log.warn_about(tr("These files or sheets were not imported:"), files)
    log.warn_about(tr("Some rows were rejected, wholly or in part:"), reasons)
    if not len(days.day):
        log.warn(tr("The input has stations but no counts."))
        return
    zeros = int((np.nanmax(days.volumes, axis=1) == 0)[_all_vehicles(imported)].sum())
    if zeros:
        message = tr(
            "{count:,} days hold nothing but zeros. They are imported as they stand; the quality "
            "rules leave out zeros that mean not counted."
        )
        log.warn(message.format(count=zeros))
    sites = {imported.streams[code].site for code in np.unique(days.stream).tolist()}
    if found.options.site and found.options.site not in sites:
        log.warn(tr("“Site” was not used, since the files name their own sites."))
    first, last = (np.datetime64(int(day), "D") for day in (days.day.min(), days.day.max()))
    message = tr("Imported {rows:,} rows from {first} to {last}. Sites: {sites:,}.")
    log.info(message.format(rows=len(days.day), sites=len(sites), first=first, last=last))


def _all_vehicles(imported: Imported) -> np.ndarray:
    return np.array([not each.kind for each in imported.streams])[imported.days.stream]
