"""The whole job: every line of a road layer gets its figure."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import isnan, nan
from typing import NamedTuple, get_type_hints

import numpy as np

from ..arrays import repeats_earlier
from ..factors.factor_set import FactorSet
from ..factors.lookup import FactorLookup
from ..log import Log
from ..roads.attributes import Roads
from ..roads.divided import Carriageway, find_carriageways
from ..roads.lines import METRES_PER_MILE
from ..tables.dates import DateOrder
from ..tables.table import Table
from . import doubts
from .carriageways import with_twin
from .combine import Figure, Method, Setting
from .evidence import Evidence, Gatherer
from .ground import Ground, from_old_aadt
from .line import Line, estimate_line
from .placing import Placer

_NOTHING = Evidence()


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
    gatherer = Gatherer(
        Placer(roads, carriageways, options.snap_m, log), lookup, options.date_order
    )
    gatherer.add_recorders()
    if counts:
        gatherer.add_counts(counts)
    if snapshots:
        gatherer.add_snapshots(snapshots)
    results = []
    doubted = {note: np.zeros(len(roads), bool) for note in doubts.WARNINGS}
    for at, (group, length) in enumerate(zip(roads.groups, roads.lines.lengths.tolist())):
        log.progress(at / len(roads))
        line = _line(roads, at, carriageways.get(at), gatherer.by_road, lookup, options)
        two_way = bool(line.carriageway or not roads.is_one_way[at])
        figure = estimate_line(line, Setting(lookup, group, options.year, options.method, two_way))
        for note in doubted.keys() & figure.notes:
            doubted[note][at] = True
        results.append(_result(figure, length, lookup.k_and_d(group, options.year)))
    lookup.report(log)
    _warn_of_groups(roads, lookup, log)
    _warn_of_old_aadt(roads, carriageways, options, log)
    _warn_of_repeated_lines(roads, results, log)
    for note, lines in doubted.items():
        roads.table.warn(log, lines, None, doubts.WARNINGS[note])
    return results


def _line(
    roads: Roads,
    at: int,
    carriageway: Carriageway | None,
    by_road: Mapping[int, Evidence],
    lookup: FactorLookup,
    options: Options,
) -> Line:
    road = roads.road_of_line[at]
    own = by_road.get(road, _NOTHING)
    line = Line(
        own, _old_aadt(roads, at, lookup, options.year), options.old_aadt_is_two_way, carriageway
    )
    if carriageway is None:
        # Counted both ways yet drawn one-way: its twin is missing from the layer, or far off.
        if roads.is_one_way[at] and own.counted_both_ways():
            line.carriageway = Carriageway([], 1, roads.bearings[at], certain=False)
        return line
    if line.old is None and options.old_aadt_is_two_way:
        line.old = _old_aadt(roads, carriageway.twins[0], lookup, options.year)
    others = [each for each in roads.road_of_line[carriageway.twins] if each != road]
    if len(others) == len(carriageway.twins):
        twin = next((by_road[each] for each in others if each in by_road), _NOTHING)
        line.evidence, line.own_evidence = with_twin(own, twin, line.old is not None), own
    return line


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


def _warn_of_groups(roads: Roads, lookup: FactorLookup, log: Log) -> None:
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
            same[line] = roads.old_aadt[line] == roads.old_aadt[pair.twins[0]]
        roads.table.warn(
            log,
            same,
            roads.fields.aadt,
            "Both lines of these divided roads have the same old AADT, which is taken as each "
            "line's own traffic. If it is the two-way figure, VMT is doubled: tick “Old AADT is "
            "two-way” under the advanced parameters.",
        )


def _warn_of_repeated_lines(roads: Roads, results: list[Result], log: Log) -> None:
    counted = np.flatnonzero([result.vmt_day > 0 for result in results])
    shapes = np.column_stack([roads.middles, roads.lines.lengths])[counted].round(1)
    repeated = np.zeros(len(roads), bool)
    repeated[counted] = repeats_earlier(shapes)
    summary = "These lines lie exactly on an earlier one, so VMT may count that road twice:"
    roads.table.warn(log, repeated, None, summary)
