"""Reading a table of factors into one array for each group and year."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from math import isnan
from typing import Optional, TypeVar

import numpy as np

from ..counts.calendar import WEEKDAYS
from ..errors import InputError
from ..language import tr
from ..tables.dates import read_years
from ..tables.table import Table
from .schema import ALL_RECORDERS

DAY_AXES = (("month", [str(month) for month in range(1, 13)]), ("weekday", WEEKDAYS))
HOUR_AXES = (("weekday", WEEKDAYS), ("hour", [str(hour) for hour in range(24)]))

T = TypeVar("T")
ByGroupYear = dict[str, dict[Optional[int], T]]  # the year None stands for any year


def read_blocks(
    table: Table, axes: Sequence[tuple[str, Sequence[str]]], make: Callable[[np.ndarray], T]
) -> ByGroupYear[T]:
    """`make` gets a group-year's row numbers, laid out along `axes`. Each cell needs one row."""
    table.id_column = table.require("factor_group")
    groups = table.texts("factor_group", lambda n: n.lower() if n.lower() == ALL_RECORDERS else n)
    years = read_years(table, "year").tolist()
    table.refuse(
        np.array([not name for name in groups]), "factor_group", tr("Name each row's group.")
    )
    places = [_places(table, name, labels) for name, labels in axes]
    shape = [len(labels) for _, labels in axes]
    blocks: dict[tuple[str, int | None], np.ndarray] = defaultdict(lambda: np.full(shape, -1))
    for row, (group, year, *cell) in enumerate(zip(groups, years, *places)):
        block, at = blocks[group, None if isnan(year) else int(year)], tuple(cell)
        if block[at] >= 0:
            raise InputError(
                tr("{where} repeats row {row}. Delete one.").format(
                    where=table.where(row), row=block[at] + 1
                )
            )
        block[at] = row
    made: ByGroupYear[T] = {}
    for (group, when), block in blocks.items():
        if block.min() < 0:
            gap = np.argwhere(block < 0)[0]
            lacking = ", ".join(f"{name} {labels[at]}" for (name, labels), at in zip(axes, gap))
            raise InputError(
                tr("{table} has no row for group {group}, year {when}, {lacking}. Add it.").format(
                    table=table.name, group=group, when=when, lacking=lacking
                )
            )
        made.setdefault(group, {})[when] = make(block)
    return made


def _places(table: Table, name: str, labels: Sequence[str]) -> list[int]:
    place_of = {label.casefold(): place for place, label in enumerate(labels)}
    places = [place_of.get(text[:3], -1) for text in table.texts(table.require(name), str.casefold)]
    table.refuse(
        np.array(places) < 0,
        name,
        tr("Write {first} to {last}.").format(first=labels[0], last=labels[-1]),
    )
    return places
