"""The figures of the stretch in hand, by the same code as Estimate AADT."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import isnan, sqrt

import numpy as np

from ...core.counting.road_map import RoadMap
from ...core.counting.snapshots import as_table
from ...core.counting.stretch import Stretch
from ...core.errors import InputError
from ...core.estimate.network import Explanation
from ...core.language import tr
from ...core.log import Log
from .workbench import Workbench

USEFUL_ERROR = 0.3  # of sampling alone, which is 1 / √(expected vehicles)


@dataclass
class Live:
    """Of this road in this photo, or of its one carriageway. `other` is the opposite one's AADT."""

    vehicles: int
    trucks: int
    length_m: float
    explanation: Explanation | None = None
    other: float | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def density(self) -> float:
        return 1000 * self.vehicles / self.length_m


def live_figures(bench: Workbench) -> Live | None:
    count, stretch = bench.count, bench.stretch
    if stretch is None or bench.stretch_fid is None:
        return None
    direction = count.snapshots[bench.stretch_fid][0].direction
    own = [
        (each, count.snapshots[fid])
        for fid, each in count.stretches.items()
        if each.site == stretch.site and each.one_way == stretch.one_way
        if not each.one_way or count.snapshots[fid][0].direction == direction
    ]
    rows = [row for _, each in own for row in each]
    trucks = int(sum(row.trucks for row in rows))
    live = Live(
        int(sum(row.cars for row in rows)) + trucks, trucks, sum(each.length_m for each, _ in own)
    )
    if reason := why_no_aadt(bench, stretch):
        live.notes.append(reason)
    else:
        _estimate(bench, stretch, live)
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


def _estimate(bench: Workbench, stretch: Stretch, live: Live) -> None:
    network, road_map, log = bench.ground.network, bench.ground.network_roads, Log()
    if network is None or road_map is None or bench.counts is None:
        return
    sites = road_map.twin_sites(stretch.site)
    try:
        table = as_table(bench.counts.snapshots(sites), tr("Snapshots"))
        found = {each.line: each for site in sites for each in network.explain(table, site, log)}
    except InputError as error:
        live.notes.append(str(error))
        return
    own = [line for line in found if road_map.roads.ids[line] == stretch.site]
    if not own:
        live.notes.append(tr("Density only: no road has the id {site}.").format(site=stretch.site))
        return
    line = _nearest_line(road_map, stretch, own)
    live.explanation = found[line]
    if (
        (pair := road_map.carriageways.get(line))
        and pair.twins[0] != line
        and pair.twins[0] in found
    ):
        live.other = found[pair.twins[0]].result.aadt_est
    live.notes += dict.fromkeys(text.partition("\n")[0].rstrip(":") for text in log.warnings)
    result = live.explanation.result
    expected = live.vehicles * result.aadt_gnd / result.aadt_img if result.aadt_img > 0 else np.nan
    expected = live.vehicles if isnan(expected) else expected
    if 0 < expected < 1 / USEFUL_ERROR**2:
        message = tr(
            "Too few vehicles for a close estimate: chance alone gives ±{error:.0%}. About "
            "{length:,.0f} m of this road would do."
        )
        live.notes.append(
            message.format(
                error=1 / sqrt(expected),
                length=round(live.length_m / expected / USEFUL_ERROR**2, -1),
            )
        )


def _nearest_line(road_map: RoadMap, stretch: Stretch, lines: list[int]) -> int:
    near = road_map.parts_near(stretch.chain.at([sum(stretch.visible[0]) / 2]), 200)
    return next((line for line in map(road_map.line_of, near) if line in lines), lines[0])
