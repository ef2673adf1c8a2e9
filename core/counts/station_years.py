"""Each recorder's year: AADT by three methods, completeness, and the K and D factors."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import hypot, nan

import numpy as np

from ..arrays import first_known, known_mean, mean_by, ratio, runs, sum_by
from ..directions import Split
from ..log import Log
from ._part_years import BorrowedMonths, part_years
from .calendar import cell_of, day_text, days_of_year, year_of
from .clean import CleanCounts
from .rows import TOTAL, day_volumes

MOST_FILLED_CELLS = 14
DESIGN_HOUR_RANK = 30
# Allowances, as counts cannot measure their own device's error.
SIGMA, SIGMA_FILLED, SIGMA_STEPS = 0.02, 0.04, 0.15
# Words in a note, by which the estimate knows to pass the caveat on.
FILLED, STEPS, PROVISIONAL = "filled in", "volume steps", "provisional"


@dataclass
class StationYear:
    """`cells` is the mean daily volume by month and weekday. Figures not given are NaN.

    `volume` is NaN for a part-day. K and D are percentages. `trucks` is the same year for trucks
    alone, if they were counted. A year with `borrowed` months has a provisional AADT.
    """

    site: str
    group: str
    year: int
    day: np.ndarray
    hours: np.ndarray
    volume: np.ndarray
    cells: np.ndarray
    completeness: float
    split: Split
    truck_shares: np.ndarray
    design_hour: float
    d_factor: float
    steps: str
    trucks: StationYear | None = None
    aadt: float = nan
    aadt_aashto: float = nan
    aadt_mean: float = nan
    sigma: float = nan
    note: str = ""
    borrowed: BorrowedMonths | None = None

    @property
    def usable(self) -> bool:
        return self.aadt > 0

    @property
    def k_factor(self) -> float:
        return 100 * self.design_hour / self.aadt if self.usable else nan


def station_years(clean: CleanCounts, groups: Mapping[str, str], log: Log) -> list[StationYear]:
    years = []
    for rows in runs(clean.days.site, year_of(clean.days.day)):
        log.progress(rows.start / len(clean.days))
        years.append(_summarise(clean, rows, groups))
        years[-1].trucks = _of_trucks(years[-1], clean, rows)
    seasons = _seasons(years)
    for year in years:
        season = seasons.get((year.year, year.group), seasons.get((year.year, None)))
        _settle_aadt(year, season)
        if year.trucks:
            _settle_aadt(year.trucks, season)
    # Listed first, so that no year lends what it has only borrowed.
    trucks = [year.trucks for year in years if year.trucks]
    parts = [*part_years(years, MOST_FILLED_CELLS), *part_years(trucks, MOST_FILLED_CELLS)]
    for year, borrowed in parts:
        _settle_part_year(year, borrowed)
    return years


def _summarise(clean: CleanCounts, rows: slice, groups: Mapping[str, str]) -> StationYear:
    day, volumes = clean.days.day[rows], clean.days.volumes[rows]
    site, year = clean.days.sites[clean.days.site[rows.start]], int(year_of(day[0]))
    hours, total = volumes[:, :TOTAL], volumes[:, TOTAL]
    year_hours = 24 * len(days_of_year(year))
    timed = int(np.sum(~np.isnan(hours)))
    design_hour, d_factor = _design_hour(clean, rows, timed / year_hours)
    steps = clean.steps[rows]
    stepped = ~np.isnan(steps)
    return StationYear(
        site=site,
        group=groups.get(site, ""),
        year=year,
        day=day,
        hours=hours,
        volume=day_volumes(volumes),
        cells=_fhwa_cells(cell_of(day), volumes),
        completeness=(timed + 24 * int(np.sum(~np.isnan(total)))) / year_hours,
        split=clean.split(rows),
        truck_shares=clean.trucks(rows),
        design_hour=design_hour,
        d_factor=d_factor,
        steps=", ".join(
            f"×{times:.2g} on {day_text(on)}" for on, times in zip(day[stepped], steps[stepped])
        ),
    )


def _of_trucks(year: StationYear, clean: CleanCounts, rows: slice) -> StationYear | None:
    if clean.truck_hours is None or np.isnan(year.truck_shares[0]):
        return None
    hours = clean.truck_hours[rows]
    total = np.where(np.isnan(hours).all(axis=1), year.volume * clean.truck_shares[rows, 0], nan)
    volumes = np.column_stack([hours, total])
    cells = _fhwa_cells(cell_of(year.day), volumes)
    return replace(year, hours=hours, volume=day_volumes(volumes), cells=cells)


def _fhwa_cells(cell: np.ndarray, volumes: np.ndarray) -> np.ndarray:
    """Each hour is averaged on its own, so part-days count. Day totals join in by their number."""
    means, counted = mean_by(cell, volumes, 84), sum_by(cell, ~np.isnan(volumes), 84)
    estimates = np.array([means[:, :TOTAL].sum(axis=1), means[:, TOTAL]])
    days = np.array([counted[:, :TOTAL].mean(axis=1), counted[:, TOTAL]]) * ~np.isnan(estimates)
    return ratio(np.nansum(estimates * days, axis=0), days.sum(axis=0)).reshape(12, 7)


def _design_hour(clean: CleanCounts, rows: slice, share_timed: float) -> tuple[float, float]:
    """The 30th-highest hour's volume, and the percentage of it in the busier direction.

    A year with gaps lacks some of its highest hours, so the rank shrinks with the hours counted.
    """
    rank = round(DESIGN_HOUR_RANK * share_timed)
    if rank < 5:
        return nan, nan
    hours = clean.days.volumes[rows, :TOTAL]
    row, hour = divmod(int(np.argsort(-hours, axis=None, kind="stable")[rank - 1]), 24)
    parts = clean.parts.volumes[clean.parts_of(slice(rows.start + row, rows.start + row + 1)), hour]
    d_factor = float(100 * ratio(parts.max(), parts.sum())) if len(parts) > 1 else nan
    return float(hours[row, hour]), d_factor


def _seasons(years: list[StationYear]) -> dict[tuple[int, str | None], np.ndarray]:
    """The months' relative levels at recorders with every cell, by year and group (None: all)."""
    levels = defaultdict(list)
    for year in years:
        if year.cells.mean() > 0:
            for group in (year.group, None):
                levels[year.year, group].append(year.cells.mean(axis=1) / year.cells.mean())
    return {key: np.mean(found, axis=0) for key, found in levels.items()}


