"""Which columns hold motor traffic, and which of them are parts of others."""

from __future__ import annotations

import re
from collections import defaultdict

import numpy as np

from ...arrays import known_mean
from ..kinds import ALL, CAR, NOT_ADDED, UNCLASSIFIED, class_of, kind_described, named_part
from ..layouts.measures import Measure, direction_named, is_direction, is_something_else, measure_of
from .hints import hints, spaced, words_of
from .relations import by_hour, holds, is_sum, quietest_hour, sums_of

_ENOUGH_ROWS = 20
_LEAST_PEAK = 15  # vehicles a bin; less, under an unknown heading, may as well be bicycles
_BIN = re.compile(r"\d\s*(-|–|to)\s*\d|[<>≤≥]\s*=?\s*\d|\d\s*\+|(under|over|above|than)\W\d")
_UNIT = re.compile(r"mph|kph|km.?h|\d\s*(c?m|ft)\b")
_STREET = {"st", "street", "ave", "av", "avenue", "rd", "road", "blvd", "bridge", "hwy", "highway"}
_TURN = re.compile(r"\b([nsew]b ?[ltru]|left|right|thru|through)\b")


def site_in_heading(heading: str) -> tuple[str, str]:
    """The site and the direction in a heading such as "Main St NB"."""
    start, _, last = heading.replace("_", " ").rpartition(" ")
    if start and last.casefold().endswith(("b", "bound")) and is_direction(last):
        return start.strip(" -,"), direction_named(last)
    return heading, ""


