"""Finds the vehicles on one photo."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..language import tr
from ..log import Log
from . import network, tiles
from .background import background_of, clusters, subtract
from .carriageway import Carriageways, RoadSegments
from .parked import KerbLane, parked_on_road, stays_while_others_pass
from .photo import Photo, Window
from .quality import DOUBTFUL_SCORE, LEAST_SCORE, count_error
from .repeats import MOST_REPEATS, Repeat, compare
from .vehicles import class_by_length, covered, distinct, from_cells, no_vehicles, places

MOST_TILES = 500_000  # about 8,000 km²
_CLUSTER_MARGIN_M = 2.0  # a cluster includes the shadow, which pulls its centre aside


class Method(IntEnum):
    BOTH = 0
    NETWORK = 1
    BACKGROUND = 2


class Options(NamedTuple):
    method: Method = Method.BOTH
    least_score: float = LEAST_SCORE
    kerb_lane: KerbLane = KerbLane.ROWS
    weights: Path = network.WEIGHTS


class Found(NamedTuple):
    """A vehicle: `x` and `y` in the photo's CRS, then VEHICLE_FIELDS."""

    x: float
    y: float
    veh_class: str
    score: float
    length_m: float
    parked: int
    photo: str
    count_cv: float


VEHICLE_FIELDS: dict[str, type] = {
    "veh_class": str,
    "score": float,
    "length_m": float,
    "parked": int,
    "photo": str,
    "count_cv": float,
}


def detect(
    photo: Photo,
    log: Log,
    *,
    roads: RoadSegments | None = None,
    background: Photo | None = None,
    repeats: Sequence[Photo] = (),
    options: Options | None = None,
) -> list[Found]:
    """Without `roads`, the whole photo is searched."""
    search = Search(photo, log, roads, background, repeats, options or Options())
    return described(photo, search.vehicles())


def described(photo: Photo, vehicles: np.ndarray) -> list[Found]:
    centres = places(vehicles)
    half = np.column_stack([np.cos(vehicles["axis"]), np.sin(vehicles["axis"])])
    half *= vehicles["length"][:, None] / 2
    lengths = photo.ground_metres(centres - half, centres + half).round(1).tolist()
    error = round(count_error(photo.pixel_m), 3)
    return [
        Found(
            x,
            y,
            class_by_length(length),
            round(float(each["score"]), 3),
            length,
            int(each["parked"]),
            photo.name,
            error,
        )
        for (x, y), length, each in zip(photo.to_map(centres).tolist(), lengths, vehicles)
    ]


