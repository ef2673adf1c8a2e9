"""Volume and classification records, once their fields have been cut out."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...arrays import sum_by
from ...counts.calendar import weekday_of
from ...counts.rows import TOTAL
from ...language import tr
from ..days import NO_DAY, days_from_parts
from ..found import DAY_MINUTES, FoundCounts, Stream, day_keys
from ..kinds import ALL, CAR, CLASSIFIED_TOTAL, CU_TRUCK, SU_TRUCK, TRUCK
from ..layouts.block import NOTHING_COUNTED, warn_of_restrictions
from .codes import DEVICE_FAULT, DIRECTIONS, part_of_hour
from .fields import BAD, BLANK, integers, labels

Fields = Mapping[str, np.ndarray]

_NO_VALUE = 99_999
_ALL_CLASSES = 13
# By the number of classes given: the column after the last of cars, and after the last of
# single-unit trucks and buses. The rest, up to the thirteenth, are combinations.
_GROUPINGS = {3: (1, 2), 4: (1, 2), 5: (2, 3), 6: (2, 4), 7: (3, 5), _ALL_CLASSES: (3, 7)}
_RECORDS_FOR_A_SCHEME = 12
_VEHICLES_FOR_A_SCHEME = 200


class _Records:
    """What both kinds of record start with. `good` marks those that have not been rejected."""

    def __init__(self, fields: Fields, lines: np.ndarray, found: FoundCounts) -> None:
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


def read_volume_records(fields: Fields, lines: np.ndarray, found: FoundCounts) -> None:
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
    found: FoundCounts,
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


def read_class_records(fields: Fields, lines: np.ndarray, found: FoundCounts) -> None:
    records = _Records(fields, lines, found)
    hour = integers(fields["hour"])
    records.reject((hour < 0) | (hour > 23), "not an hour from 0 to 23")
    counts = records.counts(np.concatenate([fields["total"][:, None], fields["classes"]], axis=1))
    total, classes = counts[:, 0], counts[:, 1:]
    own = ((integers(fields["classes"]) != BLANK) * np.arange(1, classes.shape[1] + 1)).max(axis=1)
    given = _classes_given(records, own, classes)
    added = np.nansum(classes, axis=1)
    # Where the classes add up to the total, an empty one had no vehicles.
    classes[added == total] = np.nan_to_num(classes[added == total])
    added = np.where(own >= given, added, np.nan)
    volumes = {CLASSIFIED_TOTAL: np.where(np.isnan(total), added, total)}
    records.reject(np.isnan(volumes[CLASSIFIED_TOTAL]), NOTHING_COUNTED)
    for number in np.unique(given[records.good]).tolist():
        grouping = _grouping(number)
        if number and not grouping:
            message = tr("FHWA fixes no grouping into {number} classes, so only totals are used.")
            found.warn(message.format(number=number))
        for kind, columns in grouping.items():
            volume = volumes.setdefault(kind, np.full(len(lines), np.nan))
            volume[given == number] = classes[given == number, columns].sum(axis=1)
    start = records.day * DAY_MINUTES + hour * 60 + records.offset
    for kind, volume in volumes.items():
        rows = records.good & ~np.isnan(volume)
        parts = (records.codes(kind), start, records.minutes, volume, lines)
        found.add_bins(*(each[rows] for each in parts))
    found.tell(tr("FHWA classification records."))


def _classes_given(records: _Records, own: np.ndarray, classes: np.ndarray) -> np.ndarray:
    """How many classes each record's counter tells apart. `own` is its last filled column."""

    def most_by(labels: np.ndarray) -> np.ndarray:
        most = np.zeros(labels.max() + 1, int)
        np.maximum.at(most, labels, own * records.good)
        return most[labels]

    # By station, so that a record that was cut short is not taken for one of fewer classes.
    # A day of records that all agree shows that the counter was set up anew.
    day = np.unique(day_keys(records.stream, records.day * records.good), return_inverse=True)[1]
    filled = (~np.isnan(classes)).sum(axis=1)
    agree = np.bincount(day, filled != most_by(day)) == 0
    agree &= np.bincount(day) >= _RECORDS_FOR_A_SCHEME
    given = np.where(agree[day], own, most_by(records.stream))
    # Some files pad four classes or fewer with zeros. No road carries mostly motorcycles.
    sums = sum_by(records.stream, classes * records.good[:, None], records.stream.max() + 1)
    padded = (2 * sums[:, 0] > sums.sum(axis=1)) & ~sums[:, 4:].any(axis=1)
    padded &= sums.sum(axis=1) >= _VEHICLES_FOR_A_SCHEME
    used = np.where(sums[:, 2:].any(axis=1), 4, 2)
    return np.where(padded[records.stream] & (given >= _ALL_CLASSES), used[records.stream], given)


def _grouping(number: int) -> dict[str, slice]:
    """The columns of each kind of vehicle, for records of so many classes."""
    if number == 2:
        return {CAR: slice(0, 1), TRUCK: slice(1, 2)}
    number = min(number, _ALL_CLASSES)
    if number not in _GROUPINGS:
        return {}
    cars, single = _GROUPINGS[number]
    return {CAR: slice(0, cars), SU_TRUCK: slice(cars, single), CU_TRUCK: slice(single, number)}
