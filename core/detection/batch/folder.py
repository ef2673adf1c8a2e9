"""Searches every photo of a folder, but for those that an earlier run finished."""

from __future__ import annotations

import json
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...language import tr
from ...log import Log
from ..search import Options
from ..segments import RoadSegments
from .archive import outline
from .journal import Journal
from .task import Result, task_text
from .workers import Cluster, Threads

_POLL_SECONDS = 0.02


class Job(NamedTuple):
    """`progress` is the file to resume from. `crs` is the WKT of photos that name none.

    With no `scheduler`, `threads` of this computer do the work; 0 is one for each core.
    """

    folder: Path
    roads: RoadSegments
    progress: Path
    options: Options = Options()
    crs: str = ""
    scheduler: str = ""
    threads: int = 0


class Searched(NamedTuple):
    """The result numbers the roads' segments by their place in `segments`."""

    name: str
    result: Result
    segments: np.ndarray


def search_folder(job: Job, names: Sequence[str], log: Log) -> Iterator[Searched]:
    """Each photo as it is finished. Failures are not remembered, so a later run tries again."""
    journal, resumed = Journal(job.progress), 0
    running: dict[Any, tuple[str, str, np.ndarray]] = {}
    workers = Cluster(job.scheduler) if job.scheduler else Threads(job.threads)

    def finished(handed_out: int, *, is_last: bool) -> Iterator[Searched]:
        while True:
            log.progress((handed_out - len(running)) / len(names))
            for future in [each for each in running if each.done()]:
                name, task, segments = running.pop(future)
                result = json.loads(text := workers.result(future))
                if "problem" not in result:
                    journal.add(task, text)
                yield Searched(name, result, segments)
            if not running or (len(running) < 2 * workers.capacity() and not is_last):
                return
            time.sleep(_POLL_SECONDS)

    with closing(workers):
        for at, name in enumerate(names):
            yield from finished(at, is_last=False)
            try:
                task, segments = _task(job, name)
            except (InputError, OSError) as error:
                yield Searched(name, {"problem": str(error)}, np.empty(0, int))
                continue
            if (known := journal.result(task)) is None:
                running[workers.submit(task)] = name, task, segments
            else:
                resumed += 1
                yield Searched(name, json.loads(known), segments)
        yield from finished(len(names), is_last=True)
    if resumed:
        log.info(tr("Photos taken from an earlier run: {count:,}.").format(count=resumed))


def _task(job: Job, name: str) -> tuple[str, np.ndarray]:
    path = (job.folder / name).absolute()
    segments = job.roads.near(outline(path, name, job.crs))
    if not len(segments):
        raise InputError(tr("No road crosses {photo}.").format(photo=name))
    return task_text(path, name, job.crs, job.roads.take(segments), job.options), segments
