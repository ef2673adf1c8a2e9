"""Choosing the columns of volumes in a table with a row for each time."""

from __future__ import annotations

import re
from collections import Counter, defaultdict

from ...errors import InputError
from ...language import tr
from ...tables.numbers import is_number
from ..kinds import ALL, is_numbered
from .block import Block
from .columns import column_named, plain, squeezed
from .measures import Measure, is_direction, is_something_else, measure_of
from .streams import warn_of_numbered_classes


def volume_columns(block: Block) -> dict[int, Measure]:
    header, found = _with_directions_above(block), block.found
    names = found.options.names_for("volume")
    named = [at for name in names if (at := column_named(name, header)) is not None]
    numeric = [
        at
        for at, name in enumerate(header)
        if name and at not in block.roles.values() and _holds_numbers(block, at)
    ]
    guesses = {at: measure_of(header[at], insist=bool(named)) for at in named or numeric}
    measures = {at: measure for at, measure in guesses.items() if measure is not None}
    measures = _one_column_each(measures, header, bool(named))
    if not measures:
        message = tr(
            "{name}: it is not clear which columns hold the volumes. Name them under “Volume "
            "columns” in the advanced parameters. Its columns are: {columns}."
        )
        raise InputError(message.format(name=found.name, columns=", ".join(header[:40])))
    for at, (direction, lane, kind, _) in measures.items():
        parts = (direction, lane and f"lane {lane}", kind)
        block.taken[header[at]] = " ".join(["volume", *filter(None, parts)])
    if unused := [at for at in numeric if at not in measures]:
        has_whole = any(not any(each[:3]) for each in measures.values())
        in_doubt = not (has_whole or named) and any(_may_be_volume(block, at) for at in unused)
        message = tr("Columns of numbers that are not used: {columns}.")
        say = found.warn if in_doubt else found.tell
        say(message.format(columns=", ".join(header[at] for at in unused[:20])))
    if any(is_numbered(each.kind) for each in measures.values() if each.kind != ALL):
        warn_of_numbered_classes(block)
    return measures


def _may_be_volume(block: Block, column: int) -> bool:
    """Not an id, which never changes, nor a row's number, which never repeats."""
    distinct = len(block.cells(column).values)
    is_serial = distinct == len(block) and squeezed(block.header[column]) in ("number", "row", "")
    return distinct > 1 and not is_serial and not is_something_else(block.header[column])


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


def _one_column_each(
    measures: dict[int, Measure], header: list[str], named: bool
) -> dict[int, Measure]:
    """Of columns that say the same, the one that says "all" or "total"; or else none at all."""
    alike = defaultdict(list)
    for at, measure in measures.items():
        alike[measure].append(at)
    chosen = {}
    for measure, columns in alike.items():
        totals = [
            at for at in columns if re.search(r"(?<![a-z])(all|total)(?![a-z])", plain(header[at]))
        ]
        if len(columns) == 1 or len(totals) == 1:
            chosen[(totals or columns)[0]] = measure
        elif named:  # the user's own labels, which add up like directions
            chosen.update({at: measure._replace(direction=plain(header[at])) for at in columns})
        else:
            return {}
    return chosen
