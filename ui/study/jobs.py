"""Work on background threads, with progress and cancelling.

Not QgsTask, which can be dropped if it is queued just as another ends. On the shared pool,
whose threads never end: a CRS that was made on a thread stops working when that thread does.
"""

from __future__ import annotations

import traceback
from collections.abc import Callable
from threading import Lock
from typing import Any

from qgis.core import Qgis, QgsMessageLog
from qgis.PyQt.QtCore import QCoreApplication, QObject, QRunnable, QThreadPool, pyqtSignal, pyqtSlot

from ...core.errors import Cancelled, InputError
from ...core.language import tr
from ...core.log import Log

ALGORITHM = "algorithm"  # the one job that reads the project's own layers
Work = Callable[[Log], Any]
Done = Callable[[Any, list[str]], None]  # the result, and the warnings
Failed = Callable[[str], None]


class _JobLog(Log):
    done = 0.0
    is_cancelled = False

    def progress(self, done: float) -> None:
        if self.is_cancelled:
            raise Cancelled
        self.done = done


class _Job:
    def __init__(self, name: str, title: str, work: Work, done: Done, failed: Failed) -> None:
        self.at_work = Lock()
        self.name, self.title, self.work, self.done, self.failed = name, title, work, done, failed
        self.log = _JobLog()
        self.is_wanted, self.commits, self.is_finished = True, False, False
        self.result: Any = None
        self.error = ""

    def run(self) -> None:
        try:
            self.log.progress(0)
            self.result = self.work(self.log)
            self.is_finished = True
        except Cancelled:
            pass
        except (InputError, OSError) as error:
            self.error = str(error)
        except Exception as error:
            QgsMessageLog.logMessage(
                traceback.format_exc(), "Aerial AADT", Qgis.MessageLevel.Critical
            )
            self.error = tr("A fault in Aerial AADT: {error}. See the message log.").format(
                error=error
            )


class _Runner(QRunnable):
    def __init__(self, job: _Job, ended: Callable[[_Job], None]) -> None:
        super().__init__()
        self._job, self._ended = job, ended

    def run(self) -> None:
        pool = QThreadPool.globalInstance()
        pool.releaseThread()  # the map is drawn on this pool too, and must not wait
        with self._job.at_work:
            self._job.run()
        pool.reserveThread()
        self._ended(self._job)


class Jobs(QObject):
    """At most one job of each name: a new one cancels the last, whose result is dropped."""

    changed = pyqtSignal()
    _ended = pyqtSignal(object)

    def __init__(self, complain: Failed) -> None:
        super().__init__()
        self._complain = complain
        self._jobs: list[_Job] = []
        self._ended.connect(self._collect)
        QCoreApplication.instance().aboutToQuit.connect(self.stop)

    def start(
        self,
        name: str,
        title: str,
        work: Work,
        done: Done,
        failed: Failed | None = None,
        *,
        commits: bool = False,
    ) -> None:
        """Work that `commits` has replaced a file once it returns: it is too late to give up."""
        self.cancel(name)
        job = _Job(name, title, work, done, failed or self._complain)
        job.commits = commits
        self._jobs.append(job)
        QThreadPool.globalInstance().start(_Runner(job, lambda job: self._ended.emit(job)))
        self.changed.emit()

    def is_running(self, name: str | None = None) -> bool:
        return any(job.is_wanted for job in self._named(name))

    def progress(self) -> tuple[str, float] | None:
        """The oldest job's title, and the share of it that is done."""
        return next(((job.title, job.log.done) for job in self._jobs if job.is_wanted), None)

    def cancel(self, name: str | None = None) -> None:
        """One job, or all. Nothing more is heard of it."""
        for job in self._named(name):
            job.is_wanted, job.log.is_cancelled = False, True

    def give_up(self) -> None:
        """The user cancels: each job fails, saying so."""
        for job in self._jobs:
            job.log.is_cancelled = True

    @pyqtSlot()
    def stop(self, name: str | None = None) -> None:
        """Cancels, and returns once the work has ended: what it reads can then go."""
        self.cancel(name)
        for job in self._named(name):
            with job.at_work:
                pass

    def _named(self, name: str | None) -> list[_Job]:
        return [job for job in self._jobs if name in (None, job.name)]

    @pyqtSlot(object)
    def _collect(self, job: _Job) -> None:
        self._jobs.remove(job)
        if not job.is_wanted:
            return
        try:
            if job.log.is_cancelled and not (job.commits and job.is_finished):
                job.failed(tr("Canceled: {title}.").format(title=job.title))
            elif job.error:
                job.failed(job.error)
            else:
                job.done(job.result, job.log.warnings)
        except InputError as error:
            self._complain(str(error))
        self.changed.emit()
