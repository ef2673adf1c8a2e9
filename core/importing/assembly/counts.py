"""The finished import."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...arrays import run_of_row, run_starts
from ...counts.rows import TOTAL, at_odds, prefer_hours
from .._quality.lanes import blank_dead_lanes
from .._quality.mishaps import CLOCK_RESET, reset_days, warn_of_swaps
from .._quality.wholes import relabel_wholes
from .._quality.zero_bins import without_outages
from ..fhwa._axes import settle_axes
from ..found import (
    DAY_MINUTES,
    Bins,
    Days,
    FoundCounts,
    ImportedStation,
    Rejection,
    Stream,
    day_keys,
    joined,
    take,
)
from ..kinds import CLASSES
from .hours import DISPUTED, NOT_READ, REPEATED, whole_hours, without_repeats
from .parts import add_kinds, add_lanes
from .sites import Site, one_station_each, site_names


@dataclass
class Imported:
    """`days` is in order of site, day, direction and class, and its `stream` indexes `streams`."""

    streams: list[Stream]
    days: Days
    stations: list[ImportedStation]
    files: list[str]
    rejections: list[Rejection]

    def rejected(self) -> Iterator[tuple[str, int, str]]:
        """File, line and reason, in that order. Line 0 is the whole file."""
        if not self.rejections:
            return
        reasons = {each.reason: None for each in self.rejections}
        codes = {reason: at for at, reason in enumerate(reasons)}
        sizes = [len(each.lines) for each in self.rejections]
        file = np.repeat([each.file for each in self.rejections], sizes)
        reason = np.repeat([codes[each.reason] for each in self.rejections], sizes)
        line = np.concatenate([each.lines for each in self.rejections])
        order = np.lexsort((reason, line, file))
        texts = list(reasons)
        for at in order[run_starts(file[order], line[order], reason[order])]:
            yield self.files[file[at]], int(line[at]), texts[reason[at]]


class _Origins:
    """The rows as they were read, so that a fault that shows later is laid at their lines."""

    def __init__(self, found: FoundCounts) -> None:
        self._found = found
        self.days: Days | None = None
        self.bins: Bins | None = None

    def blame(self, days: Days, cells: np.ndarray, reason: str) -> None:
        faulty = cells.any(axis=1)
        if not faulty.any():
            return
        keys = day_keys(days.stream[faulty], days.day[faulty])
        if self.days is not None:
            read = np.isin(day_keys(self.days.stream, self.days.day), keys)
            self._found.reject_rows(self.days, read, reason)
        if self.bins is not None:
            rows, hours = np.nonzero(cells[faulty])
            day, minute = np.divmod(self.bins.start, DAY_MINUTES)
            own = day_keys(self.bins.stream, day) * 32 + minute // 60
            self._found.reject_rows(self.bins, np.isin(own, keys[rows] * 32 + hours), reason)


def assemble(found: FoundCounts) -> Imported:
    """Uses up `found`."""
    log, origins = found.log, _Origins(found)
    settle_axes(found)
    names = _rename_sites(found)
    none = np.empty(0, np.int32)
    batches = [Days(none, none, np.empty((0, TOTAL + 1), np.float32), none, none)]
    if found.bin_count:
        bins = joined(found.bins)
        found.bins.clear()
        bins = without_outages(without_repeats(bins, found), found)
        batches[0], origins.bins = whole_hours(bins, found)
    log.progress(0.3)
    days = joined([*batches, *found.days])
    found.days.clear()
    days = take(days, np.argsort(day_keys(days.stream, days.day), kind="stable"))
    days = _merge_repeats(days, found, origins)
    log.progress(0.6)
    if (reset := reset_days(days, found)).any():
        origins.blame(days, ~np.isnan(days.volumes) & reset[:, None], CLOCK_RESET)
        days = take(days, ~reset)
    days = relabel_wholes(days, found)
    blank_dead_lanes(days, found, origins.blame)
    days = add_kinds(add_lanes(days, found, origins.blame), found, origins.blame)
    warn_of_swaps(days, found)
    log.progress(0.9)
    streams = list(found.streams)
    sites = sorted({each.site for each in streams}, key=lambda name: (len(name), name))
    parts = sorted({_part(each) for each in streams})
    site_rank, part_rank = ({each: at for at, each in enumerate(some)} for some in (sites, parts))
    site = np.array([site_rank[each.site] for each in streams], int)[days.stream]
    part = np.array([part_rank[_part(each)] for each in streams], int)[days.stream]
    order = np.lexsort((part, days.day, site))
    days = take(days, order[~np.isnan(days.volumes).all(axis=1)[order]])
    return Imported(streams, days, one_station_each(names, found), found.files, found.rejections)


def _part(stream: Stream) -> tuple[str, int]:
    return stream.direction, CLASSES.index(stream.kind) if stream.kind in CLASSES else -1


def _rename_sites(found: FoundCounts) -> dict[Site, str]:
    streams = list(found.streams)
    batches: list[Days | Bins] = [*found.days, *found.bins]
    used = {code for rows in batches for code in np.unique(rows.stream).tolist()}
    sites = {(each.site, each.state) for each in (*(streams[at] for at in used), *found.stations)}
    names = site_names(sites, found)
    found.streams = {}
    codes = np.zeros(len(streams), np.int32)
    for at in sorted(used):
        stream = streams[at]
        codes[at] = found.code(stream._replace(site=names[stream.site, stream.state], state=""))
    for rows in batches:
        rows.stream = codes[rows.stream]
    return names


def _merge_repeats(days: Days, found: FoundCounts, origins: _Origins) -> Days:
    """Rows for one day may complete each other. If they disagree, none of them is believed."""
    starts = run_starts(days.stream, days.day)
    run = run_of_row(starts, len(days.day))
    is_read = days.line != NOT_READ
    bare = Days(days.stream, days.day, days.volumes[:, :0].copy(), days.file, days.line)
    origins.days = take(bare, is_read)
    if len(starts) == len(run):
        return days
    merged = take(days, starts)
    merged.volumes = np.fmax.reduceat(days.volumes, starts)
    disputed = (merged.volumes > np.fmin.reduceat(days.volumes, starts)).any(axis=1)
    disputed |= at_odds(merged.volumes[:, :TOTAL].sum(axis=1), merged.volumes[:, TOTAL])
    origins.blame(merged, ~np.isnan(merged.volumes) & disputed[:, None], DISPUTED)
    filled = ~np.isnan(days.volumes)
    adds_nothing = ~(filled & ~filled[starts[run]]).any(axis=1)
    adds_nothing[starts] = False
    found.reject_rows(days, adds_nothing & ~disputed[run], REPEATED)
    prefer_hours(merged.volumes)
    return take(merged, ~disputed)
