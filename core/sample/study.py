"""The sample's tables: what an agency would have measured of the simulated traffic."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..counts.calendar import day_text, days_of_year, weekday_of
from ..counts.holidays import US_CALENDAR, public_holidays
from ..counts.rows import HOURS
from ..factors.schema import Record, Records
from ..units import METRES_PER_MILE
from .network import FREEWAY, LOCAL, SPEED_KMH, SampleSection, on_the_map, sections
from .traffic import HABITS, hourly_volumes, true_aadts

YEARS = range(2022, 2026)
YEAR = YEARS[-1]
RECORDERS_PER_GROUP = 4
_COUNTS: dict[str, type] = {"site": str, "date": str, **dict.fromkeys(HOURS, int)}
TABLES: dict[str, dict[str, type]] = {
    "roads": {
        "road_id": int,
        **dict.fromkeys(("route", "factor_group", "oneway"), str),
        **dict.fromkeys(("speed_kmh", "old_aadt", "old_year", "true_aadt"), int),
        "route_id": str,
        **dict.fromkeys(("begin_mp", "end_mp"), float),
    },
    "stations": {"site": str, "factor_group": str},
    "recorder_counts": _COUNTS,
    "short_counts": _COUNTS,
    "snapshots": {
        **dict.fromkeys(("site", "time", "photo"), str),
        **dict.fromkeys(("cars", "trucks", "length_m", "speed_kmh"), int),
    },
}
GEOMETRY = {"roads": "line", "stations": "point"}

Volumes = dict[int, np.ndarray]


def simulate_study(seed: int = 1) -> Records:
    """Every table of TABLES. One recorder of each group is on the map, the rest further off."""
    rng = np.random.default_rng(seed)
    study: Records = {name: [] for name in TABLES}
    roads = sections(rng)
    recorded = {group: [each for each in roads if each.group == group][1] for group in HABITS}
    for road in roads:
        aadts = true_aadts(road.aadt, road.group, YEARS, rng)
        volumes = hourly_volumes(aadts, road.group, rng)
        ground = rng.choice(["count", "old", "none"], p=_chances(road))
        old_year = int(rng.choice(YEARS[:-1])) if ground == "old" else None
        old_aadt = aadts[old_year] * rng.lognormal(0, 0.06) if old_year else None
        study["roads"] += _road_records(road, old_aadt, old_year)
        if road is recorded[road.group]:
            _add_recorder(study, road.group, road.points[12], volumes, rng)
        elif ground == "count":
            study["short_counts"] += _short_count(road, volumes, rng)
        if road.group != LOCAL and rng.random() < 0.7:
            study["snapshots"].append(_snapshot(road, volumes, rng))
    _add_milepoints(study["roads"], roads)
    for group, road in recorded.items():
        for _ in range(RECORDERS_PER_GROUP - 1):
            aadts = true_aadts(road.aadt * rng.lognormal(0, 0.4), group, YEARS, rng)
            place = rng.uniform(15_000, 40_000, 2) * rng.choice([-1, 1], 2)
            _add_recorder(study, group, place, hourly_volumes(aadts, group, rng), rng)
    return study


def _chances(road: SampleSection) -> tuple[float, float, float]:
    """Of a short count, an old AADT, or neither."""
    if road.group == FREEWAY:
        return 1, 0, 0
    return (0.3, 0.3, 0.4) if road.group == LOCAL else (0.65, 0.3, 0.05)


def _road_records(
    road: SampleSection, old_aadt: float | None, old_year: int | None
) -> Iterator[Record]:
    for points in road.drawn_lines:
        yield {
            "road_id": road.id,
            "route": road.route,
            "factor_group": road.group,
            "oneway": "yes" if road.group == FREEWAY else "no",
            "speed_kmh": SPEED_KMH[road.group],
            "old_aadt": old_aadt and int(round(old_aadt, -1)),
            "old_year": old_year,
            "true_aadt": round(road.aadt / len(road.drawn_lines)),
            "xy": on_the_map(points),
        }


def _add_milepoints(records: list[Record], roads: list[SampleSection]) -> None:
    """Each route is measured from its first junction, and both roadways share its milepoints."""
    ends: dict[str, float] = {}
    measured = {}
    for road in roads:
        begin = ends.get(road.route, 0.0)
        miles = np.hypot(*np.diff(road.points, axis=0).T).sum() / METRES_PER_MILE
        ends[road.route] = round(begin + float(miles), 3)
        route_id = f"SIM{len(ends):03}"
        measured[road.id] = {"route_id": route_id, "begin_mp": begin, "end_mp": ends[road.route]}
    for record in records:
        record.update(measured[record["road_id"]])


def _count_records(site: object, days: np.ndarray, hours: np.ndarray) -> list[Record]:
    return [
        {"site": str(site), "date": day_text(day), **dict(zip(HOURS, row))}
        for day, row in zip(days.tolist(), hours.tolist())
    ]


def _add_recorder(
    study: Records, group: str, place: np.ndarray, volumes: Volumes, rng: np.random.Generator
) -> None:
    """With an outage and a spike each year, for the quality rules to find."""
    site = f"R{len(study['stations']) + 1}"
    study["stations"].append({"site": site, "factor_group": group, "xy": on_the_map(place)})
    for year, true_hours in volumes.items():
        hours = true_hours.flatten()
        outage, spike = rng.integers(200, len(hours) - 200, 2)
        hours[spike] = 20 * hours.max()
        hours[outage : outage + rng.integers(30, 120)] = 0
        study["recorder_counts"] += _count_records(site, days_of_year(year), hours.reshape(-1, 24))


def _midweek_day(year: int, last_weekday: int, rng: np.random.Generator) -> int:
    """The place in the year of a day from April to October, with no holiday near it."""
    days = days_of_year(year)
    holidays = np.array(list(public_holidays(US_CALENDAR, year)))
    fits = (weekday_of(days) >= 1) & (weekday_of(days) <= last_weekday)
    fits &= np.abs(days[:, None] - holidays).min(axis=1) > 2
    return int(rng.choice(90 + np.flatnonzero(fits[90:300])))


def _short_count(road: SampleSection, volumes: Volumes, rng: np.random.Generator) -> list[Record]:
    """48 hours from a Tuesday morning."""
    year = int(rng.choice(YEARS[:-1]))
    start, set_down = _midweek_day(year, 1, rng), rng.integers(8, 13)
    hours = volumes[year][start : start + 3].copy()
    hours[0, :set_down] = hours[2, set_down:] = np.nan
    return _count_records(road.id, days_of_year(year)[start : start + 3], hours)


def _snapshot(road: SampleSection, volumes: Volumes, rng: np.random.Generator) -> Record:
    day, hour, minute = _midweek_day(YEAR, 3, rng), rng.integers(10, 15), rng.integers(60)
    length_m, speed = int(rng.integers(700, 1000)), SPEED_KMH[road.group]
    vehicles = rng.binomial(int(volumes[YEAR][day, hour]), length_m / 1000 / speed)
    trucks = rng.binomial(vehicles, HABITS[road.group].trucks)
    return {
        "site": str(road.id),
        "time": f"{day_text(days_of_year(YEAR)[day])} {hour:02}:{minute:02}",
        "photo": f"simulated_{road.id}",
        "cars": vehicles - trucks,
        "trucks": trucks,
        "length_m": length_m,
        "speed_kmh": speed,
    }
