"""Point queues, delay, turning movements, signal phases and spatial queues, by approach."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...arrays import known_median, ratio
from ...errors import InputError
from ...language import tr
from ...log import Log
from ...tables.numbers import read_column, read_counts_of_vehicles
from ..columns import natural
from ..events import Events
from ..shapes import Rows
from .curves import Curves, free_flow_time, phantom_waits, unseen_vehicles
from .signal import planned_reds, reds
from .spatial import spatial_queue

KINDS = ("arrive", "depart", "queue", "pause")
MOVEMENTS = ("left", "through", "right", "u_turn")
FIELDS = {
    "place": str,
    **dict.fromkeys(
        ("arrivals", "departures", *(f"n_{each}" for each in MOVEMENTS), "n_other"), int
    ),
    **dict.fromkeys(("duration_s", "flow_vph", "free_s", "delay_s", "queue_mean"), float),
    "queue_max": int,
    **dict.fromkeys(("cycle_s", "red_s", "green_s", "seen_mean"), float),
    "seen_max": int,
}
_WHEN = {"place": str, "time": str, "time_s": float}
CURVE_FIELDS = {**_WHEN, **dict.fromkeys(("arrived", "virtual", "departed", "queue"), int)}
PHASE_FIELDS = {**_WHEN, "phase": str, "duration_s": float}
SPATIAL_FIELDS = {**_WHEN, "lane": str, "vehicles": int, "queue_m": float}
_BREAK_S = 900


@dataclass(frozen=True)
class QueueOptions:
    """`free_s` of 0 is worked out. `turn_on_red` is the movement that may go on red, if any."""

    free_s: float = 0
    turn_on_red: str | None = "right"
    shortest_red_s: float = 8


@dataclass
class Queues:
    approaches: Rows = field(default_factory=lambda: Rows(FIELDS))
    curves: Rows = field(default_factory=lambda: Rows(CURVE_FIELDS))
    phases: Rows = field(default_factory=lambda: Rows(PHASE_FIELDS))
    spatial: Rows = field(default_factory=lambda: Rows(SPATIAL_FIELDS))
    periods: dict[str, list[Curves]] = field(default_factory=dict)


def measure(events: Events, options: QueueOptions, log: Log) -> Queues:
    result, table = Queues(), events.table
    free = read_column(table, "free_s")
    table.refuse(free <= 0, "free_s", tr("A free-flow time must be above 0 s, or empty."))
    counts = read_counts_of_vehicles(table, ["vehicles"])[:, 0]
    places = sorted(set(events.place[events.kind != "pause"]), key=natural)
    if not places:
        raise InputError(tr("{layer} holds nothing but pauses.").format(layer=table.name))
    for done, place in enumerate(places):
        log.progress(done / len(places))
        here = events.place == place
        departing = here & (events.kind == "depart")
        turns = Counter(
            each if each in MOVEMENTS else "other" for each in events.movement[departing]
        )
        stop_line = events.middle(departing)
        free_s = float(np.nan_to_num(known_median(free[events.row[here]]), nan=options.free_s))
        result.approaches.add(
            place=place or None,
            **{f"n_{name}": turns[name] for name in (*MOVEMENTS, "other") if turns},
            **_point_queue(result, events, place, free_s, options, log),
            **spatial_queue(result.spatial, events, place, counts[events.row], stop_line),
            shape=events.middle(here) if stop_line is None else stop_line,
        )
    return result


def _periods(events: Events, place: str, options: QueueOptions) -> list[Curves]:
    """A pause, or a quarter of an hour without events, starts the curves again."""
    rows = np.flatnonzero((events.place == place) & np.isin(events.kind, KINDS[:2]))
    pauses = events.seconds[(events.kind == "pause") & np.isin(events.place, [place, ""])]
    seconds = events.seconds[rows]
    breaks = (np.diff(np.searchsorted(pauses, seconds)) > 0) | (np.diff(seconds) > _BREAK_S)
    periods = []
    for own in np.split(rows, np.flatnonzero(breaks) + 1) if len(rows) else ():
        times, leaves = events.seconds[own], events.kind[own] == "depart"
        obeys = np.array(
            [each != options.turn_on_red for each in events.movement[own][leaves]], bool
        )
        unseen = unseen_vehicles(times[~leaves], times[leaves])
        periods.append(Curves(times[~leaves], times[leaves], obeys, times[0], times[-1], unseen))
    return periods


def _point_queue(
    result: Queues, events: Events, place: str, free_s: float, options: QueueOptions, log: Log
) -> dict[str, Any]:
    periods = _periods(events, place, options)
    if not periods:
        return {}
    arrivals = sum(len(each.arrivals) for each in periods)
    departures = sum(len(each.departures) for each in periods)
    duration = sum(each.end - each.start for each in periods)
    counts = {"arrivals": arrivals, "departures": departures, "duration_s": duration}
    counts["flow_vph"] = ratio(3600 * (arrivals or departures), duration)
    name = place or tr("The approach")
    if np.isnan(measured := free_flow_time(periods)):
        log.warn(tr("{place} gets no delay: it needs arrivals and departures.").format(place=name))
        for each in periods:
            each.reds = planned_reds(each, options.shortest_red_s)
        return {**counts, **_signal(result.phases, events, place, periods)}
    _warn(name, periods, free_s, measured, log)
    queue_seconds, longest = 0.0, 0
    for each in periods:
        each.free_s = free_s or measured
        times = each.changes()
        values = each.at(times)
        queue_seconds, longest = (
            queue_seconds + np.diff(times) @ values[3, :-1],
            max(longest, *values[3]),
        )
        for time, row in zip(times.tolist(), values.T.tolist()):
            result.curves.add(**events.when(place, time), **dict(zip(list(CURVE_FIELDS)[3:], row)))
        each.reds = reds(each, options.shortest_red_s)
    result.periods[place] = periods
    travel = np.concatenate([each.travel_times() for each in periods])
    return {
        **counts,
        **_signal(result.phases, events, place, periods),
        "free_s": free_s or measured,
        "delay_s": max(travel.mean() - (free_s or measured), 0),
        "queue_mean": ratio(queue_seconds, duration),
        "queue_max": longest,
    }


def _signal(phases: Rows, events: Events, place: str, periods: list[Curves]) -> dict[str, float]:
    """Adds the phases, and gives their medians: a red at which nobody waits may be missed."""
    for each in periods:
        edges = each.reds.ravel().tolist()
        for at, (start, end) in enumerate(zip(edges, edges[1:])):
            phase = "green" if at % 2 else "red"
            phases.add(**events.when(place, start), phase=phase, duration_s=end - start)
    cycle = known_median(np.concatenate([np.diff(each.reds[:, 1]) for each in periods]))
    red = known_median(np.concatenate([np.diff(each.reds)[:, 0] for each in periods]))
    return {"cycle_s": cycle, "red_s": red, "green_s": cycle - red}


def _warn(place: str, periods: list[Curves], given_s: float, measured_s: float, log: Log) -> None:
    unseen = sum(each.unseen for each in periods)
    left = sum(each.unseen + len(each.arrivals) - len(each.departures) for each in periods)
    for applies, message in (
        (
            not given_s,
            tr(
                "{place}: the free-flow time is taken from the quickest vehicles, as {free:.1f} s. "
                "If they were all delayed, the delay is too low: set it."
            ),
        ),
        (
            measured_s < 0.6 * given_s,
            tr(
                "{place}: the quickest vehicles take {free:.1f} s, far under the free-flow time. "
                "An arrival may be missing, which makes the delay too low."
            ),
        ),
        (
            unseen,
            tr(
                "{place}: {unseen} more vehicles depart than have arrived. They are taken to have "
                "waited there at the start. If arrivals were missed later, the delay is wrong."
            ),
        ),
        (
            left,
            tr(
                "{place}: {left} vehicles arrive and never depart. If they were not still waiting "
                "at the end, departures were missed and the delay is too high."
            ),
        ),
    ):
        if applies:
            log.warn(message.format(place=place, free=measured_s, unseen=unseen, left=left))
    spans = [span for each in periods for span in phantom_waits(each, given_s or measured_s)]
    if spans and not left:
        message = tr(
            "{place}: from {start:,.0f} to {end:,.0f} s one vehicle seems to wait while others "
            "pass freely. If a departure was missed near the start, and an arrival near the end, "
            "the delay is about {excess:.1f} s too high. Check the events there."
        )
        vehicles = sum(len(each.travel_times()) for each in periods)
        excess = sum(end - start for start, end in spans) / vehicles
        log.warn(message.format(place=place, start=spans[0][0], end=spans[-1][1], excess=excess))


Options = QueueOptions  # its name in release 0.2.0
