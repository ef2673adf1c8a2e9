"""Tracks as result rows, and the speed study's page."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...counting.vehicles import CLASSES
from ...language import tr
from ...pages.charts import COLOURS, literal, new_figure, png
from ...units import units
from ..pages import TrafficStudyPage, charted, groups, speed_unit, with_unit
from ..shapes import Rows
from .means import Measures
from .tracks import Tracks

TRACK_FIELDS = {
    "track": int,
    **dict.fromkeys(("photo", "time", "site", "direction", "veh_class"), str),
    "parked": int,
    **dict.fromkeys(("time_s", "position_m", "speed_kmh", "certainty"), float),
}
MATCH_FIELDS = {
    "track": int,
    **dict.fromkeys(("photo", "next_photo"), str),
    **dict.fromkeys(("speed_kmh", "certainty"), float),
}


def track_rows(tracks: Tracks) -> Rows:
    vehicles, placed, rows = tracks.vehicles, tracks.placed, Rows(TRACK_FIELDS)
    speed, lon_lat = tracks.speed_kmh(), vehicles.plane.to_degrees(vehicles.xy)
    for at in np.flatnonzero(tracks.track):
        rows.add(
            track=tracks.track[at],
            photo=vehicles.photo[at],
            time=tracks.photos.clock.text(tracks.seconds[at]),
            site=placed.sites[placed.road[at]] or None,
            direction=None if tracks.crossing[at] else tracks.direction[at] or None,
            veh_class=CLASSES[vehicles.kind[at]],
            parked=tracks.parked[at],
            time_s=tracks.seconds[at],
            position_m=placed.position[at],
            speed_kmh=speed[at],
            certainty=tracks.certainty[at],
            shape=lon_lat[at],
        )
    return rows


def match_rows(tracks: Tracks) -> Rows:
    vehicles, rows = tracks.vehicles, Rows(MATCH_FIELDS)
    lon_lat = vehicles.plane.to_degrees(vehicles.xy)
    for at in np.flatnonzero(tracks.following >= 0):
        rows.add(
            track=tracks.track[at],
            photo=vehicles.photo[at],
            next_photo=vehicles.photo[tracks.following[at]],
            speed_kmh=max(3.6 * tracks.metres[at] / tracks.gap_s[at], 0),
            certainty=tracks.certainty[at],
            shape=lon_lat[[at, tracks.following[at]]],
        )
    return rows


def speeds_page(
    means: Rows, sources: list[Measures], sections: Rows, volumes: Rows
) -> TrafficStudyPage:
    page = TrafficStudyPage(tr("Speeds"))
    page.rows(
        means,
        site=tr("Road"),
        direction=tr("Direction"),
        veh_class=(tr("Class"), tr("all")),
        source=tr("From"),
        vehicles=tr("Vehicles"),
        speed_kmh=(tr("Space-mean speed"), speed_unit()),
        speed_se=(tr("Standard error"), speed_unit()),
        time_mean=(tr("Time-mean speed"), speed_unit()),
    )
    for (site,), rows in charted(page, groups(sections.rows, "site")):
        page.heading(f"{tr('Speed along the road')} {site or ''}")
        page.picture(_profile_chart(rows), tr("Speed along the road"))
    page.heading(tr("Speeds of single vehicles"))
    page.picture(_histogram(sources), tr("Speeds of single vehicles"))
    if volumes.rows:
        page.heading(tr("Volumes past the point"))
        page.rows(
            volumes,
            direction=tr("Direction"),
            veh_class=tr("Class"),
            start=tr("From"),
            duration_s=(tr("Seconds"), ".0f"),
            photos=(tr("Photos"), ".0f"),
            video=(tr("Video"), ".0f"),
            recorder=(tr("Ground counter"), ".0f"),
            flow_vph=(tr("veh/h by the photos"), ",.0f"),
            offset_s=(tr("Counter's clock ahead (s)"), ".1f"),
        )
    return page


def _profile_chart(sections: list[dict[str, Any]]) -> bytes:
    figure = new_figure(height_in=3)
    axes = figure.subplots()
    speed, short = units().speed, units().short
    for colour, ((direction,), rows) in zip(COLOURS, groups(sections, "direction")):
        speeds = [speed.shown(row["speed_kmh"]) for row in rows]
        starts, ends = ([short.shown(row[end]) for row in rows] for end in ("from_m", "to_m"))
        axes.hlines(speeds, starts, ends, colour, linewidth=2.5, label=literal(direction or "?"))
    axes.set_xlabel(with_unit(tr("Distance along the road"), short))
    axes.set_ylabel(with_unit(tr("Space-mean speed"), speed))
    axes.set_ylim(0, 1.15 * speed.shown(max(row["speed_kmh"] for row in sections)) + 1)
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return png(figure)


def _histogram(sources: list[Measures]) -> bytes:
    speeds, is_truck = [], []
    for each in sources:
        _, first, vehicle = np.unique(each.vehicle, return_index=True, return_inverse=True)
        total = np.bincount(vehicle, each.weight * each.speed_kmh)
        speeds.append(np.maximum(total / np.bincount(vehicle, each.weight), 0))
        is_truck.append(each.is_truck[first])
    speed, truck = np.concatenate(speeds) / units().speed.size, np.concatenate(is_truck)
    figure = new_figure(height_in=2.6)
    axes = figure.subplots()
    bins, labels = np.arange(0, speed.max() + 6, 5), [tr("Cars"), tr("Trucks")]
    axes.hist([speed[~truck], speed[truck]], bins, stacked=True, color=COLOURS[:2], label=labels)
    axes.set(xlabel=with_unit(tr("Speed"), units().speed), ylabel=tr("Vehicles"))
    axes.legend(frameon=False)
    return png(figure)
