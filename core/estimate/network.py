"""The whole job: every line of a road layer gets its figure."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import isnan, nan
from typing import NamedTuple, get_type_hints

import numpy as np

from ..factors.factor_set import FactorSet
from ..factors.lookup import FactorLookup
from ..log import Log
from ..roads.attributes import Roads
from ..roads.divided import Carriageway, find_carriageways
from ..roads.lines import METRES_PER_MILE
from ..tables.dates import DateOrder
from ..tables.table import Table
from .combine import Figure, Method, Setting
from .evidence import Evidence, Gatherer
from .ground import Ground, from_old_aadt
from .line import DOUBLED, SHARED, Line, estimate_line, with_twin


@dataclass(frozen=True)
class Options:
    year: int
    method: Method = Method.RECOMMENDED
    snap_m: float = 50.0
    divided_m: float = 100.0
    old_aadt_is_two_way: bool = False
    date_order: DateOrder = DateOrder.DETECT


class Result(NamedTuple):
    """The output fields of one line, in order. NaN stands for NULL."""

    aadt_est: float
    aadt_lo: float
    aadt_hi: float
    aadt_gnd: float
    aadt_img: float
    w_img: float
    aadt_trk: float
    aadt_su: float
    aadt_cu: float
    k_est: float
    d_est: float
    aadt_src: str
    length_m: float
    vmt_day: float


RESULT_FIELDS = get_type_hints(Result)


def total_vmt(results: list[Result]) -> float:
    return float(np.nansum([result.vmt_day for result in results]))


def summary(results: list[Result]) -> str:
    estimated = sum(not isnan(result.aadt_est) for result in results)
    miles = total_vmt(results)
    return (
        f"{estimated:,} of {len(results):,} lines have an estimate. They carry {miles:,.0f} "
        f"vehicle-miles ({miles * METRES_PER_MILE / 1000:,.0f} vehicle-kilometres) a day."
    )


def estimate_network(
    roads: Roads,
    factors: FactorSet | None,
    counts: Table | None,
    snapshots: Table | None,
    options: Options,
    log: Log,
) -> list[Result]:
    lookup = FactorLookup(factors, roads.groups)
    carriageways = find_carriageways(roads, options.divided_m, log)
    gatherer = Gatherer(roads, carriageways, options.snap_m, log)
    gatherer.add_recorders(lookup.factors)
    if counts:
        gatherer.add_counts(counts, options.date_order, lookup)
    if snapshots:
        gatherer.add_snapshots(snapshots, options.date_order, lookup)
    results, nothing = [], Evidence()
    doubled, shared = np.zeros((2, len(roads)), bool)
    road_of_line, one_way = roads.road_of_line.tolist(), np.abs(roads.one_way) == 1
    for at, (group, length) in enumerate(zip(roads.groups, roads.lines.lengths.tolist())):
        log.progress(at / len(roads))
        evidence, pair = gatherer.by_road.get(road_of_line[at], nothing), carriageways.get(at)
        if pair and road_of_line[pair.twin] != road_of_line[at]:
            evidence = with_twin(evidence, gatherer.by_road.get(road_of_line[pair.twin], nothing))
        old = _old_aadt(roads, at, lookup, options.year)
        setting = Setting(
            lookup, group, options.year, options.method, bool(pair or not one_way[at])
        )
        figure = estimate_line(Line(evidence, old, pair, options.old_aadt_is_two_way), setting)
        doubled[at], shared[at] = DOUBLED in figure.notes, SHARED in figure.notes
        results.append(_result(figure, length, lookup.k_and_d(group, options.year)))
    lookup.report(log)
    _warn_of_assumptions(roads, lookup, doubled, shared, log)
    _warn_of_old_aadt(roads, carriageways, options, log)
    return results


def _old_aadt(roads: Roads, line: int, lookup: FactorLookup, year: int) -> Ground | None:
    aadt, old_year = float(roads.old_aadt[line]), float(roads.old_year[line])
    if isnan(aadt):
        return None
    if isnan(old_year):
        undated = from_old_aadt(aadt, year, lookup, roads.groups[line])
        return replace(undated, label="old AADT of unknown year, not grown", dated=False)
    return from_old_aadt(aadt, int(old_year), lookup, roads.groups[line])


def _result(figure: Figure, length_m: float, k_and_d: tuple[float, float]) -> Result:
    shares = (nan, nan, nan) if figure.truck_shares is None else figure.truck_shares.tolist()
    trucks, single_unit, combination = (figure.aadt * share for share in shares)
    return Result(
        aadt_est=figure.aadt,
        aadt_lo=figure.low,
        aadt_hi=figure.high,
        aadt_gnd=figure.ground,
        aadt_img=figure.photo,
        w_img=figure.weight,
        aadt_trk=trucks,
        aadt_su=single_unit,
        aadt_cu=combination,
        k_est=k_and_d[0],
        d_est=k_and_d[1],
        aadt_src="; ".join(dict.fromkeys(figure.notes)),
        length_m=length_m,
        vmt_day=figure.aadt * length_m / METRES_PER_MILE if length_m else nan,
    )


def _warn_of_assumptions(
    roads: Roads, lookup: FactorLookup, doubled: np.ndarray, shared: np.ndarray, log: Log
) -> None:
    table = roads.table
    if roads.fields.group:
        table.warn(
            log,
            np.array([not lookup.knows(group) for group in roads.groups], bool),
            roads.fields.group,
            "The factors have no such group, so these roads fall back to those of all recorders:",
        )
    elif not lookup.is_generic and len(lookup.factors.days) > 1:
        log.warn("No group field was given, so every road gets the factors of all recorders.")
    table.warn(
        log,
        doubled,
        None,
        "Only one direction was seen on these roads, and it was doubled. "
        "If a road is one-way, say so in a one-way field:",
    )
    table.warn(
        log,
        shared & (np.abs(roads.one_way) != 1),
        None,
        "These lines are taken as carriageways of divided roads, and each gets its share of the "
        "two-way traffic. If one is not, mark it “no” in a one-way field:",
    )


def _warn_of_old_aadt(
    roads: Roads, carriageways: dict[int, Carriageway], options: Options, log: Log
) -> None:
    roads.table.warn(
        log,
        ~np.isnan(roads.old_aadt) & np.isnan(roads.old_year),
        None,
        f"These old AADTs have no year. They are not grown to {options.year}, and are used only "
        "where there is no count. Give a year field:",
    )
    if not options.old_aadt_is_two_way:
        same = np.zeros(len(roads), bool)
        for line, pair in carriageways.items():
            same[line] = roads.old_aadt[line] == roads.old_aadt[pair.twin]
        roads.table.warn(
            log,
            same,
            roads.fields.aadt,
            "Both lines of these divided roads have the same old AADT, which is taken as each "
            "line's own traffic. If it is the two-way figure, VMT is doubled: tick “Old AADT is "
            "two-way” under the advanced parameters.",
        )
