"""What a click does to a profile. Each function returns a new one."""

from __future__ import annotations

from dataclasses import replace

from ....core.importing._recognition.column_sets import site_in_heading
from ....core.importing._recognition.header import CountHeader, headings_of
from ....core.importing._recognition.hour_runs import COLUMNS_A_DAY, HALF_DAY
from ....core.importing.kinds import ALL, class_of, kind_described
from ....core.importing.layouts.measures import Measure, measure_of
from ....core.importing.profile import ImportProfile, ProfileColumn
from ....core.tables.grid import Grid
from ....core.tables.numbers import is_number
from .roles import SHARED_ROLES


def with_header(profile: ImportProfile, grid: Grid, header: CountHeader) -> ImportProfile:
    """Columns keep their roles under the new headings."""
    header = CountHeader(min(header.row, len(grid) - 2), min(header.depth, header.row + 1))
    names = headings_of(grid, header)
    columns = [each for each in profile.columns if each.position <= len(names)]
    return replace(
        profile,
        columns=tuple(replace(each, heading=names[each.position - 1]) for each in columns),
        header_rows=header.depth,
        first_line=int(grid.lines[header.row + 1]),
    )


def with_role(
    profile: ImportProfile, grid: Grid, header: CountHeader, picked: list[int], role: str
) -> ImportProfile:
    """`picked` counts from 0. One column of hours stands for the day that it starts."""
    names = headings_of(grid, header)
    if role == "hour" and len(picked) == 1:
        picked = _day_from(grid, header, picked[0])
    picked = picked if role in SHARED_ROLES or not role else picked[:1]
    rivals = {"hour": ("volume", "site volume"), "volume": ("hour",), "site volume": ("hour",)}
    ousted = rivals.get(role, () if role in SHARED_ROLES else (role,))
    columns = [
        each
        for each in profile.columns
        if each.position - 1 not in picked and each.role not in ousted
    ]
    columns += [_column(at, names[at], role) for at in picked if role]
    ordered = tuple(sorted(columns, key=lambda each: each.position))
    return with_header(replace(profile, columns=ordered), grid, header)


def with_column(profile: ImportProfile, column: ProfileColumn) -> ImportProfile:
    """In place of the one at its position."""
    columns = (column if each.position == column.position else each for each in profile.columns)
    return replace(profile, columns=tuple(columns))


def _column(at: int, heading: str, role: str) -> ProfileColumn:
    """A volume starts out as what its heading says."""
    if role == "site volume":
        return ProfileColumn(at + 1, heading, role, site_in_heading(heading)[1])
    if role != "volume":
        return ProfileColumn(at + 1, heading, role)
    direction, lane, kind, _ = measure_of(heading, insist=True) or Measure()
    kind = class_of(kind_described(heading) or kind or ALL)
    return ProfileColumn(at + 1, heading, role, direction, lane, kind)


def _day_from(grid: Grid, header: CountHeader, first: int) -> list[int]:
    rows = grid.codes[header.row + 1 : header.row + 50, first:]
    numeric = [any(is_number(grid.values[code]) for code in set(each)) for each in rows.T.tolist()]
    room = [*numeric, False].index(False)
    size = max((each for each in (HALF_DAY, *COLUMNS_A_DAY) if each <= room), default=1)
    return list(range(first, first + size))
