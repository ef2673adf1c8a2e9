"""Quality rules that judge single hours: false zeros, stuck values and spikes.

They take counts of all vehicles, sorted by site, direction and day. A stream is one direction
of one site in one year.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import known_median, ratio, run_lengths, run_of_row, run_starts, runs, sum_by
from ..language import tr
from ..log import Log
from ..tables.numbers import DAILY_CEILING
from .calendar import weekday_of, year_of
from .exclusions import COLLAPSED, PART_HOUR, SPIKE, STUCK_VALUE, ZERO_RUN, Exclusions
from .rows import TOTAL, CountRows

DAYS_FOR_OWN_PROFILE = 28
# Random arrivals leave a span empty with chance exp(-expected vehicles).
VEHICLES_THAT_RULE_OUT_ZERO = 12
# The least that an hour brings on nearly any road, as a share of the mean hour that has traffic.
LEAN_DAY = np.array([0.025] * 6 + [0.1] + [0.6] * 12 + [0.25, 0.1, 0.1, 0.025, 0.025])
STUCK_LEAST_HOURS = 4
STUCK_LOG_ODDS = 14
SPIKE_LEAST_EXCESS = 100
# A spike is so many times its usual hour, a short count's peak, or the busy season's day.
_OVER_USUAL, _OVER_SHORT_PEAK, _OVER_BUSY_DAY = 5, 5, 5
_OVER_PEAK, _NEVER_OVER_PEAK = 2.5, 10  # times the busy season's peak hour
RECURRING_LEAST_DAYS = 4
_DEAD_OF_NIGHT = (1, 2, 3, 4)
HOURLY_CEILING = 30_000


@dataclass
class _Usual:
    """What each row's stream usually sees. `volumes` is NaN for a stream too short to tell."""

    volumes: np.ndarray
    mean_hour: np.ndarray
    peak_hour: np.ndarray


def screen_hours(counts: CountRows, excluded: Exclusions, log: Log) -> None:
    stuck = _stuck(counts)
    if stuck.sum() > 0.6 * (counts.volumes > 0).sum() and stuck.any(axis=1).mean() > 0.95:
        log.warn(
            tr(
                "Most hours in {table} repeat the hour before, so they seem to be spread "
                "from totals, and none was excluded as stuck. Check that the counter was "
                "working."
            ).format(table=counts.table.name)
        )
    else:
        excluded.remove(counts, stuck, STUCK_VALUE)
    excluded.remove(counts, counts.volumes > [*[HOURLY_CEILING] * TOTAL, DAILY_CEILING], SPIKE)
    usual = _usual(counts, log)
    excluded.remove(counts, _spikes(counts, usual), SPIKE)
    zeros = _false_zeros(counts, usual)
    excluded.remove(counts, zeros, ZERO_RUN)
    beside = np.zeros_like(zeros)
    beside[:, 1:TOTAL] |= zeros[:, : TOTAL - 1]
    beside[:, : TOTAL - 1] |= zeros[:, 1:TOTAL]
    low = (counts.volumes < usual.volumes / 2) & (usual.volumes > 2 * VEHICLES_THAT_RULE_OUT_ZERO)
    excluded.remove(counts, beside & low, PART_HOUR)
    excluded.remove(counts, _nearly_dead(counts) & np.isnan(usual.volumes), COLLAPSED)


