"""Adding lanes and kinds of vehicle up, once, and only where none of them is missing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...arrays import first_known, run_of_row, run_starts
from ...counts.calendar import year_of
from ...counts.rows import prefer_hours
from ..found import Days, FoundCounts, Stream, day_keys, joined, take
from ..kinds import (
    ALL,
    CAR,
    CLASSES,
    CLASSIFIED_TOTAL,
    CU_TRUCK,
    SU_TRUCK,
    TRUCK,
    UNCLASSIFIED,
    class_of,
    is_numbered,
)

# A part that was counted on fewer of a year's days is a stray, and is not missed on the others.
USUAL_SHARE = 0.05

Blame = Callable[[Days, np.ndarray, str], None]


def add_lanes(days: Days, found: FoundCounts, blame: Blame) -> Days:
    wholes = {each: each._replace(lane="") for each in found.streams if each.lane}
    return _merge(days, wholes, found, blame, "another lane was not counted at this time")


def add_kinds(days: Days, found: FoundCounts, blame: Blame) -> Days:
    """Leaves only the classes of the counts table."""
    streams = list(found.streams)
    present = [streams[code] for code in np.unique(days.stream).tolist()]
    kinds_at = defaultdict(set)
    for stream in present:
        kinds_at[stream._replace(kind=ALL)].add(stream.kind)
    to_all, to_class = {}, {}
    for stream in present:
        kinds = kinds_at[stream._replace(kind=ALL)] - {ALL, CLASSIFIED_TOTAL}
        if kinds <= set(CLASSES) or stream.kind not in kinds:
            continue
        classes, own = set(map(class_of, kinds)), class_of(stream.kind)
        # Where trucks are given with both their parts, as in Germany, they hold the buses too.
        has_parts = {SU_TRUCK, CU_TRUCK} <= kinds
        if own in (SU_TRUCK, CU_TRUCK) and _joins_trucks(stream.kind, kinds, classes):
            own = TRUCK
        if own in CLASSES:
            to_class[stream] = stream._replace(kind=own)
        is_within = TRUCK in kinds and has_parts and own not in (CAR, TRUCK) and own in CLASSES
        # Parts of no known class, such as bins of speed, still make up all vehicles.
        is_everything = any(each.startswith(f"{UNCLASSIFIED}:") for each in kinds) or kinds == {
            "class 0"
        }
        if ((CAR in classes and len(classes) > 1) or is_everything) and not is_within:
            to_all[stream] = stream._replace(kind=ALL)
    reason = "another vehicle class was not counted at this time"
    if to_class or to_all:
        totals = _sums(days, to_all, found, lambda *_: None, reason)
        sums = _sums(days, to_class, found, blame, reason)
        sums = _first_known(sums, _zeros(totals, to_class, found))
        stays = np.array([each.kind in (*CLASSES, CLASSIFIED_TOTAL) for each in found.streams])
        stays[[found.streams[each] for each in to_class]] = False
        days = _first_known(joined([take(days, stays[days.stream]), sums]), totals)
    classified = {
        each: each._replace(kind=ALL) for each in present if each.kind == CLASSIFIED_TOTAL
    }
    return _merge(days, classified, found, blame, reason)


def _joins_trucks(kind: str, kinds: set[str], classes: set[str]) -> bool:
    """Beside trucks of no stated size, buses and named parts are trucks too."""
    if TRUCK not in classes or {SU_TRUCK, CU_TRUCK, TRUCK} <= kinds:
        return False
    return class_of(kind) == SU_TRUCK or ":" in kind


def _zeros(totals: Days, to_class: dict[Stream, Stream], found: FoundCounts) -> Days:
    """No vehicles in each class, wherever others were counted by numbered class."""
    numbered = {part._replace(kind=ALL) for part in to_class if is_numbered(part.kind)}
    numbered &= found.streams.keys()
    batches = []
    for kind in (CAR, SU_TRUCK, CU_TRUCK):
        stream = _codes({each: each._replace(kind=kind) for each in numbered}, found)
        rows = take(totals, stream[totals.stream] >= 0)
        batches.append(replace(rows, stream=stream[rows.stream], volumes=rows.volumes * 0))
    return joined(batches)


def _merge(
    days: Days, wholes: dict[Stream, Stream], found: FoundCounts, blame: Blame, reason: str
) -> Days:
    """Parts give way to their sum, and the sum to a row that already holds the whole."""
    if not wholes:
        return days
    is_part = np.isin(days.stream, [found.streams[each] for each in wholes])
    own = take(days, ~is_part)
    own_keys = day_keys(own.stream, own.day)
    whole_of = _codes(wholes, found)

    def blame_unless_given(parts: Days, cells: np.ndarray, why: str) -> None:
        given = np.isin(day_keys(whole_of[parts.stream], parts.day), own_keys)
        blame(parts, cells & ~given[:, None], why)

    return _first_known(own, _sums(days, wholes, found, blame_unless_given, reason))


def _codes(wholes: dict[Stream, Stream], found: FoundCounts) -> np.ndarray:
    codes = {found.streams[part]: found.code(whole) for part, whole in wholes.items()}
    whole_of = np.full(len(found.streams), -1, np.int32)
    whole_of[list(codes)] = list(codes.values())
    return whole_of


def _sums(
    days: Days, wholes: dict[Stream, Stream], found: FoundCounts, blame: Blame, reason: str
) -> Days:
    whole = _codes(wholes, found)[days.stream]
    rows = np.flatnonzero(whole >= 0)
    rows = rows[np.argsort(day_keys(whole[rows], days.day[rows]), kind="stable")]
    parts, whole = take(days, rows), whole[rows]
    if not len(rows):
        return parts
    starts = run_starts(whole, parts.day)
    sums, run = take(parts, starts), run_of_row(starts, len(rows))
    sums.stream = whole[starts]
    # Lists by numbered class leave out the classes that had no vehicle.
    may_lack = np.array([is_numbered(each.kind) for each in found.streams])[parts.stream]
    may_lack &= all(part.lane == each.lane for part, each in wholes.items())
    expected, due = _expected(parts, whole, run, may_lack)
    counted = ~np.isnan(parts.volumes)
    seen = np.add.reduceat(counted & expected[:, None], starts, dtype=np.int16)
    complete = (seen == due[starts, None]) & np.logical_or.reduceat(counted, starts)
    sums.volumes = np.add.reduceat(np.nan_to_num(parts.volumes, copy=False), starts)
    sums.volumes[~complete] = np.nan
    blame(parts, counted & ~complete[run], reason)
    return sums


def _expected(
    parts: Days, whole: np.ndarray, run: np.ndarray, may_lack: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each row: whether its part is a usual one that year, and how many are usual."""
    year = year_of(parts.day.astype(np.int64)) - 1970
    whole_year = np.unique(day_keys(whole, year), return_inverse=True)[1]
    _, firsts, part_year, part_days = np.unique(
        day_keys(parts.stream, year), return_index=True, return_inverse=True, return_counts=True
    )
    whole_days = np.bincount(whole_year[run_starts(run)])
    usual = (part_days >= USUAL_SHARE * whole_days[whole_year[firsts]]) & ~may_lack[firsts]
    return usual[part_year], np.bincount(whole_year[firsts], usual)[whole_year]


def _first_known(own: Days, sums: Days) -> Days:
    if not len(own.day) or not len(sums.day):
        return own if len(own.day) else sums
    own_keys, keys = day_keys(own.stream, own.day), day_keys(sums.stream, sums.day)
    _, in_own, in_sums = np.intersect1d(own_keys, keys, return_indices=True)
    merged = first_known(own.volumes[in_own], sums.volumes[in_sums])
    prefer_hours(merged)
    own.volumes[in_own] = merged
    return joined([own, take(sums, ~np.isin(keys, own_keys))])
