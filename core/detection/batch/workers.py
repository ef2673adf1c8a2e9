"""Where tasks run: on this computer's threads, or on a Dask cluster."""

from __future__ import annotations

import os
import re
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ...errors import Cancelled, InputError
from ...language import tr
from ...log import Log
from .task import failure, run_task

CONNECT_SECONDS = 10
NO_WORKER_SECONDS = 120
_ADDRESS = re.compile(r"((tcp|tls)://)?[\w.:\[\]-]+:\d{1,5}")
# As `pip install .` names it. The plugin's own folder may have any name.
_ENGINE = "aerial_aadt.core."


class Threads:
    """GDAL and numpy let go of Python's lock. QGIS cannot start Python processes everywhere."""

    def __init__(self, count: int = 0, run: Callable[..., str] = run_task) -> None:
        self._run = run
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        self._count = count or cores or 1
        self._pool, self._stop = ThreadPoolExecutor(self._count), threading.Event()

    def capacity(self) -> int:
        return self._count

    def submit(self, task: str) -> Any:
        return self._pool.submit(self._run, task, _Stoppable(self._stop))

    def result(self, future: Any) -> str:
        error = future.exception()
        return future.result() if error is None else _unexpected(error)

    def close(self) -> None:
        self._stop.set()
        self._pool.shutdown(cancel_futures=True)


class _Stoppable(Log):
    def __init__(self, stop: threading.Event) -> None:
        super().__init__()
        self._stop = stop

    def progress(self, done: float) -> None:
        if self._stop.is_set():
            raise Cancelled


class Cluster:
    """The scheduler gives the tasks of a worker that dies to another."""

    def __init__(self, address: str, run: Callable[..., str] = run_task) -> None:
        self._module = _ENGINE + run.__module__.rpartition(".core.")[2]
        if not _ADDRESS.fullmatch(address):
            message = tr("“{address}” is not a scheduler's address. Write it as tcp://HOST:PORT.")
            raise InputError(message.format(address=address[:80]))
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                tr(
                    "A cluster needs the Python package distributed. Install it for QGIS's "
                    "Python, or leave the scheduler empty."
                )
            ) from None
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError, TypeError) as error:
            message = tr("No Dask scheduler answers at {address} ({reason}).")
            raise InputError(message.format(address=address, reason=error)) from None
        self._threads, self._asked, self._staffed = 0, float("-inf"), time.monotonic()

    def capacity(self) -> int:
        now = time.monotonic()
        if now - self._asked > 1:
            try:
                self._threads, self._asked = sum(self._client.nthreads().values()), now
            except Exception:  # Dask has many ways to say that the scheduler is gone
                raise _lost() from None
        if self._threads:
            self._staffed = now
        elif now - self._staffed > NO_WORKER_SECONDS:
            raise InputError(tr("The cluster has no workers. Start some, and run again to resume."))
        return max(self._threads, 1)

    def submit(self, task: str) -> Any:
        # Dask sends a nested function whole, so the scheduler needs no engine.
        def find_vehicles(module: str, text: str) -> str:
            from importlib import import_module

            return import_module(module).run_task(text)

        try:
            return self._client.submit(find_vehicles, self._module, task, pure=False)
        except Exception:
            raise _lost() from None

    def result(self, future: Any) -> str:
        if future.cancelled():
            raise _lost()
        try:
            return future.result()
        except ImportError as error:
            message = tr(
                "A worker lacks the engine ({reason}). Run “pip install .” on each worker."
            )
            raise InputError(message.format(reason=error)) from None
        except Exception as error:
            return _unexpected(error)

    def close(self) -> None:
        self._client.close()


def _lost() -> InputError:
    return InputError(tr("The Dask scheduler was lost. Run again to resume."))


def _unexpected(error: BaseException) -> str:
    return failure(tr("The search failed: {error!r}").format(error=error))
