"""The figures of the stretch in hand, by the same code as Estimate AADT."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import isnan, nan, sqrt

from ...core.counting.road_map import RoadMap
from ...core.counting.snapshots import SnapshotRow, as_table
from ...core.counting.stretch import Stretch
from ...core.errors import InputError
from ...core.estimate import doubts
from ...core.estimate.network import Explanation
from ...core.language import tr
from ...core.log import Log
from .workbench import Workbench

USEFUL_ERROR = 0.3  # of sampling alone, which is 1 / √(expected vehicles)


@dataclass
class Live:
    """Of the road in hand, in this photo. Each of its carriageways has an explanation."""

    vehicles: int = 0
    trucks: int = 0
    length_m: float = 0
    density: float = 0
    explanations: list[Explanation] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def total(self, name: str) -> float:
        """Carriageways share their evidence, so the ends of their intervals add up too."""
        return (
            sum(getattr(each.result, name) for each in self.explanations)
            if self.explanations
            else nan
        )


def live_figures(bench: Workbench) -> Live | None:
    count, stretch, live = bench.count, bench.stretch, Live()
    if stretch is None:
        return None
    sites = {stretch.site}
    if reason := why_no_aadt(bench, stretch):
        live.notes.append(reason)
    else:
        sites |= _estimate(bench, stretch, live)
    _add_up(live, [row for rows in count.snapshots.values() for row in rows if row.site in sites])
    _judge_length(live)
    if count.astray:
        live.notes.append(tr("Off the road, and not counted: {count}.").format(count=count.astray))
    return live


def why_no_aadt(bench: Workbench, stretch: Stretch) -> str:
    if stretch.time is None:
        return tr(
            "Density only: traffic depends on the hour and day, and this stretch has no time. See "
            "Photo."
        )
    if isnan(stretch.speed_kmh):
        return tr("Density only: enter the road's speed, which turns density into flow.")
    if not stretch.site:
        return tr("Density only: enter the road's id.")
    if bench.ground.network is None:
        return bench.ground.problem or tr("The roads, counts and factors are not ready yet.")
    return ""


def _estimate(bench: Workbench, stretch: Stretch, live: Live) -> set[str]:
    """Fills in the explanations, and returns the ids of their lines."""
    network, road_map, log = bench.ground.network, bench.ground.network_roads, Log()
    if network is None or road_map is None or bench.counts is None:
        return set()
    sites = road_map.twin_sites(stretch.site)
    try:
        table = as_table(bench.counts.snapshots(sites), tr("Snapshots"))
        found = {each.line: each for site in sites for each in network.explain(table, site, log)}
    except InputError as error:
        live.notes.append(str(error))
        return set()
    own = [line for line in found if road_map.roads.ids[line] == stretch.site]
    if not own:
        live.notes.append(tr("Density only: no road has the id {site}.").format(site=stretch.site))
        return set()
    line = _nearest_line(road_map, stretch, own)
    pair = road_map.carriageways.get(line)
    lines = dict.fromkeys([line, *(pair.twins[:1] if pair and pair.divided == 1 else [])])
    live.explanations = [found[each] for each in lines if each in found]
    live.notes += dict.fromkeys(text.partition("\n")[0].rstrip(":") for text in log.warnings)
    notes = found[line].result.aadt_src.split("; ")
    live.notes += [
        tr("Check: {doubt}.").format(doubt=note) for note in notes if note in doubts.WARNINGS
    ]
    return {road_map.roads.ids[each] for each in lines}


def _add_up(live: Live, rows: list[SnapshotRow]) -> None:
    """The two directions may have been seen over different lengths."""
    for direction in {row.direction for row in rows}:
        own = [row for row in rows if row.direction == direction]
        vehicles, metres = (
            sum(row.cars + row.trucks for row in own),
            sum(row.length_m for row in own),
        )
        live.vehicles += int(vehicles)
        live.trucks += int(sum(row.trucks for row in own))
        live.length_m = max(live.length_m, metres)
        live.density += 1000 * vehicles / metres


def _judge_length(live: Live) -> None:
    photo = live.total("aadt_img")
    expected = live.vehicles * live.total("aadt_gnd") / photo if photo > 0 else nan
    expected = live.vehicles if isnan(expected) else expected
    if 0 < expected < 1 / USEFUL_ERROR**2:
        message = tr(
            "Too few vehicles: chance alone gives ±{error:.0%}. About {length:,.0f} m of this "
            "road would do."
        )
        length = round(live.length_m / expected / USEFUL_ERROR**2, -1)
        live.notes.append(message.format(error=1 / sqrt(expected), length=length))


def _nearest_line(road_map: RoadMap, stretch: Stretch, lines: list[int]) -> int:
    near = road_map.parts_near(stretch.chain.at([sum(stretch.visible[0]) / 2]), 200)
    return next((line for line in map(road_map.line_of, near) if line in lines), lines[0])
