"""The search of one photo. Tasks and results are JSON, to suit a cluster and a file alike."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from scipy import ndimage

from ...errors import InputError
from ...language import tr
from ...log import Log
from ..carriageway import Carriageways
from ..detect import described
from ..network import WEIGHTS
from ..parked import KerbLane
from ..photo import Photo
from ..quality import count_error, false_per_km
from ..search import DetectionOptions, Search
from ..segments import RoadSegments
from ..vehicles import places
from .archive import placed

Result = dict[str, Any]
_FORMAT = b"3"
_STEP_M = 1.0
# A vehicle is counted this near its own centreline, so that no other road can claim it.
BESIDE_LINE_M = 0.1


@cache
def engine_id() -> str:
    """Results are mixed only between engines with the same weights and format."""
    return hashlib.sha256(_FORMAT + WEIGHTS.read_bytes()).hexdigest()[:16]


def task_text(
    path: Path, name: str, crs: str, roads: RoadSegments, options: DetectionOptions
) -> str:
    """The file's size and date are there so that a changed photo is another task."""
    status = path.stat()
    task = {
        "engine": engine_id(),
        "path": str(path),
        "stamp": [status.st_size, status.st_mtime_ns],
        "name": name,
        "crs": crs,
        "roads": np.column_stack([roads.start, roads.end, roads.width_m]).tolist(),
        "least_score": options.least_score,
        "kerb_lane": int(options.kerb_lane),
    }
    return json.dumps(task)


def run_task(text: str, log: Log | None = None) -> str:
    """A photo that cannot be searched gives a result with a `problem`."""
    return answer(_search, text, log)


def answer(search: Callable[[dict[str, Any], Log], Result], text: str, log: Log | None) -> str:
    """The result of `search` on a task, or the `problem` that stopped it."""
    task = json.loads(text)
    try:
        if task["engine"] != engine_id():
            raise InputError(tr("A worker has another version of Aerial AADT. Install this one."))
        return json.dumps(search(task, log or Log()))
    except (InputError, OSError) as error:
        return failure(str(error))


def failure(problem: str) -> str:
    return json.dumps({"problem": problem})


def _search(task: dict[str, Any], log: Log) -> Result:
    rows = np.array(task["roads"], float)
    roads = RoadSegments(rows[:, :2], rows[:, 2:4], rows[:, 4])
    options = DetectionOptions(
        least_score=task["least_score"], kerb_lane=KerbLane(task["kerb_lane"])
    )
    with placed(Path(task["path"]), task["name"], task["crs"], log) as (photo, by_camera):
        carriageways = Carriageways(photo, roads)
        vehicles, seats = Search(photo, log, options, carriageways).on_roads(carriageways)
        centres = places(vehicles)
        beside = centres - seats.outward * (seats.offset - BESIDE_LINE_M)[:, None]
        found = zip(photo.to_degrees(centres).tolist(), described(photo, vehicles))
        return {
            "vehicles": [[*place, *each[2:]] for place, each in found],
            "counted_at": photo.to_degrees(beside).tolist(),
            "shown": _shown(photo, carriageways, log),
            "count_cv": round(count_error(photo.pixel_m), 3),
            "false_km": round(false_per_km(photo.pixel_m, curb_parking=False), 3),
            "by_camera": by_camera,
            "warnings": log.warnings,
        }


def _shown(photo: Photo, roads: Carriageways, log: Log) -> list[list[float]]:
    """Segments, and the shares of each between which the photo shows its whole width."""
    spans = []
    for at, (first, last) in enumerate(roads.shares):
        log.progress(1)
        steps = int(np.ceil(2 * roads.half[at] / _STEP_M))
        along = ((np.arange(steps) + 0.5) / steps * 2 - 1) * roads.half[at]
        left, right = roads.reach[at] - _STEP_M
        across = np.linspace(-left, right, 7)[:, None, None]
        points = roads.middle[at] + along[:, None] * roads.heading[at] + across * roads.right[at]
        # Black, or one flat colour, is a collar whether or not it is marked as no data.
        light = photo.sample(points, _STEP_M / 2).sum(axis=2)
        flat = (light == light[0]).all(axis=0)
        whole = (light > 0).all(axis=0) & ~ndimage.binary_opening(flat, np.ones(5))
        edges = np.flatnonzero(np.diff(whole, prepend=False, append=False)).reshape(-1, 2)
        shares = first + (last - first) * edges / steps
        spans += [[int(roads.segment[at]), *each] for each in shares.tolist()]
    return spans
