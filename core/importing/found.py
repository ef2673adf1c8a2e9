"""What the readers have found so far, each value with the file and line that it came from."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from enum import IntEnum
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..errors import InputError
from ..language import tr
from ..log import Log
from ..tables.dates import DateOrder
from .profile import ImportProfile

MOST_DAYS, MOST_BINS = 5_000_000, 30_000_000
DAY_MINUTES = 1440
WHOLE_FILE = 0  # as a line number


class TooLarge(InputError):
    """No one file is at fault, so the whole import stops."""


class TimesMark(IntEnum):
    DETECT = 0
    START = 1
    END = 2


@dataclass(frozen=True)
class ImportOptions:
    """`columns` has the names that the user gave for a role, such as "site" or "volume"."""

    site: str = ""
    date_order: DateOrder = DateOrder.DETECT
    times_mark: TimesMark = TimesMark.DETECT
    axle_pairs: bool = False
    keep_part_hours: bool = False
    columns: dict[str, str] = field(default_factory=dict)
    profile: ImportProfile = field(default_factory=ImportProfile)

    def following(self, profile: ImportProfile) -> ImportOptions:
        """With a profile's choices wherever none has been made here."""
        return replace(
            self,
            site=self.site or profile.site,
            date_order=self.date_order or DateOrder(profile.date_order),
            times_mark=self.times_mark or TimesMark(profile.times_mark),
            axle_pairs=self.axle_pairs or profile.axle_pairs,
            profile=profile,
        )

    def names_for(self, role: str) -> list[str]:
        text = self.columns.get(role, "")
        names = re.split("[,;]", text) if role == "volume" else [text]
        return [name.strip() for name in names if name.strip()]


class Stream(NamedTuple):
    """What was counted. An empty direction, lane or kind of vehicle means all of them."""

    site: str
    state: str = ""
    direction: str = ""
    lane: str = ""
    kind: str = ""
    axle_pairs: bool = False


@dataclass
class Days:
    """`volumes` has 24 hours and the day's total, as in the counts table."""

    stream: np.ndarray
    day: np.ndarray
    volumes: np.ndarray
    file: np.ndarray
    line: np.ndarray


@dataclass
class Bins:
    """Spans of an hour or less. `start` is in minutes since 1970."""

    stream: np.ndarray
    start: np.ndarray
    minutes: np.ndarray
    volume: np.ndarray
    file: np.ndarray
    line: np.ndarray


class ImportedStation(NamedTuple):
    """`on_counts` tells that the position stood in a table of counts."""

    site: str
    state: str
    lon: float
    lat: float
    f_system: str = ""
    location: str = ""
    on_counts: bool = False


class Rejection(NamedTuple):
    file: int
    lines: np.ndarray
    reason: str


Rows = TypeVar("Rows", Days, Bins)


def take(rows: Rows, index: Any) -> Rows:
    return type(rows)(*(getattr(rows, each.name)[index] for each in fields(rows)))


def joined(batches: Sequence[Rows]) -> Rows:
    columns = ([getattr(batch, each.name) for batch in batches] for each in fields(batches[0]))
    return type(batches[0])(*map(np.concatenate, columns))


def day_keys(stream: np.ndarray, day: np.ndarray) -> np.ndarray:
    """One number for a stream and day, which sorts by both."""
    return stream.astype(np.int64) * 2**17 + day + 2**15


