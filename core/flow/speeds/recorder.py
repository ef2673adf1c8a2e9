"""What a recorder or a video saw pass, and the offset between their clocks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...directions import direction_label
from ...errors import InputError
from ...language import tr
from ...log import Log
from ...tables.dates import DateOrder
from ...tables.numbers import read_column, read_counts_of_vehicles
from ...tables.table import Layout, Table
from ..clock import DAY_S, TIME_COLUMNS, StudyClock, read_seconds
from ..vehicles import FIRST_TRUCK, IGNORED, read_classes

PASSINGS_LAYOUT = Layout(
    (*TIME_COLUMNS, "veh_class", "cars", "trucks", "direction", "track"), marks=TIME_COLUMNS
)
MOST_OFFSET_S = 300
_BIN_S, _FEWEST_BINS, _LEAST_CORRELATION = 2.0, 6, 0.7


@dataclass
class Passings:
    """Cars and trucks from each time on, for `step_s` seconds. A step of 0 is a row a vehicle."""

    table: Table
    seconds: np.ndarray
    counts: np.ndarray
    step_s: float
    direction: np.ndarray
    track: np.ndarray

    def between(self, start: float, end: float, direction: str) -> np.ndarray:
        going = (self.direction == direction) | (self.direction == "")
        return self.counts[
            going & (self.seconds >= start - 1e-6) & (self.seconds < end - 1e-6)
        ].sum(0)


def read_passings(table: Table, photo_clock: StudyClock, order: DateOrder, log: Log) -> Passings:
    """Times count from the same zero as the photos', though each by its own clock."""
    if not len(table):
        raise InputError(tr("{layer} has no rows.").format(layer=table.name))
    seconds, clock = read_seconds(table, order, log)
    if clock.zero is not None and photo_clock.zero is not None:
        ahead = clock.zero - photo_clock.zero
        if clock.dated != photo_clock.dated:
            ahead = (ahead + DAY_S / 2) % DAY_S - DAY_S / 2
        seconds = seconds + ahead
    elif clock.zero is not None:
        message = tr("{layer} has clock times, but the photos have none. Give them times.")
        raise InputError(message.format(layer=table.name))
    if table.find("cars"):
        counts = read_counts_of_vehicles(table, ("cars", table.require("trucks")))
        advice = tr("Each row needs its cars and trucks. Write 0 where there were none.")
        table.refuse(np.isnan(counts).any(axis=1), None, advice)
        steps = np.diff(np.unique(seconds))
        step = float(steps.min()) if len(steps) else 60.0
    else:
        classes, step = read_classes(table), 0.0
        counts = np.eye(2)[(classes >= FIRST_TRUCK).astype(int)] * (classes != IGNORED)[:, None]
    direction = np.array(table.texts("direction", direction_label), object)
    return Passings(table, seconds, counts, step, direction, read_column(table, "track"))


def recorder_ahead_of_video(recorder: Passings, video: Passings, log: Log) -> float:
    """The offset at which their counts of cars and trucks correlate best."""
    step = recorder.step_s or _BIN_S
    first, last = video.seconds.min(), video.seconds.max()
    origin = recorder.seconds.min()
    slot = ((recorder.seconds - origin + 1e-6) // step).astype(int)
    order = np.argsort(video.seconds)
    passed = np.vstack([[0, 0], np.cumsum(video.counts[order], axis=0)])
    near = (recorder.seconds > first - 2 * MOST_OFFSET_S) & (recorder.seconds < last + 900)
    slots = np.arange(slot[near].min(), slot[near].max() + 1) if near.any() else slot[:0]
    recorded = np.zeros((len(slots), 2))
    np.add.at(recorded, slot[near] - slots[:1], recorder.counts[near])
    offsets = np.arange(-MOST_OFFSET_S, MOST_OFFSET_S, 0.25)
    scores, sizes = np.full(len(offsets), -1.0), np.zeros(len(offsets))
    for at, offset in enumerate(offsets):
        starts = origin + slots * step - offset
        shared = (starts >= first - step / 4) & (starts + step <= last + step / 4)
        if shared.sum() >= _FEWEST_BINS:
            edges = np.searchsorted(video.seconds[order], [starts[shared], starts[shared] + step])
            scores[at] = _pearson(recorded[shared], passed[edges[1]] - passed[edges[0]])
            sizes[at] = shared.sum()
    scores[sizes < 0.7 * sizes.max()] = -1  # a short overlap can correlate by chance
    if scores.max() <= 0:
        message = tr(
            "The counter's and the video's clocks cannot be aligned. They must be within {n} s of "
            "each other, and share at least {bins} of the counter's intervals."
        )
        raise InputError(message.format(n=MOST_OFFSET_S, bins=_FEWEST_BINS))
    if scores.max() < _LEAST_CORRELATION:
        message = tr("The counter and the video correlate by only {r:.2f}. Doubt the comparison.")
        log.warn(message.format(r=scores.max()))
    best = offsets[scores > scores.max() - 1e-9]
    return float(best[len(best) // 2])


def _pearson(one: np.ndarray, other: np.ndarray) -> float:
    """Each class about its own mean, or cars outnumbering trucks would pass for correlation."""
    one, other = one - one.mean(axis=0), other - other.mean(axis=0)
    return float(np.sum(one * other) / max(np.linalg.norm(one) * np.linalg.norm(other), 1e-9))
