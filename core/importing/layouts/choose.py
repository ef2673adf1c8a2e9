"""Telling which layout a grid has."""

from __future__ import annotations

import re
from datetime import time

import numpy as np

from ...errors import InputError
from ...language import tr
from ...tables.dates import read_moment
from ...tables.grid import Grid
from ...tables.numbers import is_number
from .._recognition.cells import share_of
from .._recognition.header import CountHeader, find_header, headings_of
from .._recognition.hints import spaced
from .._recognition.hour_runs import HALF_DAY, half_day_run, numbered_runs, run_by_rhythm
from .._recognition.side_by_side import stacked
from .._recognition.times import find_times
from ..clock import is_clock, read_clock
from ..found import DAY_MINUTES, FoundCounts, TooLarge
from ._profiled import profile_header, profile_hours
from .block import Block
from .columns import guess_roles
from .hour_headings import HourColumns, evenly, find_headings
from .hours_across import read_hours_across
from .hours_down import find_weeks, read_hours_down
from .measures import measure_of
from .stations import read_station_list
from .time_rows import read_time_rows
from .titles import MOST_TITLE_ROWS, Title, read_title
from .when import find_dates, has_dates

_OTHER_TRAFFIC = re.compile(r"(?i)\b(bicycle|bike|cycle|pedestrian)s? ?(count|volume)\w*")
_MOTOR_TRAFFIC = re.compile(r"(?i)veh|motor|car|truck|light|kfz|pkw")
_WHEN = {"date", "time", "day"}


def read_grid(grid: Grid, found: FoundCounts) -> None:
    """Add a sheet's counts to `found`. A refusal points to the dialog that can settle it."""
    try:
        _refuse_other_traffic(grid, found)
        _read_layout(stacked(grid), found)
    except TooLarge:
        raise
    except InputError as error:
        raise InputError(f"{error} {dialog_advice()}") from None


def dialog_advice() -> str:
    """What every refusal of a layout ends with."""
    return tr("To set the layout, use Vector ▸ Aerial AADT ▸ Import counts with a preview.")


def _refuse_other_traffic(grid: Grid, found: FoundCounts) -> None:
    """A count of bicycles looks like any other. Only its title or its file's name tells."""
    if found.options.profile.columns or found.options.columns:
        return
    top = [" ".join(grid.texts(row)) for row in range(min(len(grid), MOST_TITLE_ROWS))]
    name = spaced(found.name.rpartition("/")[2]).replace("_", " ")
    said = next(filter(None, map(_OTHER_TRAFFIC.search, [name, *top])), None)
    if said and not any(map(_MOTOR_TRAFFIC.search, [name, *top])):
        message = tr("{name} says “{words}”, and so seems not to count motor vehicles.")
        raise InputError(message.format(name=found.name, words=said[0]))


def _read_layout(grid: Grid, found: FoundCounts) -> None:
    profile = found.options.profile
    if profile.columns:
        _read_by_profile(grid, found)
        return
    headings = find_headings(grid, found.options.times_mark)
    if headings and (not profile.first_line or likely_header(grid, found).row in headings):
        read_hours_across(grid, headings, found, profile.header_rows)
    elif not profile.first_line and (weeks := find_weeks(grid, found)):
        read_hours_down(grid, weeks, found)
    else:
        header = likely_header(grid, found)
        if hours := _unlabelled_hours(grid, header, found):
            read_hours_across(grid, {header.row: hours}, found, header.depth)
        else:
            _read_by_header(grid, header, found)


def likely_header(grid: Grid, found: FoundCounts) -> CountHeader:
    """Of a table with a time or a day in each row."""
    if found.options.profile.first_line and not found.options.profile.columns:
        return profile_header(grid, found.options.profile, "")
    top = range(min(len(grid) - 1, MOST_TITLE_ROWS))
    # Rows that are filled like the one above are data, and slow to score.
    rows = [row for row in top if row < 2 or not _continues(grid, row)]
    best = max(rows, key=lambda row: _likeness(grid, row, found), default=0)
    is_likely = len(grid) > 1 and _likeness(grid, best, found)[0]
    header = find_header(grid, best if is_likely else None)
    return header or (CountHeader(-1, 0) if _has_figures(grid, 0) else CountHeader(best))


def _continues(grid: Grid, row: int) -> bool:
    above, own = ([text[:1].isdecimal() for text in grid.texts(at)] for at in (row - 1, row))
    return own == above and sum(own) > 1


