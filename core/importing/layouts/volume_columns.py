"""Choosing the columns of volumes in a table with a row for each time."""

from __future__ import annotations

from collections import Counter, defaultdict

import numpy as np

from ...errors import InputError
from ...language import tr
from ...tables.numbers import is_number
from .._recognition.cells import numbers_in, spread
from .._recognition.column_sets import site_in_heading
from .._recognition.hints import hints, spaced, words_of
from .._recognition.relations import holds, is_rolling_hour
from .._recognition.volumes import VolumeCandidates
from ..kinds import ALL, NOT_MOTOR, UNCLASSIFIED, class_of, is_numbered, kind_described, named_part
from .block import NO_VALUE, Block
from .columns import columns_given, plain, squeezed
from .measures import Measure, direction_named, is_direction, is_something_else, measure_of
from .streams import warn_of_numbered_classes


def volume_columns(block: Block, clock: np.ndarray | None = None) -> dict[int, Measure]:
    """What each column of volumes counts. `clock` has each row's minutes from midnight."""
    header, found = _with_directions_above(block), block.found
    names = found.options.names_for("volume")
    named = [at for name in names for at in columns_given("volume", name, header)]
    used = {*block.columns_in_use(), block.roles.get("description")}
    numeric = [at for at in range(len(header)) if at not in used and _holds_numbers(block, at)]
    if named:
        measures = _as_named(block, header, named)
    elif block.is_fixed:
        measures = _from_profile(block)
    else:
        measures = _recognized(block, header, numeric, clock)
    if not measures:
        message = tr(
            "{name}: it is not clear which columns hold the volumes. Choose the Volume "
            "columns from these: {columns}."
        )
        raise InputError(message.format(name=found.name, columns=", ".join(header[:40])))
    block.measures = measures
    for at, (direction, lane, kind, _) in measures.items():
        parts = (direction, lane and f"lane {lane}", kind.partition(":")[0])
        role = "a site's volume" if at in block.column_sites else "volume"
        block.taken[header[at]] = " ".join([role, *filter(None, parts)])
    unused = [at for at in numeric if at not in measures and header[at]]
    if unused and not block.is_fixed:
        has_whole = any(not any(each[:3]) for each in measures.values())
        in_doubt = not (has_whole or named) and any(_may_be_volume(block, at) for at in unused)
        message = tr("Columns of numbers that are not used: {columns}.")
        say = found.warn if in_doubt else found.tell
        say(message.format(columns=", ".join(header[at] for at in unused[:20])))
    if any(is_numbered(each.kind) for each in measures.values() if each.kind != ALL):
        warn_of_numbered_classes(block)
    return measures


def _recognized(
    block: Block, header: list[str], numeric: list[int], clock: np.ndarray | None
) -> dict[int, Measure]:
    found, rows = block.found, spread(np.flatnonzero(block.good))
    values = {at: numbers_in(block.grid, rows + block.rows.start, at) for at in numeric}
    for at in _rolling_hours(block, header, numeric):
        del values[at]
    for each in values.values():
        each[(each < 0) | np.isin(each, NO_VALUE)] = np.nan
    chosen = VolumeCandidates(
        header, values, np.full(len(rows), np.nan) if clock is None else clock[rows]
    )
    chosen.choose()
    if (chosen.by_rhythm or chosen.sites) and hints(found.name, "not motor"):
        return {}
    if chosen.sites and "site" in block.roles:
        return {}
    block.column_sites = chosen.sites
    is_guessed = "direction" in block.roles and "direction" not in found.options.columns
    if is_guessed and chosen.is_two_way() and block.share(block.roles["direction"], is_number):
        del block.roles["direction"]  # it only says which way the counter faces
    if chosen.sites:
        found.warn(tr("Each column of volumes is taken as a site of its own."))
    elif chosen.by_rhythm:
        whole = next(at for at, each in chosen.measures.items() if each == Measure())
        message = tr("“{column}” is taken as the motor vehicles, going by its daily rhythm.")
        found.warn(message.format(column=header[whole]))
    if chosen.not_motor and chosen.measures:
        message = tr("Bicycles and pedestrians are left out, with any total of them: {columns}.")
        left_out = [*chosen.not_motor, *chosen.with_bicycles][:20]
        say = found.warn if chosen.with_bicycles else found.tell
        say(message.format(columns=", ".join(header[at] for at in left_out)))
    return dict(sorted(chosen.measures.items()))


