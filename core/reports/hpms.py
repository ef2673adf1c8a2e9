"""The HPMS traffic items, one row for each section and item."""

from __future__ import annotations

import csv
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import isnan
from pathlib import Path

import numpy as np

from .._formulas import mark_as_text
from ..errors import InputError
from ..estimate.doubts import PAIRED
from ..estimate.layer._drawing import WITH_MANAGED_LANES
from ..language import tr
from ..log import Log
from ..roads._stored import stored_roles, stored_shares
from ..roads.attributes import Roads
from ..roads.divided import Carriageway
from ..roads.network import resolve_network
from ..roads.role import DIVIDED, NOT_ROADS, ONE_DIRECTION, Role
from ..roads.roles._routes import route_codes
from ..tables.table import Table
from ..vmt.figures import is_filled, read_aadt
from ._hpms_items import (
    FUTURE_YEARS,
    Item,
    check_ranges,
    items_of,
    method_and_date,
    read_percentages,
    read_trucks,
)
from .sections import HpmsSection, both_ways, pair_by_milepoints, sections_of, without_gaps

HEADER = (
    *("BeginDate", "StateID", "RouteID", "BeginPoint", "EndPoint"),
    *("DataItem", "ValueNumeric", "ValueText", "ValueDate", "Comments"),
)
ITEMS = ("AADT", "AADT_SINGLE_UNIT", "AADT_COMBINATION", "K_FACTOR", "DIR_FACTOR")
COLUMNS = ("aadt_su", "aadt_cu", "k_est", "d_est", "trk_peak")
_COMMENT_LETTERS = 100


@dataclass(frozen=True)
class Submission:
    """`growth_percent` a year gives FUTURE_AADT, `future_years` on, to lines with no forecast."""

    year: int
    state: str = ""
    with_filled: bool = True
    divided_m: float = 100.0
    separator: str = ","
    by_a_firm: bool = False
    future_years: int = 20
    growth_percent: float = np.nan


Gaps = Mapping[int, list[tuple[float, float]]]


def write_hpms(
    path: Path,
    roads: Roads,
    miles: np.ndarray,
    submission: Submission,
    log: Log,
    *,
    future: np.ndarray | None = None,
    gaps: Gaps | None = None,
) -> int:
    """Returns the number of rows below the header.

    `future` is each line's two-way forecast or NaN. `gaps` holds the milepoints that a multipart
    line leaves out between its two ends.
    """
    if submission.future_years not in FUTURE_YEARS:
        raise InputError(tr("HPMS wants the future AADT for 18 to 25 years on."))
    if not submission.state:
        log.warn(tr("StateID is empty, and HPMS needs it. Give the state's FIPS code."))
    sections, items = _sections_and_items(roads, miles, submission, log, future, gaps or {})
    rows = list(_rows(roads, sections, items, submission, log))
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, delimiter=submission.separator).writerows([HEADER, *rows])
    return len(rows)


def as_plain_text(text: str) -> str:
    """One line, which a spreadsheet will not take for a formula, whatever it splits cells on."""
    return mark_as_text(" ".join(text.splitlines()).replace("\t", " ").replace("\0", "").strip())


def _sections_and_items(
    roads: Roads,
    miles: np.ndarray,
    submission: Submission,
    log: Log,
    future: np.ndarray | None,
    gaps: Gaps,
) -> tuple[list[HpmsSection], list[Item]]:
    results = roads.table
    aadt = read_aadt(results)
    volumes = np.column_stack([aadt, read_trucks(results, aadt)])
    role = stored_roles(results)
    pairs: dict[int, Carriageway] = {}
    if role is None:
        role, pairs = _paired_afresh(roads, miles, aadt, submission.divided_m, log)
        second = (role == Role.NON_INVENTORY) & np.array(
            [
                at in pairs and roads.routes[at] != roads.routes[pairs[at].twins[0]]
                for at in range(len(roads))
            ],
            bool,
        )
    else:
        role = np.where(roads.set_role == Role.OPEN, role, roads.set_role)
        second = _is_in_another_row(roads, role) & bool(submission.divided_m)
        volumes /= stored_shares(results)[:, None] if submission.divided_m else 1
    no_road = np.isin(role, NOT_ROADS) & np.isnan(aadt)
    wanted = _wanted(results, volumes, ~second & ~no_road, submission, log)
    sections = without_gaps(sections_of(roads, pairs, miles, wanted, log, by_name=False), gaps)
    if not sections:
        message = tr("No line of {layer} has an estimate, a route and two milepoints.")
        raise InputError(message.format(layer=results.name))
    if second.any():
        message = tr("{lines:,} lines have no row: their traffic is in the inventory direction's.")
        log.info(message.format(lines=second.sum()))
    lines = np.array([section.line for section in sections])
    two_way = np.array([both_ways(section, pairs, volumes) for section in sections])
    is_divided = np.isin(role, DIVIDED) | np.isin(np.arange(len(roads)), list(pairs))
    one_way = (roads.is_one_way | np.isin(role, ONE_DIRECTION)) & ~is_divided
    percentages = read_percentages(results)
    percentages[role == Role.RAMP] = np.nan  # a group's design hour is its main lines'
    grown = two_way[:, 0] * (1 + submission.growth_percent / 100) ** submission.future_years
    forecast = grown if future is None else np.where(np.isnan(future[lines]), grown, future[lines])
    items = items_of(two_way, percentages[lines], forecast, (one_way & (role != Role.RAMP))[lines])
    _report_unknown(items, log)
    check_ranges(items, lines, results, log)
    return sections, items


