"""The figures of the stretch in hand, by the same code as Estimate AADT."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import isnan, nan

from ...core.counting._progress import DONE
from ...core.counting._sample_size import too_few_vehicles
from ...core.counting.snapshots import SnapshotRow, as_table, is_usable
from ...core.counting.stretch import Stretch
from ...core.counting.vehicles import CAR, RV
from ...core.errors import InputError
from ...core.estimate import doubts
from ...core.estimate.network import Explanation
from ...core.language import tr
from ...core.log import Log, headline
from .counts import PhotoCount
from .progress import road_rows
from .road_changes import own_line
from .workbench import Workbench


@dataclass
class Live:
    """Of the road in hand, in this photo. Each of its carriageways has an explanation.

    The figures are of the part that is counted. Until there is one, `density` is NaN, and the rest
    are of the whole road.
    """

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
    road = [row.fid for row in road_rows(bench, stretch.site)]
    is_counted = any(count.snapshots[fid] for fid in road)
    sites = {stretch.site}
    if reason := why_no_aadt(bench, stretch):
        live.notes.append(reason)
    elif is_counted:
        sites |= _estimate(bench, stretch, live)
    if is_counted:
        fids = [fid for fid in road if count.stretches[fid].site in sites or not live.explanations]
        _add_up(live, [row for fid in fids for row in count.snapshots[fid]])
        live.notes[:0] = _unfinished(count, road)
        totals = live.total("aadt_img"), live.total("aadt_gnd")
        live.notes += filter(None, [too_few_vehicles(live.vehicles, live.length_m, *totals)])
    else:
        waiting = [name for fid in road for name in count.waiting.get(fid, ())]
        live.vehicles, live.trucks = len(waiting), sum(name not in (CAR, RV) for name in waiting)
        live.length_m, live.density = stretch.length_m, nan
    live.notes += _not_counted(bench)
    if bench.photo and bench.photo["notes"] and bench.photo["raster"]:
        live.notes.append(tr("The length may be off: see the warning under Photo."))
    return live


def is_misplaced(bench: Workbench, stretch: Stretch) -> bool:
    """Its vehicles would go to some other road, or to none."""
    road_map = bench.ground.road_map
    return road_map is not None and own_line(road_map, stretch) is None


def why_no_aadt(bench: Workbench, stretch: Stretch) -> str:
    if stretch.time is None:
        return tr(
            "Density only: traffic depends on the hour and day, and this segment has no time. See "
            "Photo."
        )
    if isnan(stretch.speed_kmh):
        return tr("Density only: enter the road's speed, which turns density into flow.")
    if not stretch.site:
        return tr("Density only: enter the road's id.")
    if is_misplaced(bench, stretch):
        return tr("Density only: no road here has the id {site}.").format(site=stretch.site)
    if bench.ground.network is None:
        return bench.ground.problem or tr("The roads, counts and factors are not ready yet.")
    return ""


def _estimate(bench: Workbench, stretch: Stretch, live: Live) -> set[str]:
    """Fills in the explanations, and returns the ids of their lines."""
    network, road_map, log = bench.ground.network, bench.ground.network_roads, Log()
    if network is None or road_map is None or bench.counts is None:
        return set()
    sites = road_map.twin_sites(stretch.site)
    rows = bench.snapshots(sites)
    try:
        bearing = {each for site in sites for each in network.sites_that_bear_on(site)}
        table = as_table(bench.snapshots(bearing), tr("Photo counts"))
        found = {each.line: each for site in sites for each in network.explain(table, site, log)}
    except InputError as error:
        live.notes.append(str(error))
        return set()
    line = own_line(road_map, stretch)
    if line is None or line not in found:
        return set()
    live.notes += _other_photos(rows)
    pair = road_map.carriageways.get(line)
    lines = dict.fromkeys([line, *(pair.twins[:1] if pair and pair.divided == 1 else [])])
    live.explanations = [found[each] for each in lines if each in found]
    live.notes += dict.fromkeys(headline(each).rstrip(".") + "." for each in log.warnings)
    notes = found[line].result.aadt_src.split("; ")
    live.notes += [
        doubts.WARNINGS[note].rstrip(":.") + "." for note in notes if note in doubts.WARNINGS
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


def _unfinished(count: PhotoCount, road: list[int]) -> list[str]:
    if all(count.stretches[fid].state == DONE for fid in road):
        return []
    notes = [tr("This is from the part that is counted so far.")]
    if waiting := sum(len(count.waiting.get(fid, ())) for fid in road):
        notes.append(tr("Marked on the rest, and not used yet: {count}.").format(count=waiting))
    return [" ".join(notes)]


def _not_counted(bench: Workbench) -> list[str]:
    count = bench.count
    found = {
        tr("Off the segments, and not counted: {count}."): count.astray,
        tr("Parked, and not counted: {count}."): count.parked,
    }
    return [text.format(count=number) for text, number in found.items() if number]


def _other_photos(rows: list[SnapshotRow]) -> list[str]:
    photos = list(dict.fromkeys(row.photo for row in rows if is_usable(row)))
    if len(photos) < 2:
        return []
    notes = [tr("The AADT is from {count} photos of this road.").format(count=len(photos))]
    occupied = {row.photo for row in rows if row.cars + row.trucks}
    if empty := [photo for photo in photos if photo not in occupied]:
        message = tr("No vehicle is marked on {photos}, which counts as an empty road.")
        notes.append(message.format(photos=", ".join(empty[:3])))
    return notes
