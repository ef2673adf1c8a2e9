"""Hourly factors, as each group's multipliers by weekday and hour."""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from ...counts.calendar import WEEKDAYS
from ...errors import InputError
from ...factors.generic import generic_factors
from ...factors.schema import ALL_RECORDERS
from ...language import tr
from ...log import Log
from .checks import GroupYear, by_group_and_year, label, refuse_outside
from .entries import Entry, FactorKind


class HourlyForm(IntEnum):
    PERCENTAGES = 0
    MULTIPLIERS = 1
    DIVISORS = 2


HOURLY = FactorKind("hour|time", lambda each: each.hour is not None, hourly=True)
_ROUNDING = 0.03


def hour_factors(entries: list[Entry], form: HourlyForm, log: Log) -> dict[GroupYear, np.ndarray]:
    """The day's mean hour over this hour's volume. Each day's shares are scaled to add up."""
    refuse_outside(entries, 0, 1e5, tr("An hour-of-day factor cannot be negative or this large:"))
    if any(each.period.month for each in entries):
        message = tr(
            "{where}: hour-of-day factors by month are not used. Give one set for the year."
        )
        raise InputError(message.format(where=entries[0].where))
    by_end = any(each.period.hour == 24 for each in entries)
    if by_end:
        log.warn(tr("The hour-of-day factors run to 24, so hour 1 is taken as midnight to 01:00."))
    factors, unscaled, filled = {}, [], []
    for key, some in by_group_and_year(entries).items():
        values = np.full((7, 24), np.nan)
        for each in sorted(some, key=lambda each: -(len(each.period.weekdays) or 8)):
            hour = ((each.period.hour or 0) - by_end) % 24
            values[list(each.period.weekdays or range(7)), hour] = each.value
        given = ~np.isnan(values).all(axis=1)
        if np.isnan(values[given]).any() or not (values[given] > 0).any(axis=1).all():
            message = tr("Group {group} lacks a factor for some hour ({where}). Give all 24.")
            raise InputError(message.format(group=label(key), where=some[0].where))
        # A share that was rounded to nothing would make an endless factor.
        values = np.maximum(values, np.nanmin(values[values > 0]) / 2)
        shares = 1 / values if form == HourlyForm.MULTIPLIERS else values
        sums = shares.sum(axis=1, keepdims=True)
        wholes = (1, 100) if form == HourlyForm.PERCENTAGES else (1, 24)
        if (np.abs(sums[given] / wholes - 1).min(axis=1) > _ROUNDING).any():
            unscaled.append(f"{label(key)}: {sums[given].mean():.3g}")
        generic = generic_factors().hours[ALL_RECORDERS][None].factor
        factors[key] = np.where(given[:, None], sums / 24 / shares, generic)
        if not given.all():
            filled.append(f"{label(key)}: {', '.join(np.array(WEEKDAYS)[~given])}")
    summary = tr(
        "These hourly shares do not add up to a whole day, and were scaled. Check the form:"
    )
    log.warn_about(summary, unscaled)
    log.warn_about(
        tr("These days have no hour-of-day factors, and follow the generic pattern:"), filled
    )
    if np.mean([each[:, 1:4].mean() < each[:, 14:18].mean() for each in factors.values()]) > 0.5:
        log.warn(
            tr(
                "The hour-of-day factors look inverted: they make the night busier than the "
                "afternoon. Choose another form and import them again."
            )
        )
    return factors
