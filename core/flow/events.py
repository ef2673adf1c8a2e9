"""The table that the event logger writes: what happened, when, where, and in which lane."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import known_mean, repeats_earlier
from ..errors import InputError
from ..language import tr
from ..log import Log
from ..tables.dates import DateOrder
from ..tables.numbers import read_counts_of_vehicles
from ..tables.table import Layout, Table
from .clock import TIME_COLUMNS, StudyClock, read_seconds
from .columns import read_choice, subset, words

KINDS = ("arrive", "depart", "queue", "pause", "origin", "destination", "enter", "exit")
EVENTS_LAYOUT = Layout(
    (*TIME_COLUMNS, "event", "place", "lane", "movement", "vehicles", "free_s"), marks=("event",)
)
MOST_EVENTS = 200_000
_SPELLINGS = {"arrival": "arrive", "departure": "depart", "entry": "enter", "queued": "queue"}
_MOVEMENTS = {
    **dict.fromkeys(("l", "lt", "left_turn"), "left"),
    **dict.fromkeys(("t", "th", "thru", "straight"), "through"),
    **dict.fromkeys(("r", "rt", "right_turn"), "right"),
    **dict.fromkeys(("u", "ut", "uturn"), "u_turn"),
}


@dataclass
class Events:
    """In order of time."""

    table: Table
    seconds: np.ndarray
    clock: StudyClock
    kind: np.ndarray
    place: np.ndarray
    lane: np.ndarray
    movement: np.ndarray
    lon_lat: np.ndarray
    row: np.ndarray

    def when(self, place: str, seconds: float) -> dict[str, Any]:
        return {"place": place or None, "time": self.clock.text(seconds), "time_s": seconds}

    def middle(self, rows: np.ndarray) -> np.ndarray | None:
        """Where these events happen, if they have points."""
        middle = known_mean(self.lon_lat[rows], axis=0)
        return None if np.isnan(middle).any() else middle


def of_kinds(table: Table, kinds: tuple[str, ...]) -> Table:
    """The rows of these kinds of event, spelt our way. One table may serve several studies."""
    meanings = {**{kind: kind for kind in KINDS}, **_SPELLINGS}
    kind = read_choice(table, table.require("event"), meanings, ", ".join(kinds))
    rows = np.flatnonzero([each in kinds for each in kind])
    if not len(rows):
        message = tr("{layer} has none of the events {kinds}.")
        raise InputError(message.format(layer=table.name, kinds=", ".join(kinds)))
    if len(rows) > MOST_EVENTS:
        message = tr("{layer} has over {n:,} events. Split it by day or place.")
        raise InputError(message.format(layer=table.name, n=MOST_EVENTS))
    kept = subset(table, rows)
    column = kept.column("event")
    column.values, column.codes = list(kind[rows].tolist()), np.arange(len(rows))
    return kept


def read_events(table: Table, kinds: tuple[str, ...], order: DateOrder, log: Log) -> Events:
    table = of_kinds(table, kinds)
    seconds, clock = read_seconds(table, order, log)
    kind, place = words(table, "event"), np.array(table.texts("place"), object)
    if place.any():
        table.refuse((place == "") & (kind != "pause"), "place", tr("Each event needs its place."))
    spelling = {name.casefold(): name for name in place[::-1]}
    place = np.array([spelling[name.casefold()] for name in place], object)
    movement = np.array([_MOVEMENTS.get(word, word) for word in words(table, "movement")], object)
    lon_lat = np.full((len(table), 2), np.nan) if table.lon_lat is None else table.lon_lat
    lane = np.array(table.texts("lane"), object)
    codes = [np.unique(each, return_inverse=True)[1] for each in (kind, place, lane, movement)]
    is_one = kind != "queue"
    counts = read_counts_of_vehicles(table, ["vehicles"])[:, 0]
    advice = tr("Only a queue event can stand for several vehicles. Give each its own row.")
    table.refuse(is_one & (counts != 1) & ~np.isnan(counts), "vehicles", advice)
    again = repeats_earlier(np.column_stack([seconds, *codes])) & is_one
    if again.sum() < is_one.sum() / 2:  # else the whole log seems to be there twice
        again &= lane != ""  # two may pass abreast
    # Queued vehicles that are marked one by one share their time and lane.
    again |= repeats_earlier(np.column_stack([seconds, *codes, np.nan_to_num(counts)])) & (
        counts > 1
    )
    summary = tr("These repeat an event at the same time, place and lane. Both are counted:")
    table.warn(log, again, "event", summary)
    if clock.zero is not None and seconds[is_one].any() and not (seconds[is_one] % 60).any():
        message = tr(
            "The times of {layer} are whole minutes, which is too coarse. If 01:10 means a minute "
            "and ten seconds, write 00:01:10."
        )
        log.warn(message.format(layer=table.name))
    at = np.argsort(seconds, kind="stable")
    return Events(
        table, seconds[at], clock, kind[at], place[at], lane[at], movement[at], lon_lat[at], at
    )
