"""Faults of a counter's setup: a clock that was reset, and directions that changed places."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ...arrays import ratio, run_lengths, run_starts
from ...counts.calendar import weekday_of, year_of
from ...language import tr
from ..found import Days, FoundCounts

CLOCK_RESET = "the counter's clock seems to have been reset"
_RESET_GAP_DAYS = 3 * 365
_FACTORY_YEARS = (1900, 1904, 1970, 1980, 1990, 2000, 2001)
_LONGEST_RESET_DAYS = 120
_LEAST_TIDE = 0.12
_LEAST_WORKDAYS = 5


def reset_days(days: Days, found: FoundCounts) -> np.ndarray:
    """Which rows follow on from a 1 January that lies years before all the rest."""
    reset = np.zeros(len(days.day), bool)
    distinct = np.unique(days.day)
    gaps = np.flatnonzero(np.diff(distinct) > _RESET_GAP_DAYS)
    if not len(gaps):
        return reset
    first, last, following = (_date(distinct[at]) for at in (0, gaps[0], gaps[0] + 1))
    is_new_year = str(first).endswith("-01-01")
    if not is_new_year or distinct[gaps[0]] - distinct[0] > _LONGEST_RESET_DAYS:
        return reset
    message = tr(
        "Counts from {first} to {last} lie years before the rest, which start on {following}. "
        "A counter's clock was probably reset."
    ).format(first=first, last=last, following=following)
    if year_of(distinct[:1].astype(np.int64))[0] in _FACTORY_YEARS:
        message += " " + tr("They are rejected: correct their dates to use them.")
        reset = days.day <= distinct[gaps[0]]
    found.log.warn(message)
    return reset


def warn_of_swaps(days: Days, found: FoundCounts) -> None:
    """On workdays one direction has the morning peak, and it does not change sides."""
    streams = list(found.streams)
    ways = defaultdict(list)
    for code in np.unique(days.stream).tolist():
        if streams[code].direction and streams[code].kind in ("", "car"):
            ways[streams[code].site, streams[code].kind].append(code)
    rows = np.flatnonzero(weekday_of(days.day) < 5)
    rows = rows[np.argsort(days.stream[rows], kind="stable")]
    bounds = np.searchsorted(days.stream[rows], np.arange(len(streams) + 1))
    peaks = np.column_stack([days.volumes[rows, at : at + 4].sum(axis=1) for at in (6, 15)])
    cases = {}
    for (site, _), codes in ways.items():
        if len(codes) == 2:
            one, other = (slice(*bounds[code : code + 2]) for code in codes)
            day, here, there = np.intersect1d(
                days.day[rows[one]], days.day[rows[other]], return_indices=True
            )
            swapped = _first_swap(peaks[one][here], peaks[other][there])
            if swapped is not None:
                cases[site] = tr("{site}, from {day}").format(site=site, day=_date(day[swapped]))
    summary = tr(
        "The directions of these sites seem to be swapped part of the time: the morning peak "
        "changes sides. Two-way volumes are right, but the directional split is not:"
    )
    found.log.warn_about(summary, list(cases.values()))


def _first_swap(one: np.ndarray, other: np.ndarray) -> int | None:
    """Each row has a day's morning and evening peaks."""
    share = ratio(one, one + other)
    tide = share[:, 0] - share[:, 1]
    usable = np.flatnonzero((np.minimum(one, other) > 30).all(axis=1))
    if len(usable) < 2 * _LEAST_WORKDAYS:
        return None
    tide = tide[usable]
    usual = np.median(np.abs(tide))
    side = np.sign(tide) * (np.abs(tide) > 0.6 * usual)
    starts = run_starts(side)
    lasting = starts[(run_lengths(starts, len(side)) >= _LEAST_WORKDAYS) & (side[starts] != 0)]
    turned = lasting[side[lasting] != side[lasting[:1]]] if len(lasting) else lasting
    return int(usable[turned[0]]) if len(turned) and usual > _LEAST_TIDE else None


def _date(day: int) -> np.datetime64:
    return np.datetime64(int(day), "D")