def _usual(counts: CountRows, log: Log) -> _Usual:
    starts = run_starts(counts.site, counts.direction, year_of(counts.day))
    stream, lengths = run_of_row(starts, len(counts)), run_lengths(starts, len(counts))
    hours = counts.volumes[:, :TOTAL]
    busy_hours = (hours > 0).sum(axis=1)
    mean_hour = ratio(
        sum_by(stream, np.nansum(hours, axis=1), len(starts)),
        sum_by(stream, busy_hours, len(starts)),
    )[stream]
    # In a short count, the day's third-highest value is one that no brief spike can move.
    ordered = np.sort(np.nan_to_num(hours), axis=1)
    ordered[:, :-1][ordered[:, :-1] == ordered[:, 1:]] = 0  # a repeated 9999 is one value
    ordered.sort(axis=1)
    peak_hour = np.where(ordered[:, -3] > 0, ordered[:, -3], np.nan)
    peak_hour[busy_hours < 6] = np.nan
    volumes = np.full(counts.volumes.shape, np.nan, np.float32)
    for start, length in zip(
        *(each[lengths >= DAYS_FOR_OWN_PROFILE] for each in (starts, lengths))
    ):
        log.progress(start / len(counts))
        rows = slice(start, start + length)
        seen, weekday = counts.volumes[rows], weekday_of(counts.day[rows])
        alive = np.nansum(seen, axis=1) > 0
        week = np.array([known_median(seen[alive & (weekday == each)]) for each in range(7)])
        volumes[rows] = week[weekday]
        # From the busiest weeks too, or a resort's whole season would be a spike.
        peak_hour[rows] = np.fmax.reduce(week[:, :TOTAL], axis=None, initial=_high(peak_hour[rows]))
        volumes[rows, TOTAL] = _high(seen[:, TOTAL])
    # A part day, such as the morning of the pickup, may show little but the night.
    is_part = np.isnan(hours).any(axis=1) & ~np.isnan(peak_hour)
    peak_hour[is_part] = np.fmax.reduceat(peak_hour, starts)[stream[is_part]]
    return _Usual(volumes, mean_hour, peak_hour)


def _high(values: np.ndarray) -> float:
    return float(np.percentile(np.nan_to_num(values), 95))


def _run_of(counts: CountRows, rows: np.ndarray, hours: np.ndarray) -> np.ndarray:
    """Number the runs of consecutive hours among these cells; a run may cross midnight."""
    clock = counts.day[rows] * 24 + hours - np.arange(len(rows))
    return run_of_row(run_starts(counts.site[rows], counts.direction[rows], clock), len(rows))


def _false_zeros(counts: CountRows, usual: _Usual) -> np.ndarray:
    rows, hours = np.nonzero(counts.volumes[:, :TOTAL] == 0)
    own = usual.volumes[rows, hours]
    # A stream with nothing but zeros was never counting.
    lean = np.nan_to_num(usual.mean_hour[rows], nan=HOURLY_CEILING) * LEAN_DAY[hours]
    # A recorder's own profile decides, but for a busy road that always misses the same hour.
    expected = np.where(np.isnan(own), lean, np.fmax(own, lean / 5))
    # Less is due on a day that is quiet throughout, in a storm or out of season.
    busy = counts.volumes > 0
    seen, due = (np.sum(each, axis=1, where=busy) for each in (counts.volumes, usual.volumes))
    expected *= np.where(busy.sum(axis=1) >= 6, np.fmin(ratio(seen, due), 1), 1)[rows]
    run = _run_of(counts, rows, hours)
    false = np.bincount(run, expected)[run] > VEHICLES_THAT_RULE_OUT_ZERO
    cells = np.zeros(counts.volumes.shape, bool)
    cells[rows[false], hours[false]] = True
    cells[:, TOTAL] = counts.volumes[:, TOTAL] == 0
    return cells


def _nearly_dead(counts: CountRows) -> np.ndarray:
    """Hours in a row at under a twentieth of the same hours on another workday, as when a tube
    comes loose."""
    starts = run_starts(counts.site, counts.direction, year_of(counts.day))
    workdays = np.where((weekday_of(counts.day) < 5)[:, None], counts.volumes[:, :TOTAL], np.nan)
    best = np.fmax.reduceat(workdays, starts)[run_of_row(starts, len(counts))]
    rows, hours = np.nonzero((20 * workdays < best) & (best > 2 * VEHICLES_THAT_RULE_OUT_ZERO))
    run = _run_of(counts, rows, hours)
    lasting = np.bincount(run)[run] >= 3
    cells = np.zeros(counts.volumes.shape, bool)
    cells[rows[lasting], hours[lasting]] = True
    return cells


