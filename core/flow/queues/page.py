"""The queue study's page."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...language import tr
from ...pages.charts import COLOURS, literal, new_figure, png
from ...units import units
from ..pages import TrafficStudyPage, charted, groups
from ..shapes import Rows
from .curves import Curves
from .study import Queues

_LANE_FIELDS = {"place": str, "lane": str, "frames": int, "mean": float, "most": int, "far": float}


def queues_page(result: Queues) -> TrafficStudyPage:
    page, place = TrafficStudyPage(tr("Queues and delay")), tr("Approach")
    page.rows(
        result.approaches,
        place=place,
        flow_vph=(tr("veh/h"), ",.0f"),
        free_s=(tr("Free flow, s"), ".1f"),
        delay_s=(tr("Mean delay, s"), ".1f"),
        queue_mean=(tr("Mean queue"), ".1f"),
        queue_max=(tr("Longest queue"), ""),
        cycle_s=(tr("Cycle, s"), ".0f"),
        red_s=(tr("Red, s"), ".0f"),
        green_s=(tr("Green and yellow, s"), ".0f"),
    )
    page.heading(tr("Turning movements"))
    page.rows(
        result.approaches,
        place=place,
        n_left=(tr("Left"), ","),
        n_through=(tr("Through"), ","),
        n_right=(tr("Right"), ","),
        n_u_turn=(tr("U-turn"), ","),
        n_other=(tr("Other"), ","),
    )
    for name, periods in charted(page, list(result.periods.items())):
        page.heading(name or place)
        page.picture(_curves(periods), tr("Cumulative curves and point queue"))
    if result.spatial.rows:
        _add_spatial(page, result.spatial)
    return page


def _curves(periods: list[Curves]) -> bytes:
    figure = new_figure(height_in=4.6)
    top, bottom = figure.subplots(2, sharex=True, gridspec_kw={"height_ratios": (2, 1)})
    for each in periods:
        times = each.changes()
        *curves, queue = each.at(times)
        lines = [
            top.step(times, values, where="post", color=colour, linewidth=1)[0]
            for values, colour in zip(curves, (COLOURS[5], COLOURS[0], COLOURS[1]))
        ]
        bottom.step(times, queue, where="post", color=COLOURS[6], linewidth=1)
        reds = [(start, end - start) for start, end in each.reds]
        for axes in (top, bottom):
            whole_height = axes.get_xaxis_transform()
            red = axes.broken_barh(reds, (0, 1), color="#f8dcd4", zorder=0, transform=whole_height)
    labels = [tr("Arrivals"), tr("Virtual arrivals"), tr("Departures"), tr("Red")]
    top.legend([*lines, red], labels, loc="upper left")
    top.set(ylabel=tr("Vehicles"), ylim=(0, None))
    bottom.locator_params("y", integer=True)
    bottom.set(xlabel=tr("Seconds"), ylabel=tr("Point queue"), ylim=(0, None))
    return png(figure)


def _add_spatial(page: TrafficStudyPage, spatial: Rows) -> None:
    lanes = Rows(_LANE_FIELDS)
    for (place, lane), rows in groups(spatial.rows, "place", "lane"):
        counts, metres = ([row[name] for row in rows] for name in ("vehicles", "queue_m"))
        figures = {"mean": np.mean(counts), "most": max(counts), "far": np.max(metres)}
        lanes.add(place=place, lane=lane, frames=len(rows), **figures)
    page.heading(tr("Spatial queues"))
    page.rows(
        lanes,
        place=tr("Approach"),
        lane=tr("Lane"),
        frames=(tr("Frames"), ","),
        mean=(tr("Mean vehicles"), ".1f"),
        most=(tr("Most vehicles"), ""),
        far=(tr("Longest"), units().short),
    )
    for (place,), rows in charted(page, groups(spatial.rows, "place")):
        page.picture(_spatial_chart(place or "", rows), tr("Spatial queues"))


def _spatial_chart(place: str, samples: list[dict[str, Any]]) -> bytes:
    figure = new_figure(height_in=2.4)
    axes = figure.subplots()
    for colour, ((lane,), rows) in zip(COLOURS, groups(samples, "lane")):
        times, counts = ([row[name] for row in rows] for name in ("time_s", "vehicles"))
        label = literal(f"{tr('Lane')} {lane}" if lane else tr("All lanes"))
        axes.plot(times, counts, ".-", color=colour, linewidth=0.8, label=label)
    axes.locator_params("y", integer=True)
    axes.set(title=literal(place), xlabel=tr("Seconds"), ylabel=tr("Vehicles queued"))
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return png(figure)