def _settle_aadt(year: StationYear, season: np.ndarray | None) -> None:
    empty = int(np.isnan(year.cells).sum())
    gaps = f"{empty} of the 84 month and weekday cells lack an hour or more"
    if empty > MOST_FILLED_CELLS:
        year.note = f"no AADT: {gaps}, and at most {MOST_FILLED_CELLS} may"
        return
    if empty:
        filled = fill_cells(year.cells, season)
        if np.isnan(filled).any():
            year.note = f"no AADT: {gaps}, and no complete recorder shows the missing season"
            return
        year.cells = filled
    year.aadt = _fhwa_aadt(year.cells, year.year)
    year.aadt_aashto = float(mean_by(cell_of(year.day), year.volume, 84).mean())
    year.aadt_mean = float(known_mean(year.volume))
    if empty:
        year.note = f"estimated: {gaps} and were {FILLED}"
    elif year.completeness < 1:
        year.note = "has gaps, but every hour of every month and weekday was counted"
    else:
        year.note = "complete"
    year.sigma = SIGMA_FILLED if empty else SIGMA
    _add_caveats(year)


def _settle_part_year(year: StationYear, borrowed: BorrowedMonths) -> None:
    cells = fill_cells(first_known(year.cells, borrowed.cells), None)
    if np.isnan(cells).any():
        return
    donor, missing = borrowed.donor, int(np.isnan(year.cells).sum())
    year.cells, year.borrowed, year.aadt = cells, borrowed, _fhwa_aadt(cells, year.year)
    # A year's highest hours may all lie in the months that were not counted.
    if not donor.design_hour * borrowed.growth <= year.design_hour:
        year.design_hour, year.d_factor = donor.design_hour * borrowed.growth, donor.d_factor
    growth = f"× {borrowed.growth:.3f}" if borrowed.measured else "with no growth assumed"
    year.note = (
        f"{PROVISIONAL}, as {missing} of the 84 month and weekday cells are {donor.year}'s {growth}"
    )
    year.sigma = hypot(SIGMA, 2 * borrowed.sigma)  # one road strays more than its group does
    _add_caveats(year)


def _fhwa_aadt(cells: np.ndarray, year: int) -> float:
    return float(np.average(cells.ravel(), weights=np.bincount(cell_of(days_of_year(year)))))


def _add_caveats(year: StationYear) -> None:
    if year.steps:
        year.sigma = max(year.sigma, SIGMA_STEPS)
        year.note += f"; {STEPS} {year.steps}"
    if year.split.one_direction:
        year.note += "; one direction only"


def fill_cells(cells: np.ndarray, season: np.ndarray | None) -> np.ndarray:
    """Fill empty cells as month level × weekday level. An empty month follows `season`."""
    month = np.ones(12)
    for _ in range(5):
        weekday = known_mean(ratio(cells, month[:, None]), axis=0)
        month = known_mean(ratio(cells, weekday), axis=1)
    if season is not None:
        month = first_known(month, season * known_mean(ratio(month, season)))
    return first_known(cells, np.outer(month, weekday))