def _is_in_another_row(roads: Roads, role: np.ndarray) -> np.ndarray:
    """The non-inventory direction, and managed lanes that were given a part of their highway."""
    shared = np.array([WITH_MANAGED_LANES in text for text in roads.table.texts("aadt_src")], bool)
    other_side = (role == Role.REPEAT) & (route_codes(roads.routes).side < 0)
    return (role == Role.NON_INVENTORY) | other_side | ((role == Role.MANAGED) & shared)


def _paired_afresh(
    roads: Roads, miles: np.ndarray, aadt: np.ndarray, apart_m: float, log: Log
) -> tuple[np.ndarray, dict[int, Carriageway]]:
    """For a layer that Estimate AADT of this release did not write."""
    network = resolve_network(roads, apart_m, log)
    pairs = {line: pair for line, pair in network.carriageways.items() if pair.twins}
    if apart_m:
        pair_by_milepoints(roads, pairs, miles)
    _warn_of_doubling(roads.table, pairs, aadt, log)
    return network.role, pairs


def _rows(
    roads: Roads, sections: list[HpmsSection], items: list[Item], submission: Submission, log: Log
) -> Iterator[tuple[object, ...]]:
    results, year = roads.table, submission.year
    sources = results.texts("aadt_src")
    comments = {text: as_plain_text(text)[:_COMMENT_LETTERS] for text in set(sources)}
    methods = {
        text: method_and_date(text, year, by_a_firm=submission.by_a_firm) for text in comments
    }
    routes = {route: as_plain_text(route) for route in set(roads.routes)}
    changed = np.array([routes[route] != route for route in roads.routes], bool)
    changed &= np.isin(np.arange(len(roads)), [each.line for each in sections])
    summary = tr(
        "These routes were changed so that a spreadsheet shows them as text. Rename them, or HPMS "
        "will not match them:"
    )
    results.warn(log, changed, None, summary)
    start = f"01/01/{year}", submission.state
    places = [(routes[each.route], f"{each.begin:.3f}", f"{each.end:.3f}") for each in sections]
    for done, item in enumerate(items):
        log.progress(done / len(items))
        for each, place, value in zip(sections, places, item.values.tolist()):
            if not isnan(value):
                source = sources[each.line]
                letter, date = methods[source]
                rest = {
                    "AADT": (letter, date, comments[source]),
                    "FUTURE_AADT": ("", year + submission.future_years, ""),
                }.get(item.name, (letter if item.name.startswith("AADT") else "", "", ""))
                yield (*start, *place, item.name, f"{value:.{item.decimals}f}", *rest)


def _warn_of_doubling(
    results: Table, pairs: dict[int, Carriageway], aadt: np.ndarray, log: Log
) -> None:
    sources, copied = results.texts("aadt_src"), np.zeros(len(aadt), bool)
    for line, pair in pairs.items():
        shared_out = "share of" in sources[line] or PAIRED in sources[line]
        copied[line] = aadt[line] == aadt[pair.twins[0]] and not shared_out
    summary = tr(
        "Both lines of these divided highways have the same AADT, and the two were added. If that "
        "is the two-way AADT already, run “Estimate AADT” with a route field and “Prior-year AADT "
        "is two-way”:"
    )
    results.warn(log, copied, "aadt_est", summary)


def _wanted(
    results: Table, values: np.ndarray, due: np.ndarray, submission: Submission, log: Log
) -> np.ndarray:
    known = due & ~np.isnan(values[:, 0])
    results.warn(
        log,
        due & ~known,
        None,
        tr(
            "These lines have no AADT, and are left out. Count them, or estimate again with "
            "uncounted roads filled in:"
        ),
    )
    too_many = np.nansum(values[:, 1:3], axis=1) > values[:, 0] + 3
    results.refuse(too_many, "aadt_est", tr("These lines have more trucks than vehicles."))
    filled = known & is_filled(results)
    if submission.with_filled:
        summary = tr(
            "These lines were never counted. Their AADT is from the network. To leave them out, "
            "turn off “Include roads never counted”:"
        )
        results.warn(log, filled, None, summary)
        return known
    results.warn(
        log,
        filled,
        None,
        tr(
            "These lines were never counted, and are left out. To write them, turn on “Include "
            "roads never counted”:"
        ),
    )
    return known & ~filled


def _report_unknown(items: list[Item], log: Log) -> None:
    """The design-hour trucks and the forecast are missed only if some section has them."""
    lacking = {each.name: int(np.isnan(each.values).sum()) for each in items}
    size = len(items[0].values)
    log.warn_about(
        tr(
            "Some items are not known, and have no row. Trucks need classification counts, and K "
            "and D need factors from your own stations:"
        ),
        [
            tr("{item}: {lacking:,} of {lines:,} sections").format(
                item=item, lacking=count, lines=size
            )
            for item, count in lacking.items()
            if count and (item in ITEMS or count < size)
        ],
    )
