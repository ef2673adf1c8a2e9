"""What an import would make of a file, for the dialog to show before anything is written."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ..counts.rows import TOTAL
from ..errors import InputError
from ..ids import as_text
from ..log import Log
from ..tables.grid import Grid
from ._recognition.header import CountHeader
from ._recognition.side_by_side import stacked
from .assembly.counts import Imported
from .count_files import first_sheets, import_counts, import_sheet
from .found import FoundCounts, ImportOptions
from .kinds import ALL, CU_TRUCK, SU_TRUCK, TRUCK, class_of
from .layouts.block import Block
from .layouts.choose import dialog_advice, likely_header
from .layouts.streams import kind_of_label
from .profile import KINDS, ROLES, ImportProfile, ProfileColumn

MOST_ROWS = 200_000
CHARTED_DAYS = 7
MOST_CLASS_LABELS = 60


@dataclass
class CountFile:
    """`sheets` is empty for FHWA records, whose layout is fixed. Long sheets are cut short."""

    path: Path
    name: str
    sheets: list[Grid]
    is_cut: bool


@dataclass
class ImportPreview:
    """`columns` and `classes` are as they were read, even if the file was then refused.

    `curves` has the first site's first days, by direction: 24 hours and a total in each row.
    `is_repeatable` tells that `columns`, saved in a profile, give this same result.
    """

    header: CountHeader
    columns: tuple[ProfileColumn, ...] = ()
    classes: dict[str, str | None] = field(default_factory=dict)
    problem: str = ""
    warnings: list[str] = field(default_factory=list)
    sites: list[str] = field(default_factory=list)
    days: list[int] = field(default_factory=list)
    curves: dict[str, np.ndarray] = field(default_factory=dict)
    site_days: int = 0
    is_repeatable: bool = False


def open_count_file(path: Path, log: Log) -> CountFile:
    """Of an archive, its first file."""
    name, grids = first_sheets(path, log)
    cut = [
        replace(grid, codes=grid.codes[:MOST_ROWS], lines=grid.lines[:MOST_ROWS])
        for grid in map(stacked, grids)
    ]
    return CountFile(
        path,
        name,
        [each for each in cut if len(each)],
        any(len(each) > MOST_ROWS for each in grids),
    )


def preview_of(file: CountFile, sheet: int, profile: ImportProfile, log: Log) -> ImportPreview:
    """Runs the import itself, so that what is shown is what would be written."""
    options = ImportOptions().following(profile)
    blocks: list[Block] = []
    preview, imported = ImportPreview(CountHeader(-1, 0)), None
    try:
        if file.sheets:
            found = FoundCounts(options, log)
            preview.header = likely_header(file.sheets[sheet], found)
            found.on_table = blocks.append
            imported = import_sheet(file.sheets[sheet], file.name, found)
        else:
            imported = import_counts({file.path.name: file.path}, options, log)
    except InputError as error:
        preview.problem = str(error).replace(dialog_advice(), "").strip()
    preview.warnings = list(log.warnings)
    if blocks:
        preview.header = CountHeader(blocks[0].rows.start - 1, blocks[0].depth)
        preview.columns, preview.classes = _columns_of(blocks[0]), _classes_of(blocks[0])
        if profile.columns:  # also those that a refusal kept the import from reaching
            places = profile.places(blocks[0].header) or []
            preview.columns = tuple(
                replace(each, position=at + 1) for at, each in zip(places, profile.columns)
            )
    if imported is not None and len(imported.days.day):
        _chart(preview, imported)
        preview.is_repeatable = bool(blocks) and (
            bool(profile.columns)
            or _repeats(file, sheet, pinned(profile, preview, file.sheets[sheet]), imported)
        )
    return preview


def pinned(profile: ImportProfile, preview: ImportPreview, grid: Grid) -> ImportProfile:
    """The profile, with the layout that was recognized written into it."""
    first = min(preview.header.row + 1, len(grid) - 1)
    known = {name: kind for name, kind in preview.classes.items() if kind is not None}
    return replace(
        profile,
        columns=profile.columns or preview.columns,
        header_rows=preview.header.depth,
        first_line=int(grid.lines[first]),
        classes={**known, **profile.classes},
    )


def _repeats(file: CountFile, sheet: int, profile: ImportProfile, imported: Imported) -> bool:
    try:
        again = import_sheet(
            file.sheets[sheet], file.name, FoundCounts(ImportOptions().following(profile), Log())
        )
    except InputError:
        return False
    first, second = _totals(imported), _totals(again)
    return all(second.get(key) == total for key, total in first.items())


def _totals(imported: Imported) -> dict[object, float]:
    days = imported.days
    totals = np.bincount(days.stream, np.nansum(days.volumes, axis=1))
    return {imported.streams[at]: round(total) for at, total in enumerate(totals) if total}


def _columns_of(block: Block) -> tuple[ProfileColumn, ...]:
    columns = {}
    for role in reversed(ROLES):  # the earlier role wins a column that has two
        for at in block.hours if role == "hour" else block.columns_of(role):
            columns[at] = ProfileColumn(at + 1, block.header[at], role)
    has_sizes = {SU_TRUCK, CU_TRUCK} <= {each.kind for each in block.measures.values()}
    for at, (direction, lane, kind, _) in block.measures.items():
        role = "site volume" if at in block.column_sites else "volume"
        if not (has_sizes and kind == TRUCK):  # it is then their sum
            columns[at] = ProfileColumn(
                at + 1, block.header[at], role, direction, lane, class_of(kind)
            )
    return tuple(columns[at] for at in sorted(columns))


def _classes_of(block: Block) -> dict[str, str | None]:
    if "class" not in block.roles:
        return {}
    cells = block.use("class")
    seen = np.bincount(cells.codes, minlength=len(cells.values)).argsort()[::-1]
    labels = sorted(as_text(cells.values[at]) for at in seen[:MOST_CLASS_LABELS].tolist())
    kinds = {label: class_of(kind_of_label(block, label)) for label in labels if label}
    return {label: kind if kind in KINDS else None for label, kind in kinds.items()}


def _chart(preview: ImportPreview, imported: Imported) -> None:
    days, streams = imported.days, imported.streams
    site = np.unique([each.site for each in streams], return_inverse=True)[1][days.stream]
    preview.sites = list(
        dict.fromkeys(
            streams[at].site for at in days.stream[np.sort(np.unique(site, return_index=True)[1])]
        )
    )
    preview.site_days = len(np.unique(site.astype(np.int64) * 2**17 + days.day))
    rows = np.flatnonzero(site == site[0])
    preview.days = np.unique(days.day[rows])[:CHARTED_DAYS].tolist()
    kinds: dict[str, dict[str, np.ndarray]] = defaultdict(dict)
    for row in rows[np.isin(days.day[rows], preview.days)].tolist():
        stream, empty = streams[days.stream[row]], np.full((len(preview.days), TOTAL + 1), np.nan)
        curve = kinds[stream.direction].setdefault(stream.kind, empty)
        curve[preview.days.index(days.day[row])] = days.volumes[row]
    for direction, curves in kinds.items():
        within = (SU_TRUCK, CU_TRUCK) if TRUCK in curves else ()
        parts = [curve for kind, curve in curves.items() if kind not in within]
        preview.curves[direction] = curves[ALL] if ALL in curves else np.sum(parts, axis=0)
