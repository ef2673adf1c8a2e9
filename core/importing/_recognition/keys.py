"""Finding the columns that say where and what was counted, from how they sort the rows.

Rows for one time that disagree must be told apart by some column. That column is a direction, a
class, a lane or a site, and if the cells do not show which, the user is asked.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...arrays import pair_keys
from ...errors import InputError
from ...ids import as_text
from ...language import tr
from ...tables.numbers import is_number
from ...tables.table import is_blank
from ..clock import is_clock
from ..days import is_date, weekday_named
from ..kinds import ALL, UNCLASSIFIED, kind_described
from ..layouts.block import Block
from ..layouts.measures import is_direction, is_something_else
from .hints import hints, words_of

_KEYS = ("site", "county", "state", "direction", "lane", "class", "unit", "part", "half")
_FEW_CLASHES = 0.03  # of the rows; the hour that autumn doubles, or a count that was done again
_MANY_CLASHES = 0.2
_LEAST_CLASHES = 4
_MOST_PARTS = 24


def find_keys(block: Block, time: np.ndarray, volume: np.ndarray, used: Sequence[int]) -> None:
    """Add to the block's roles. `time` numbers each row's time, and `volume` is its traffic."""
    if not block.good.any():
        return
    rows = _Rows(block, time, volume)
    if not block.is_fixed:
        taken = {*used, *block.columns_in_use()}
        free = [at for at in range(len(block.header)) if at not in taken]
        had_site = "site" in block.roles
        _find_labels(block, free)
        _resolve_clashes(rows, free)
        if not had_site and not block.column_sites:
            _find_places(rows, free)
    if rows.clashes() > max(_MANY_CLASHES * len(rows.time), 2 * _LEAST_CLASHES):
        message = tr(
            "{name}: many rows have the same site and time but other volumes, and it is not clear "
            "what tells them apart. Name the site, time, direction, lane or class column."
        )
        raise InputError(message.format(name=block.found.name))


def find_vehicle_keys(block: Block) -> None:
    """In a list of vehicles no rows clash, so only labels and hints can tell."""
    if block.is_fixed:
        return
    free = [at for at in range(len(block.header)) if at not in block.columns_in_use()]
    _find_labels(block, free)
    sites = (at for at in free if hints(block.header[at], "station") and _is_place(block, at))
    if "site" not in block.roles:
        for at in (at for at in sites if len(_labels(block, at)) > 1):
            block.roles.setdefault("site", at)


class _Rows:
    """The good rows, and how the roles so far group them."""

    def __init__(self, block: Block, time: np.ndarray, volume: np.ndarray) -> None:
        self.block, self.index = block, np.flatnonzero(block.good) + block.rows.start
        self.time, self.volume = time[block.good], np.nan_to_num(volume[block.good])

    def column(self, at: int) -> np.ndarray:
        return self.block.grid.codes[self.index, at]

    def groups(self, *more: int, roles: Sequence[str] = _KEYS) -> np.ndarray:
        key = np.zeros(len(self.index), np.int64)
        for at in (*(at for role in roles for at in self.block.columns_of(role)), *more):
            key = pair_keys(key, self.column(at), len(self.block.grid.values))
            if key.max() >= 2**31:
                key = np.unique(key, return_inverse=True)[1]
        return key

    def count(self, *more: int, roles: Sequence[str] = _KEYS) -> int:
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
        totals = np.bincount(np.unique(self.column(at), return_inverse=True)[1], self.volume)
        return totals / max(totals.sum(), 1)


def _labels(block: Block, at: int) -> list[str]:
    values = block.grid.cells(block.sample, at).values
    return [as_text(value) for value in values if not is_blank(value)]


def _is_text(block: Block, at: int) -> bool:
    def is_word(value: object) -> bool:
        is_when = is_date(value) or is_clock(value)
        return not (is_number(value) or is_blank(value) or is_when or len(as_text(value)) > 200)

    is_weekday = block.share(at, lambda value: weekday_named(value) >= 0) > 0.9
    return block.share(at, is_word) > 0.5 and not is_weekday


def _are_ways(labels: list[str]) -> bool:
    bare = [re.sub(r"(?<=[A-Z])\d$", "", label) for label in labels]
    ways = sum(is_direction(each) or each in ("AB", "BA") for each in bare)
    return 2 * ways > len(labels)


def _find_labels(block: Block, free: list[int]) -> None:
    """Directions and classes count even if no rows clash: a file may hold just one of them."""
    for at in free:
        heading, labels = block.header[at], _labels(block, at)
        if not 0 < len(labels) <= _MOST_PARTS:
            continue
        words = [label for label in labels if not is_number(label)]
        kinds = [kind_described(word) for word in words if len(words_of(word)) <= 4]
        named = [kind for kind in kinds if kind not in (None, ALL, UNCLASSIFIED)]
        is_bound = all(re.fullmatch(r"(?i)[nsew]{1,2}/?b|\w+ ?bound", each) for each in labels)
        is_hinted = hints(heading, "direction") and not hints(heading, "other", "lane")
        if "direction" not in block.roles and _are_ways(labels) and (is_bound or is_hinted):
            block.roles["direction"] = at
        elif "class" not in block.roles and 2 * len(named) > len(labels):
            is_about_road = hints(heading, "place", "station", "other", "lane")
            block.roles.update({} if is_about_road else {"class": at})


def _resolve_clashes(rows: _Rows, free: list[int]) -> None:
    block = rows.block
    few = max(_FEW_CLASHES * len(rows.time), _LEAST_CLASHES if "site" in block.roles else 0)
    while (clashes := rows.clashes()) > few:
        gains = {at: clashes - rows.clashes(at) for at in free if _may_be_key(rows, at)}
        useful = [at for at, gain in gains.items() if gain > 0.02 * clashes]
        if not useful:
            return
        parts = [at for at in useful if _part_named(block, at)]
        parts = parts or [at for at in useful if _is_place(block, at)]
        best = max(gains[at] for at in parts or useful)
        column = min(
            (at for at in parts or useful if gains[at] == best),
            key=lambda at: (not _is_place(block, at), rows.count(at, roles=()), at),
        )
        role = _part_named(block, column) or _role_by_shares(rows, column)
        if role is None:
            message = tr(
                "{name}: the column “{column}” tells rows for the same time apart, but it could "
                "be a site, a direction, a lane or a class. Name it as one of them."
            )
            raise InputError(message.format(name=block.found.name, column=block.header[column]))
        block.add_role(role, column)
        if role == "class":  # numbers under a heading that is not known need not be FHWA's
            block.classes = {
                each: UNCLASSIFIED for each in _labels(block, column) if is_number(each)
            }


def _may_be_key(rows: _Rows, at: int) -> bool:
    block = rows.block
    if at in block.columns_in_use():
        return False
    if _is_text(block, at):
        return True
    is_code = block.share(at, lambda value: as_text(value).isdecimal()) > 0.9
    is_hinted = _is_place(block, at) or _part_named(block, at)
    return is_code and bool(is_hinted or rows.is_series(at))


def _is_place(block: Block, at: int) -> bool:
    heading = block.header[at]
    is_about = {"type", "class", "speed", "width", "length", "file"} & {*words_of(heading)}
    is_when = hints(heading, "day", "month", "time") or block.share(at, is_clock) > 0.5
    is_hinted = hints(heading, "station", "place") and not is_when
    return is_hinted and (not is_about or hints(heading, "id"))


def _part_named(block: Block, at: int) -> str | None:
    heading, labels = block.header[at], _labels(block, at)
    if hints(heading, "lane") and len(labels) <= _MOST_PARTS:
        return "lane"
    if "direction" not in block.roles and (hints(heading, "direction") or _are_ways(labels)):
        return "direction"
    is_class = hints(heading, "class") and not hints(heading, "place", "other")
    return "class" if is_class and "class" not in block.roles else None


def _role_by_shares(rows: _Rows, at: int) -> str | None:
    """Sites and directions are never added up here, so no vehicle can be counted twice."""
    block, heading = rows.block, rows.block.header[at]
    if _is_place(block, at):
        return "site"
    labels = _labels(block, at)
    names_measures = len(labels) <= _MOST_PARTS and any(
        is_something_else(each) or hints(each, "other", "not motor", "volume") for each in labels
    )
    if names_measures or (is_something_else(heading) and not hints(heading, "id")):
        return None
    shares = rows.shares(at)
    if "site" not in block.roles:
        is_even = len(shares) > 2 and shares.max() < 0.55
        are_ids = all(re.search(r"\d{3}|^[A-Z]{2,}[ -]?\d\d", each) for each in labels)
        return "site" if is_even or are_ids or hints(heading, "id") else None
    in_pairs = rows.count(at, roles=["site"]) <= 2 * rows.count(roles=["site"])
    if "direction" not in block.roles and in_pairs and shares.max() < 0.7 and _is_text(block, at):
        return "direction"
    return None


def _find_places(rows: _Rows, free: list[int]) -> None:
    """Counts at different places on different days do not clash, and must still stay apart."""
    block = rows.block
    if "site" in block.found.options.columns:
        return
    free = [at for at in free if at not in block.columns_in_use()]
    free = [at for at in free if _is_text(block, at) or _is_place(block, at)]
    free.sort(key=lambda at: not hints(block.header[at], "station", "id"))
    for at in free:
        heading = block.header[at]
        if block.share(at, lambda value: not _is_label(value)) > 0.1:
            continue
        if rows.count(at) > rows.count():
            may_be = _is_place(block, at) or "site" not in block.roles
            if may_be and _changes_between_counts(rows, at):
                block.add_role("site", at)
        elif "site" not in block.roles and hints(heading, "station") and _is_place(block, at):
            is_named = block.found.options.site or block.title.site
            if not is_named and rows.column(at).all():
                block.add_role("site", at)
    position = [block.roles[role] for role in ("lat", "lon") if role in block.roles]
    if "site" not in block.roles and len(position) == 2 and rows.count(*position) > rows.count():
        block.roles["site"], block.more["site"] = position[0], position[1:]


def _is_label(value: object) -> bool:
    text = as_text(value)
    return len(text) <= 200 and (text.isdecimal() or not (is_number(text) or is_date(text)))


def _changes_between_counts(rows: _Rows, at: int) -> bool:
    """A site changes where the times break off. The weather changes from one hour to the next."""
    group = rows.groups()
    order = np.lexsort((rows.time, group))
    within = np.diff(group[order]) == 0
    steps, changes = np.abs(np.diff(rows.time[order])), np.diff(rows.column(at)[order]) != 0
    steady = steps[within & ~changes & (steps > 0)]
    breaks, is_hinted = steps[within & changes], _is_place(rows.block, at)
    if not len(steady):  # a row a count, unless the rows are simply day after day
        return is_hinted or bool(np.mean(breaks != breaks.min()) > 0.5)
    is_break = np.mean(breaks != np.median(steady))
    return bool(is_break >= 0.95 or (is_hinted and (is_break > 0.5 or changes.mean() < 0.05)))
