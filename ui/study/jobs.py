"""Work on a background thread, with QGIS's progress bar and its cancel button."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from threading import Lock
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog, QgsTask
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.errors import Cancelled, InputError
from ...core.language import tr
from ...core.log import Log

ALGORITHM = "algorithm"  # the one job that reads the project's own layers
Done = Callable[[Any, list[str]], None]  # the result, and the warnings
Failed = Callable[[str], None]


class _TaskLog(Log):
    def __init__(self, task: QgsTask) -> None:
        super().__init__()
        self._task, self._shown = task, 0.0

    def progress(self, done: float) -> None:
        if self._task.isCanceled():
            raise Cancelled
        if abs(done - self._shown) >= 0.01:
            self._shown = done
            self._task.setProgress(100 * done)


class _Task(QgsTask):
    def __init__(
        self, title: str, work: Callable[[Log], Any], ended: Callable[[_Task], None]
    ) -> None:
        super().__init__(title, QgsTask.Flag.CanCancel)
        self._work, self._ended = work, ended
        self._at_work = Lock()
        self.log = _TaskLog(self)
        self.result: Any = None
        self.error: str | None = tr("Cancelled: {title}.").format(title=title)

    def wait_if_begun(self) -> None:
        with self._at_work:
            pass

    def run(self) -> bool:
        with self._at_work:
            self._try_work()
        return self.error is None

    def _try_work(self) -> None:
        try:
            self.log.progress(0)
            self.result, self.error = self._work(self.log), None
        except Cancelled:
            pass
        except InputError as error:
            self.error = str(error)
        except Exception as error:
            QgsMessageLog.logMessage(
                traceback.format_exc(), "Aerial AADT", Qgis.MessageLevel.Critical
            )
            self.error = tr("A fault in Aerial AADT: {error}. See the message log.").format(
                error=error
            )

    def finished(self, _: bool) -> None:
        self._ended(self)


class Jobs(QObject):
    """At most one job of each name: a new one cancels the last, whose result is dropped."""

    changed = pyqtSignal()

    def __init__(self, complain: Failed) -> None:
        super().__init__()
        self._complain = complain
        self._wanted: dict[str, tuple[_Task, Done, Failed]] = {}
        self._running: list[_Task] = []

    def start(
        self,
        name: str,
        title: str,
        work: Callable[[Log], Any],
        done: Done,
        failed: Failed | None = None,
    ) -> None:
        self.cancel(name)
        task = _Task(title, work, self._ended)
        self._wanted[name] = task, done, failed or self._complain
        self._running.append(task)
        QgsApplication.taskManager().addTask(task)
        self.changed.emit()

    def is_running(self, name: str | None = None) -> bool:
        return bool(self._wanted) if name is None else name in self._wanted

    def titles(self) -> list[str]:
        return [task.description() for task, _, _ in self._wanted.values()]

    def cancel(self, name: str) -> None:
        if name in self._wanted:
            self._wanted.pop(name)[0].cancel()

    def stop(self, name: str | None = None) -> None:
        """Cancels one job or all, and returns once it has ended: what it reads can then go."""
        tasks = (
            list(self._running)
            if name is None
            else [self._wanted[name][0]]
            if name in self._wanted
            else []
        )
        for each in list(self._wanted) if name is None else [name]:
            self.cancel(each)
        for task in tasks:
            task.wait_if_begun()

    def _ended(self, task: _Task) -> None:
        self._running = [each for each in self._running if each is not task]
        for name in [name for name, each in self._wanted.items() if each[0] is task]:
            _, done, failed = self._wanted.pop(name)
            try:
                if task.error is None:
                    done(task.result, task.log.warnings)
                else:
                    failed(task.error)
            except InputError as error:
                self._complain(str(error))
            self.changed.emit()
