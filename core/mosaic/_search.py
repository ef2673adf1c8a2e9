"""Hands out the sections of road that the imagery may show, and gathers what was seen on them."""

from __future__ import annotations

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._gdal import gdal
from ..counting.chain import Span
from ..counting.vehicles import CLASSES
from ..detection.batch._tasks import TaskRunner
from ..detection.photo import Photo
from ..detection.search import DetectionOptions
from ..detection.segments import RoadSegments
from ..errors import InputError
from ..imagery.gdal_calls import attempt
from ..language import tr
from ..log import Log, listing
from ..units import units
from ._counted_roads import CountedRoads
from ._cutouts import Cover
from ._owners import SIGHTING, Measured
from ._sections import SearchedSection, cut_sections, in_blocks
from ._task import Imagery, SectionTask, run_task, task_text

MOST_KILOMETRES = 50_000


class SearchJob(NamedTuple):
    """`progress`, `scheduler` and `threads` are as for a batch of photos."""

    imagery: Imagery
    progress: Path
    options: DetectionOptions = DetectionOptions()
    scheduler: str = ""
    threads: int = 0


@dataclass
class Findings:
    """`cover` holds, for each part, the spans under each Cover. Sightings number `measured`."""

    pixel_m: float
    cover: dict[int, dict[Cover, list[Span]]]
    measured: list[Measured] = field(default_factory=list)
    sightings: np.ndarray = field(default_factory=lambda: np.zeros(0, SIGHTING))


def search_roads(job: SearchJob, counted: CountedRoads, log: Log) -> Findings:
    """The order in which the tasks end has no effect on the findings."""
    name = job.imagery.name
    photo = Photo(job.imagery.source, crs=job.imagery.crs, name=name)
    blocks = in_blocks(_sections_near(photo.outline(), counted, log))
    photo.close()
    if not blocks:
        message = tr("No road crosses {photo}. Check the CRS of both.").format(photo=name)
        is_all_roads = counted.is_road.all()
        raise InputError(
            message + ("" if is_all_roads else tr(" Footpaths and driveways do not count."))
        )
    imagery = job.imagery._replace(stamp=_stamp(job.imagery.source))
    runner: TaskRunner[int] = TaskRunner(run_task, job.progress, job.scheduler, job.threads)
    tasks = (
        (at, task_text(imagery, [_described(each, counted) for each in block], job.options))
        for at, block in enumerate(blocks)
    )
    done, problems = {}, {}
    for at, result in runner.results(tasks, len(blocks), log):
        if "problem" in result:
            lon, lat = counted.map.chain(blocks[at][0].part).at([blocks[at][0].start])[0]
            problems[at] = f"{lat:.4f}, {lon:.4f}: {result['problem']}"
        else:
            done[at] = result["pixel_m"], [_compact(each) for each in result["sections"]]
    failures = [problems[at] for at in sorted(problems)]
    if not done:
        raise InputError(listing(tr("Nothing could be searched:"), failures, len(failures)))
    log.warn_about(tr("The roads near these places were not searched:"), failures)
    if runner.resumed:
        message = tr("Blocks of road taken from an earlier run: {count:,} of {all:,}.")
        log.info(message.format(count=runner.resumed, all=len(blocks)))
    return _gathered(blocks, done)


def _sections_near(
    outline: np.ndarray, counted: CountedRoads, log: Log
) -> Iterator[tuple[SearchedSection, np.ndarray]]:
    lines = counted.roads.lines
    near = RoadSegments.of(lines, counted.widths_m).near(outline)
    near = near[counted.is_counted[lines.line_of_part[lines.part[near]]]]
    if lines.metres[near].sum() > 1000 * MOST_KILOMETRES:
        message = tr("The imagery shows over {most} of these roads. Select fewer at a time.")
        raise InputError(message.format(most=units().length.text(1000 * MOST_KILOMETRES, 0)))
    low, high = np.nanmin(outline, axis=0), np.nanmax(outline, axis=0)
    for part in np.unique(lines.part[near]).tolist():
        log.progress(0)
        chain = counted.map.chain(part)
        for section in cut_sections(part, chain):
            points = chain.at(section.stations(chain))
            if (points.max(axis=0) >= low).all() and (points.min(axis=0) <= high).all():
                yield section, points[len(points) // 2]


def _described(section: SearchedSection, counted: CountedRoads) -> SectionTask:
    chain = counted.map.chain(section.part)
    along, road = section.stations(chain), counted.cross_section(counted.map.line_of(section.part))
    return SectionTask(section[1:], along.tolist(), chain.at(along).round(8).tolist(), road)


def _stamp(source: str) -> str:
    """Changes with the size or date of any file that the imagery is made of."""
    image, found = attempt(gdal.Open, source), []
    for name in image.GetFileList() or []:
        # QGIS writes statistics beside a raster whenever it draws one.
        if not name.endswith((".aux.xml", ".ovr")):
            with suppress(OSError, ValueError):
                status = Path(name).stat()
                found.append((status.st_size, status.st_mtime_ns))
    return hashlib.sha256(repr((found, image.GetGeoTransform())).encode()).hexdigest()[:16]


def _compact(result: dict[str, Any]) -> tuple[list[Any], np.ndarray, np.ndarray]:
    """Arrays, as a county's worth of Python lists would fill the memory."""
    rows = [
        (lon, lat, score, length, along, offset, CLASSES.index(kind), parked, 0, 0)
        for lon, lat, kind, score, length, parked, along, offset in result["vehicles"]
    ]
    return result["cover"], np.array(result["middle"]), np.array(rows, SIGHTING)


def _gathered(
    blocks: list[list[SearchedSection]], done: dict[int, tuple[float, list[Any]]]
) -> Findings:
    found = Findings(max(each[0] for each in done.values()), defaultdict(lambda: defaultdict(list)))
    sightings = [found.sightings]
    for at, block in enumerate(blocks):
        for section in block if at not in done else ():
            found.cover[section.part][Cover.NO_DATA].append((section.start, section.end))
        for section, (cover, middle, seen) in zip(block, done[at][1] if at in done else ()):
            for kind, start, end in cover:
                found.cover[section.part][Cover(kind)].append((start, end))
            if len(middle):
                seen["section"], seen["part"] = len(found.measured), section.part
                found.measured.append(Measured(section, middle))
                sightings.append(seen)
    found.sightings = np.concatenate(sightings)
    return found
