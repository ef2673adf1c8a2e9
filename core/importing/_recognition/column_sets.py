"""Sets of like columns that are known by their shape: classes, bins, directions and sites."""

from __future__ import annotations

import re

import numpy as np

from ...arrays import known_mean
from ..kinds import UNCLASSIFIED, kind_described
from ..layouts.measures import Measure, direction_named, is_direction
from .hints import hints, words_of

Columns = dict[int, np.ndarray]

_BIN = re.compile(
    r"\d_\d+_?(kph|mph|kmh)|\d\s*(-|–|to)\s*\d|[<>≤≥]\s*=?\s*\d|\d\s*\+|(under|over|above|than)\W\d"
)
_UNIT = re.compile(r"mph|kph|km.?h|\d\s*(c?m|ft)\b")
_STREET = {"st", "street", "ave", "av", "avenue", "rd", "road", "blvd", "bridge", "hwy", "highway"}
_TURN = re.compile(r"\b([nsew]b ?[ltru]|left|right|thru|through)\b")


def is_bin(heading: str) -> bool:
    """Of speed or of length, such as "21-30 mph" or "< 5.6 m"."""
    return bool(_BIN.search(heading)) and "%" not in heading


def is_narrowed(heading: str) -> bool:
    """To some speeds or lengths only."""
    return bool(_BIN.search(heading) or _UNIT.search(heading))


def names_a_street(heading: str) -> bool:
    """Such as "Main St NB"."""
    return not _STREET.isdisjoint(words_of(heading))


def site_in_heading(heading: str) -> tuple[str, str]:
    """The site and the direction in a heading such as "Main St NB"."""
    start, _, last = heading.replace("_", " ").rpartition(" ")
    if start and last.casefold().endswith(("b", "bound")) and is_direction(last):
        return start.strip(" -,"), direction_named(last)
    return heading, ""


def thirteen_classes(header: list[str], values: Columns) -> dict[int, Measure]:
    """FHWA's classes under their names: few motorcycles, most cars, and buses fourth."""
    first = next((at for at in values if kind_described(header[at]) == "motorcycle"), 0)
    run = [at for at in range(first, first + 13) if at in values]
    if len(run) < 13 or kind_described(header[run[3]]) != "bus":
        return {}
    if max(run, key=lambda at: np.nansum(values[at])) != run[1]:
        return {}
    after = (at for at in (first + 13, first + 14) if at in values)
    run += [at for at in after if kind_described(header[at]) == UNCLASSIFIED]
    return {at: Measure(kind=f"class {number}") for number, at in enumerate(run, 1)}


def are_bins(header: list[str], columns: list[int]) -> bool:
    """Of speed or of length: each starts above the last, so that none overlap."""
    if len(columns) < 3 or not all(is_bin(header[at]) for at in columns):
        return False
    numbers = (re.findall(r"\d+(?:[.,]\d+)?", header[at])[0] for at in columns)
    steps = np.diff([float(each.replace(",", ".")) for each in numbers])
    closed = (re.search(r"\d\s*\w{0,4}\s*(-|–|to|_)\s*\d", header[at]) for at in columns[1:-1])
    return bool(steps[0] >= 0 and (steps[1:] > 0).all() and all(closed))


def side_by_side(
    header: list[str], values: Columns, columns: list[int], daily: list[int]
) -> tuple[dict[int, Measure], dict[int, str]]:
    """Like columns, none the sum of others: the two directions of a road, or a site each."""
    headings = [header[at] for at in columns]
    words = [words_of(each) for each in headings]
    if len(daily) < 0.6 * len(columns) or len(set(headings)) < len(headings):
        return {}, {}
    if len(columns) == 2 and all(hints(each, "direction") for each in headings):
        return {at: Measure(header[at].casefold()) for at in columns}, {}
    is_part = any(
        _TURN.search(" ".join(each)) or kind_described(name) or hints(name, "lane", "class")
        for name, each in zip(headings, words)
    )
    means = np.array([known_mean(values[at]) for at in columns])
    are_named = all(
        re.search(r"\d{3}(?![^\W\d]$)", name) or _STREET & {*each} or hints(name, "station")
        for name, each in zip(headings, words)
    )
    # D11Z beside D11B is a second measure of one detector, and not another site.
    patterns = {re.sub(r"\d+", "", name) for name in headings}
    are_alike = len(patterns) == 1 or all(max(map(len, each), default=0) > 3 for each in words)
    are_many = len(columns) >= 6 and means.max() < 0.35 * means.sum() and are_alike
    is_unnamed = any(name.startswith("column ") for name in headings)
    if not (are_named or are_many) or is_part or is_unnamed:
        return {}, {}
    named = {at: site_in_heading(header[at]) for at in columns}
    return {at: Measure(named[at][1]) for at in named}, {at: named[at][0] for at in named}
