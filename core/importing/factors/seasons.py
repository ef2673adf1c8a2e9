"""Monthly and weekday factors, as the 84 multipliers of each group."""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from ...arrays import known_mean
from ...counts.calendar import WEEKDAYS
from ...errors import InputError
from ...factors.generic import generic_factors
from ...factors.schema import ALL_RECORDERS
from ...language import tr
from ...log import Log, listing
from .checks import GroupYear, by_group_and_year, label, refuse_outside
from .entries import Entry, FactorKind


class Form(IntEnum):
    MULTIPLIERS = 0
    DIVISORS = 1


SEASONAL = FactorKind(
    "month|season", lambda each: each.hour is None and bool(each.month or each.weekdays)
)
WEEKDAY = FactorKind(
    "weekday|day|dow|daily", lambda each: each.hour is None and bool(each.weekdays)
)
_FRIDAY, _SUNDAY = 4, 6


def day_factors(entries: list[Entry], form: Form, log: Log) -> dict[GroupYear, np.ndarray]:
    """By month and weekday: AADT over the day's volume."""
    entries = _as_multipliers(entries, form, log)
    by_key = by_group_and_year(entries)
    monthly = {key: _cells([e for e in some if e.period.month]) for key, some in by_key.items()}
    weekly = {key: _cells([e for e in some if not e.period.month]) for key, some in by_key.items()}
    monthly, weekly = (
        {key: cells for key, cells in each.items() if not np.isnan(cells).all()}
        for each in (monthly, weekly)
    )
    if not monthly:
        raise InputError(tr("There are day-of-week factors but no monthly ones. Give those too."))
    factors, lacking, flat, filled = {}, [], [], []
    own_groups = {group for group, _ in monthly}
    for key in by_key:
        if key not in monthly and (key[0] in own_groups or key[0] == ALL_RECORDERS):
            continue
        months, week = _nearest(monthly, key), _nearest(weekly, key)
        if months is None or np.isnan(months).all(axis=1).any():
            lacking.append(label(key))
            continue
        if not any(each.period.month and each.period.weekdays for each in by_key[key]):
            # Only then: factors by month and weekday hold the weekday's effect already.
            months = months if week is None else months * week
            flat += [label(key)] * (week is None)
        if np.isnan(months).any():
            days = ", ".join(np.array(WEEKDAYS)[np.isnan(months).any(axis=0)])
            filled.append(f"{label(key)}: {days}")
        factors[key] = _with_all_weekdays(months)
    summary = tr("These groups lack a factor for some month, and are left out. Give all twelve:")
    if not factors:
        raise InputError(listing(summary, lacking, len(lacking)))
    log.warn_about(summary, lacking)
    log.warn_about(
        tr(
            "These groups have no day-of-week factors, so each month's factor applies to every day "
            "of the week. That suits only counts made on the days that the factors were made for:"
        ),
        flat,
    )
    log.warn_about(tr("These weekdays have no factor, and follow the generic pattern:"), filled)
    _warn_if_inverted(np.array(list(factors.values())), form, log)
    return factors


def _as_multipliers(entries: list[Entry], form: Form, log: Log) -> list[Entry]:
    scale = 1
    if 50 < np.median([each.value for each in entries]) < 200:
        log.warn(
            tr("The monthly and day-of-week factors lie around 100, and are taken as percentages.")
        )
        scale = 100
    advice = tr("A monthly or day-of-week factor lies between 0.02 and 50, and most are near 1:")
    refuse_outside(entries, 0.02 * scale, 50 * scale, advice)
    if not 0.5 < np.median([each.value for each in entries]) / scale < 2:
        refuse_outside(entries, 0.5 * scale, 2 * scale, advice)
    power = -1 if form == Form.DIVISORS else 1
    return [each._replace(value=(each.value / scale) ** power) for each in entries]


def _cells(entries: list[Entry]) -> np.ndarray:
    """A factor for Friday goes before one for weekdays, and that before one for the month."""
    cells = np.full((12, 7), np.nan)
    for each in sorted(entries, key=lambda each: -(len(each.period.weekdays) or 8)):
        months = [each.period.month - 1] if each.period.month else range(12)
        cells[np.ix_(months, each.period.weekdays or range(7))] = each.value
    return cells


def _nearest(tables: dict[GroupYear, np.ndarray], key: GroupYear) -> np.ndarray | None:
    group, year = key
    keys = (key, (group, 0), (ALL_RECORDERS, year), (ALL_RECORDERS, 0))
    own_years = sorted(
        (each for each in tables if each[0] == group), key=lambda each: abs(each[1] - year)
    )
    return next((tables[each] for each in (*keys, *own_years) if each in tables), None)


def _with_all_weekdays(cells: np.ndarray) -> np.ndarray:
    generic = generic_factors().days[ALL_RECORDERS][None]
    return np.where(np.isnan(cells), generic * known_mean(cells / generic, axis=1)[:, None], cells)


def _warn_if_inverted(factors: np.ndarray, form: Form, log: Log) -> None:
    """Most roads carry more on Fridays than on Sundays, and in July than in January."""
    signs = []
    if np.mean(factors[:, :, _FRIDAY].mean(1) > factors[:, :, _SUNDAY].mean(1)) > 0.5:
        signs.append(tr("Sundays busier than Fridays"))
    if np.mean(factors[:, 5:8].mean((1, 2)) > factors[:, [0, 1, 11]].mean((1, 2))) > 0.5:
        signs.append(tr("December to February busier than June to August"))
    if signs:
        message = tr(
            "The monthly and day-of-week factors look inverted: read as {form}, they make {signs}. "
            "If that is not so on your roads, choose the other form and import them again."
        )
        forms = (tr("multipliers"), tr("divisors"))
        log.warn(message.format(form=forms[form], signs=tr(", and ").join(signs)))
