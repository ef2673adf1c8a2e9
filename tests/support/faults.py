"""Things that go wrong while an algorithm runs, and what must survive them."""

import resource
import signal
import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path

from support.headless import Feedback


class CancelsAfter(Feedback):
    """Cancels at the nth sign of progress. With none given, it counts them."""

    def __init__(self, signs=None):
        super().__init__()
        self.signs, self._last = 0, signs
        self.progressChanged.connect(self.setProgressText)

    def setProgressText(self, _):
        self.signs += 1
        if self.signs == self._last:
            self.cancel()


@contextmanager
def room_for(size):
    """No file can grow past `size` bytes, as on a full disk. It binds root too."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


def table_in(path, table):
    return f"ogr:dbname='{path}' table=\"{table}\" (geom)"


def held_by(folder):
    """Everything in the folder, hidden drafts too. A progress file is meant to change."""
    files = (each for each in folder.iterdir() if each.suffix != ".progress")
    return {
        each.name: dump(each) if each.suffix == ".gpkg" else each.read_bytes() for each in files
    }


def dump(path):
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        return list(database.iterdump())


def mark_as_earlier(outputs):
    """So that a second run's results differ from these."""
    for path in outputs.values():
        if path.endswith(".gpkg"):
            with closing(sqlite3.connect(path)) as database, database:
                database.execute("UPDATE gpkg_contents SET description = 'earlier'")
        elif not path.endswith(".progress"):
            with Path(path).open("ab") as file:
                file.write(b"earlier")
