"""Which vehicles are on each stretch, photo and direction, by the rules that snapshots use."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from shapely.geometry import LineString
from shapely.ops import unary_union

from ...counting import tables
from ...counting import vehicles as counting
from ...counting._usable import usable_stretches
from ...counting.snapshots import ready_to_count
from ...counting.stretch import Stretch
from ...counting.tally import Counter
from ...errors import InputError
from ...language import tr
from ...log import Log
from ...roads.attributes import ONE_WAY_NAMES, RoadFields, Roads, read_roads
from ...roads.lines import lines_from
from ...tables.table import Column, Layout
from ..ground import Axis
from ..pages import title
from ..shapes import Shapes, area_in_degrees
from ..vehicles import Photos, StudyVehicles, same_photos

_FLAT_ENDS = 2
STRETCHES_LAYOUT = Layout(("site", "speed_kmh", *tables.STRETCH_COLUMNS, *ONE_WAY_NAMES), marks=())


@dataclass
class Carriage:
    """One direction of a stretch. `along` and `across` place its `vehicles`, as they travel."""

    stretch: Stretch
    direction: str
    lanes: float
    vehicles: np.ndarray
    along: np.ndarray
    across: np.ndarray


def read_stretches(
    lines: Shapes, id_field: str, lanes: float, width_m: float, one_way: bool, log: Log
) -> list[Stretch]:
    """The numbers stand in where a line has none of its own, and may be NaN."""
    roads, found = _as_stretches(lines, id_field, width_m)
    return [
        replace(
            each,
            lanes=lanes if np.isnan(each.lanes) else each.lanes,
            one_way=True if one_way and each.one_way is None else each.one_way,
        )
        for each, is_usable in zip(found, usable_stretches(roads, found, log))
        if each and is_usable
    ]


def road_left_to_count(lines: Shapes, vehicles: StudyVehicles) -> dict[str, Any]:
    """For each photo, the roadway that is not counted yet, as an area in meters."""
    stretches = [each for each in _as_stretches(lines, "", np.nan)[1] if each]
    names, areas = (
        same_photos([each.photo for each in stretches], vehicles.photo),
        defaultdict(list),
    )
    for each in stretches:
        for span in each.left_to_count:
            line = LineString(vehicles.plane.to_metres(each.chain.between(*span)))
            for photo in [names.get(each.photo)] if each.photo else set(vehicles.photo):
                areas[photo or ""].append(
                    line.buffer(each.counted_width_m / 2, cap_style=_FLAT_ENDS)
                )
    return {photo: unary_union(own) for photo, own in areas.items()}


def _as_stretches(
    lines: Shapes, id_field: str, width_m: float
) -> tuple[Roads, list[Stretch | None]]:
    table = lines.table
    if not id_field and not table.find("site"):
        table.columns["site"] = Column("site", table.marks.tolist(), np.arange(len(table)))
    fields = RoadFields(table.require(id_field or "site"))
    roads = read_roads(table, lines_from(lines.parts), fields, Log())
    speeds, photos = np.full(len(table), np.nan), table.texts(table.find(*tables.PHOTO_FIELDS))
    if table.find("speed_kmh"):  # a fast road is taken to be wider
        speeds = tables.read_speeds(table, "speed_kmh", 1, Log())
    times = [None] * len(table)
    return roads, tables.read_stretches(roads, speeds, times, photos, width_m, with_progress=True)


def carriages(
    stretches: list[Stretch], vehicles: StudyVehicles, photos: Photos, left_hand: bool, log: Log
) -> Iterator[Carriage]:
    lon_lat = vehicles.plane.to_degrees(vehicles.xy)
    counted = vehicles.parked.copy()
    by_photo = _by_photo(stretches, vehicles, photos, left_hand, log)
    shown, unseen = set(), set()
    for done, photo in enumerate(photos.in_order(by_photo)):
        log.progress(done / len(by_photo))
        rows, own = np.flatnonzero((vehicles.photo == photo) & ~vehicles.parked), by_photo[photo]
        marks = counting.Vehicles(lon_lat[rows], vehicles.kind[rows], rows >= 0)
        tally = Counter(own, left_hand=left_hand).tally(marks)
        counted[rows[tally.stretch >= 0]] = True
        for at, stretch in enumerate(own):
            if not stretch.photo and photo not in photos.footprints and at not in tally.stretch:
                unseen.add((stretch.site, stretch.chain.points.tobytes()))
                continue  # nothing says that this photo shows this road
            shown.add((stretch.site, stretch.chain.points.tobytes()))
            part = stretch.counted_part
            if part is None:
                continue
            for backward in (False,) if stretch.one_way else (False, True):
                on = (tally.stretch == at) & (tally.backward == backward) & ~tally.waiting
                way = replace(part.reversed() if backward else part, photo=photo)
                along = tally.position_m[on]
                if part is not stretch:
                    along = np.array([part.chain.foot(xy).along for xy in marks.lon_lat[on]])
                axis = Axis(vehicles.plane.to_metres(way.chain.points))
                yield Carriage(
                    way,
                    tally.directions[at][backward],
                    stretch.lanes / (1 if stretch.one_way else 2),
                    rows[on],
                    way.chain.length - along if backward else along,
                    axis.locate(vehicles.xy[rows[on]])[1],
                )
    if (counted == vehicles.parked).all() and not counted.all():
        raise InputError(
            tr("No vehicle is on a photographed segment. Check the layers' CRS and photo names.")
        )
    summary = tr(
        "Lines of these roads hold no vehicle and get no row. If they were in view and empty, give "
        "the photos' footprints, or name the photo in the lines' field photo:"
    )
    log.warn_about(summary, sorted({site for site, _ in unseen - shown}))
    summary = tr("These vehicles are on no segment of their photo, and are not counted:")
    vehicles.table.warn(log, ~counted, None, summary)


def _by_photo(
    stretches: list[Stretch], vehicles: StudyVehicles, photos: Photos, left_hand: bool, log: Log
) -> dict[str, list[Stretch]]:
    """A line that names no photo is in every photo, as far as its footprint reaches."""
    names = same_photos([each.photo for each in stretches], vehicles.photo)
    marked = set(vehicles.photo)
    named = {each.photo for each in stretches} - {""}
    if "" in marked and named:
        advice = tr("The segments are of several photos. Give each vehicle its photo.")
        vehicles.table.refuse((vehicles.photo == "") & (len(named | marked) > 2), None, advice)
        names.setdefault(min(named), "")
    found: dict[str, list[Stretch]] = defaultdict(list)
    for each in stretches:
        if each.photo:
            found[names.get(each.photo, each.photo)].append(each)
    empty = sorted(
        name for name in found.keys() - marked if any(x.counted_part for x in found[name])
    )
    log.warn_about(tr("No vehicle is marked on these photos, so their road is empty:"), empty)
    found = {name: _ready(own, left_hand, log) for name, own in found.items()}
    anywhere = _ready([each for each in stretches if not each.photo], left_hand, log)
    lines = [LineString(vehicles.plane.to_metres(each.chain.points)) for each in anywhere]
    for name in marked if anywhere else ():
        area = photos.footprints.get(name)
        seen: list[Stretch | None] = list(anywhere)
        if area is not None:
            outline = area_in_degrees(area, vehicles.plane)
            seen = [
                each.within(outline) for each, at in zip(anywhere, lines) if at.intersects(area)
            ]
        own = [each for each in seen if each]
        found[name] = _ready(found[name] + own, left_hand, log) if name in found else own
    # Without its place on the road, a stretch measures its vehicles from its own start.
    return {
        name: [replace(each, from_m=np.nan, to_m=np.nan) for each in own]
        for name, own in found.items()
        if own
    }


def _ready(stretches: list[Stretch], left_hand: bool, log: Log) -> list[Stretch]:
    kept = ready_to_count(stretches, log, left_hand=left_hand)
    log.warn_about(
        tr("These photographed segments lie on earlier ones. That road counts once:"),
        [
            title(each.site, each.photo)
            for at, each in enumerate(stretches)
            if at not in kept or kept[at].length_m < each.length_m - 0.01
        ],
    )
    return list(kept.values())
