"""The HPMS traffic items, one row for each section and item."""

from __future__ import annotations

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from math import isnan
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..estimate.doubts import PAIRED
from ..language import tr
from ..log import Log
from ..roads.attributes import Roads
from ..roads.divided import Carriageway, find_carriageways
from ..tables.numbers import read_column, read_counts_of_vehicles
from ..tables.table import Table
from ..vmt.figures import is_filled, read_aadt
from .sections import both_ways, pair_by_milepoints, sections_of

HEADER = (
    *("BeginDate", "StateID", "RouteID", "BeginPoint", "EndPoint"),
    *("DataItem", "ValueNumeric", "ValueText", "ValueDate", "Comments"),
)
ITEMS = ("AADT", "AADT_SINGLE_UNIT", "AADT_COMBINATION", "K_FACTOR", "DIR_FACTOR")
COLUMNS = ("aadt_su", "aadt_cu", "k_est", "d_est")
_COMMENT_LETTERS = 100
_FORMULA_STARTS = ("=", "+", "-", "@")


@dataclass(frozen=True)
class Submission:
    year: int
    state: str = ""
    with_filled: bool = True
    divided_m: float = 100.0
    separator: str = ","


def write_hpms(
    path: Path, roads: Roads, miles: np.ndarray, submission: Submission, log: Log
) -> int:
    """Returns the number of rows below the header."""
    rows = list(_rows(roads, miles, submission, log))
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, delimiter=submission.separator).writerows([HEADER, *rows])
    return len(rows)


def as_plain_text(text: str) -> str:
    """One line, which a spreadsheet will not take for a formula, whatever it splits cells on."""
    text = " ".join(text.splitlines()).replace("\t", " ").replace("\0", "").strip()
    for mark in ",;|":
        text = mark.join(
            f"'{piece}" if piece.lstrip(' "').startswith(_FORMULA_STARTS) else piece
            for piece in text.split(mark)
        )
    return text


def _rows(
    roads: Roads, miles: np.ndarray, submission: Submission, log: Log
) -> Iterator[tuple[object, ...]]:
    results = roads.table
    pairs = find_carriageways(roads, submission.divided_m, log)
    pairs = {line: pair for line, pair in pairs.items() if pair.twins}
    if submission.divided_m:
        pair_by_milepoints(roads, pairs, miles)
    aadt = read_aadt(results)
    _warn_of_doubling(results, pairs, aadt, log)
    volumes = np.column_stack([aadt, read_counts_of_vehicles(results, COLUMNS[:2])])
    percentages = np.column_stack(list(_percentages(results)))
    divided = np.isin(np.arange(len(roads)), list(pairs))
    percentages[roads.is_one_way & ~divided, 1] = 100
    sections = sections_of(roads, pairs, miles, _wanted(results, volumes, submission, log), log)
    if not sections:
        message = tr("No line of {layer} has a figure, a route and two milepoints.")
        raise InputError(message.format(layer=results.name))
    lines = [section.line for section in sections]
    added = [both_ways(section, pairs, volumes) for section in sections]
    values = np.floor(np.column_stack([added, percentages[lines]]) + 0.5)
    written = np.isin(np.arange(len(roads)), lines)
    _report(values, int(np.sum(written & divided)), log)
    comments = results.texts("aadt_src", lambda text: as_plain_text(text)[:_COMMENT_LETTERS])
    routes = {route: as_plain_text(route) for route in set(roads.routes)}
    summary = tr("These routes were changed so that a spreadsheet shows them as text:")
    changed = np.array([routes[route] != route for route in roads.routes], bool)
    roads.table.warn(log, written & changed, None, summary)
    start = f"01/01/{submission.year}", submission.state
    for done, (item, column) in enumerate(zip(ITEMS, values.T.tolist())):
        log.progress(done / len(ITEMS))
        for each, value in zip(sections, column):
            if not isnan(value):
                place = routes[each.route], f"{each.begin:.3f}", f"{each.end:.3f}"
                comment = comments[each.line] if item == "AADT" else ""
                yield (*start, *place, item, int(value), "", "", comment)


def _warn_of_doubling(
    results: Table, pairs: dict[int, Carriageway], aadt: np.ndarray, log: Log
) -> None:
    sources, copied = results.texts("aadt_src"), np.zeros(len(aadt), bool)
    for line, pair in pairs.items():
        shared_out = "share of" in sources[line] or PAIRED in sources[line]
        copied[line] = aadt[line] == aadt[pair.twins[0]] and not shared_out
    summary = tr(
        "Both lines of these divided roads have the same AADT, and the two were added. If that is "
        "the two-way figure already, run “Estimate AADT” with a route field and “Old AADT is "
        "two-way”:"
    )
    results.warn(log, copied, "aadt_est", summary)


def _percentages(results: Table) -> Iterator[np.ndarray]:
    for name in COLUMNS[2:]:
        percent = read_column(results, name)
        advice = tr("Write a percentage from 1 to 100, or leave it empty.")
        results.refuse((percent < 1) | (percent > 100), name, advice)
        yield percent


def _wanted(results: Table, values: np.ndarray, submission: Submission, log: Log) -> np.ndarray:
    known = ~np.isnan(values[:, 0])
    results.warn(log, ~known, None, tr("These lines have no AADT, and are left out:"))
    too_many = np.nansum(values[:, 1:3], axis=1) > values[:, 0] + 1.5
    results.refuse(too_many, "aadt_est", tr("These lines have more trucks than vehicles."))
    filled = known & is_filled(results)
    if submission.with_filled:
        summary = tr("These lines were never counted. Their figures are from other roads:")
        results.warn(log, filled, None, summary)
        return known
    results.warn(log, filled, None, tr("These lines were never counted, and are left out:"))
    return known & ~filled


def _report(values: np.ndarray, carriageways: int, log: Log) -> None:
    if carriageways:
        message = tr(
            "{lines:,} lines are carriageways, and are written with both directions added."
        )
        log.info(message.format(lines=carriageways))
    lacking = np.isnan(values).sum(axis=0)
    log.warn_about(
        tr("Some items are not known, and have no row:"),
        [
            tr("{item}: {lacking:,} of {lines:,} sections").format(
                item=item, lacking=count, lines=len(values)
            )
            for item, count in zip(ITEMS, lacking)
            if count
        ],
    )