def _unlabelled_hours(grid: Grid, header: CountHeader, found: FoundCounts) -> HourColumns | None:
    """Twelve numbered columns, or a day of them that only its rhythm gives away."""
    names = headings_of(grid, header)
    if len(names) <= HALF_DAY or "volume" in found.options.columns:
        return None
    if len(numbered_runs(names)) > 1:
        message = tr("{name} has several runs of hour columns. Choose the one to import.")
        raise InputError(message.format(name=found.name))
    rows = np.arange(header.row + 1, min(header.row + 40, len(grid)))
    timed = guess_roles(names, {}).get("time")
    if (timed is not None and share_of(grid, rows, timed, read_clock)) or any(
        share_of(grid, rows, at, _has_time_of_day) > 0.3 for at in range(HALF_DAY)
    ):
        return None
    if columns := half_day_run(names):
        return evenly(columns, DAY_MINUTES // 2)
    if columns := run_by_rhythm(grid, header.row + 1):
        message = tr("{count} columns are taken as a day from midnight, going by their rhythm.")
        found.warn(message.format(count=len(columns)))
        return evenly(columns)
    return None


def _has_time_of_day(value: object) -> bool:
    return is_clock(value) or read_moment(value).clock not in (None, time())


def _read_by_profile(grid: Grid, found: FoundCounts) -> None:
    profile = found.options.profile
    header = profile_header(grid, profile, found.name)
    places = profile.places(headings_of(grid, header)) or []
    columns = [at for at, each in zip(places, profile.columns) if each.role == "hour"]
    if not columns:
        _read_by_header(grid, header, found)
        return
    hours = profile_hours(grid, header, columns, found)
    again = (grid.codes == grid.codes[header.row]).all(axis=1) & bool(header.depth)
    rows = [header.row, *np.flatnonzero(again).tolist()]
    read_hours_across(grid, dict.fromkeys(rows, hours), found, header.depth)


def _read_by_header(grid: Grid, header: CountHeader, found: FoundCounts) -> None:
    top, title, profile = 0, Title(), found.options.profile
    for start, end in (
        _tables(grid, header.row, found) if header.depth else [(header.row, len(grid))]
    ):
        title = read_title(grid, range(top, start + 1 - header.depth)).following(title)
        if profile.first_day and profile.file == found.name.partition(" ▸ ")[0]:
            title.first_day = profile.first_day
        _read_table(Block(grid, start, end, title, found, header.depth), max(start, 0))
        top = end


def _tables(grid: Grid, header: int, found: FoundCounts) -> list[tuple[int, int]]:
    """Each table's header and end. Another starts where a title or other headings come in."""
    roles = guess_roles(grid.texts(header), found.options.columns)
    column = next((roles[role] for role in ("date", "time", "day") if role in roles), None)
    if column is None and grid.codes[header].any():
        column = int((grid.codes[header] > 0).argmax())
    if column is None:
        return [(header, len(grid))]
    again = np.flatnonzero(grid.codes[:, column] == grid.codes[header, column])
    starts, ends = [header], []
    for row in again[again > header].tolist():
        end = row
        while end > starts[-1] + 1 and not _has_figures(grid, end - 1):
            end -= 1
        is_new = read_title(grid, range(end, row)) != Title()
        if end > starts[-1] + 1 and (is_new or (grid.codes[row] != grid.codes[starts[-1]]).any()):
            starts.append(row)
            ends.append(end)
    return list(zip(starts, [*ends, len(grid)]))


def _has_figures(grid: Grid, row: int) -> bool:
    texts = grid.texts(row)
    is_label = any(re.match(r"[^\d:]+:", text) for text in texts)
    return not is_label and sum(text[:1].isdecimal() for text in texts) > 1


def _read_table(block: Block, header: int) -> None:
    grid, found = block.grid, block.found
    if len(block):
        names = (name for at, name in enumerate(block.header) if at not in block.roles.values())
        has_volumes = "volume" in found.options.columns or any(map(measure_of, names))
        is_list = "state" in block.roles or not has_volumes
        if (
            {"site", "lat", "lon"} <= block.roles.keys()
            and is_list
            and not _WHEN & block.roles.keys()
            and not block.is_fixed
        ):
            read_station_list(block)
            return
        find_times(block, set(), timed=True)
        find_dates(block, set())
        if has_dates(block):
            read_time_rows(block)
            return
    message = tr(
        "No counts were recognized in {name}. It needs dates, with hours as columns or a time and "
        "a volume in each row. If it has them, say which columns they are. Line {line} reads: "
        "{cells}."
    )
    cells = ", ".join(text[:30] for text in grid.texts(header)[:20] if text)
    raise InputError(message.format(name=found.name, line=grid.lines[header], cells=cells))


def _likeness(grid: Grid, row: int, found: FoundCounts) -> tuple[int, int]:
    """How much a row looks like the header. A title such as "Date:, 3 May" has figures in it."""
    texts = grid.texts(row)
    names = [text for text in texts if text]
    figures = sum(is_number(text) or text[0].isdecimal() for text in names)
    if len(names) < 2 or 2 * figures >= len(names):
        return 0, 0
    roles = guess_roles(texts, found.options.columns)
    known = len(set(roles.values())) + sum(measure_of(text) is not None for text in names)
    below = sum(text[:1].isdecimal() for text in grid.texts(row + 1))
    labels = sum(text.endswith(":") for text in names)
    return max(known + min(below, 2) - 2 * labels - figures, 0), -row
