"""The field of view: fixed, or moving with the camera."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from shapely.geometry import LineString

from ...errors import InputError
from ...language import tr
from ...log import Log
from ...tables.dates import DateOrder
from ...tables.numbers import read_numbers
from ...units import units
from ..clock import TIME_COLUMNS, read_seconds
from ..columns import subset, words
from ..shapes import Shapes
from .reading import Samples
from .region import Region


class Limits(NamedTuple):
    """Infinite where the user set none."""

    start_s: float = -np.inf
    end_s: float = np.inf
    from_m: float = -np.inf
    to_m: float = np.inf


def field_of_view(
    samples: Samples, view: Shapes | None, limits: Limits, order: DateOrder, log: Log
) -> Region:
    start, end = limits[:2]
    low, high = sorted(limits[2:])
    if view is None:
        seen = _extent(samples)
        box = [own if np.isfinite(own) else at for own, at in zip((start, end, low, high), seen)]
        _warn_of_box(box, seen, np.inf in (-low, high) and samples.axis is None, log)
        whole = Region(np.array(box[:2]), np.full(2, box[2]), np.full(2, box[3]))
    else:
        whole = _moving(samples, view, order, log)
        times = max(start, whole.seconds[0]), min(end, whole.seconds[-1])
        _warn_of_box([*times, *_extent(samples)[2:]], _extent(samples), False, log)
    region = whole.within(start, end, low, high)
    if whole.duration <= 0 or not region.area > 0:
        message = tr(
            "The region is empty. The vehicles are seen from {0:,.1f} to {1:,.1f} s, between {2} "
            "and {3}."
        )
        seen = _extent(samples)
        raise InputError(message.format(*seen[:2], *map(units().short.text, seen[2:])))
    return region


def _extent(samples: Samples) -> list[float]:
    ends = np.array([samples.position.min(), samples.position.max()])
    if samples.axis is not None:
        ends = np.clip(ends, 0, samples.axis.length)
    return [samples.seconds.min(), samples.seconds.max(), *ends]


def _warn_of_box(box: list[float], seen: list[float], is_guessed: bool, log: Log) -> None:
    if is_guessed:
        message = tr(
            "The region reaches from {0} to {1}, as far as any vehicle was seen. If not all of "
            "that road was in view, the results are too low: set its ends."
        )
        log.warn(message.format(*map(units().short.text, box[2:])))
    for (low, high), (first, last) in ((box[:2], seen[:2]), (box[2:], seen[2:])):
        if max(first - low, 0) + max(high - last, 0) > 0.05 * (high - low) > 0:
            message = tr(
                "Vehicles are seen only from {0:,.1f} to {1:,.1f} s and {2} to {3}. The rest of "
                "the region is taken as empty road."
            )
            return log.warn(message.format(*seen[:2], *map(units().short.text, seen[2:])))
    return None


def _moving(samples: Samples, view: Shapes, order: DateOrder, log: Log) -> Region:
    if any(view.parts):
        # A study's photos: some may have no time, or be of another flight.
        timed = np.flatnonzero(words(view.table, view.table.require(*TIME_COLUMNS)) != "")
        view = Shapes(subset(view.table, timed), [view.parts[row] for row in timed])
    table = view.table
    if len(table) < 2:
        raise InputError(
            tr("{layer} needs the view at two times or more.").format(layer=table.name)
        )
    seconds, clock = read_seconds(table, order, log)
    if not table.find("time_s") and clock.zero is not None:
        if samples.clock.zero is None or samples.clock.dated != clock.dated:
            message = tr("{layer} must write its times as the vehicles do.")
            raise InputError(message.format(layer=table.name))
        seconds = np.round(seconds + clock.zero - samples.clock.zero, 3)
    if table.find("from_m") or not any(view.parts):
        ends = np.sort(read_numbers(table, (table.require("from_m"), table.require("to_m"))))
        table.refuse(np.isnan(ends).any(axis=1), None, tr("Each row needs from_m and to_m."))
    else:
        # Before the first vehicle and after the last, nobody may have looked at the photos.
        marked = (seconds > samples.seconds.min() - 0.002) & (
            seconds < samples.seconds.max() + 0.002
        )
        ends = np.full((len(table), 2), np.nan)
        for row in np.flatnonzero(marked):
            ends[row] = _footprint(samples, view, row)
    rows = np.argsort(seconds)
    rows = rows[~np.isnan(ends[rows, 0])]
    repeated = np.isin(seconds, seconds[rows][1:][np.diff(seconds[rows]) == 0])
    table.refuse(repeated, None, tr("These views have the same time. Keep one."))
    if len(rows) < 2:
        raise InputError(tr("Fewer than two of the views show the road."))
    gaps = np.diff(seconds[rows])
    if gaps.max() > max(10 * np.median(gaps), 30):
        message = tr(
            "The views have a gap of {n:,.0f} s, which is taken as watched. If it was not, set "
            "the start and end to one flight."
        )
        log.warn(message.format(n=gaps.max()))
    return Region(seconds[rows], *ends[rows].T)


def _footprint(samples: Samples, view: Shapes, row: int) -> tuple[float, float]:
    if samples.axis is None or samples.plane is None:
        raise InputError(tr("Footprints can be the view only for points with a road."))
    seen = LineString(samples.axis.xy).intersection(view.area(row, samples.plane))
    if not seen.length:
        return np.nan, np.nan
    points = np.concatenate([np.array(each.coords) for each in getattr(seen, "geoms", [seen])])
    position = samples.axis.locate(points)[0]
    return position.min(), position.max()