def _stuck(counts: CountRows) -> np.ndarray:
    flat = counts.volumes[:, :TOTAL].ravel()
    repeats = np.zeros(len(flat), bool)
    repeats[1:] = (flat[1:] == flat[:-1]) & (flat[1:] > 0)
    after_gap = run_starts(counts.site, counts.direction, counts.day - np.arange(len(counts)))
    repeats[after_gap * 24] = False
    places = np.flatnonzero(repeats)
    run = _run_of(counts, *np.divmod(places, 24))
    length = np.bincount(run)[run]
    # Two random hours of mean v tie with chance 1 / sqrt(4 pi v).
    log_odds = length * np.log(4 * np.pi * flat[places]) / 2
    places = places[(length + 1 >= STUCK_LEAST_HOURS) & (log_odds > STUCK_LOG_ODDS)]
    cells = np.zeros(len(flat), bool)
    cells[places] = cells[places - 1] = True
    return np.column_stack([cells.reshape(-1, 24), np.zeros(len(counts), bool)])


def _spikes(counts: CountRows, usual: _Usual) -> np.ndarray:
    """Hours far above normal that the hours around them do not bear out, as an event's would."""
    volumes = counts.volumes
    over_peak = volumes[:, :TOTAL] > _OVER_PEAK * usual.peak_hour[:, None]
    rows, hours = np.nonzero(over_peak | (volumes > _OVER_USUAL * usual.volumes)[:, :TOTAL])
    value, peak, own = volumes[rows, hours], usual.peak_hour[rows], usual.volumes[rows, hours]
    around = rows[:, None], np.clip(hours[:, None] + [-3, -2, -1, 1, 2, 3], 0, 23)
    busier = volumes[around] / np.maximum(usual.volumes[around], 1)
    busier[around[1] == hours[:, None]] = np.nan
    stands_out = value / np.maximum(own, 1) / np.fmax(known_median(busier, axis=1), 1)
    spike = np.where(
        np.isnan(own),
        value > _OVER_SHORT_PEAK * peak,
        (stands_out > np.where(value > _OVER_PEAK * peak, 2.5, 4))
        | (value > _NEVER_OVER_PEAK * peak),
    )
    spike &= value - np.where(np.isnan(own), peak, own) > SPIKE_LEAST_EXCESS
    # A counter that catches up after a gap also peaks, and no crowd comes in the dead of night.
    due = usual.volumes[rows, hours - 1]
    after_gap = (
        (hours > 0) & (due > VEHICLES_THAT_RULE_OUT_ZERO) & ~(volumes[rows, hours - 1] > due / 2)
    )
    believable = (value <= _NEVER_OVER_PEAK * peak) & ~after_gap & ~np.isin(hours, _DEAD_OF_NIGHT)
    may_be_real = np.flatnonzero(spike & ~np.isnan(own) & believable)
    spike[may_be_real] = ~_recurring(counts, rows[may_be_real], hours[may_be_real])
    cells = np.zeros(volumes.shape, bool)
    cells[rows[spike], hours[spike]] = True
    cells[:, TOTAL] = (
        volumes[:, TOTAL] > _OVER_BUSY_DAY * usual.volumes[:, TOTAL] + SPIKE_LEAST_EXCESS
    )
    return cells


def _recurring(counts: CountRows, rows: np.ndarray, hours: np.ndarray) -> np.ndarray:
    """Which of these peaks come back at about the same hour on other days, as a venue's crowd does.

    Glitches fall at any hour, and a code for "no value" is the same number each time.
    """
    recurring = np.zeros(len(rows), bool)
    for stream in runs(counts.site[rows], counts.direction[rows], year_of(counts.day[rows])):
        row, hour = rows[stream], hours[stream]
        value, days = counts.volumes[row, hour], len(set(row.tolist()))
        # Three hours are an eighth of the day: chance gives them that share, within three σ.
        least = max(RECURRING_LEAST_DAYS, days / 8 + 3 * np.sqrt(days * 7 / 64))
        for middle in set(hour.tolist()):
            near = (hour - middle + 1) % 24 <= 2
            if min(len(np.unique(each[near])) for each in (row, value)) >= least:
                recurring[stream] |= near
    return recurring