class Candidates:
    """Columns of numbers, each with its heading and a sample of its values.

    `choose` leaves `measures` empty if no reading is sure, and fills `sites` if each column is one.
    """

    def __init__(self, header: list[str], values: dict[int, np.ndarray], clock: np.ndarray) -> None:
        self.header, self._clock = header, clock
        self._is_long = len(clock) >= _ENOUGH_ROWS
        self.values = {
            at: each
            for at, each in values.items()
            if measure_of(header[at]) or not self._is_no_count(each)
        }
        self._steady = {at for at in self.values if self._is_code(at)}
        on_foot = any("pedestrian" in name.casefold() for name in header)
        self.not_motor = [
            at
            for at in values
            if hints(header[at], "not motor") or (on_foot and "wheeler" in header[at].casefold())
        ]
        self.measures: dict[int, Measure] = {}
        self.sites: dict[int, str] = {}
        self.by_rhythm = False
        self.with_bicycles: list[int] = []

    def choose(self) -> None:
        """Headings that are known come first, then hints, then sums and the daily rhythm."""
        motor = [at for at in self.values if at not in self.not_motor]
        if set(motor) - self._steady:
            motor = [at for at in motor if at not in self._steady or not self._is_other(at)]
        streets = [at for at in motor if _STREET & {*words_of(self.header[at])}]
        names = {site_in_heading(self.header[at])[0] for at in streets}
        if streets == motor and len(names) > 1 and not any(map(self._parts_of, motor)):
            self._read_side_by_side(motor, list(filter(self._has_rhythm, motor)))
        if self.sites:
            return
        known = {at: each for at in motor if (each := self._known(at))}
        self.measures = self._one_each(known)
        if self._whole() is None:
            hinted = {at: each for at in motor if (each := known.get(at) or self._hinted(at))}
            self.measures = self._one_each(hinted)
        whole = self._whole()
        if whole is not None and not self._holds_its_parts(whole):
            del self.measures[whole]
            whole = None
        if whole is None:
            self._read_unknown([at for at in motor if at not in self.measures])
        whole = self._whole()
        if whole is not None:
            self._leave_out_bicycles(whole)

    def _is_no_count(self, values: np.ndarray) -> bool:
        """A row's number, or a running total."""
        known = values[~np.isnan(values)]
        if len(known) < _ENOUGH_ROWS:
            return False
        return bool((np.diff(known) > 0).all())

    def _is_code(self, at: int) -> bool:
        known = self.values[at][self.values[at] >= 0]
        return self._is_long and len(np.unique(known)) == 1 and known[0] > 0

    def _known(self, at: int) -> Measure | None:
        """ "Large vehicle Total" is no total, unless no column has more."""
        heading, own = self.header[at], np.nansum(self.values[at])
        measure = Measure() if heading == "n" else measure_of(heading)
        kind = kind_described(heading) if measure and not measure.kind else None
        if measure and kind and any(np.nansum(each) > own for each in self._counts().values()):
            return measure._replace(kind=kind)
        return measure

    def _whole(self) -> int | None:
        return next((at for at, each in self.measures.items() if not any(each[:3])), None)

    def _is_other(self, at: int) -> bool:
        heading = spaced(self.header[at])
        return is_something_else(heading) or hints(heading, "other", "coverage", "id", "station")

    def _hinted(self, at: int) -> Measure | None:
        heading = self.header[at]
        if self._is_other(at) or _BIN.search(heading):
            return None
        measure = measure_of(spaced(heading))
        if kind := kind_described(heading):
            return (measure or Measure())._replace(kind=kind)
        varies = not self._is_long or len(np.unique(self.values[at])) > 2
        if measure is None and varies and hints(heading, "volume", "total", "motor"):
            return Measure()
        return measure

    def _one_each(self, measures: dict[int, Measure]) -> dict[int, Measure]:
        """Of columns that say the same, the one that holds the others; or else none of them."""
        alike = defaultdict(list)
        for at, measure in measures.items():
            alike[measure].append(at)
        chiefs = {measure: self._chief(columns) for measure, columns in alike.items()}
        chosen = {at: measure for measure, at in chiefs.items() if at is not None}
        is_whole_known = Measure() in chosen.values()
        return chosen if is_whole_known or len(chosen) == len(alike) else {}

    def _chief(self, columns: list[int]) -> int | None:
        if len(columns) == 1:
            return columns[0]
        top = max(columns, key=lambda at: np.nansum(self.values[at]))
        rest = [at for at in columns if at != top]
        totals = [at for at in columns if {"all", "total"} & {*words_of(self.header[at])}]
        if len(totals) == 1:
            return totals[0]
        if not all(holds(self.values[top], self.values[at]) for at in rest):
            return None
        is_their_sum = len(rest) > 1 and is_sum(self.values[top], [self.values[at] for at in rest])
        are_bins = all(_BIN.search(self.header[at]) or _UNIT.search(self.header[at]) for at in rest)
        are_flat = self._has_rhythm(top) and not any(map(self._has_rhythm, rest))
        return top if is_their_sum or are_bins or are_flat or self._parts_of(top) else None

    def _holds_its_parts(self, whole: int) -> bool:
        parts = (
            self.values[at] for at, each in self.measures.items() if class_of(each.kind) == CAR
        )
        return not self._is_long or all(holds(self.values[whole], part) for part in parts)

    def _has_rhythm(self, at: int) -> bool:
        """Quiet at night, but unlike sunshine not absent for all of it."""
        means = by_hour(self.values[at], self._clock)
        return quietest_hour(means) is not None and bool((means == 0).sum() < 7)

    def is_two_way(self) -> bool:
        """Whether a column is the sum of two that extend its heading, as car_lft and car_rgt."""
        for at in self.measures:
            halves = [
                each for each in self.values if self.header[each].startswith(f"{self.header[at]}_")
            ]
            parts = [self.values[each] for each in halves if not self._is_other(each)]
            if len(parts) == 2 and is_sum(self.values[at], parts):
                return True
        return False

    def _counts(self) -> dict[int, np.ndarray]:
        return {
            at: values
            for at, values in self.values.items()
            if at in self.not_motor or not self._is_other(at) or self._is_bin(at)
        }

    def _is_bin(self, at: int) -> bool:
        return bool(_BIN.search(self.header[at])) and "%" not in self.header[at]

    def _parts_of(self, whole: int) -> list[int]:
        return next(sums_of(whole, {**self._counts(), whole: self.values[whole]}), [])

    def _read_unknown(self, unknown: list[int]) -> None:
        """No column is known to hold all vehicles."""
        counts = [at for at in unknown if at in self._counts() and self._may_be_count(at)]
        counts = [at for at in counts if not self._repeats_a_measure(at)]
        live = [at for at in counts if np.nansum(self.values[at]) > 0]
        if not live:
            return
        top = max([*live, *self.measures], key=lambda at: np.nansum(self.values[at]))
        daily = [at for at in live if self._has_rhythm(at)]
        is_busy = np.nanmax(by_hour(self.values[top], self._clock), initial=0) >= _LEAST_PEAK
        classes = self._thirteen_classes()
        has_ways = any(each.direction for each in self.measures.values())
        if classes:
            self.measures = classes
        elif top in daily and is_busy and self._parts_of(top):
            self.measures[top], self.by_rhythm = Measure(), True
        elif not self.measures and self._are_bins(counts):
            self.measures = {at: self._as_part(at) for at in counts}
        elif self.measures:
            # Lanes or classes that are only some of the traffic would pass for all of it.
            missed = daily if has_ways or self._is_long else live
            if missed and not has_ways:
                self.measures = {}
        elif daily == [top] and is_busy:
            self.measures[top], self.by_rhythm = Measure(), True
        elif len(daily) > 1 and is_busy:
            self._read_side_by_side(counts, daily)

    def _may_be_count(self, at: int) -> bool:
        known = self.values[at][self.values[at] >= 0]
        is_code = at in self._steady
        is_within = not {*words_of(self.header[at])}.isdisjoint(NOT_ADDED)
        return len(known) > 0 and (known % 1 == 0).mean() > 0.9 and not (is_code or is_within)

    def _repeats_a_measure(self, at: int) -> bool:
        """As "heavy_lft" is a part of "heavy"."""
        words = {*words_of(self.header[at])}
        return any(
            {*words_of(self.header[each])} < words and holds(self.values[each], self.values[at])
            for each in self.measures
        )

    def _as_part(self, at: int) -> Measure:
        kind = kind_described(self.header[at]) or UNCLASSIFIED
        return Measure(kind=named_part(class_of(kind), self.header[at]))

    def _thirteen_classes(self) -> dict[int, Measure]:
        """FHWA's classes under their names: few motorcycles, most cars, and buses fourth."""
        first = next(
            (at for at in self.values if kind_described(self.header[at]) == "motorcycle"), 0
        )
        run = [at for at in range(first, first + 13) if at in self.values]
        if len(run) < 13 or kind_described(self.header[run[3]]) != "bus":
            return {}
        if max(run, key=lambda at: np.nansum(self.values[at])) != run[1]:
            return {}
        after = (at for at in (first + 13, first + 14) if at in self.values)
        run += [at for at in after if kind_described(self.header[at]) == UNCLASSIFIED]
        return {at: Measure(kind=f"class {number}") for number, at in enumerate(run, 1)}

    def _are_bins(self, columns: list[int]) -> bool:
        """Of speed or of length: each starts above the last, so that none overlap."""
        if len(columns) < 3 or not all(map(self._is_bin, columns)):
            return False
        numbers = (re.findall(r"\d+(?:[.,]\d+)?", self.header[at])[0] for at in columns)
        steps = np.diff([float(each.replace(",", ".")) for each in numbers])
        closed = (
            re.search(r"\d\s*\w{0,4}\s*(-|–|to)\s*\d", self.header[at]) for at in columns[1:-1]
        )
        return bool(steps[0] >= 0 and (steps[1:] > 0).all() and all(closed))

    def _read_side_by_side(self, columns: list[int], daily: list[int]) -> None:
        """Like columns, none the sum of others: the two directions of a road, or a site each."""
        headings = [self.header[at] for at in columns]
        words = [words_of(each) for each in headings]
        if len(daily) < 0.6 * len(columns) or len(set(headings)) < len(headings):
            return
        if len(columns) == 2 and all(hints(each, "direction") for each in headings):
            self.measures = {at: Measure(self.header[at].casefold()) for at in columns}
            return
        is_part = any(
            _TURN.search(" ".join(each)) or kind_described(name) or hints(name, "lane", "class")
            for name, each in zip(headings, words)
        )
        means = np.array([known_mean(self.values[at]) for at in columns])
        are_named = all(
            re.search(r"\d{3}(?![^\W\d]$)", name) or _STREET & {*each} or hints(name, "station")
            for name, each in zip(headings, words)
        )
        # D11Z beside D11B is a second measure of one detector, and not another site.
        patterns = {re.sub(r"\d+", "", name) for name in headings}
        are_alike = len(patterns) == 1 or all(max(map(len, each), default=0) > 3 for each in words)
        are_many = len(columns) >= 6 and means.max() < 0.35 * means.sum() and are_alike
        is_unnamed = any(name.startswith("column ") for name in headings)
        if (are_named or are_many) and not (is_part or is_unnamed):
            for at, name in zip(columns, headings):
                self.sites[at], way = site_in_heading(name)
                self.measures[at] = Measure(way)

    def _leave_out_bicycles(self, whole: int) -> None:
        """A total that holds them gives way to its motor parts."""
        active = [at for at in self.not_motor if np.nansum(self.values.get(at, 0)) > 0]
        parts = self._parts_of(whole) if active else []
        if not active or (parts and not set(parts) & set(active)):
            return
        if not parts:
            heading = self.header[whole]
            is_motor = hints(heading, "motor") or "veh" in heading.casefold()
            if not is_motor and all(holds(self.values[whole], self.values[at]) for at in active):
                self.measures = {}
            return
        self.with_bicycles.append(whole)
        motor = [at for at in parts if at not in self.not_motor]
        within = {each for at in motor for each in self._parts_of(at)}
        motor = [at for at in motor if at not in within]
        if len(motor) == 1 and kind_described(self.header[motor[0]]) in (None, ALL):
            self.measures = {motor[0]: Measure()}
        else:
            self.measures = {at: self._as_part(at) for at in motor}
