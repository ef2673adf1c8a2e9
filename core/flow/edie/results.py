"""Edie's measures as rows, as snapshots for an AADT, and as a time-space diagram."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection

from ..._snapshot_table import snapshot_fields
from ...arrays import ratio
from ...directions import BEARINGS, compass_point, direction_label
from ...errors import InputError
from ...language import tr
from ...log import Log
from ...pages.charts import COLOURS, new_figure, png
from ...units import DisplayUnit, units
from ..clock import StudyClock
from ..columns import natural, words
from ..pages import TrafficStudyPage, speed_unit, with_unit
from ..shapes import Rows
from .reading import Samples
from .region import Region
from .travel import Travel

_MEASURES = ("flow_vph", "dens_vpkm", "speed_kmh", "distance_m", "spent_s")
FIELDS = {
    **dict.fromkeys(("site", "direction"), str),
    **dict.fromkeys((*_MEASURES, "from_m", "to_m", "start_s", "end_s"), float),
    "vehicles": int,
}
_WRITTEN = "site time direction speed_src cars trucks length_m speed_kmh duration_s"
SNAPSHOT_FIELDS = snapshot_fields(_WRITTEN.split(), averaged=True)
_MOST_DRAWN = 100_000


def direction_names(samples: Samples, region: Region, rising: str) -> dict[int, str]:
    """`rising` is the user's name for the way in which positions grow."""
    if samples.axis is not None and not rising:
        reach = region.low.min(), region.high.max()
        return {sense: samples.axis.direction(sense, *reach) for sense in (1, -1)}
    rising = direction_label(rising)
    falling = compass_point(BEARINGS[rising] + 180) if rising in BEARINGS else "decreasing"
    return {1: rising or "increasing", -1: falling}


def _senses(travel: Travel) -> list[int]:
    return [each for each in (1, -1) if travel.seconds[travel.sense == each].sum() > 0]


def _measures(travel: Travel, rows: np.ndarray, region: Region) -> dict[str, Any]:
    metres, seconds = max(travel.metres[rows].sum(), 0), travel.seconds[rows].sum()
    present = rows & ((travel.seconds > 0) | (travel.steps is None))
    figures = (
        3600 * metres / region.area,
        1000 * seconds / region.area,
        3.6 * ratio(metres, seconds),
    )
    vehicles = len(np.unique(travel.vehicle[present]))
    return dict(zip(_MEASURES, (*figures, metres, seconds)), vehicles=vehicles)


def measure_rows(samples: Samples, travel: Travel, region: Region, names: dict[int, str]) -> Rows:
    """With traffic both ways, a row for both together comes first."""
    rows, senses = Rows(FIELDS), _senses(travel)
    low, high = region.low.min(), region.high.max()
    for sense in senses if len(senses) == 1 else [0, *senses]:
        rows.add(
            site=samples.site or None,
            direction=names.get(sense),
            from_m=low,
            to_m=high,
            start_s=region.seconds[0],
            end_s=region.seconds[-1],
            **_measures(travel, travel.sense * sense >= 0, region),
        )
        if samples.axis is not None and samples.plane is not None and (sense or not senses):
            line = samples.axis.cut(low, high)[:: sense or 1]
            rows.rows[-1]["shape"] = samples.plane.to_degrees(line)
    return rows


def snapshot_rows(
    samples: Samples,
    travel: Travel,
    region: Region,
    names: dict[int, str],
    clock: StudyClock,
    log: Log,
) -> Rows:
    """The mean number of vehicles in view, which with length and speed gives back the flow."""
    for lacking, what in (
        (not samples.site, tr("the road's id under “Site”")),
        (not clock.dated, tr("the date and time of second 0")),
        (names[1] == "increasing", tr("the direction in which positions grow, such as N")),
    ):
        if lacking:
            raise InputError(tr("For photo counts, give {what}.").format(what=what))
    rows, length = Rows(SNAPSHOT_FIELDS), region.area / region.duration
    drift = np.diff((region.low + region.high) / 2) / np.diff(region.seconds)
    for sense in _senses(travel):
        going = travel.sense == sense
        spent, speed = travel.seconds[going].sum(), _measures(travel, going, region)["speed_kmh"]
        if speed < 1:
            message = tr("Traffic going {way} stands still, and gives no photo count.")
            log.warn(message.format(way=names[sense]))
            continue
        # A view that moves with the traffic meets fewer vehicles, so it counts for less time.
        fresh = np.abs(1 - 3.6 * sense * drift / speed) @ np.diff(region.seconds)
        trucks = max(travel.seconds[going & travel.is_truck].sum(), 0)
        rows.add(
            site=samples.site,
            time=clock.text(region.seconds[0]),
            direction=names[sense],
            speed_src="measured",
            cars=max(spent - trucks, 0) / region.duration,
            trucks=trucks / region.duration,
            length_m=length,
            speed_kmh=speed,
            duration_s=min(fresh, region.duration),
        )
    return rows


