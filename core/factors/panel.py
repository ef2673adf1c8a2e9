"""What every recorder saw in every hour, and the group factors as they were measured from that."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..arrays import first_known, known_mean
from ..counts.station_years import SIGMA_STEPS
from ..roads.lines import in_space
from ..tables.dates import read_years
from ..tables.numbers import read_column, read_numbers
from ..tables.table import Table
from .blocks import DAY_AXES, HOUR_AXES, read_blocks
from .recorder_hours import SHAPE, unpack
from .schema import ALL_RECORDERS, MEASURED, WATCHED

_AXES = {
    "group_years": (),
    "day_factors": DAY_AXES,
    "hour_factors": HOUR_AXES,
    "growth_factors": (),
}


@dataclass
class Panel:
    """Arrays have one entry for each of `sites`. A recorder without a position is put at the
    middle of the others, and `place_km` has no columns if none has one.

    `measured` holds, by table, group and year, the factors as measured and which rows an analyst
    has edited since. `steady` is False for a year in which a recorder's volume steps.
    """

    sites: list[str]
    groups: np.ndarray
    place_km: np.ndarray
    aadt: dict[int, np.ndarray]
    steady: dict[int, np.ndarray]
    measured: dict[str, dict[str, dict[int | None, tuple[np.ndarray, np.ndarray]]]]
    packed: dict[tuple[str, int], str]
    _volumes: dict[int, np.ndarray] = field(default_factory=dict)

    def volumes(self, year: int) -> np.ndarray:
        """By recorder, day of the year and hour, with the day's volume last. NaN if not counted."""
        if year not in self._volumes:
            found = np.full((len(self.sites), *SHAPE), np.nan, np.float32)
            for at, site in enumerate(self.sites):
                if (site, year) in self.packed:
                    found[at] = unpack(self.packed[site, year], site, year)
            self._volumes[year] = found
        return self._volumes[year]

    def factors(self, table: str, year: int, *, pooled: bool) -> np.ndarray:
        """Each recorder's group factors as measured, or with `pooled` those of all recorders."""
        names, group = np.unique(self.groups, return_inverse=True)
        shape = [len(labels) for _, labels in _AXES[table]]
        found = np.full((len(names), *shape), np.nan)
        for at, name in enumerate(names):
            years = self.measured[table].get(ALL_RECORDERS if pooled else name, {})
            if year in years:
                found[at] = years[year][0]
        return np.where(found > 0, found, np.nan)[group]

    def edited(self, table: str, group: str, year: int) -> np.ndarray | None:
        """Which of a group's rows have been edited. None if the year has no rows."""
        rows = self.measured[table].get(group, {}).get(year)
        return None if rows is None else rows[1]


def read_panel(tables: Mapping[str, Table]) -> Panel | None:
    """None for a file without the recorders' hours."""
    hours, years = tables.get("recorder_hours"), tables.get("station_years")
    if not hours or not years:
        return None
    keys = zip(hours.texts("site"), np.nan_to_num(read_years(hours, "year")).astype(int).tolist())
    packed = dict(zip(keys, hours.texts("packed")))
    place = {site: at for at, site in enumerate(dict.fromkeys(site for site, _ in packed))}
    aadt = {year: np.full(len(place), np.nan) for _, year in packed}
    steady = {year: np.ones(len(place), bool) for year in aadt}
    columns = read_years(years, "year").tolist(), *read_numbers(years, ("aadt", "sigma")).T
    for site, year, value, sigma in zip(years.texts("site"), *columns):
        if (site, year) in packed:
            aadt[year][place[site]], steady[year][place[site]] = value, not sigma >= SIGMA_STEPS
    groups = dict(zip(years.texts("site"), years.texts("factor_group")))
    return Panel(
        sites=list(place),
        groups=np.array([groups.get(site) or ALL_RECORDERS for site in place]),
        place_km=_places(tables.get("stations"), place),
        aadt=aadt,
        steady=steady,
        measured={name: _read_measured(tables[name], name) for name in WATCHED},
        packed=packed,
    )


def _places(stations: Table | None, place: Mapping[str, int]) -> np.ndarray:
    found = np.full((len(place), 3), np.nan)
    if stations and stations.lon_lat is not None:
        for site, point in zip(stations.texts("site"), in_space(stations.lon_lat)):
            if site in place:
                found[place[site]] = point / 1000
    return found[:, :0] if np.isnan(found).all() else first_known(found, known_mean(found, axis=0))


def _read_measured(
    table: Table, name: str
) -> dict[str, dict[int | None, tuple[np.ndarray, np.ndarray]]]:
    now = read_numbers(table, WATCHED[name])
    then = read_numbers(table, [column + MEASURED for column in WATCHED[name]])
    edited = ~np.isclose(now, then, rtol=1e-9, atol=0).all(axis=1)
    factors = read_column(table, "factor" + MEASURED)
    return read_blocks(table, _AXES[name], lambda rows: (factors[rows], edited[rows]))