class FoundCounts:
    def __init__(self, options: ImportOptions, log: Log) -> None:
        self.options, self.log = options, log
        self.files: list[str] = []
        self.streams: dict[Stream, int] = {}
        self.days: list[Days] = []
        self.bins: list[Bins] = []
        self.stations: list[ImportedStation] = []
        self.rejections: list[Rejection] = []
        self.files_of_site: dict[str, set[int]] = defaultdict(set)
        self.named_columns_seen: set[str] = set()
        self.day_count = self.bin_count = 0
        self.on_table: Callable[[Any], None] = lambda block: None  # for a preview to listen in
        self._remarks: list[tuple[bool, str, str]] = []

    @property
    def name(self) -> str:
        """Of the file or sheet that is being read."""
        return self.files[-1]

    @contextmanager
    def whole_or_nothing(self) -> Iterator[None]:
        """What a file gave before it turned out to be bad is forgotten."""
        lists: list[Any] = [self.days, self.bins, self.stations, self.rejections, self._remarks]
        lengths, counts = list(map(len, lists)), (self.day_count, self.bin_count)
        try:
            yield
        except InputError:
            for each, length in zip(lists, lengths):
                del each[length:]
            self.day_count, self.bin_count = counts
            raise

    def code(self, stream: Stream) -> int:
        return self.streams.setdefault(stream, len(self.streams))

    def codes(self, streams: Sequence[Stream]) -> np.ndarray:
        """For streams of the file that is being read."""
        for stream in streams:
            self.files_of_site[stream.site].add(len(self.files) - 1)
        if self.options.axle_pairs:
            streams = [stream._replace(axle_pairs=True) for stream in streams]
        return np.array([self.code(stream) for stream in streams], np.int32)

    def add_days(self, stream: Any, day: Any, volumes: np.ndarray, line: Any) -> None:
        self.day_count += len(volumes)
        self._check_size()
        stream, day, file, line = self._columns(len(volumes), stream, day, line)
        self.days.append(Days(stream, day, volumes.astype(np.float32, copy=False), file, line))

    def add_bins(self, stream: Any, start: Any, minutes: Any, volume: Any, line: Any) -> None:
        self.bin_count += len(volume)
        self._check_size()
        stream, start, file, line = self._columns(len(volume), stream, start, line)
        minutes = np.broadcast_to(minutes, len(volume)).astype(np.int8)
        self.bins.append(Bins(stream, start, minutes, volume.astype(np.float32), file, line))

    def reject(self, lines: Any, reason: str) -> None:
        """Lines of the file that is being read. Reasons are stored, so they stay English."""
        if len(lines):
            self.rejections.append(Rejection(len(self.files) - 1, np.unique(lines), reason))

    def reject_rows(self, rows: Days | Bins, which: np.ndarray, reason: str) -> None:
        places = np.unique(rows.file[which].astype(np.int64) << 32 | rows.line[which])
        files, starts = np.unique(places >> 32, return_index=True)
        for file, lines in zip(files.tolist(), np.split(places & (2**32 - 1), starts[1:])):
            self.rejections.append(Rejection(file, lines, reason))

    def tell(self, text: str) -> None:
        self._remarks.append((False, text, self.name))

    def warn(self, text: str) -> None:
        self._remarks.append((True, text, self.name))

    def report(self) -> None:
        """Each remark once, with the files that it is about."""
        files: dict[tuple[bool, str], dict[str, None]] = defaultdict(dict)
        for is_warning, text, name in self._remarks:
            files[is_warning, text][name] = None
        for (is_warning, text), (first, *others) in files.items():
            if others:
                first = tr("{name} and {count:,} more").format(name=first, count=len(others))
            (self.log.warn if is_warning else self.log.info)(f"{first}: {text}")

    def _columns(self, size: int, stream: Any, when: Any, line: Any) -> list[np.ndarray]:
        columns = (stream, when, len(self.files) - 1, line)
        return [np.broadcast_to(each, size).astype(np.int32) for each in columns]

    def _check_size(self) -> None:
        if self.day_count > MOST_DAYS or self.bin_count > MOST_BINS:
            message = tr(
                "With {name}, the import passes its limit of {days:,} daily records or {bins:,} "
                "shorter ones. Import a year or a region at a time."
            )
            raise TooLarge(message.format(name=self.name, days=MOST_DAYS, bins=MOST_BINS))


Found = FoundCounts  # its name in release 0.2.0
Options = ImportOptions  # its name in release 0.2.0
Station = ImportedStation  # its name in release 0.2.0
