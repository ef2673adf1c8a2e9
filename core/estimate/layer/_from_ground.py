"""Every line's figure from its recorders, counts and old AADT.

Most lines have one source, and differ from many others only in its volume. Those are worked out
once for all their like, and scaled.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ...arrays import groups_of
from ...counts.rows import TOTAL, counted_hours
from ...log import Log
from .. import doubts
from ..blend import Part
from ..equations import Z_90
from ..evidence import Evidence
from ..fill._expected import capacity
from ..line import Line
from ..short_counts import DAYS_AT_ONCE, ShortCount, days_disagree, scaled_variance
from ._columns import ResultColumns
from ._lines import LayerLines

_FEWEST_ALIKE = 3


def from_ground(layer: LayerLines, log: Log) -> ResultColumns:
    network, roads = layer.network, layer.network.roads
    found, has_evidence = ResultColumns.empty(len(roads)), layer.near(layer.by_road)
    old, year = layer.published.aadt, layer.published.year
    singly = has_evidence | ((network.divided > 0) & ~np.isnan(old))
    plain = np.flatnonzero(~singly)
    group = np.unique(roads.groups, return_inverse=True)[1]
    for rows in groups_of(group[plain], np.nan_to_num(year[plain]), np.isnan(old[plain])):
        lines, at = plain[rows], int(plain[rows[0]])
        given = layer.old_aadt(at)
        unit = Line(Evidence(), given and replace(given, aadt=1.0), old_is_two_way=False)
        found.put(lines, [layer.work(at, {}, unit).result])
        found.scale(lines, old[lines])
    singly[_scale_like_counts(layer, found, singly & np.isnan(old) & (network.divided == 0))] = (
        False
    )
    found["err_road"][:] = roads.road_of_line + 1
    layer.work_into(found, np.flatnonzero(singly).tolist(), {}, log)
    # The lanes of a roadway may be given for the whole road, so each is taken as a road here.
    found.note(found["aadt_gnd"] > capacity(roads.road_class, roads.lanes), doubts.OVER_CAPACITY)
    return found


def _scale_like_counts(
    layer: LayerLines, found: ResultColumns, candidates: np.ndarray
) -> list[int]:
    """Fills in the lines whose one count covers the same hours as others', and lists them."""
    if layer.lookup.similar and not layer.lookup.similar.is_one_region:
        return []
    roads, done = layer.network.roads, []
    alike: dict[tuple, list[tuple[int, ShortCount]]] = defaultdict(list)
    lines = np.flatnonzero(candidates)
    columns = roads.road_of_line[lines].tolist(), layer.network.is_one_way[lines].tolist()
    for at, road, one_way in zip(lines.tolist(), *columns):
        evidence = layer.by_road[road]
        if len(evidence.counts) == 1 and not evidence.recorders and not evidence.counts[0].axles:
            count, split = evidence.counts[0], evidence.counts[0].split
            if not (one_way and split.direction and not split.one_direction):
                kind = split.one_direction, split.lopsided, count.truck_shares[0] >= 0
                hours = count.day.tobytes(), np.isnan(count.volumes).tobytes()
                alike[roads.groups[at], one_way, kind, hours].append((at, count))
    for members in alike.values():
        if len(members) >= _FEWEST_ALIKE:
            done += _scale(layer, found, *map(list, zip(*members)))
    return done


def _scale(layer: LayerLines, found: ResultColumns, lines: list, counts: list) -> list[int]:
    volumes = np.array([each.volumes for each in counts])
    mean = replace(counts[0], volumes=volumes.mean(axis=0))
    unit = layer.work(lines[0], {}, Line(Evidence(counts=[mean]), None, old_is_two_way=False))
    blend = unit.figure.working and unit.figure.working.ground
    expansion = blend.best.expansion if blend else None
    if not blend or expansion is None or (expansion.scalings and len(mean.day) > DAYS_AT_ONCE):
        return []
    days, weights = np.isin(mean.day, expansion.day), expansion.day_factor
    # The error of a count that misses some hour of the day depends on its volume.
    if not counted_hours(mean.volumes[days]).any(axis=0)[:TOTAL].all():
        return []
    vehicles = np.nansum(volumes[:, days], axis=2)
    by_day = np.vstack([vehicles, expansion.vehicles]) * weights / expansion.share_of_day
    disagree = days_disagree(by_day, expansion.share_of_day)
    rows = np.flatnonzero(~disagree[:-1] & ~disagree[-1])
    scaled = np.array(lines)[rows]
    found.put(scaled, [unit.result])
    found.scale(scaled, vehicles[rows] @ weights / (expansion.vehicles @ weights))
    if expansion.scalings and len(rows):
        _ask_similar_recorders(layer, found, scaled, blend.parts[0], volumes[rows][:, days])
    if not np.isnan(mean.truck_shares[0]):
        shares = np.array([counts[row].truck_shares for row in rows]).reshape(-1, 3)
        shares *= np.minimum(expansion.truck_factor, 1 / np.maximum(shares[:, :1], 1e-9))
        for name, share in zip(("aadt_trk", "aadt_su", "aadt_cu"), shares.T):
            found[name][scaled] = found["aadt_est"][scaled] * share
        found["peak_ratio"][scaled] = [counts[row].peak_trucks for row in rows]
    return scaled.tolist()


def _ask_similar_recorders(
    layer: LayerLines, found: ResultColumns, lines: np.ndarray, unit: Part, volumes: np.ndarray
) -> None:
    """Swap the unit's scaling of volume and growth for each line's own, with their errors."""
    similar, ground, expansion = layer.lookup.similar, unit.ground, unit.ground.expansion
    if not (similar and expansion and expansion.profile):
        return
    roads, scaling = layer.network.roads, expansion.scalings[0][1]
    counted = volumes[:, expansion.profile.hours.mask()]
    like = expansion.profile, counted, roads.middles[roads.road_of_line[lines]] / 1000
    ratio, variance = similar.for_like_roads(scaling, *like)
    more = scaled_variance(variance, counted.sum(axis=1))
    more -= scaled_variance(scaling.variance, expansion.vehicles.sum())
    factor, growth = scaling.ratio / ratio, np.full(len(lines), unit.growth_variance)
    if unit.scaling:
        grown, growth = similar.for_like_roads(unit.scaling, *like)
        factor *= grown / unit.scaling.ratio
    found.scale(lines, factor)
    spread = np.exp(Z_90 * np.sqrt(np.log1p(unit.own_variance + more + growth)))
    found["aadt_lo"][lines] = found["aadt_est"][lines] / spread
    found["aadt_hi"][lines] = found["aadt_est"][lines] * spread
    shared = ground.shared_part * (ground.variance + more)
    found["cv_shared"][lines] = np.sqrt(shared + np.minimum(unit.growth.shared_variance, growth))
