"""Times and positions from our own tables, NGSIM's and geo-trax's."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...counting._marks import (
    CLASS_COLUMNS,
    VehicleColumns,
    read_vehicle_classes,
    read_vehicle_marks,
)
from ...errors import InputError
from ...ids import match_ids
from ...imagery.crs import Plane
from ...language import tr
from ...log import Log
from ...tables.dates import DateOrder
from ...tables.numbers import read_column, read_numbers
from ...tables.table import Layout, Table
from ...units import METRES_PER_FOOT, units
from ..clock import TIME_COLUMNS, StudyClock, read_seconds
from ..columns import subset
from ..ground import Axis, plane_among
from ..roads import place_on_roads, site_names
from ..shapes import Shapes
from ..vehicles import FIRST_TRUCK

TRACK_COLUMNS = ("track", "vehicle_id", "track_id")
LANE_COLUMNS = ("lane", "lane_id", "lane_number")
_FRAMES = ("frame", "frame_id", "frame_number")
_FEET = ("position_ft", "y_ft_ngsim", "local_y")
_DEGREES = (("longitude", "latitude"), ("lon", "lat"))
_PLACING = (*TIME_COLUMNS, *_FRAMES, "position_m", *_FEET, *_DEGREES[0], *_DEGREES[1], "site")
_DESCRIBING = (*CLASS_COLUMNS, "v_class", "vehicle_class", "parked", "status", "global_time")
TRACKS_LAYOUT = Layout((*TRACK_COLUMNS, *_PLACING, *LANE_COLUMNS, *_DESCRIBING), TRACK_COLUMNS)
CROSSINGS_LAYOUT = Layout(("event", *_PLACING, "veh_class"), marks=("event",))
VIEW_LAYOUT = Layout((*TIME_COLUMNS, "from_m", "to_m"), marks=TIME_COLUMNS)
_NGSIM_RATE = 10
# NGSIM's class 3 is trucks. Geo-trax's 1 and 2 are buses and trucks.
_TRUCK_CODES = {"v_class": (3,), "vehicle_class": (1, 2)}


@dataclass(frozen=True)
class TrackReading:
    road: Shapes | None = None
    site: str = ""
    width_m: float = 20
    frame_rate: float = 0
    order: DateOrder = DateOrder.DETECT


@dataclass
class Samples:
    """Rows placed in time and along a road. `offset` is 0 where there is no road line."""

    table: Table
    seconds: np.ndarray
    clock: StudyClock
    position: np.ndarray
    offset: np.ndarray
    site: str
    axis: Axis | None = None
    plane: Plane | None = None

    def trucks(self) -> np.ndarray:
        name = self.table.find("veh_class", *_TRUCK_CODES)
        if name in _TRUCK_CODES:
            return np.isin(read_column(self.table, name), _TRUCK_CODES[name])
        classes, _ = read_vehicle_classes(self.table, VehicleColumns(), Log(), strict=False)
        return classes >= FIRST_TRUCK


def read_samples(table: Table, how: TrackReading, log: Log) -> Samples:
    """Parked and rejected vehicles, people, and those of other roads, are left out."""
    kept = read_vehicle_marks(table, VehicleColumns(), log, strict=False).moving
    sites = table.texts("site")
    if how.site and any(sites):
        kept &= np.array(sites, object) == match_ids([how.site], sites).get(how.site)
    table = subset(table, np.flatnonzero(kept))
    if not len(table):
        message = tr("{layer} has no moving vehicles to measure on this site.")
        raise InputError(message.format(layer=table.name))
    site = how.site or _only_site(table.texts("site"), table.name)
    samples = _on_road(table, replace(how, site=site), log) if how.road else _as_given(table, site)
    samples.seconds, samples.clock = _times(samples.table, how, log)
    return samples


def _only_site(sites: list[str], layer: str) -> str:
    found = sorted(set(sites) - {""})
    if len(found) > 1:
        message = tr("{layer} holds several roads ({sites}). Name one under “Site”.")
        raise InputError(message.format(layer=layer, sites=", ".join(found[:10])))
    return found[0] if found else ""


def _lon_lat(table: Table) -> np.ndarray | None:
    if table.lon_lat is not None:
        return table.lon_lat
    for names in _DEGREES:
        if all(map(table.find, names)):
            lon_lat = read_numbers(table, names, plausible=(-180, 180))
            wrong = (np.abs(lon_lat) > (360, 90)).any(axis=1)
            table.refuse(wrong, names[1], tr("These are not longitudes and latitudes."))
            return lon_lat
    return None


def _as_given(table: Table, site: str) -> Samples:
    if not table.find("position_m", *_FEET[:2]) and _lon_lat(table) is not None:
        message = tr("{layer} holds points. Give the road's line to measure them along.")
        raise InputError(message.format(layer=table.name))
    name = table.find("position_m", *_FEET) or table.require("position_m")
    if name == "local_y" and not table.find("frame_id", "global_time"):
        table.require("position_m", "position_ft")  # only NGSIM's Local_Y is known to be in feet
    position = read_column(table, name) * (1 if name == "position_m" else METRES_PER_FOOT)
    table.refuse(~(np.abs(position) < 1e8), name, tr("Each row needs its position along the road."))
    return Samples(table, position[:0], StudyClock(), position, np.zeros(len(table)), site)


def _on_road(table: Table, how: TrackReading, log: Log) -> Samples:
    lon_lat, road = _lon_lat(table), how.road
    if road is None or lon_lat is None:
        log.warn(tr("The road is not used, as {layer} has no points.").format(layer=table.name))
        return _as_given(table, how.site)
    table.refuse(np.isnan(lon_lat).any(axis=1), None, tr("Each row needs its point."))
    sites = site_names(road, "")
    site = how.site or _only_site(sites, road.table.name)
    if any(sites):
        own = match_ids([site], sites).get(site)
        road = Shapes(road.table, [parts * (name == own) for parts, name in zip(road.parts, sites)])
    plane = plane_among(lon_lat)
    xy = plane.to_metres(lon_lat)
    axis, *others = place_on_roads(road, "", plane, xy, how.width_m, log).axes
    if others:
        raise InputError(
            tr("{layer} holds several roads. Select one.").format(layer=road.table.name)
        )
    position, offset = axis.locate(xy)
    on = np.abs(offset) <= how.width_m
    if not on.all():
        message = tr("{n:,} of {all:,} points are over {width} from the road, and not used.")
        log.warn(message.format(n=np.sum(~on), all=len(on), width=units().short.text(how.width_m)))
    table = subset(table, np.flatnonzero(on))
    return Samples(table, position[:0], StudyClock(), position[on], offset[on], site, axis, plane)


def _times(table: Table, how: TrackReading, log: Log) -> tuple[np.ndarray, StudyClock]:
    frames = table.find(*_FRAMES)
    if frames is None or (any(table.texts(table.find(*TIME_COLUMNS))) and not how.frame_rate):
        return read_seconds(table, how.order, log)
    is_ngsim = table.find("y_ft_ngsim", "global_time") or (
        frames == "frame_id" and table.find("local_y")
    )
    rate = how.frame_rate or (_NGSIM_RATE if is_ngsim else 0)
    if not rate:
        message = tr("{layer} has frame numbers but no times. Set the frames a second.")
        raise InputError(message.format(layer=table.name))
    number = read_column(table, frames, whole=True)
    table.refuse(np.isnan(number), frames, tr("Each row needs its frame."))
    log.info(tr("Time is the frame number over {rate:g} a second.").format(rate=rate))
    return number / rate, StudyClock()


Reading = TrackReading  # its name in release 0.2.0
