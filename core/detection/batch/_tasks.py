"""Hands tasks to the workers, but for those that an earlier run finished."""

from __future__ import annotations

import json
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, Generic, TypeVar

from ...log import Log
from .journal import Journal
from .task import Result
from .workers import Cluster, Threads

Label = TypeVar("Label")
_POLL_SECONDS = 0.01


class TaskRunner(Generic[Label]):
    """Runs the function `run_task` of some module of the engine, on many tasks.

    `progress` is the file to resume from. With no `scheduler`, `threads` of this computer do the
    work; 0 is one for each core. `resumed` counts the results taken from the file.
    """

    def __init__(
        self, run_task: Callable[..., str], progress: Path, scheduler: str, threads: int
    ) -> None:
        self._run_task, self._scheduler, self._threads = run_task, scheduler, threads
        self._journal, self.resumed = Journal(progress), 0

    def results(
        self, tasks: Iterable[tuple[Label, str | Result]], count: int, log: Log
    ) -> Iterator[tuple[Label, Result]]:
        """Each of `count` labeled tasks as it is finished. One that is a result is passed on.

        Failures are not remembered, so a later run tries again.
        """
        running: dict[Any, tuple[Label, str]] = {}
        workers = (
            Cluster(self._scheduler, self._run_task)
            if self._scheduler
            else Threads(self._threads, self._run_task)
        )

        def finished(handed_out: int, *, is_last: bool) -> Iterator[tuple[Label, Result]]:
            while True:
                log.progress((handed_out - len(running)) / max(count, 1))
                for future in [each for each in running if each.done()]:
                    label, task = running.pop(future)
                    result = json.loads(text := workers.result(future))
                    if "problem" not in result:
                        self._journal.add(task, text)
                    yield label, result
                if not running or (len(running) < 2 * workers.capacity() and not is_last):
                    return
                time.sleep(_POLL_SECONDS)

        with closing(workers):
            for at, (label, task) in enumerate(tasks):
                yield from finished(at, is_last=False)
                if not isinstance(task, str):
                    yield label, task
                elif (known := self._journal.result(task)) is None:
                    running[workers.submit(task)] = label, task
                else:
                    self.resumed += 1
                    yield label, json.loads(known)
            yield from finished(count, is_last=True)
