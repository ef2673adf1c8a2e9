"""The origin-destination matrix, its desire lines and platoons (Coifman and others, section 4)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import known_median, ratio, run_starts
from ...errors import InputError
from ...imagery.crs import Plane
from ...language import tr
from ...log import Log
from ...pages.charts import COLOURS, literal, new_figure, png
from ..columns import natural
from ..events import Events
from ..pages import TrafficStudyPage
from ..shapes import Rows
from .matching import first_in_first_out

KINDS = ("origin", "destination")
MOST_PLACES = 50
FIELDS = {"origin": str, "dest": str, "vehicles": int, "share": float, "travel_s": float}
PLATOON_FIELDS = {
    "platoon": int,
    "origin": str,
    "time": str,
    "time_s": float,
    "vehicles": int,
    "matched": int,
    "travel_s": float,
}


@dataclass(frozen=True)
class OriginDestinationOptions:
    travel_s: float = 0
    longest_s: float = 300
    platoon_gap_s: float = 6


@dataclass
class OriginDestinationFlows:
    """The last row and column of `matrix` hold the vehicles that were seen at one end only."""

    origins: list[str]
    destinations: list[str]
    matrix: np.ndarray
    lines: Rows
    platoons: Rows


def measure(events: Events, options: OriginDestinationOptions, log: Log) -> OriginDestinationFlows:
    events.table.require("place")
    up, down = (np.flatnonzero(events.kind == kind) for kind in KINDS)
    if not len(up) or not len(down):
        raise InputError(tr("The events need both kinds: origin and destination."))
    if options.travel_s >= options.longest_s:
        raise InputError(tr("The usual travel time must be under the longest."))
    origins, origin = _coded(events.place[up])
    turns = zip(events.place[down], events.movement[down])
    destinations, destination = _coded([f"{place} {turn}".strip() for place, turn in turns])
    left, came = events.seconds[up], events.seconds[down]
    one, other = first_in_first_out(left, came, options.travel_s, options.longest_s, log)
    if not len(one):
        message = tr(
            "No vehicle reaches a destination within {n:g} s of leaving. Check the clocks."
        )
        raise InputError(message.format(n=options.longest_s))
    travel, bound_for = np.full(len(up), np.nan), np.full(len(up), len(destinations))
    travel[one], bound_for[one] = came[other] - left[one], destination[other]
    matrix = np.zeros((len(origins) + 1, len(destinations) + 1), int)
    np.add.at(matrix, (origin, bound_for), 1)
    np.add.at(matrix[-1], np.delete(destination, other), 1)
    _report(events, np.delete(up, one), np.delete(down, other), len(one), travel, log)
    lines = Rows(FIELDS)
    for (row, column), count in np.ndenumerate(matrix):
        start, end = events.middle(up[origin == row]), events.middle(down[destination == column])
        is_pair = row < len(origins) and column < len(destinations)
        if is_pair or count:
            lines.add(
                origin=[*origins, None][row],
                dest=[*destinations, None][column],
                vehicles=count,
                share=ratio(count, matrix[row, :-1].sum()) if is_pair else None,
                travel_s=known_median(travel[(origin == row) & (bound_for == column)]),
                shape=_arc(start, end, row * len(destinations) + column),
            )
    platoons = _platoons(events, up, origin, travel, options.platoon_gap_s)
    return OriginDestinationFlows(origins, destinations, matrix, lines, platoons)


def _coded(names: list[str] | np.ndarray) -> tuple[list[str], np.ndarray]:
    distinct = sorted(set(names), key=natural)
    if len(distinct) > MOST_PLACES:
        raise InputError(tr("There are over {n} origins or destinations.").format(n=MOST_PLACES))
    return distinct, np.array([distinct.index(name) for name in names])


def _report(
    events: Events, lost: np.ndarray, found: np.ndarray, pairs: int, travel: np.ndarray, log: Log
) -> None:
    message = tr("{n:,} vehicles were matched. Their median travel time is {s:.1f} s.")
    log.info(message.format(n=pairs, s=known_median(travel)))
    summary = tr(
        "{up:,} vehicles leave the origins and {down:,} reach the destinations. These have no "
        "partner, and are in no flow:"
    ).format(up=pairs + len(lost), down=pairs + len(found))
    alone = np.isin(np.arange(len(events.row)), events.row[np.append(lost, found)])
    events.table.warn(log, alone, "event", summary)
    if len(lost) + len(found) > 0.3 * pairs:
        log.warn(
            tr(
                "So many have no partner that the flows are doubtful. Traffic may join or leave "
                "between the intersections, or the two clocks may differ."
            )
        )


def _platoons(
    events: Events, up: np.ndarray, origin: np.ndarray, travel: np.ndarray, gap_s: float
) -> Rows:
    left, rows = events.seconds[up], Rows(PLATOON_FIELDS)
    starts = run_starts(origin, np.cumsum(np.diff(left, prepend=left[0]) > gap_s))
    for number, (first, times) in enumerate(zip(starts, np.split(travel, starts[1:])), 1):
        rows.add(
            platoon=number,
            origin=events.place[up[first]],
            time=events.clock.text(left[first]),
            time_s=left[first],
            vehicles=len(times),
            matched=np.sum(~np.isnan(times)),
            travel_s=known_median(times),
        )
    return rows


def _arc(start: np.ndarray | None, end: np.ndarray | None, number: int) -> np.ndarray | None:
    """Each line bows by another amount, or they would hide each other."""
    if start is None or end is None:
        return None
    plane, share = Plane(*start), np.linspace(0, 1, 25)[:, None]
    chord = plane.to_metres(end)[0]
    bow = 0.16 * (number // 2 % 6 + 0.5) * (-1) ** number
    return plane.to_degrees(share * chord + bow * share * (1 - share) * chord[::-1] * [1, -1])


def od_page(flows: OriginDestinationFlows) -> TrafficStudyPage:
    page, alone = TrafficStudyPage(tr("Origin-destination flows")), tr("Unmatched")
    cells = np.column_stack([flows.matrix, flows.matrix.sum(axis=1)])
    cells = np.vstack([cells, cells.sum(axis=0)]).astype(str)
    cells[-2:, -2:] = [["", cells[-2, -1]], [cells[-1, -2], ""]]
    names = [*flows.origins, alone, tr("Total")]
    header = [tr("Origin"), *flows.destinations, alone, tr("Total")]
    rows = ([name, *row] for name, row in zip(names, cells.tolist()))
    page.table(header, rows, figures=range(1, len(header)))
    figure = new_figure(height_in=1.4 + 0.4 * len(flows.origins))
    axes, before = figure.subplots(), np.zeros(len(flows.origins))
    for at, name in enumerate([*flows.destinations, alone]):
        counts = flows.matrix[:-1, at]
        colour = COLOURS[at % (len(COLOURS) - 1)] if at < len(flows.destinations) else "#bbbbbb"
        if counts.any():
            labels = [literal(each) for each in flows.origins]
            axes.barh(labels, counts, left=before, color=colour, ec="white", label=literal(name))
        before = before + counts
    axes.invert_yaxis()
    axes.set(xlabel=tr("Vehicles"))
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1), title=tr("Destination"))
    page.picture(png(figure), tr("Vehicles by origin and destination"))
    return page


Flows = OriginDestinationFlows  # its name in release 0.2.0
Options = OriginDestinationOptions  # its name in release 0.2.0
