"""Which vehicles are on each stretch, photo and direction, by the rules that snapshots use."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from shapely.geometry import LineString

from ...counting import tables
from ...counting import vehicles as counting
from ...counting.carriageways import as_carriageways
from ...counting.stretch import SHORTEST_M, Stretch
from ...counting.tally import Counter
from ...errors import InputError
from ...language import tr
from ...log import Log
from ...roads.attributes import ONE_WAY_NAMES, RoadFields, read_roads
from ...roads.lines import lines_from
from ...tables.table import Column, Layout
from ...units import units
from ..ground import Axis
from ..shapes import Shapes, area_in_degrees
from ..vehicles import Photos, Vehicles, same_photos

STRETCHES_LAYOUT = Layout(
    ("site", "photo", "lanes", "width_m", "speed_kmh", *ONE_WAY_NAMES), marks=()
)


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
    table = lines.table
    if not id_field and not table.find("site"):
        table.columns["site"] = Column("site", table.marks.tolist(), np.arange(len(table)))
    fields = RoadFields(table.require(id_field or "site"))
    roads = read_roads(table, lines_from(lines.parts), fields, Log())
    speeds, photos = np.full(len(table), np.nan), table.texts("photo")
    if table.find("speed_kmh"):  # a fast road is taken to be wider
        speeds = tables.read_speeds(table, "speed_kmh", 1, Log())
    found = tables.read_stretches(roads, speeds, [None] * len(table), photos, width_m)
    short = np.array([each is None or each.length_m < SHORTEST_M for each in found], bool)
    table.warn(
        log,
        short,
        None,
        tr("These photographed segments are under {least} long, and are not used:").format(
            least=units().short.text(SHORTEST_M)
        ),
    )
    return [
        replace(
            each,
            lanes=lanes if np.isnan(each.lanes) else each.lanes,
            one_way=True if one_way and each.one_way is None else each.one_way,
        )
        for each, is_short in zip(found, short)
        if each and not is_short
    ]


def carriages(
    stretches: list[Stretch], vehicles: Vehicles, photos: Photos, left_hand: bool, log: Log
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
            for backward in (False,) if stretch.one_way else (False, True):
                on = (tally.stretch == at) & (tally.backward == backward)
                way = replace(stretch.reversed() if backward else stretch, photo=photo)
                along = tally.position_m[on]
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
    stretches: list[Stretch], vehicles: Vehicles, photos: Photos, left_hand: bool, log: Log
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
    empty = sorted(found.keys() - marked)
    log.warn_about(tr("No vehicle is marked on these photos, so their road is empty:"), empty)
    found = {name: as_carriageways(own, left_hand=left_hand) for name, own in found.items()}
    anywhere = as_carriageways([each for each in stretches if not each.photo], left_hand=left_hand)
    lines = [LineString(vehicles.plane.to_metres(each.chain.points)) for each in anywhere]
    for name in marked if anywhere else ():
        area = photos.footprints.get(name)
        seen: list[Stretch | None] = list(anywhere)
        if area is not None:
            outline = area_in_degrees(area, vehicles.plane)
            seen = [
                each.within(outline) for each, at in zip(anywhere, lines) if at.intersects(area)
            ]
        found[name] = found.get(name, []) + [each for each in seen if each]
    return {name: own for name, own in found.items() if own}
