"""Volume and classification records, once their fields have been cut out."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...counts.calendar import weekday_of
from ...counts.rows import TOTAL
from ...language import tr
from ..days import NO_DAY, days_from_parts
from ..found import DAY_MINUTES, Found, Stream
from ..kinds import ALL, CAR, CLASSIFIED_TOTAL, CU_TRUCK, SU_TRUCK, TRUCK
from ..layouts.block import NOTHING_COUNTED, warn_of_restrictions
from .codes import DEVICE_FAULT, DIRECTIONS, part_of_hour
from .fields import BAD, BLANK, integers, labels

Fields = Mapping[str, np.ndarray]

_NO_VALUE = 99_999
_THIRTEEN = {CAR: slice(0, 3), SU_TRUCK: slice(3, 7), CU_TRUCK: slice(7, 13)}
_GROUPINGS = {
    2: {CAR: slice(0, 1), TRUCK: slice(1, 2)},
    3: {CAR: slice(0, 1), SU_TRUCK: slice(1, 2), CU_TRUCK: slice(2, 3)},
    **dict.fromkeys((13, 14, 15), _THIRTEEN),
}


class _Records:
    """What both kinds of record start with. `good` marks those that have not been rejected."""

    def __init__(self, fields: Fields, lines: np.ndarray, found: Found) -> None:
        self.lines, self.found = lines, found
        self.good = np.ones(len(lines), bool)
        names = ("state", "direction", "lane", "year", "month", "day")
        state, direction, lane, *date = (integers(fields[name]) for name in names)
        sites, site = labels(fields["station"])
        self.day = days_from_parts(*date)
        self.reject(self.day == NO_DAY, "not a date")
        self.reject(np.array([not each for each in sites])[site], "no site")
        for name, code, most in (("state", state, 99), ("direction", direction, 9)):
            self.reject((code < 0) | (code > most), f"unknown {name} code")
        self.reject((lane < 0) | (lane > 99), "unknown lane code")
        if "restriction" in fields:
            restriction = integers(fields["restriction"])
            self.reject(restriction == DEVICE_FAULT, "marked as a device fault")
            if (restriction[self.good] > 0).any():
                warn_of_restrictions(found)
        self.offset, self.minutes = np.zeros(len(lines), int), np.full(len(lines), 60)
        if "part" in fields:
            parts, part = labels(fields["part"])
            self.offset, self.minutes = np.array(list(map(part_of_hour, parts)))[part].T
            self.reject(self.minutes == 0, "unknown time increment")
        key = (((site * 100 + state) * 10 + direction) * 100 + lane) * self.good
        keys, self.stream = np.unique(key, return_inverse=True)
        self._streams = [
            Stream(
                sites[each // 100_000],
                f"{each // 1000 % 100:02}",
                DIRECTIONS[each // 100 % 10],
                str(each % 100 or ""),
            )
            for each in keys.tolist()
        ]

    def reject(self, which: np.ndarray, reason: str) -> None:
        self.found.reject(self.lines[which & self.good], reason)
        self.good &= ~which

    def codes(self, kind: str) -> np.ndarray:
        streams = [each._replace(kind=kind) for each in self._streams] if kind else self._streams
        return self.found.codes(streams)[self.stream]

    def counts(self, characters: np.ndarray) -> np.ndarray:
        numbers = integers(characters)
        self.reject((numbers == BAD).any(axis=1), "a volume is not a whole number")
        counts = numbers.astype(np.float32)
        counts[(numbers == BLANK) | (numbers == _NO_VALUE)] = np.nan
        self.reject(np.isnan(counts).all(axis=1), NOTHING_COUNTED)
        return counts


def read_volume_records(fields: Fields, lines: np.ndarray, found: Found) -> None:
    records = _Records(fields, lines, found)
    days = np.full((len(lines), TOTAL + 1), np.nan, np.float32)
    days[:, :TOTAL] = records.counts(fields["hours"])
    if "weekday" in fields:
        stated = integers(fields["weekday"])  # 1 is Sunday
        if ((stated > 0) & ((stated - 2) % 7 != weekday_of(records.day)) & records.good).any():
            found.warn(tr("In some records the weekday does not fit the date. The date is used."))
    parts = (records.codes(ALL), records.day, days, records.offset, records.minutes, lines)
    add_volumes(found, *(each[records.good] for each in parts))
    found.tell(tr("FHWA volume records."))


def add_volumes(
    found: Found,
    stream: np.ndarray,
    day: np.ndarray,
    volumes: np.ndarray,
    offset: np.ndarray,
    minutes: np.ndarray,
    lines: np.ndarray,
) -> None:
    """Rows of 24 volumes, which may be for the same few minutes of each hour."""
    whole = minutes == 60
    if whole.all():
        found.add_days(stream, day, volumes, lines)
        return
    found.add_days(stream[whole], day[whole], volumes[whole], lines[whole])
    rows, hour = np.nonzero(~np.isnan(volumes[:, :TOTAL]) & ~whole[:, None])
    start = day[rows] * DAY_MINUTES + hour * 60 + offset[rows]
    found.add_bins(stream[rows], start, minutes[rows], volumes[rows, hour], lines[rows])


def read_class_records(fields: Fields, lines: np.ndarray, found: Found) -> None:
    records = _Records(fields, lines, found)
    hour = integers(fields["hour"])
    records.reject((hour < 0) | (hour > 23), "not an hour from 0 to 23")
    counts = records.counts(np.concatenate([fields["total"][:, None], fields["classes"]], axis=1))
    total, classes = counts[:, 0], counts[:, 1:]
    # By station, so that a record that was cut short is not taken for one of fewer classes.
    own = ((integers(fields["classes"]) != BLANK) * np.arange(1, classes.shape[1] + 1)).max(axis=1)
    given = np.zeros(records.stream.max() + 1, int)
    np.maximum.at(given, records.stream, own)
    given = given[records.stream]
    added = np.where(own == given, np.nansum(classes, axis=1), np.nan)
    volumes = {CLASSIFIED_TOTAL: np.where(np.isnan(total), added, total)}
    records.reject(np.isnan(volumes[CLASSIFIED_TOTAL]), NOTHING_COUNTED)
    for number in np.unique(given[records.good]).tolist():
        if number and number not in _GROUPINGS:
            message = tr("FHWA fixes no grouping into {number} classes, so only totals are used.")
            found.warn(message.format(number=number))
        for kind, columns in _GROUPINGS.get(number, {}).items():
            volume = volumes.setdefault(kind, np.full(len(lines), np.nan))
            volume[given == number] = classes[given == number, columns].sum(axis=1)
    start = records.day * DAY_MINUTES + hour * 60 + records.offset
    for kind, volume in volumes.items():
        rows = records.good & ~np.isnan(volume)
        parts = (records.codes(kind), start, records.minutes, volume, lines)
        found.add_bins(*(each[rows] for each in parts))
    found.tell(tr("FHWA classification records."))
