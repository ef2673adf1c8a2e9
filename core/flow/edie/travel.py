"""The distance and time spent in a region, from tracks or from entries and exits."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import repeats_earlier, run_of_row, run_starts
from ...errors import InputError
from ...language import tr
from ...log import Log
from ...units import units
from ..columns import words
from ..roads import fill_from_nearest
from .reading import LANE_COLUMNS, TRACK_COLUMNS, Samples
from .region import Region, TrackSteps

_STANDING_M = 2.0
_FASTEST_MS = 70
_LONGEST_GAP_S = 60
_SHORTEST_BREAK_S, _LONGEST_RED_S = 30, 180
_LEAP_M = 30  # far more than a tracker's jitter


@dataclass
class Travel:
    """Pieces of travel inside the region. `metres` count in each one's own `sense`, 1 or -1."""

    metres: np.ndarray
    seconds: np.ndarray
    sense: np.ndarray
    is_truck: np.ndarray
    lane: np.ndarray
    vehicle: np.ndarray
    steps: TrackSteps | None = None


def from_tracks(samples: Samples, region: Region, extend: bool, log: Log) -> Travel:
    rows, track = _in_order(samples, log)
    seconds, position, offset = samples.seconds[rows], samples.position[rows], samples.offset[rows]
    first = run_starts(track)
    last = np.append(first[1:], len(rows)) - 1
    net, lasts = position[last] - position[first], seconds[last] - seconds[first]
    if not lasts.any():
        raise InputError(tr("No track has two points at different times."))
    crossing = np.abs(offset[last] - offset[first]) > np.maximum(np.abs(net), 5)
    if crossing.any():
        log.warn(tr("{n:,} tracks cross the road, and are left out.").format(n=crossing.sum()))
    beside = np.column_stack([offset[first], position[first] / 100, seconds[first] / 100])
    sense = fill_from_nearest(np.sign(net) * (np.abs(net) > _STANDING_M) * ~crossing, beside)
    one = np.flatnonzero(track[1:] == track[:-1])
    ends = np.column_stack([one, one + 1])
    steps, owner = TrackSteps(seconds[ends], position[ends]), one
    speed = np.diff(steps.metres)[:, 0] / np.diff(steps.seconds)[:, 0]
    if np.median(np.abs(speed)) > _FASTEST_MS:
        message = tr("Most tracks move at over {speed}. Check the units and frame rate.")
        raise InputError(message.format(speed=units().speed.text(3.6 * _FASTEST_MS)))
    gap = float(np.median(np.diff(steps.seconds)))
    # Only in a sequence of frames does a track's end show that the vehicle had left the view.
    frames = np.unique(seconds)
    extend = extend and len(frames) > 3 and gap < 1.5 * np.median(np.diff(frames))
    lost = np.zeros(len(first), bool)
    for tips, way in ((first, -1), (last, 1)):
        own = speed[np.minimum(np.searchsorted(one, tips - (way > 0)), len(one) - 1)]
        # A vehicle seen once moves as its neighbour does. The tiny term keeps a known 0.
        pace = fill_from_nearest((own + 1e-12) * (lasts > 0), beside)
        then, there = seconds[tips] + way * gap, position[tips] + way * gap * pace
        low, high = region.edges(then)
        watched = (then >= seconds.min() - 1e-6) & (then <= seconds.max() + 1e-6)
        leaves = watched & ((there < low) | (there > high))
        during = (then > region.seconds[0]) & (then < region.seconds[-1])
        lost |= watched & during & (np.minimum(there - low, high - there) > 10)
        if extend:
            times = np.column_stack([seconds[tips], then])[leaves, ::way]
            places = np.column_stack([position[tips], there])[leaves, ::way]
            steps = TrackSteps(np.vstack([steps.seconds, times]), np.vstack([steps.metres, places]))
            owner = np.append(owner, tips[leaves])
    if np.sum(lost & ~crossing) > 0.1 * len(lost):
        message = tr(
            "{n:,} of {all:,} tracks start or end inside the region. Unless they join or leave "
            "the road there, the tracker lost them and flow and density are too low."
        )
        log.warn(message.format(n=np.sum(lost & ~crossing), all=len(lost)))
    kept = ~crossing[track[owner]]
    steps, owner = TrackSteps(steps.seconds[kept], steps.metres[kept]), owner[kept]
    metres, spent = region.travel(steps)
    going = np.where(sense == 0, 1, sense)[track[owner]]
    lanes = np.array(samples.table.texts(samples.table.find(*LANE_COLUMNS)), object)
    described = samples.trucks()[rows[owner]], lanes[rows[owner]], track[owner]
    return Travel(metres * going, spent, going, *described, steps)


