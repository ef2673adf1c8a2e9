"""Occupied and free spaces by lot and photo (Coifman and others, section 5)."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from shapely.geometry import MultiPoint, Point
from shapely.ops import unary_union
from shapely.prepared import prep

from ..arrays import ratio, repeats_earlier
from ..errors import InputError
from ..imagery.crs import Plane
from ..language import tr
from ..log import Log
from ..pages.charts import COLOURS, literal, new_figure, png
from ..tables.numbers import read_counts_of_vehicles
from ..tables.table import Layout
from .columns import natural
from .pages import TrafficStudyPage, groups, title
from .roads import near_box
from .shapes import Rows, Shapes, area_in_degrees
from .vehicles import Photos, StudyVehicles

FIELDS = {
    **dict.fromkeys(("lot", "photo", "time"), str),
    **dict.fromkeys(("spaces", "occupied", "free"), int),
    **dict.fromkeys(("used_pct", "seen_pct"), float),
    "latest": int,
}
LOTS_LAYOUT = Layout(("lot", "spaces"), marks=())
Lot = tuple[str, Any, float]  # its name, its area in metres, and its spaces
_WHOLE_PERCENT = 98
_MOST_BARS = 40


def measure(
    lots: list[Lot],
    vehicles: StudyVehicles,
    photos: Photos,
    parked_only: bool,
    log: Log,
    left_to_count: Mapping[str, Any] | None = None,
) -> Rows:
    """`left_to_count` has each photo's uncounted roadway. A lot that is mostly on it waits too."""
    rows, marked = Rows(FIELDS), photos.in_order(set(vehicles.photo))
    uncounted = photos.in_order({*photos.seconds, *photos.footprints} - set(marked))
    log.warn_about(
        tr("These photos have no vehicle marked, and are taken as not counted:"), uncounted
    )
    spread = {name: MultiPoint(vehicles.xy[vehicles.photo == name]).convex_hull for name in marked}
    homes, unseen, waiting = np.zeros(len(vehicles.xy)), [], []
    for done, (lot, area, spaces) in enumerate(lots):
        log.progress(done / len(lots))
        near, shape = near_box(np.reshape(area.bounds, (2, 2)), vehicles.xy, 0), prep(area)
        inside = near[np.array([shape.covers(Point(xy)) for xy in vehicles.xy[near]], bool)]
        inside = inside[vehicles.parked[inside] | (not parked_only)]
        homes[inside] += 1
        own, outline = [], area_in_degrees(area, vehicles.plane)
        for photo in marked:
            roadway = (left_to_count or {}).get(photo)
            if roadway is not None and area.intersection(roadway).area > area.area / 2:
                waiting.append(title(lot, photo))
                continue
            occupied = int(np.sum(vehicles.photo[inside] == photo))
            footprint = photos.footprints.get(photo)
            seen = (
                np.nan if footprint is None else 100 * area.intersection(footprint).area / area.area
            )
            in_view = len(marked) == 1 or shape.intersects(spread[photo])
            if occupied or seen > 0 or (footprint is None and in_view):
                when = {"photo": photo or None, "time": photos.time(photo)}
                own.append({"lot": lot, "shape": outline, **when, **_use(spaces, occupied, seen)})
        if not own:
            unseen.append(lot)
            own.append({"lot": lot, "shape": outline, "spaces": spaces})
        whole = [row for row in own if not row.get("seen_pct", 0) < _WHOLE_PERCENT] or own
        rows.rows += [{**row, "latest": row is whole[-1]} for row in own]
    log.warn_about(tr("No photo is known to show these lots, so they have no results:"), unseen)
    summary = tr("These lots lie along a segment that is not counted yet, and are left out:")
    log.warn_about(summary, waiting)
    vehicles.table.warn(
        log, homes > 1, None, tr("These vehicles are in two lots, and count in both:")
    )
    _warn(rows, log)
    return rows


