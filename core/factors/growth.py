"""Growth from each year to the next, at the recorders that have an AADT in both."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..counts.station_years import StationYear
from ..language import tr
from ..log import Log
from .factor_set import DEFAULT_SIGMA_G
from .schema import ALL_RECORDERS, LEAST_RECORDERS, WIDER, Record

ODD_CHANGE = 0.25


def growth_records(stations: list[StationYear], groups: list[str], log: Log) -> Iterator[Record]:
    """Growth across years without data is spread evenly over them."""
    by_year: dict[int, dict[str, StationYear]] = {}
    for station in stations:
        by_year.setdefault(station.year, {})[station.site] = station
    years = sorted(by_year)
    for before, after in zip(years, years[1:]):
        both, changes = _changes(by_year[before], by_year[after], log)
        if not both:
            continue
        pairs = [(by_year[before][each.site], each) for each in both]
        of_part_years = np.median(
            [max(each.borrowed.sigma if each.borrowed else 0 for each in pair) for pair in pairs]
        )
        for group in groups:
            own = np.array([group in (ALL_RECORDERS, station.group) for station in both])
            change, sigma, fallback = _growth(changes, own)
            sigma, span = np.hypot(sigma, of_part_years), after - before
            for year in range(before + 1, after + 1):
                yield {
                    "factor_group": group,
                    "year": year,
                    "stations": int(own.sum()),
                    "factor": np.exp(change / span),
                    "sigma_g": sigma / np.sqrt(span),
                    "fallback": fallback,
                }


def _changes(
    before: dict[str, StationYear], after: dict[str, StationYear], log: Log
) -> tuple[list[StationYear], np.ndarray]:
    """The recorders in both years and their log changes, less those far from all their peers.

    A closed bridge or a dead lane at one recorder is not growth, and would move a whole group.
    """
    both = [station for site, station in after.items() if site in before]
    both = [each for each in both if not _is_assumed(before[each.site], each)]
    changes = np.log([station.aadt / before[station.site].aadt for station in both])
    groups = np.array([station.group for station in both])
    odd = np.zeros(len(both), bool)
    if len(both) >= LEAST_RECORDERS:
        for group in set(groups):
            own = groups == group
            peers = changes[own] if own.sum() >= LEAST_RECORDERS else changes
            odd[own] = np.abs(changes[own] - np.median(peers)) > np.log1p(ODD_CHANGE)
    log.warn_about(
        tr(
            "These continuous count stations changed far more than their group, and are left out "
            "of its growth:"
        ),
        [
            tr("station {site}: {change:+.0%} by {year}").format(
                site=both[at].site, change=np.expm1(changes[at]), year=both[at].year
            )
            for at in np.flatnonzero(odd)
        ],
    )
    return [both[at] for at in np.flatnonzero(~odd)], changes[~odd]


def _is_assumed(*pair: StationYear) -> bool:
    """Whether one year borrowed from the other with no month in common, and so shows no growth."""
    return any(
        own.borrowed and own.borrowed.donor is other and not own.borrowed.measured
        for own, other in (pair, pair[::-1])
    )


def _growth(changes: np.ndarray, own: np.ndarray) -> tuple[float, float, str]:
    """The mean log change, σ^G, and what was borrowed."""
    if own.sum() >= LEAST_RECORDERS:
        return changes[own].mean(), _left_out_sigma(changes[own]), ""
    few = f"{own.sum()} of the {LEAST_RECORDERS} recorders needed in both years"
    sigma = WIDER * _left_out_sigma(changes) if len(changes) > 1 else 0.0
    if len(changes) >= LEAST_RECORDERS:
        return changes.mean(), sigma, f"{few}: pooled with all groups"
    return changes.mean(), max(sigma, DEFAULT_SIGMA_G), f"{few}: from all that there are"


def _left_out_sigma(changes: np.ndarray) -> float:
    others = (changes.sum() - changes) / (len(changes) - 1)
    return float(np.sqrt(np.mean(np.expm1(others - changes) ** 2)))
