"""Growth factors as steps from year to year, and axle factors as vehicles for each axle pair."""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from ...counts._unusual_years import PANDEMIC_YEARS
from ...errors import InputError
from ...factors.axles import FACTOR_RANGE, MOST_PER_AXLE
from ...language import tr
from ...log import Log
from .checks import refuse_outside
from .entries import Entry, FactorKind


class GrowthForm(IntEnum):
    MULTIPLIERS = 0
    DIVISORS = 1
    PERCENTAGES = 2
    TO_ONE_YEAR = 3


class AxleForm(IntEnum):
    PER_PAIR = 0
    PER_AXLE = 1
    AXLES_PER_VEHICLE = 2


_FAST, _UNBELIEVABLE = 1.12, 1.25  # a group's usual growth in a year

GROWTH = FactorKind("growth|annual", lambda each: each[1:] == (0, (), None))
AXLE = FactorKind(
    "axle|acf", lambda each: each.hour is None and not each.weekdays, own_column="axle|acf"
)


def growth_steps(entries: list[Entry], form: GrowthForm, years: range, log: Log) -> list[Entry]:
    """Each year's AADT over the year before's. A rate without a year holds for `years`."""
    dated = [each for each in entries if each.period.year or not years]
    given = {(each.group, each.period.year) for each in dated}
    entries = dated + [
        each._replace(period=each.period._replace(year=year))
        for each in entries
        for year in years
        if not each.period.year and (each.group, year) not in given
    ]
    for each in entries:
        if not each.period.year:
            raise InputError(
                tr(
                    "{where}: this growth factor has no year. Add a column of years, or fill in "
                    "“Years of growth” under the advanced parameters."
                ).format(where=each.where)
            )
    if form == GrowthForm.PERCENTAGES:
        refuse_outside(entries, -60, 80, tr("Write growth of 2% as 2:"))
        values = np.abs([each.value for each in entries])
        if values.max() < 0.2 or (np.abs(values - 1) < 0.1).all():
            message = tr("The growth is read in percent: {value:g} is {value:g}%. Check the form.")
            log.warn(message.format(value=entries[0].value))
        steps = [each._replace(value=1 + each.value / 100) for each in entries]
    else:
        advice = tr("In this form a growth factor lies near 1, such as 1.02. Check the form:")
        refuse_outside(entries, 0.2, 5, advice)
        power = -1 if form == GrowthForm.DIVISORS else 1
        steps = [each._replace(value=each.value**power) for each in entries]
    if form == GrowthForm.TO_ONE_YEAR:
        steps = _steps_between(entries)
    refuse_outside(
        steps, 0.4, 1.8, tr("No group grows by such a factor in a year. Check the form:")
    )
    if form != GrowthForm.PERCENTAGES:
        _check_pace(steps, log)
    if np.mean([each.value < 1 for each in steps]) > 2 / 3:
        log.warn(tr("The growth factors look inverted: they make traffic fall in most years."))
    return steps


def _check_pace(steps: list[Entry], log: Log) -> None:
    """Percentages near 1, such as 1.5 for 1.5%, would pass for ratios one by one."""
    ordinary = [each for each in steps if each.period.year not in PANDEMIC_YEARS]
    paces = np.abs(np.log([each.value for each in ordinary]))
    if not ordinary or np.median(paces) <= np.log(_FAST):
        return
    example = ordinary[int(paces.argmax())]
    message = tr(
        "{where}: in this form the growth factors change traffic by {change:+.0%} in a year. If "
        "they are percentages, choose that form. If the change is real, give it in percent."
    ).format(where=example.where, change=example.value - 1)
    if np.median(paces) > np.log(_UNBELIEVABLE):
        raise InputError(message)
    log.warn(message)


def _steps_between(entries: list[Entry]) -> list[Entry]:
    """Over years that are skipped, growth is even."""
    ordered = sorted(entries, key=lambda each: (each.group, each.period.year))
    steps = []
    for earlier, later in zip(ordered, ordered[1:]):
        years = range(earlier.period.year + 1, later.period.year + 1)
        for year in years if earlier.group == later.group else ():
            step = (earlier.value / later.value) ** (1 / len(years))
            steps.append(later._replace(period=later.period._replace(year=year), value=step))
    if not steps:
        message = tr("{where}: factors to one year need two years or more, that year's 1 included.")
        raise InputError(message.format(where=entries[0].where))
    return steps


def axle_factors(entries: list[Entry], form: AxleForm, log: Log) -> list[Entry]:
    low, high = FACTOR_RANGE
    ranges = ((low, high), (low / 2, high / 2), (2 / high, 2 / low))
    examples = (0.92, 0.46, 2.17)
    advice = tr("In this form an axle factor is a number such as {example}. Check the form:")
    refuse_outside(entries, *ranges[form], advice.format(example=examples[form]))
    if form == AxleForm.PER_PAIR and np.median([each.value for each in entries]) <= MOST_PER_AXLE:
        log.warn(
            tr(
                "The axle factors are 0.5 or less, so they seem to be for each axle. Check the "
                "form."
            )
        )
    return [
        each._replace(value=(each.value, 2 * each.value, 2 / each.value)[form]) for each in entries
    ]