def read_lots(lots: Shapes, lot_field: str, spaces_field: str, plane: Plane, log: Log) -> list[Lot]:
    """Polygons with one name make one lot, and their spaces add up."""
    table = lots.table
    if not len(table):
        raise InputError(tr("{layer} has no rows.").format(layer=table.name))
    names = table.texts(table.require(lot_field) if lot_field else "lot")
    column = table.require(spaces_field or "spaces")
    spaces = read_counts_of_vehicles(table, [column])[:, 0]
    table.refuse(spaces % 1 > 0, column, tr("Spaces are whole numbers. Correct these."))
    table.warn(log, ~(spaces > 0), column, tr("These lots have no spaces, and so no utilization:"))
    areas = [lots.area(row, plane) for row in range(len(table))]
    table.refuse(np.array([each.is_empty for each in areas]), None, tr("These lots have no area."))
    members: dict[str, list[int]] = {}
    shapes = np.round([(*each.bounds, each.area) for each in areas], 1)
    lot = np.unique(names, return_inverse=True)[1]
    again = repeats_earlier(np.column_stack([lot, np.nan_to_num(spaces), shapes]))
    table.warn(log, again, None, tr("These repeat an earlier polygon, and are counted once:"))
    for row in np.flatnonzero(~again).tolist():
        members.setdefault(names[row] or f"#{table.marks[row]}", []).append(row)
    return [
        (name, unary_union([areas[row] for row in own]), spaces[own].sum() or np.nan)
        for name, own in members.items()
    ]


def _use(spaces: float, occupied: int, seen: float) -> dict[str, Any]:
    known = np.nan if seen < _WHOLE_PERCENT else spaces
    return {
        "spaces": spaces,
        "occupied": occupied,
        "free": np.maximum(known - occupied, 0),
        "used_pct": ratio(100 * occupied, known),
        "seen_pct": seen,
    }


def _warn(rows: Rows, log: Log) -> None:
    occupied, seen = rows.column("occupied"), rows.column("seen_pct")
    for summary, cases in (
        (
            tr("These lots are partly outside the photo, and get no utilization:"),
            seen < _WHOLE_PERCENT,
        ),
        (tr("These lots hold more vehicles than spaces:"), occupied > rows.column("spaces")),
        (
            tr(
                "These lots are taken as empty. Give the photos' footprints if they were not in "
                "view:"
            ),
            (occupied == 0) & np.isnan(seen),
        ),
    ):
        names = [title(row["lot"], row["photo"]) for row, case in zip(rows.rows, cases) if case]
        log.warn_about(summary, names)


def parking_page(rows: Rows) -> TrafficStudyPage:
    page = TrafficStudyPage(tr("Parking"))
    known = [row for row in rows.rows if row.get("used_pct", np.nan) >= 0]
    if known:
        page.picture(_chart(known), tr("Utilization by lot"))
    page.rows(
        rows,
        lot=tr("Lot"),
        photo=tr("Photo"),
        time=tr("Time"),
        spaces=(tr("Spaces"), ",.0f"),
        occupied=(tr("Occupied"), ",.0f"),
        free=(tr("Free"), ",.0f"),
        used_pct=(tr("Used, %"), ".0f"),
        seen_pct=(tr("In view, %"), ".0f"),
    )
    return page


def _chart(rows: list[dict[str, Any]]) -> bytes:
    """Lines through time for a few lots, and else a bar for each lot's busiest time."""
    lots = groups(rows, "lot")
    if len(rows) > len(lots) and len(lots) <= len(COLOURS):
        axes = (figure := new_figure()).subplots()
        times = sorted({row["time"] or row["photo"] for row in rows}, key=natural)
        for colour, ((lot,), own) in zip(COLOURS, lots):
            at = [times.index(row["time"] or row["photo"]) for row in own]
            axes.plot(at, [row["used_pct"] for row in own], "o-", color=colour, label=literal(lot))
        ticks = range(0, len(times), len(times) // 7 + 1)
        axes.set_xticks(ticks)
        axes.set_xticklabels([literal(times[at]).replace(" ", "\n") for at in ticks], fontsize=8)
        axes.set(ylabel=tr("Spaces used, %"), ylim=(0, max(105, axes.get_ylim()[1])))
        axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
        return png(figure)
    peaks = sorted((max(row["used_pct"] for row in own), lot) for (lot,), own in lots)[-_MOST_BARS:]
    axes = (figure := new_figure(height_in=1.2 + 0.25 * len(peaks))).subplots()
    axes.barh([literal(lot) for _, lot in peaks], [used for used, _ in peaks], color=COLOURS[0])
    axes.set(xlabel=tr("Most spaces used, %"), xlim=(0, max(100, peaks[-1][0])))
    return png(figure)
