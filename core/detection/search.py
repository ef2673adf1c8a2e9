"""Searches a photo tile by tile, with the network and against other photos."""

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
from ._tones import corrected
from ._trailers import joined_to_trailers
from .background import background_of, clusters, subtract
from .carriageway import Carriageways, Seats
from .parked import KerbLane, parked_on_road
from .photo import Photo
from .quality import DOUBTFUL_SCORE, LEAST_SCORE
from .repeats import Repeat, compare
from .vehicles import covered, distinct, from_cells, no_vehicles, places
from .window import Window

MOST_TILES = 500_000  # about 8,000 km²
_CLUSTER_MARGIN_M = 2.0  # a cluster includes the shadow, which pulls its centre aside


class DetectionMethod(IntEnum):
    BOTH = 0
    NETWORK = 1
    BACKGROUND = 2


class DetectionOptions(NamedTuple):
    method: DetectionMethod = DetectionMethod.BOTH
    least_score: float = LEAST_SCORE
    kerb_lane: KerbLane = KerbLane.ROWS
    weights: Path = network.WEIGHTS


def network_vehicles(pixels: np.ndarray, options: DetectionOptions) -> np.ndarray:
    """What the network finds on pixels that are not all blank, in metres from their corner."""
    pixels, usual = corrected(pixels, _lit(pixels))
    inputs = np.nan_to_num(network.normalised(pixels, max(usual, 1e-9)), copy=False)
    return from_cells(network.predict(inputs, options.weights), options.least_score)


def _lit(pixels: np.ndarray) -> np.ndarray:
    """A sample of the colors. Black is often a collar that nobody marked as no data."""
    return pixels[::2, ::2][pixels[::2, ::2, 1] > 0]


class Search:
    def __init__(
        self,
        photo: Photo,
        log: Log,
        options: DetectionOptions,
        roads: Carriageways | None,
        background: Photo | None = None,
        repeats: Sequence[Photo] = (),
    ) -> None:
        self._photo, self._log, self._options, self._roads = photo, log, options, roads
        self._background = None if background is None else Repeat(photo, background, log)
        self._repeats = []
        for other in repeats:
            log.progress(0)
            self._repeats.append(Repeat(photo, other, log))
        self._saw_picture = self._saw_detail = self._subtracted = False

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
        return distinct(np.concatenate(found))

    def _in_tile(self, window: Window) -> np.ndarray:
        pixels = self._photo.read(window)
        seen = np.isfinite(pixels[..., 0])
        lit = _lit(pixels)
        if not len(lit) or lit.mean() <= 0:
            return no_vehicles()
        self._saw_picture = True
        if (lit == lit[0]).all():
            return no_vehicles()
        self._saw_detail = True
        vehicles = no_vehicles()
        if self._options.method != DetectionMethod.BACKGROUND:
            vehicles = network_vehicles(pixels, self._options)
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
        if self._options.method != DetectionMethod.NETWORK:
            belief, mapped = subtract(pixels, empty, self._pavement(window))
            self._subtracted |= bool(np.isfinite(mapped).any())
            changed = clusters(belief, pixels, mapped)
            if self._options.method == DetectionMethod.BOTH and len(changed):
                changed = changed[~covered(vehicles, places(changed), _CLUSTER_MARGIN_M)]
                # The network saw no vehicle here: only clear ones are kept, and as doubtful.
                changed["score"] = np.minimum(changed["score"] - 0.2, DOUBTFUL_SCORE - 0.01)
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
        elif not self._saw_detail:
            message = tr("{photo} is one flat color where it was searched, so it shows nothing.")
            self._log.warn(message.format(photo=self._photo.name))
            return
        elif self._options.method == DetectionMethod.BACKGROUND and not self._subtracted:
            message = tr("The other photos are blank where {photo} was searched.")
        else:
            return
        raise InputError(message.format(photo=self._photo.name))

    def on_roads(self, roads: Carriageways) -> tuple[np.ndarray, Seats]:
        vehicles = self.vehicles()
        roads.measure(vehicles, self._log)
        seats = roads.seat(vehicles)
        missed = int((seats.near_miss & (vehicles["score"] >= DOUBTFUL_SCORE)).sum())
        if missed:
            message = tr(
                "Vehicles just outside the roadway on {photo} were left out: {count:,}. If they "
                "are traffic, give a greater width or move the centerline."
            )
            self._log.warn(message.format(photo=self._photo.name, count=missed))
        vehicles, seats = vehicles[seats.on], seats.take(seats.on)
        vehicles["parked"] = parked_on_road(vehicles, seats, self._options.kerb_lane, self._photo)
        vehicles, kept = joined_to_trailers(vehicles, seats, self._options.kerb_lane)
        return vehicles[kept], seats.take(kept)


Method = DetectionMethod  # its name in release 0.2.0
Options = DetectionOptions  # its name in release 0.2.0
