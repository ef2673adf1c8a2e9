"""Which columns hold motor traffic, and which of them are parts of others."""

from __future__ import annotations

import re
from collections import defaultdict

import numpy as np

from ..kinds import (
    ALL,
    CAR,
    CU_TRUCK,
    NOT_ADDED,
    SU_TRUCK,
    TRUCK,
    UNCLASSIFIED,
    class_of,
    kind_described,
    named_part,
)
from ..layouts.measures import Measure, is_something_else, measure_of
from .column_sets import (
    are_bins,
    is_bin,
    is_narrowed,
    names_a_street,
    side_by_side,
    site_in_heading,
    thirteen_classes,
)
from .hints import hints, spaced, words_of
from .relations import by_hour, holds, is_sum, quietest_hour, sums_of

_A_TO_B = re.compile(r"\b([AB]) ?(?:to|-?>|-) ?([AB])\b")
_ENOUGH_ROWS = 20
_LEAST_PEAK = 15  # vehicles a bin; less, under an unknown heading, may as well be bicycles


class VolumeCandidates:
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
        streets = [at for at in motor if names_a_street(self.header[at])]
        names = {site_in_heading(self.header[at])[0] for at in streets}
        if streets == motor and len(names) > 1 and not any(map(self._parts_of, motor)):
            self.measures, self.sites = side_by_side(
                self.header, self.values, motor, list(filter(self._has_rhythm, motor))
            )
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
        if measure and not measure.direction and (way := _A_TO_B.search(heading)):
            measure = measure._replace(direction=f"{way[1]} to {way[2]}".lower())
        described = kind_described(heading)
        is_sized = described in (SU_TRUCK, CU_TRUCK) and TRUCK not in map(
            kind_described, self.header
        )
        if measure and measure.kind == TRUCK and described and is_sized:
            return measure._replace(kind=described)
        kind = described if measure and not measure.kind else None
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
        if self._is_other(at) or is_bin(heading):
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
        are_narrowed = all(is_narrowed(self.header[at]) for at in rest)
        are_flat = self._has_rhythm(top) and not any(map(self._has_rhythm, rest))
        return top if is_their_sum or are_narrowed or are_flat or self._parts_of(top) else None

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
            if at in self.not_motor or not self._is_other(at) or is_bin(self.header[at])
        }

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
        classes = thirteen_classes(self.header, self.values)
        has_ways = any(each.direction for each in self.measures.values())
        if classes:
            self.measures = classes
        elif top in daily and is_busy and self._explains(top, daily):
            self.measures[top], self.by_rhythm = Measure(), True
        elif not self.measures and are_bins(self.header, counts):
            self.measures = {at: self._as_part(at) for at in counts}
        elif self.measures:
            # Lanes or classes that are only some of the traffic would pass for all of it.
            missed = daily if has_ways or self._is_long else live
            if missed and not has_ways:
                self.measures = {}
        elif daily == [top] and is_busy:
            self.measures[top], self.by_rhythm = Measure(), True
        elif len(daily) > 1 and is_busy and not any(map(self._parts_of, daily[:30])):
            self.measures, self.sites = side_by_side(self.header, self.values, counts, daily)

    def _explains(self, whole: int, daily: list[int]) -> bool:
        """Whether every other column of traffic is a part of this one, or a part of a part."""
        parts = {
            at
            for run in sums_of(whole, {**self._counts(), whole: self.values[whole]})
            for at in run
        }
        parts |= {each for at in parts for each in self._parts_of(at)}
        # IN and OUT under a bare id are how counters of bicycles and people label their columns.
        is_doubtful = any({"in", "out"} & {*words_of(self.header[at])} for at in parts)
        return bool(parts) and not is_doubtful and set(daily) - {whole} <= parts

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
