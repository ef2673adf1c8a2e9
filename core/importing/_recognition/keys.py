"""Finding the columns that say where and what was counted, from how they sort the rows.

Rows for one time that disagree must be told apart by some column. That column is a direction, a
class, a lane or a site, and if the cells do not show which, the user is asked.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ...ids import as_text
from ...language import tr
from ...tables.numbers import is_number
from ..kinds import ALL, CAR, NOT_MOTOR, TRUCK, UNCLASSIFIED, kind_described, means_all_motor
from ..layouts.block import Block
from ..layouts.measures import is_direction, is_something_else
from .column_sets import are_bins
from .groups import GroupedRows, is_text, labels_in
from .hints import hints, words_of
from .places import (
    drop_count_ids,
    find_places,
    has_summed_site,
    is_lane_detector,
    is_place,
    prefer_stations,
)

_FEW_CLASHES = 0.03  # of the rows; the hour that autumn doubles, or a count that was done again
_MANY_CLASHES = 0.2
_LEAST_CLASHES = 4
_MOST_PARTS = 24


def find_keys(block: Block, time: np.ndarray, volume: np.ndarray, used: Sequence[int]) -> None:
    """Add to the block's roles. `time` numbers each row's time, and `volume` is its traffic."""
    if not block.good.any():
        return
    rows = GroupedRows(block, time, volume)
    if not block.is_fixed:
        taken = {*used, *block.columns_in_use()}
        free = [at for at in range(len(block.header)) if at not in taken]
        drop_count_ids(rows, free)
        prefer_stations(rows, free)
        had_site = "site" in block.roles
        _find_labels(block, free)
        _resolve_clashes(rows, free)
        if not had_site and not block.column_sites:
            find_places(rows, free)
            _refuse_summed_site(rows)
        if "class" in block.roles and {*labels_in(block, block.roles["class"])} == {"L", "H"}:
            block.classes = {"L": CAR, "H": TRUCK}  # light and heavy
    if rows.clashes() > max(_MANY_CLASHES * len(rows.time), 2 * _LEAST_CLASHES):
        message = tr(
            "{name}: many rows have the same site and time but other volumes, and it is not clear "
            "what tells them apart. Name the site, time, direction, lane or class column."
        )
        raise InputError(message.format(name=block.found.name))


def _refuse_summed_site(rows: GroupedRows) -> None:
    block = rows.block
    if "site" in block.roles and has_summed_site(rows):
        message = tr(
            "{name}: one value of “{column}” is the sum of two others, so they are not separate "
            "sites. Name the site column, and the direction, lane or class column."
        )
        column = block.header[block.roles["site"]]
        raise InputError(message.format(name=block.found.name, column=column))


def find_vehicle_keys(block: Block) -> None:
    """In a list of vehicles no rows clash, so only labels and hints can tell."""
    if block.is_fixed:
        return
    free = [at for at in range(len(block.header)) if at not in block.columns_in_use()]
    _find_labels(block, free)
    sites = (at for at in free if hints(block.header[at], "station") and is_place(block, at))
    if "site" not in block.roles:
        for at in (at for at in sites if len(labels_in(block, at)) > 1):
            block.roles.setdefault("site", at)


def _are_ways(labels: list[str]) -> bool:
    bare = [re.sub(r"(?<=[A-Z])\d$", "", label) for label in labels]
    ways = sum(is_direction(each) or each in ("AB", "BA") for each in bare)
    return 2 * ways > len(labels)


def _find_labels(block: Block, free: list[int]) -> None:
    """Directions and classes count even if no rows clash: a file may hold just one of them."""
    for at in free:
        heading, labels = block.header[at], labels_in(block, at)
        if not 0 < len(labels) <= _MOST_PARTS:
            continue
        words = [label for label in labels if not is_number(label)]
        kinds = [kind_described(word) for word in words if len(words_of(word)) <= 4]
        named = [kind for kind in kinds if kind not in (None, ALL, UNCLASSIFIED)]
        are_modes = NOT_MOTOR in named and any(map(means_all_motor, words))
        is_bound = all(re.fullmatch(r"(?i)[nsew]{1,2}/?b|\w+ ?bound", each) for each in labels)
        is_hinted = hints(heading, "direction") and not hints(heading, "other", "lane")
        if "direction" not in block.roles and _are_ways(labels) and (is_bound or is_hinted):
            block.roles["direction"] = at
        elif "class" not in block.roles and (are_modes or 2 * len(named) > len(labels)):
            is_about_road = hints(heading, "place", "station", "other", "lane")
            block.roles.update({} if is_about_road else {"class": at})


def _resolve_clashes(rows: GroupedRows, free: list[int]) -> None:
    block = rows.block
    few = max(_FEW_CLASHES * len(rows.time), _LEAST_CLASHES if "site" in block.roles else 0)
    while (clashes := rows.clashes()) > few:
        gains = {at: clashes - rows.clashes(at) for at in free if _may_be_key(rows, at)}
        useful = [at for at, gain in gains.items() if gain > 0.02 * clashes]
        if not useful:
            return
        parts = [at for at in useful if _part_named(block, at)]
        parts = parts or [at for at in useful if is_place(block, at)]
        best = max(gains[at] for at in parts or useful)
        column = min(
            (at for at in parts or useful if gains[at] == best),
            key=lambda at: (not is_place(block, at), rows.count(at, roles=()), at),
        )
        role = _part_named(block, column) or _role_by_shares(rows, column)
        labels = labels_in(block, column)
        if role is None and "class" not in block.roles and are_bins(labels, [*range(len(labels))]):
            block.roles["class"], block.classes = column, dict.fromkeys(labels, UNCLASSIFIED)
            continue
        if role is None:
            message = tr(
                "{name}: the column “{column}” tells rows for the same time apart, but it could "
                "be a site, a direction, a lane or a class. Name it as one of them."
            )
            raise InputError(message.format(name=block.found.name, column=block.header[column]))
        block.add_role(role, column)
        if role == "class":  # numbers under a heading that is not known need not be FHWA's
            block.classes = {each: UNCLASSIFIED for each in labels if is_number(each)}


def _may_be_key(rows: GroupedRows, at: int) -> bool:
    block = rows.block
    if at in block.columns_in_use():
        return False
    if is_text(block, at):
        return True
    if hints(block.header[at], "direction") and {*labels_in(block, at)} == {"1", "-1"}:
        return True
    if _part_named(block, at) or is_place(block, at):  # lanes may be "1", "2" and "Total"
        return (
            block.share(at, lambda value: is_number(value) and not as_text(value).isdecimal()) < 0.1
        )
    return block.share(at, lambda value: as_text(value).isdecimal()) > 0.9 and rows.is_series(at)


def _part_named(block: Block, at: int) -> str | None:
    heading, labels = block.header[at], labels_in(block, at)
    if hints(heading, "lane") and len(labels) <= _MOST_PARTS:
        return "lane"
    if "direction" not in block.roles and (hints(heading, "direction") or _are_ways(labels)):
        return "direction"
    is_class = hints(heading, "class") and not hints(heading, "place", "other")
    return "class" if is_class and "class" not in block.roles else None


def _role_by_shares(rows: GroupedRows, at: int) -> str | None:
    """Sites and directions are never added up here, so no vehicle can be counted twice."""
    block, heading = rows.block, rows.block.header[at]
    if is_lane_detector(block, at):
        return "lane"
    if is_place(block, at):
        return "site"
    labels = labels_in(block, at)
    names_measures = len(labels) <= _MOST_PARTS and any(
        is_something_else(each) or hints(each, "other", "not motor", "volume") for each in labels
    )
    has_total = len(labels) <= _MOST_PARTS and any(hints(each, "total") for each in labels)
    if names_measures or has_total or (is_something_else(heading) and not hints(heading, "id")):
        return None
    shares = rows.shares(at)
    if "site" not in block.roles:
        is_even = len(shares) > 2 and shares.max() < 0.55
        are_ids = all(
            re.search(r"\d{3}|^[A-Z]{2,}[ -]?\d\d|^[A-Z]+\d+[A-Z]+\d", each) for each in labels
        )
        return "site" if is_even or are_ids or hints(heading, "id") else None
    in_pairs = rows.count(at, roles=["site"]) <= 2 * rows.count(roles=["site"])
    if "direction" not in block.roles and in_pairs and shares.max() < 0.7 and is_text(block, at):
        return "direction"
    return None