def edie_page(
    samples: Samples, travel: Travel, region: Region, names: dict[int, str], rows: Rows
) -> TrafficStudyPage:
    page = TrafficStudyPage(tr("Flow, density and speed over time and space"))
    message = tr("From {0} to {1}, and from {2:,.1f} to {3:,.1f} s.")
    ends = map(units().short.text, (region.low.min(), region.high.max()))
    page.paragraph(message.format(*ends, *region.seconds[[0, -1]]))
    columns: dict[str, tuple[str, str | DisplayUnit]] = {
        "flow_vph": (tr("Flow, veh/h"), ",.0f"),
        "dens_vpkm": (tr("Density"), units().density),
        "speed_kmh": (tr("Space-mean speed"), speed_unit()),
        "vehicles": (tr("Vehicles"), ","),
    }
    page.rows(rows, direction=(tr("Direction"), tr("both ways")), **columns)
    page.picture(_diagram(samples, travel, region), tr("Time-space diagram"))
    lanes = Rows({**FIELDS, "lane": str})
    for sense in _senses(travel):
        going = (travel.sense == sense) & (travel.seconds > 0)
        for lane in sorted(set(travel.lane[going]), key=natural)[:30]:
            figures = _measures(travel, going & (travel.lane == lane), region)
            lanes.add(direction=names[sense], lane=lane or None, **figures)
    if any(row["lane"] for row in lanes.rows):
        page.heading(tr("By lane"))
        page.rows(lanes, direction=tr("Direction"), lane=(tr("Lane"), tr("none")), **columns)
    return page


def _diagram(samples: Samples, travel: Travel, region: Region) -> bytes:
    figure = new_figure(height_in=4.5)
    axes = figure.subplots()
    short = units().short
    low, high = region.low / short.size, region.high / short.size
    axes.fill_between(region.seconds, low, high, color="#e4e4e4", linewidth=0)
    if travel.steps is None:
        for event, label, marker, colour in (
            ("enter", tr("Entry"), "^", COLOURS[0]),
            ("exit", tr("Exit"), "v", COLOURS[1]),
        ):
            rows = words(samples.table, "event") == event
            axes.scatter(
                samples.seconds[rows],
                samples.position[rows] / short.size,
                14,
                colour,
                marker,
                label=label,
            )
        axes.legend(frameon=False)
    else:
        pieces = _thinned(np.stack([travel.steps.seconds, travel.steps.metres], axis=-1), travel)
        seconds, metres = (pieces[:, 1] - pieces[:, 0]).T
        speed = 3.6 * np.abs(metres / seconds) / units().speed.size
        lines = LineCollection(
            pieces / (1, short.size), array=speed, cmap="viridis", linewidths=0.9
        )
        lines.set_clim(0, max(np.percentile(np.append(speed, 0), 99), 10))
        figure.colorbar(axes.add_collection(lines), ax=axes, label=units().speed.symbol)
    length, duration = high.max() - low.min(), region.duration
    axes.set_xlim(region.seconds[0] - 0.03 * duration, region.seconds[-1] + 0.03 * duration)
    axes.set_ylim(low.min() - 0.06 * length, high.max() + 0.06 * length)
    axes.set(xlabel=tr("Seconds"), ylabel=with_unit(tr("Distance along the road"), short))
    return png(figure)


def _thinned(pieces: np.ndarray, travel: Travel) -> np.ndarray:
    """Several steps of a track as one, where there are more than a picture can show."""
    rows = np.flatnonzero(travel.seconds > 0)
    if not len(rows):
        return pieces[:0]
    block = rows // max(10 * len(rows) // _MOST_DRAWN, 1)
    joined = (np.diff(block) == 0) & (pieces[rows[1:], 0] == pieces[rows[:-1], 1]).all(axis=1)
    starts, ends = rows[np.append(True, ~joined)], rows[np.append(~joined, True)]
    return np.stack([pieces[starts, 0], pieces[ends, 1]], axis=1)
