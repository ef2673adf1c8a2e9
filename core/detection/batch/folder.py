"""Searches every photo of a folder, but for those that an earlier run finished."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...language import tr
from ...log import Log
from ..search import DetectionOptions
from ..segments import RoadSegments
from ._tasks import TaskRunner
from .archive import outline
from .task import Result, run_task, task_text


class Job(NamedTuple):
    """`progress` is the file to resume from. `crs` is the WKT of photos that name none.

    With no `scheduler`, `threads` of this computer do the work; 0 is one for each core.
    `passed_over` marks the segments of `roads` that are not searched.
    """

    folder: Path
    roads: RoadSegments
    progress: Path
    options: DetectionOptions = DetectionOptions()
    crs: str = ""
    scheduler: str = ""
    threads: int = 0
    passed_over: np.ndarray | None = None


class Searched(NamedTuple):
    """The result numbers the roads' segments by their place in `segments`."""

    name: str
    result: Result
    segments: np.ndarray


def search_folder(job: Job, names: Sequence[str], log: Log) -> Iterator[Searched]:
    """Each photo as it is finished. Failures are not remembered, so a later run tries again."""
    runner: TaskRunner[tuple[str, np.ndarray]]
    runner = TaskRunner(run_task, job.progress, job.scheduler, job.threads)
    tasks = (_task(job, name) for name in names)
    for (name, segments), result in runner.results(tasks, len(names), log):
        yield Searched(name, result, segments)
    if runner.resumed:
        log.info(tr("Photos taken from an earlier run: {count:,}.").format(count=runner.resumed))


def _task(job: Job, name: str) -> tuple[tuple[str, np.ndarray], str | Result]:
    """The photo's name with the segments near it, and its task or why it has none."""
    path = (job.folder / name).absolute()
    try:
        segments = job.roads.near(outline(path, name, job.crs))
        if job.passed_over is not None:
            segments = segments[~job.passed_over[segments]]
        if not len(segments):
            raise InputError(tr("No road crosses {photo}.").format(photo=name))
        task = task_text(path, name, job.crs, job.roads.take(segments), job.options)
    except (InputError, OSError) as error:
        return (name, np.empty(0, int)), {"problem": str(error)}
    return (name, segments), task
