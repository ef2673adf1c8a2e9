"""How far the group factors were off at the recorders like a road, on its very days and hours."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import ratio
from ..counts.calendar import day_number, month_of, weekday_of, year_of
from ..counts.rows import TOTAL
from .kriging import Scaling, StationKriging, traits_of
from .panel import Panel
from .schema import ALL_RECORDERS, LEAST_RECORDERS

MOST_RECORDERS = 200  # in one fit, whose time grows with their cube
TILE_KM = 100
_FITS_KEPT = 1000


class Edited(Exception):
    """The analyst has edited a factor or σ that the recorders would have overruled."""


class CountedHours(NamedTuple):
    """Days of one year, and as bytes the mask of the hours or day totals counted on each."""

    days: tuple[int, ...] = ()
    counted: bytes = b""

    def mask(self) -> np.ndarray:
        return np.frombuffer(self.counted, bool).reshape(-1, TOTAL + 1)


@dataclass
class RoadProfile:
    """What is known of a road: its group as the factors name it, where it is, and the `volumes`
    counted on it in some `hours`."""

    group: str
    place_km: np.ndarray
    hours: CountedHours
    volumes: np.ndarray


def profile_of(
    group: str,
    place_km: np.ndarray,
    day: np.ndarray | None = None,
    volumes: np.ndarray | None = None,
) -> RoadProfile:
    if day is None or volumes is None:
        return RoadProfile(group, place_km, CountedHours(), np.empty(0))
    counted = ~np.isnan(volumes)
    return RoadProfile(
        group, place_km, CountedHours(tuple(day.tolist()), counted.tobytes()), volumes[counted]
    )


class SimilarRecorders:
    """Each answer is None where too few recorders were counting, and raises Edited where the
    analyst's own factor must stand. `variance` is that of the group factors alone."""

    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self._factors = cache(panel.factors)
        self._fit = lru_cache(_FITS_KEPT)(self._new_fit)
        self._is_measured = lru_cache(100 * _FITS_KEPT)(self._check_hours)

    def volume(self, road: RoadProfile, hours: CountedHours, variance: float) -> Scaling | None:
        """The road's traffic in these hours, over what its AADT and group factors give."""
        if not self._is_measured(road.group, hours):
            return None
        return self._scaling(road, self._volume_logs, hours, variance)

    def growth(self, road: RoadProfile, start: int, end: int, variance: float) -> Scaling | None:
        """The road's growth between two years, over its group's."""
        years = range(min(start, end) + 1, max(start, end) + 1)
        edits = [self._panel.edited("growth_factors", road.group, year) for year in years]
        if not {start, end} <= self._panel.aadt.keys() or not _all_measured(edits):
            return None
        return self._scaling(road, self._growth_logs, (start, end), variance)

    @property
    def is_one_region(self) -> bool:
        """Whether the same recorders are asked for every road, wherever it lies."""
        return len(self._panel.sites) <= MOST_RECORDERS

    def for_like_roads(
        self, scaling: Scaling, road: RoadProfile, volumes: np.ndarray, place_km: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The ratios and variances of roads that differ from this one only in volumes and place."""
        places = place_km[:, : self._panel.place_km.shape[1]]
        places = np.where(np.isnan(places), self._panel.place_km.mean(axis=0), places)
        traits = traits_of(volumes, places, np.full(len(volumes), road.group))
        ratios, variances, _ = scaling.kriging.scalings(traits, scaling.group_variance)
        return ratios, variances

    def _check_hours(self, group: str, hours: CountedHours) -> bool:
        day, mask, year = np.array(hours.days), hours.mask(), int(year_of(hours.days[0]))
        weekday, part_day = weekday_of(day), ~(mask[:, :TOTAL].all(axis=1) | mask[:, TOTAL])
        used = {"group_years": (), "day_factors": (month_of(day), weekday)}
        if part_day.any():
            rows, hour = np.nonzero(mask[:, :TOTAL] & part_day[:, None])
            used["hour_factors"] = weekday[rows], hour
        edits = [(self._panel.edited(name, group, year), cells) for name, cells in used.items()]
        return year in self._panel.aadt and _all_measured(
            [None if rows is None else rows[cells] for rows, cells in edits]
        )

    def _scaling(
        self, road: RoadProfile, logs: Callable, when: tuple, variance: float
    ) -> Scaling | None:
        panel = self._panel
        place = road.place_km[: panel.place_km.shape[1]]
        if np.isnan(place).any():
            place = panel.place_km.mean(axis=0)
        area = None
        if len(panel.sites) > MOST_RECORDERS:
            area = road.group, tuple(np.round(place / TILE_KM) * TILE_KM)
        fit = self._fit(logs, when, road.hours, road.group == ALL_RECORDERS, area)
        traits = traits_of(road.volumes[None], place[None], np.array([road.group]))
        return fit.scaling(traits, variance) if fit else None

    def _new_fit(
        self, logs_of: Callable, when: tuple, hours: CountedHours, pooled: bool, area: tuple | None
    ) -> StationKriging | None:
        panel = self._panel
        logs, steady = logs_of(when, pooled)
        volumes = self._seen(hours) if hours.days else np.empty((len(logs), 0))
        usable = np.flatnonzero(~np.isnan(logs) & ((volumes.sum(axis=1) > 0) | (not hours.days)))
        if len(usable) < LEAST_RECORDERS:
            return None
        groups = np.full(len(logs), ALL_RECORDERS) if pooled else panel.groups
        if area:
            km = np.linalg.norm(panel.place_km[usable] - area[1], axis=1) + TILE_KM
            nearest = np.argsort(km * np.where(groups[usable] == area[0], 1, 2), kind="stable")
            usable = usable[nearest[:MOST_RECORDERS]]
        traits = traits_of(volumes[usable], panel.place_km[usable], groups[usable])
        return StationKriging(
            [panel.sites[at] for at in usable], traits, logs[usable], steady[usable]
        )

    def _seen(self, hours: CountedHours) -> np.ndarray:
        return self._on_days(hours)[:, hours.mask()]

    def _on_days(self, hours: CountedHours) -> np.ndarray:
        year = int(year_of(hours.days[0]))
        of_year = np.array(hours.days) - day_number(f"{year}-01-01")
        return self._panel.volumes(year)[:, of_year].astype(float)

    def _volume_logs(self, hours: CountedHours, pooled: bool) -> tuple[np.ndarray, np.ndarray]:
        """Each recorder's hours expanded as a short count is, over its true AADT."""
        day, mask, year = np.array(hours.days), hours.mask(), int(year_of(hours.days[0]))
        weekday, whole = weekday_of(day), mask[:, :TOTAL].all(axis=1) | mask[:, TOTAL]
        by_day = self._factors("day_factors", year, pooled=pooled)[:, month_of(day), weekday]
        by_hour = self._factors("hour_factors", year, pooled=pooled)[:, weekday]
        share = np.where(whole, 1, (mask[:, :TOTAL] / (24 * by_hour)).sum(axis=2)).sum(axis=1)
        expanded = (np.sum(self._on_days(hours), axis=2, where=mask) * by_day).sum(axis=1)
        found = ratio(expanded / share, self._panel.aadt[year])
        return np.log(np.where(found > 0, found, np.nan)), self._panel.steady[year]

    def _growth_logs(self, years: tuple[int, int], pooled: bool) -> tuple[np.ndarray, np.ndarray]:
        (start, end), panel = years, self._panel
        steps = range(min(years) + 1, max(years) + 1)
        of_group = sum(np.log(self._factors("growth_factors", at, pooled=pooled)) for at in steps)
        own = np.log(panel.aadt[end] / panel.aadt[start])
        return own - np.sign(end - start) * of_group, panel.steady[start] & panel.steady[end]


def _all_measured(edits: list[np.ndarray | None]) -> bool:
    if any(each is not None and each.any() for each in edits):
        raise Edited
    return all(each is not None for each in edits)


Hours = CountedHours  # its name in release 0.2.0
Profile = RoadProfile  # its name in release 0.2.0