def _rolling_hours(block: Block, header: list[str], numeric: list[int]) -> list[int]:
    """Columns that add up the last hour, of one column or of the directions together."""
    rows = np.flatnonzero(block.good)[:100] + block.rows.start
    values = {at: numbers_in(block.grid, rows, at) for at in numeric[:12]}
    ways = [each for at, each in values.items() if is_direction(header[at])]
    bins = [*values.values(), *([np.sum(ways, axis=0)] if ways else [])]
    return [at for at in values if any(is_rolling_hour(values[at], each) for each in bins)]


def _from_profile(block: Block) -> dict[int, Measure]:
    """Columns of the same direction, lane and class add up."""
    profile, measures = block.found.options.profile, {}
    for at, column in zip(profile.places(block.header) or [], profile.columns):
        if column.role == "site volume":
            block.column_sites[at] = site_in_heading(column.heading)[0]
        if column.role in ("volume", "site volume") and column.kind != NOT_MOTOR:
            is_part = column.kind == UNCLASSIFIED
            kind = named_part(column.kind, str(at)) if is_part else column.kind
            measures[at] = Measure(direction_named(column.direction), column.lane, kind)
    uses = Counter((block.column_sites.get(at), each) for at, each in measures.items())
    if all(times == 1 for times in uses.values()) and not any(
        ":" in each.kind for each in measures.values()
    ):
        return measures
    for at, each in measures.items():
        if ":" not in each.kind and (each.kind or uses[block.column_sites.get(at), each] > 1):
            measures[at] = each._replace(kind=named_part(each.kind or UNCLASSIFIED, str(at)))
    return measures


def _as_named(block: Block, header: list[str], named: list[int]) -> dict[int, Measure]:
    """The user's columns. One that does not hold the classes beside it is a class too."""
    measures = {}
    for at in named:
        measure = measure_of(header[at], insist=True) or Measure()
        if not measure.kind and len(named) > 1:
            kind = kind_described(spaced(header[at]))
            measure = measure._replace(kind=kind if kind and kind != NOT_MOTOR else ALL)
        measures[at] = measure
    measures = _one_column_each(measures, header)
    values = {at: numbers_in(block.grid, block.sample, at) for at in measures}
    for at, measure in measures.items():
        parts = (other for other, each in measures.items() if each.kind and each[:2] == measure[:2])
        if not measure.kind and not all(holds(values[at], values[other]) for other in parts):
            measures[at] = measure._replace(kind=named_part(UNCLASSIFIED, header[at]))
    return measures


def _may_be_volume(block: Block, column: int) -> bool:
    """Not an id, which never changes, nor a row's number, which never repeats."""
    distinct = len(block.cells(column).values)
    is_serial = distinct == len(block) and squeezed(block.header[column]) in ("number", "row", "")
    heading = block.header[column]
    is_other = is_something_else(heading) or hints(heading, "other", "not motor")
    return distinct > 1 and not is_serial and not is_other


def _holds_numbers(block: Block, column: int) -> bool:
    codes = block.grid.codes[block.rows, column]
    sample = codes[block.good & (codes > 0)][:200].tolist()
    return any(is_number(block.grid.values[code]) for code in sample)


def _with_directions_above(block: Block) -> list[str]:
    """Headings that repeat, as Cars and Trucks do under Northbound and again under Southbound."""
    uses, header, above = Counter(block.header), list(block.header), ""
    for at, text in enumerate(block.above):
        above = text or above
        if header[at] and uses[header[at]] > 1 and is_direction(above):
            header[at] = f"{above} {header[at]}"
    return header


def _one_column_each(measures: dict[int, Measure], header: list[str]) -> dict[int, Measure]:
    """Of columns that say the same, the one that says "all" or "total"; or else all of them."""
    alike = defaultdict(list)
    for at, measure in measures.items():
        alike[measure].append(at)
    chosen = {}
    for measure, columns in alike.items():
        totals = [at for at in columns if {"all", "total"} & {*words_of(header[at])}]
        if len(columns) == 1 or len(totals) == 1:
            chosen[(totals or columns)[0]] = measure
        elif measure.kind:
            kind = class_of(measure.kind)
            chosen.update({at: measure._replace(kind=named_part(kind, str(at))) for at in columns})
        else:  # the user's own labels, which add up like directions
            chosen.update({at: measure._replace(direction=plain(header[at])) for at in columns})
    return chosen
