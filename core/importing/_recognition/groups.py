"""How a table's columns sort its rows into groups."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...arrays import pair_keys
from ...ids import as_text
from ...tables.numbers import is_number
from ...tables.table import is_blank
from ..clock import is_clock
from ..days import is_date, weekday_named
from ..layouts.block import Block
from .hints import hints

_KEYS = ("site", "county", "state", "direction", "lane", "class", "unit", "part", "half")


class GroupedRows:
    """The good rows, and how the roles so far group them."""

    def __init__(self, block: Block, time: np.ndarray, volume: np.ndarray) -> None:
        self.block, self.index = block, np.flatnonzero(block.good) + block.rows.start
        self.time, self.volume = time[block.good], np.nan_to_num(volume[block.good])

    def column(self, at: int) -> np.ndarray:
        """A code for each row's cell."""
        return self.block.grid.codes[self.index, at]

    def groups(self, *more: int, roles: Sequence[str] = _KEYS) -> np.ndarray:
        """A number for each row, by these roles and `more` columns."""
        key = np.zeros(len(self.index), np.int64)
        for at in (*(at for role in roles for at in self.block.columns_of(role)), *more):
            key = pair_keys(key, self.column(at), len(self.block.grid.values))
            if key.max() >= 2**31:
                key = np.unique(key, return_inverse=True)[1]
        return key

    def count(self, *more: int, roles: Sequence[str] = _KEYS) -> int:
        """How many groups there are."""
        return len(np.unique(self.groups(*more, roles=roles)))

    def clashes(self, *more: int) -> int:
        """How many rows differ from the one before them of the same group and time."""
        group = self.groups(*more)
        order = np.lexsort((self.time, group))
        same = (np.diff(group[order]) == 0) & (np.diff(self.time[order]) == 0)
        return int((same & (np.diff(self.volume[order]) != 0)).sum())

    def is_series(self, at: int) -> bool:
        """Whether each value goes on from one time to the next, as an id does and a speed not."""
        group, tick = self.groups(at), np.unique(self.time, return_inverse=True)[1]
        order = np.lexsort((tick, group))
        goes_on = (np.diff(group[order]) == 0) & (np.diff(tick[order]) <= 1)
        return bool(goes_on.mean() > 0.7)

    def shares(self, at: int) -> np.ndarray:
        """Each value's share of the traffic."""
        totals = np.bincount(np.unique(self.column(at), return_inverse=True)[1], self.volume)
        return totals / max(totals.sum(), 1)


def labels_in(block: Block, at: int) -> list[str]:
    """A column's distinct texts, in a sample of the rows."""
    values = block.grid.cells(block.sample, at).values
    return [as_text(value) for value in values if not is_blank(value)]


def is_text(block: Block, at: int) -> bool:
    """Words, but not dates, times or weekdays."""

    def is_word(value: object) -> bool:
        is_when = is_date(value) or is_clock(value)
        return not (is_number(value) or is_blank(value) or is_when or len(as_text(value)) > 200)

    is_weekday = (
        block.share(at, lambda value: weekday_named(value) >= 0 or hints(as_text(value), "weekday"))
        > 0.9
    )
    return block.share(at, is_word) > 0.5 and not is_weekday