def without_breaks(samples: Samples, region: Region, log: Log) -> Region:
    """The region less any break in filming: a long gap, at whose ends vehicles are in mid-road.

    On a road that merely empties, the last vehicles leave by its ends, and the next enter by them.
    """
    frames = np.unique(samples.seconds)
    gaps = np.diff(frames)
    frame_s = float(np.median(gaps)) if len(gaps) else 0
    long = np.flatnonzero(gaps > max(_SHORTEST_BREAK_S, 10 * frame_s))
    if not len(long):
        return region
    rows, track = _in_order(samples, Log())
    seconds, position, same = samples.seconds[rows], samples.position[rows], np.diff(track) == 0
    margin = 10 + 2 * np.median(np.abs(np.diff(position)[same])) if same.any() else np.inf
    low, high = region.edges(seconds)
    mid_road = np.minimum(position - low, high - position) > margin
    headway = (np.ptp(frames) - gaps[long].sum()) / (track[-1] + 1)
    breaks, doubtful = [], []
    for start, end in np.column_stack([frames[long], frames[long + 1]]).tolist():
        stranded = np.sum(mid_road & ((seconds == start) | (seconds == end)))
        start, end = max(start, region.seconds[0]), min(end, region.seconds[-1])
        span = tr("from {start:,.0f} to {end:,.0f} s").format(start=start, end=end)
        if stranded >= 2 and 1 < end - start < region.duration:
            region = region.without(start, end)
            breaks.append(span)
        elif end - start > max(_LONGEST_RED_S, 20 * headway):
            doubtful.append(span)
    log.warn_about(tr("These gaps are taken as breaks in filming, and are left out:"), breaks)
    summary = tr(
        "No vehicle is seen in these gaps, which are taken as empty road. If filming had stopped, "
        "set the start and end to one flight:"
    )
    log.warn_about(summary, doubtful)
    return region


def _in_order(samples: Samples, log: Log) -> tuple[np.ndarray, np.ndarray]:
    """The rows by track and time, each once, and their tracks numbered from 0."""
    table = samples.table
    name = table.require(*TRACK_COLUMNS)
    table.refuse(words(table, name) == "", name, tr("Each row needs its track."))
    code = np.unique(table.texts(name), return_inverse=True)[1]
    rows = np.lexsort((samples.seconds, code))
    again = np.append(False, (np.diff(code[rows]) == 0) & (np.diff(samples.seconds[rows]) == 0))
    elsewhere = again & (np.abs(np.diff(samples.position[rows], prepend=0)) > 0.01)
    advice = tr(
        "These tracks are in two places at one time. Give times with fractions of a second, and "
        "each vehicle its own track."
    )
    table.refuse(np.isin(np.arange(len(rows)), rows[elsewhere]), name, advice)
    rows = rows[~again]
    same, gaps = np.diff(code[rows]) == 0, np.diff(samples.seconds[rows])
    usual = np.median(gaps[same]) if same.any() else 0
    broken = np.append(False, same & (gaps > max(_LONGEST_GAP_S, 20 * usual)))
    broken[1:] |= _leaps(samples.position[rows], gaps, same, usual)
    summary = tr(
        "These tracks come back after a long gap, or where their vehicle cannot be, and are taken "
        "as new vehicles:"
    )
    table.warn(log, np.isin(np.arange(len(code)), rows[broken]), name, summary)
    return rows, run_of_row(run_starts(code[rows], np.cumsum(broken)), len(rows))


def _leaps(position: np.ndarray, gaps: np.ndarray, same: np.ndarray, usual: float) -> np.ndarray:
    """The steps at which a track's id has passed to another vehicle."""
    if not same.any():
        return same
    moves = np.diff(position)
    # Wrong units make every step too fast, and have a message of their own.
    fastest = max(_FASTEST_MS, 5 * np.median(np.abs(moves[same]) / gaps[same]))
    leaps = same & (np.abs(moves) > _LEAP_M + fastest * gaps)
    breaks = np.flatnonzero(~same | leaps | (gaps > 1.5 * usual))
    net = position[np.append(breaks, -1)] - position[np.append(0, breaks + 1)]
    known = np.sign(net) * (np.abs(net) > _LEAP_M)
    sense = np.where(known[:-1], known[:-1], known[1:])
    turns_back = np.minimum(sense * moves[breaks], sense * net[1:]) < -_LEAP_M
    leaps[breaks] |= same[breaks] & turns_back
    return leaps


def from_crossings(samples: Samples, region: Region, log: Log) -> Travel:
    """Equations 6a and 6b: the sums at exit less those at entry, with no vehicle followed."""
    table, sign = samples.table, np.where(words(samples.table, "event") == "exit", 1, -1)
    if sign.sum():
        message = tr(
            "There are {entries:,} entries and {exits:,} exits, and they must be equal. Vehicles "
            "in view at the start need an entry then, and those in view at the end an exit."
        )
        raise InputError(message.format(entries=np.sum(sign < 0), exits=np.sum(sign > 0)))
    low, high = region.edges(samples.seconds)
    slack = 0.1 * (high - low) + 10
    outside = (samples.position < low - slack) | (samples.position > high + slack)
    outside |= np.abs(np.clip(samples.seconds, *region.seconds[[0, -1]]) - samples.seconds) > 0.01
    advice = tr("These events lie outside the region. Events cannot be cut to a smaller one.")
    table.refuse(outside, "event", advice)
    order = np.lexsort((sign, samples.seconds))
    early = np.isin(np.arange(len(sign)), order[np.cumsum(sign[order]) > 0])
    table.refuse(early, "event", tr("By these events more vehicles have left than entered."))
    again = repeats_earlier(np.column_stack([sign, samples.seconds, samples.position]))
    if again.mean() >= 0.5:  # a few may pass abreast
        summary = tr("These repeat an event at the same time and position. Both are counted:")
        table.warn(log, again, "event", summary)
    trucks = samples.trucks()
    if sign[trucks].sum():
        log.warn(tr("Trucks' entries and exits are unequal, so all vehicles are taken as cars."))
        trucks[:] = False
    sense = np.full(len(sign), np.copysign(1, sign @ samples.position))
    vehicle = np.where(sign < 0, np.arange(len(sign)), np.argmin(sign))
    seconds = sign * (samples.seconds - region.seconds[0])
    lanes = np.full(len(sign), "", object)
    return Travel(sign * sense * samples.position, seconds, sense, trucks, lanes, vehicle)
