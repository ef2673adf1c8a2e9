"""Density by stretch, section and lane, and its page."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from shapely.geometry import LineString

from ...arrays import ratio
from ...errors import InputError
from ...imagery.crs import Plane
from ...language import tr
from ...log import Log
from ...pages.charts import COLOURS, new_figure, png
from ...units import DisplayUnit, units
from ..columns import natural
from ..pages import MOST_CHARTS, TrafficStudyPage, groups, title, with_unit
from ..shapes import Rows
from ..vehicles import Photos, StudyVehicles
from .measures import (
    USUAL_LENGTH_M,
    lanes_from_offsets,
    level_of_service,
    pcu_by_class,
    sections_needed,
    share_out,
)
from .stretches import Carriage

MOST_SECTIONS = 1_000_000
_WHERE = dict.fromkeys(("site", "photo", "time", "direction"), str)
_DENSITY = {"pcu": float, "pcu_km_ln": float, "los": str}
FIELDS = {
    **_WHERE,
    "length_m": float,
    "lanes": float,
    "vehicles": int,
    **_DENSITY,
    **dict.fromkeys(("dens_vpkm", "variance", "needed_m", "rel_error"), float),
    "latest": int,
}
SECTION_FIELDS = {**_WHERE, "from_m": float, "to_m": float, **_DENSITY, "latest": int}
LANE_FIELDS = {**_WHERE, "lane": str, "vehicles": int, **_DENSITY}


@dataclass(frozen=True)
class DensityOptions:
    table: int = 0
    section_m: float = 20
    tolerance: float = 0.5
    confidence: float = 0.95
    lane_m: float = 3.6
    left_hand: bool = False
    rolling: bool = False

    @property
    def pcu(self) -> np.ndarray:
        return pcu_by_class(self.table, rolling=self.rolling)


@dataclass
class Densities:
    stretches: Rows = field(default_factory=lambda: Rows(FIELDS))
    sections: Rows = field(default_factory=lambda: Rows(SECTION_FIELDS))
    lanes: Rows = field(default_factory=lambda: Rows(LANE_FIELDS))
    curves: list[tuple[np.ndarray, np.ndarray]] = field(default_factory=list)


def measure(
    carriages: Iterable[Carriage],
    vehicles: StudyVehicles,
    photos: Photos,
    options: DensityOptions,
    log: Log,
) -> Densities:
    result, lanes = Densities(), np.array(vehicles.table.texts("lane"), object)
    bunched = []
    for each in carriages:
        stretch = each.stretch
        where = dict(zip(_WHERE, (stretch.site, stretch.photo or None, photos.time(stretch.photo))))
        where["direction"] = each.direction
        _add_stretch(result, each, where, vehicles, options)
        _add_lanes(
            result.lanes, each, where, options.pcu[vehicles.kind[each.vehicles]], lanes, options
        )
        count = len(each.along)
        # By chance, n vehicles lie in half the road about once in 2^n / n times.
        if count > 1 and count * (np.ptp(each.along) / stretch.chain.length) ** (count - 1) < 0.01:
            bunched += [title(*where.values())] * bool(np.ptp(each.along) < stretch.length_m / 2)
    rows = result.stretches.rows
    if not rows:
        raise InputError(tr("No vehicle is on a road. Check the layers' CRS and photo names."))
    _mark_latest(result, vehicles.plane)
    for summary, names in (
        (
            tr(
                "The vehicles fill under half of these photographed segments. If the photo shows "
                "no more of them, the density is too low: cut the lines, or give the photos' "
                "footprints."
            ),
            bunched,
        ),
        (
            tr("These have no number of lanes, and so no level of service:"),
            [_name(row) for row in rows if np.isnan(row["lanes"])],
        ),
        (
            tr("These two-way segments have an odd number of lanes, which is split evenly:"),
            [_name(row) for row in rows if row["lanes"] % 1 > 0],
        ),
        (
            tr(
                "These photographed segments are shorter than the measuring length for the "
                "tolerance:"
            ),
            [_name(row) for row in rows if row["needed_m"] > row["length_m"]],
        ),
    ):
        log.warn_about(summary, names)
    return result


def _mark_latest(result: Densities, plane: Plane) -> None:
    """The map shows each place as the last photo of it does."""
    shown = set()
    for _, rows in groups(result.stretches.rows, "site", "direction"):
        later: list[tuple[str, LineString]] = []
        for row in reversed(rows):
            line = LineString(plane.to_metres(row["shape"]))
            middle = line.interpolate(0.5, normalized=True)
            row["latest"] = all(
                at == row["photo"] or middle.distance(each) > 5 for at, each in later
            )
            if row["latest"]:
                later.append((row["photo"], line))
                shown.add(_name(row))
    for row in result.sections.rows:
        row["latest"] = _name(row) in shown


def _name(row: dict[str, Any]) -> str:
    return title(row["site"], row["photo"], row["direction"])


def _density(pcu: float, metres: float, lanes: float, options: DensityOptions) -> dict[str, Any]:
    density = 1000 * pcu / metres / lanes
    return {"pcu": pcu, "pcu_km_ln": density, "los": level_of_service(density, options.table)}


def _add_stretch(
    result: Densities,
    each: Carriage,
    where: dict[str, Any],
    vehicles: StudyVehicles,
    options: DensityOptions,
) -> None:
    stretch, kind, size = each.stretch, vehicles.kind[each.vehicles], options.section_m
    if len(result.sections.rows) + stretch.length_m / size > MOST_SECTIONS:
        message = tr("There are over {n:,} sections. Select fewer roads or photos.")
        raise InputError(message.format(n=MOST_SECTIONS))
    # A last sliver, such as a map projection's scale leaves, joins the section before it.
    starts = [np.arange(a, max(b - 0.05 * size, a + 0.01), size) for a, b in stretch.visible]
    start = np.concatenate(starts)
    end = np.concatenate([np.append(at[1:], b) for at, (_, b) in zip(starts, stretch.visible)])
    length = vehicles.length_m[each.vehicles]
    length = np.where(np.isnan(length), USUAL_LENGTH_M[kind], length)
    edges = np.concatenate([start[:1], (start[1:] + end[:-1]) / 2, end[-1:]])
    pcu = share_out(each.along, length, options.pcu[kind], edges)
    for a, b, load in zip(start, end, pcu):
        density = _density(load, b - a, each.lanes, options)
        result.sections.add(**where, from_m=a, to_m=b, **density, shape=stretch.chain.between(a, b))
    whole = pcu[end - start > 0.95 * size]
    variance = whole.var(ddof=1) if len(whole) > 1 and len(kind) else np.nan
    # The paper's tolerance is for 20 m of four lanes: the same density on any other section.
    tolerance = options.tolerance * size / 20 * np.nan_to_num(each.lanes / 4, nan=1)
    result.stretches.add(
        **where,
        **_density(options.pcu[kind].sum(), stretch.length_m, each.lanes, options),
        length_m=stretch.length_m,
        lanes=each.lanes,
        vehicles=len(kind),
        dens_vpkm=1000 * len(kind) / stretch.length_m,
        variance=variance,
        needed_m=size * sections_needed(variance, tolerance, options.confidence),
        rel_error=ratio(1, np.sqrt(len(kind))),
        shape=stretch.chain.points,
    )
    if len(result.curves) < MOST_CHARTS:
        seen = np.cumsum(end - start)
        result.curves.append(
            (seen, 1000 * np.cumsum(pcu) / seen / np.nan_to_num(each.lanes, nan=1))
        )


def _add_lanes(
    rows: Rows,
    each: Carriage,
    where: dict[str, Any],
    pcu: np.ndarray,
    marked: np.ndarray,
    options: DensityOptions,
) -> None:
    lane = marked[each.vehicles]
    if not lane.any():
        outward = -each.across if options.left_hand else each.across
        lane = lanes_from_offsets(outward, options.lane_m).astype(str)
    for name in sorted(set(lane), key=natural):
        density = _density(pcu[lane == name].sum(), each.stretch.length_m, 1, options)
        rows.add(**where, lane=name or None, vehicles=np.sum(lane == name), **density)


def density_page(result: Densities, options: DensityOptions) -> TrafficStudyPage:
    page = TrafficStudyPage(tr("Density and level of service"))
    where = {"site": tr("Road"), "photo": tr("Photo"), "direction": tr("Direction")}
    density: dict[str, tuple[str, str | DisplayUnit]] = {
        "vehicles": (tr("Vehicles"), ","),
        "pcu_km_ln": (tr("Per lane"), _pcu_unit()),
    }
    page.rows(
        result.stretches,
        **where,
        length_m=(tr("Length"), units().short),
        dens_vpkm=(tr("Density"), units().density),
        **density,
        los=tr("Level of service"),
        needed_m=(tr("Measuring length"), units().short),
    )
    for row, curve in zip(result.stretches.rows, result.curves):
        page.heading(_name(row))
        page.picture(_chart(row, *curve, options), tr("Density against measuring length"))
    if len(result.stretches.rows) > MOST_CHARTS:
        page.paragraph(tr("Only the first {n} segments are charted.").format(n=MOST_CHARTS))
    page.heading(tr("By lane"))
    page.rows(result.lanes, **where, lane=tr("Lane"), **density, los=tr("Level of service"))
    return page


def _pcu_unit() -> DisplayUnit:
    return units().density._replace(symbol=tr("pcu/{length}").format(length=units().length.symbol))


def _chart(
    row: dict[str, Any], seen: np.ndarray, density: np.ndarray, options: DensityOptions
) -> bytes:
    figure = new_figure(height_in=2.8)
    axes, by_lane = figure.subplots(), not np.isnan(row["lanes"])
    short, pcu = units().short, _pcu_unit()
    margin = pcu.shown(options.tolerance / 20 * 1000 / (4 if by_lane else 1))
    density = density / pcu.size
    axes.axhspan(density[-1] - margin, density[-1] + margin, color="#e4e4e4", label=tr("Tolerance"))
    axes.plot(seen / short.size, density, color=COLOURS[0], marker=".")
    if row["needed_m"] <= 1.5 * seen[-1]:
        label = tr("Measuring length, {n}").format(n=short.text(row["needed_m"]))
        axes.axvline(short.shown(row["needed_m"]), color=COLOURS[1], linestyle="--", label=label)
    axes.set_ylabel(with_unit(tr("Density per lane") if by_lane else tr("Density"), pcu))
    axes.set(xlabel=with_unit(tr("Length measured"), short), xlim=(0, None), ylim=(0, None))
    axes.legend(frameon=False)
    return png(figure)


Options = DensityOptions  # its name in release 0.2.0