class Search:
    def __init__(
        self,
        photo: Photo,
        log: Log,
        roads: RoadSegments | None,
        background: Photo | None,
        repeats: Sequence[Photo],
        options: Options,
    ) -> None:
        _check(photo, roads, background, repeats, options)
        self._photo, self._log, self._options = photo, log, options
        self._roads = None if roads is None else Carriageways(photo, roads)
        self._background = None if background is None else Repeat(photo, background, log)
        self._repeats = []
        for other in repeats:
            log.progress(0)
            self._repeats.append(Repeat(photo, other, log))
        self._saw_picture = self._subtracted = False

    def vehicles(self) -> np.ndarray:
        photo, log = self._photo, self._log
        on_roads = None if self._roads is None else tiles.road_tiles(photo, self._roads)
        count = tiles.tile_count(photo) if on_roads is None else len(on_roads)
        if not count:
            message = tr("No road crosses {photo}. Check the CRS of both, or leave the roads out.")
            raise InputError(message.format(photo=photo.name))
        if count > MOST_TILES:
            message = tr("{photo} has over 8,000 km² to search. Give fewer roads, or clip it.")
            raise InputError(message.format(photo=photo.name))
        found = [no_vehicles()]
        for done, window in enumerate(on_roads or tiles.all_tiles(photo)):
            log.progress(0.9 * done / count)
            if len(vehicles := self._in_tile(window)):
                found.append(vehicles)
        self._require_picture()
        return self._on_the_road(distinct(np.concatenate(found)))

    def _in_tile(self, window: Window) -> np.ndarray:
        pixels = self._photo.read(window)
        seen = np.isfinite(pixels[..., 0])
        # Black is often a collar that nobody marked as no data.
        lit = pixels[::2, ::2][pixels[::2, ::2, 1] > 0]
        if not len(lit) or lit.min() == lit.max() or lit.mean() <= 0:
            return no_vehicles()
        self._saw_picture = True
        vehicles = no_vehicles()
        if self._options.method != Method.BACKGROUND:
            inputs = np.nan_to_num(network.normalised(pixels, float(lit.mean())), copy=False)
            cells = network.predict(inputs, self._options.weights)
            vehicles = from_cells(cells, self._options.least_score)
        if self._background is not None or self._repeats:
            vehicles = self._with_other_photos(vehicles, window, pixels)
        vehicles = vehicles[tiles.reported(window, places(vehicles))]
        column, row = (places(vehicles) / network.PIXEL_M).astype(int).T
        vehicles = vehicles[seen[row, column]]
        vehicles["x"] += window.corner[0]
        vehicles["y"] += window.corner[1]
        return vehicles

    def _with_other_photos(
        self, vehicles: np.ndarray, window: Window, pixels: np.ndarray
    ) -> np.ndarray:
        others = []
        for repeat in self._repeats:
            self._log.progress(0)
            others.append(repeat.read(window, pixels))
        if self._background is not None:
            empty = self._background.read(window, pixels)
        else:
            empty = others[0] if len(others) == 1 else background_of([pixels, *others])
        if self._options.method != Method.NETWORK:
            belief, mapped = subtract(pixels, empty, self._pavement(window))
            self._subtracted |= bool(np.isfinite(mapped).any())
            changed = clusters(belief, pixels, mapped)
            if self._options.method == Method.BOTH and len(changed):
                changed = changed[~covered(vehicles, places(changed), _CLUSTER_MARGIN_M)]
                # The network saw no vehicle here, so the analyst should look.
                changed["score"] *= DOUBTFUL_SCORE
            vehicles = np.append(vehicles, changed[changed["score"] >= self._options.least_score])
        compare(vehicles, pixels, others or [empty])
        return vehicles

    def _pavement(self, window: Window) -> np.ndarray:
        if self._roads is None:
            return np.ones((window.rows, window.columns), bool)
        coarse = window.centres()[4::8, 4::8]
        covers = self._roads.covers(coarse.reshape(-1, 2)).reshape(coarse.shape[:2])
        return covers.repeat(8, axis=0).repeat(8, axis=1)

    def _require_picture(self) -> None:
        """No picture must not pass for no traffic."""
        if not self._saw_picture:
            message = tr("{photo} is blank where it was searched. Check its no-data value.")
        elif self._options.method == Method.BACKGROUND and not self._subtracted:
            message = tr("The other photos are blank where {photo} was searched.")
        else:
            return
        raise InputError(message.format(photo=self._photo.name))

    def _on_the_road(self, vehicles: np.ndarray) -> np.ndarray:
        if self._roads is None:
            vehicles["parked"] = stays_while_others_pass(vehicles)
            return vehicles
        seats = self._roads.seat(vehicles, self._log)
        result = vehicles[seats.on]
        result["parked"] = parked_on_road(vehicles, seats, self._options.kerb_lane)
        missed = int((seats.near_miss & (vehicles["score"] >= DOUBTFUL_SCORE)).sum())
        if missed:
            message = tr(
                "Vehicles just outside the carriageway on {photo} were left out: {count:,}. If "
                "they are traffic, give a greater width or move the centreline."
            )
            self._log.warn(message.format(photo=self._photo.name, count=missed))
        return result


def _check(
    photo: Photo,
    roads: RoadSegments | None,
    background: Photo | None,
    repeats: Sequence[Photo],
    options: Options,
) -> None:
    if roads is not None and not photo.is_placed:
        message = tr(
            "{photo} has no place on the map, so roads cannot be laid on it. Georeference it."
        )
        raise InputError(message.format(photo=photo.name))
    if options.method == Method.BACKGROUND and background is None and not repeats:
        raise InputError(tr("The 1998 method needs a background, or other photos of the place."))
    if len(repeats) > MOST_REPEATS:
        raise InputError(tr("Give at most {count} other photos.").format(count=MOST_REPEATS))
