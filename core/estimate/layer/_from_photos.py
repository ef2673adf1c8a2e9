"""Photos added to the figures from the ground, and the passes of the lines that have none."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import groups_of, sum_by
from ...log import Log
from ...roads.role import Role
from .. import doubts
from .._placed_snapshots import PlacedSnapshots
from ..equations import few_vehicles_limits, hours_observed
from ..evidence import Evidence
from ..line import Line
from ..photo_estimate import REPEATING
from ..photos import PhotoOfRoad, photos_of
from ..placing import NO_ROAD
from ..queues import CAPACITY, DENSEST_FREE_FLOW
from ..setting import Method
from ..sightings import STREET_SPEED_KMH, Sighting, clutter_variance
from ._columns import ResultColumns
from ._likelihood import Passes
from ._lines import LayerLines, Worked, store


@dataclass
class Photographed:
    """The `photos` of the roads that were worked out one by one, and the `passes` of all lines that
    have no figure from the ground. For those, the snapshots' `lanes` of both ways, and
    `speed_kmh`."""

    photos: dict[int, list[PhotoOfRoad]]
    passes: Passes
    lanes: np.ndarray
    speed_kmh: np.ndarray


def add_photos(
    layer: LayerLines, found: ResultColumns, placed: PlacedSnapshots, log: Log
) -> Photographed:
    """`found` holds the figures from the ground, and gets those with photos."""
    network, roads = layer.network, layer.network.roads
    _move_from_repeats(layer, found, placed)
    plain = _plain_rows(layer, found, placed)
    photos = placed.photos((placed.road != NO_ROAD) & ~plain, log)
    lines, worked = np.flatnonzero(layer.near(photos)).tolist(), {}
    for done, at in enumerate(lines):
        log.progress(done / len(lines))
        # A photo that the line does not take, such as its twin's twin's, changes nothing.
        if not np.isnan((each := layer.work(at, photos)).result.aadt_img):
            worked[at] = each
    store(found, worked)
    lanes, speed = np.full((2, len(roads)), np.nan)
    rows = []
    for at, each in worked.items():
        if np.isnan(each.result.aadt_gnd):
            own = _passes_of(each)
            twin = worked.get(int(network.twin[at])) if each.line.carriageway else None
            if (
                twin
                and twin.line.evidence.photos is not each.line.evidence.photos
                and not each.line.evidence.same_photo
            ):
                own += _passes_of(twin)
            rows += [(at, *row) for row in own]
            lanes[at], speed[at] = _lanes_and_speed(each)
    line, *columns = np.array(rows, float).reshape(-1, 8).T
    passes = [Passes(line.astype(int), *columns), *_scale_like_rows(layer, found, placed, plain)]
    numbers, at = placed.columns.numbers, placed.road[plain]
    halves = np.array(placed.columns.direction, bool)[plain] | network.is_one_way[at]
    lanes[at], speed[at] = numbers["lanes"][plain] * (1 + halves), numbers["speed_kmh"][plain]
    return Photographed(photos, Passes.joined(passes), lanes, speed)


def _move_from_repeats(layer: LayerLines, found: ResultColumns, placed: PlacedSnapshots) -> None:
    """A photo of a line that repeats another is a photo of that one.

    It stays with a repeat that has a count of its own. Where no road may borrow from another, it
    also stays if the other line has photos of its own.
    """
    network, options, road = layer.network, layer.options, placed.road
    lies_on = network.roads.road_of_line[network.original][road]
    alone = (np.bincount(network.roads.road_of_line) == 1)[road] & (road != NO_ROAD)
    stays = ~np.isnan(found["aadt_gnd"][road])
    if not (options.fill and options.method == Method.RECOMMENDED):
        stays |= np.isin(lies_on, road)
    placed.road = np.where(alone & ~stays, lies_on, road)


def _passes_of(worked: Worked) -> list[tuple[float, ...]]:
    working = worked.figure.working
    if not (working and working.seen):
        return []
    # A one-way line's level stands for both ways, so it shows half of that.
    per_aadt = (1 if worked.setting.two_way else 0.5) / working.onward.factor
    return [
        (
            each.share * each.photo.vehicles,
            each.share * per_aadt / each.aadt_per_vehicle,
            each.share * sum(row.length_m for row in each.photo.rows),
            each.share * each.clutter,
            each.share * each.clutter_variance,
            (1 - REPEATING) * each.factor_variance,
            _common_variance(each) + working.onward.variance,
        )
        for each in working.seen.sightings
    ]


def _common_variance(seen: Sighting) -> float:
    return REPEATING * seen.factor_variance + seen.growth.variance + sum(seen.allowances.values())


def _lanes_and_speed(worked: Worked) -> tuple[float, float]:
    rows = [(row, photo) for photo in worked.line.evidence.photos for row in photo.rows]
    half = not worked.setting.two_way
    lanes = [
        row.lanes * (2 if half or row.direction or photo.one_direction else 1)
        for row, photo in rows
    ]
    return float(np.fmax.reduce(lanes)), max(row.speed_kmh for row, _ in rows)


def _plain_rows(layer: LayerLines, found: ResultColumns, placed: PlacedSnapshots) -> np.ndarray:
    """The only row of a road that is one undivided line, with no count, junction or chance of a
    queue."""
    network, roads, columns = layer.network, layer.network.roads, placed.columns
    used, line, numbers = placed.road != NO_ROAD, placed.road, columns.numbers
    if layer.options.method != Method.RECOMMENDED or layer.lookup.similar or not used.any():
        return np.zeros(len(line), bool)
    simple = (np.bincount(roads.road_of_line, minlength=len(roads)) == 1) & (network.divided == 0)
    simple &= np.isnan(found["aadt_est"]) & (network.role != Role.REPEAT)
    simple &= sum_by(line[used], used[used], len(roads)) == 1
    simple &= ~np.array(roads.signals or [False] * len(roads), bool)
    free_flow = np.minimum(DENSEST_FREE_FLOW, CAPACITY / numbers["speed_kmh"])
    light = columns.on_stretch <= np.maximum(free_flow * numbers["length_m"] / 1000, 1)
    return (
        used
        & simple[line]
        & light
        & (numbers["duration_s"] == 0)
        & ~np.array(columns.junction, bool)
    )


def _scale_like_rows(
    layer: LayerLines, found: ResultColumns, placed: PlacedSnapshots, plain: np.ndarray
) -> list[Passes]:
    """Rows of one hour and kind differ only in vehicles, length and speed: one is worked out."""
    rows, columns, roads = np.flatnonzero(plain), placed.columns, layer.network.roads
    numbers = columns.numbers
    likes: dict[tuple, int] = {}
    slow, one_way = (
        (numbers["speed_kmh"] <= STREET_SPEED_KMH).tolist(),
        layer.network.is_one_way.tolist(),
    )
    like = []
    for row, at in zip(rows.tolist(), placed.road[rows].tolist()):
        time, end = columns.time[row], columns.time_end[row]
        when = time and (time, end) if end else time and (time.date(), time.hour)
        kind = bool(columns.direction[row]), columns.junction[row], slow[row], one_way[at]
        like.append(
            likes.setdefault(
                (when, kind, roads.groups[at], roads.signals and roads.signals[at]), len(likes)
            )
        )
    keys = np.array(like, int), columns.measured[rows], numbers["count_cv"][rows]
    return [_scale(layer, found, placed, rows[members]) for members in groups_of(*keys)]


def _scale(
    layer: LayerLines, found: ResultColumns, placed: PlacedSnapshots, rows: np.ndarray
) -> Passes:
    columns, lines = placed.columns, placed.road[rows]
    (first,) = columns.snapshots(rows[:1])
    first.on_stretch, first.trucks_on_stretch = 1.0, np.zeros(3)
    unit = layer.work(int(lines[0]), {}, Line(Evidence(photos=photos_of([first])), None, False))
    _, exposure, _, _, _, own, common = _passes_of(unit)[0]
    metres, vehicles = columns.numbers["length_m"][rows], columns.on_stretch[rows]
    longer = hours_observed(metres, columns.numbers["speed_kmh"][rows]) / first.hours
    per_vehicle = unit.result.aadt_img / longer
    found.put(lines, [unit.result])
    found["aadt_est"][lines] = found["aadt_img"][lines] = found["aadt_mean"][lines] = (
        vehicles * per_vehicle
    )
    low, high = few_vehicles_limits(vehicles, own + common)
    found["aadt_lo"][lines], found["aadt_hi"][lines] = low * per_vehicle, high * per_vehicle
    found["err_road"][lines], found["vehicles_seen"][lines] = lines + 1, vehicles
    working = unit.figure.working
    factor = working.seen.sightings[0].truck_factor if working and working.seen else 1
    trucks = columns.trucks_on_stretch[rows]
    trucks = trucks * np.minimum(factor, vehicles / np.maximum(trucks[:, 0], 1e-9))[:, None]
    for name, seen in zip(("aadt_trk", "aadt_su", "aadt_cu"), trucks.T):
        found[name][lines] = np.where(vehicles > 0, seen * per_vehicle, np.nan)
    for count in np.unique(vehicles).tolist():
        note = f"truck share from {count:.0f} vehicles seen" if count else doubts.ONLY_EMPTY
        source = unit.result.aadt_src.replace("truck share from 1 vehicles seen", note)
        found["aadt_src"][lines[vehicles == count]] = source
    clutter, same = columns.numbers["false_km"][rows] * metres / 1000, np.ones(len(rows))
    variance = clutter_variance(clutter, metres)
    return Passes(
        lines, vehicles, exposure * longer, metres, clutter, variance, own * same, common * same
    )
