"""The records of a factors file, from the published tables."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import isnan
from pathlib import Path

import numpy as np

from ...counts.calendar import WEEKDAYS
from ...counts.holidays import US_CALENDAR
from ...errors import InputError
from ...factors.axles import DEFAULT_SIGMA as SIGMA_AXLE
from ...factors.factor_set import DEFAULT_SIGMA_G
from ...factors.generic import generic_factors
from ...factors.schema import ALL_RECORDERS, GENERIC_WIDER, WIDER, Record, Records
from ...ids import loose_key
from ...language import tr
from ...log import Log
from .checks import GroupYear, refuse_repeats
from .entries import Entry, Hints, read_entries
from .growth_and_axles import AXLE, GROWTH, AxleForm, GrowthForm, axle_factors, growth_steps
from .hourly import HOURLY, HourlyForm, hour_factors
from .seasons import SEASONAL, WEEKDAY, Form, day_factors

KINDS = {"seasonal": SEASONAL, "weekday": WEEKDAY, "hourly": HOURLY, "growth": GROWTH, "axle": AXLE}
# Published factors are a group's own, so they are trusted as the generic set was at home, with
# an allowance for being averaged over years and rounded.
_OF_GENERIC = WIDER / GENERIC_WIDER


@dataclass
class Published:
    """`files` is keyed as KINDS is."""

    files: Mapping[str, Path]
    form: Form = Form.MULTIPLIERS
    hourly_form: HourlyForm = HourlyForm.PERCENTAGES
    growth_form: GrowthForm = GrowthForm.MULTIPLIERS
    axle_form: AxleForm = AxleForm.PER_PAIR
    hints: Hints = field(default_factory=Hints)
    calendar: str = US_CALENDAR
    growth_years: range = range(0)


def import_factors(published: Published, log: Log) -> Records:
    tables = _read(published, log)
    records: Records = {"about": [{"key": "holiday_calendar", "value": published.calendar}]}
    if seasonal := tables["seasonal"] + tables["weekday"]:
        refuse_repeats(seasonal)
        days = day_factors(seasonal, published.form, log)
        pooled = _pooled(days)
        records["day_factors"] = [
            {**_key(key), "month": month + 1, "weekday": WEEKDAYS[weekday], "factor": factor}
            for key, cells in {**days, **pooled}.items()
            for (month, weekday), factor in np.ndenumerate(cells)
        ]
        records["group_years"] = _summaries(days, pooled, seasonal)
    if tables["hourly"]:
        hours = hour_factors(tables["hourly"], published.hourly_form, log)
        records["hour_factors"] = _hour_records({**hours, **_pooled(hours)}, tables["hourly"])
        _warn_of_strays(hours, tables, log)
    if tables["growth"]:
        records["growth_factors"] = _growth(
            growth_steps(tables["growth"], published.growth_form, published.growth_years, log)
        )
    if tables["axle"]:
        records["axle"] = [
            {
                **_key((each.group, each.period.year)),
                "month": each.period.month or None,
                "factor": each.value,
                "sigma": SIGMA_AXLE if isnan(each.sigma) else each.sigma,
            }
            for each in axle_factors(tables["axle"], published.axle_form, log)
        ]
    _tell(tables, log)
    return records


def _read(published: Published, log: Log) -> dict[str, list[Entry]]:
    """A group keeps the spelling that it had first."""
    tables: dict[str, list[Entry]] = {name: [] for name in KINDS}
    spellings: dict[str, str] = {}
    for done, (name, path) in enumerate(published.files.items()):
        log.progress(done / len(published.files))
        entries = read_entries(path, KINDS[name], published.hints, log)
        entries = [
            each._replace(group=spellings.setdefault(loose_key(each.group), each.group))
            for each in entries
        ]
        refuse_repeats(entries)
        tables[name] = list({each[:2]: each for each in entries}.values())
        for each in entries:
            if each.sigma < 0 or each.sigma > 1.5:
                raise InputError(tr("{where}: write a σ of 8% as 0.08.").format(where=each.where))
    return tables


def _key(key: GroupYear) -> Record:
    return {"factor_group": key[0], "year": key[1] or None}


def _pooled(tables: Mapping[GroupYear, np.ndarray]) -> dict[GroupYear, np.ndarray]:
    """For roads without a group, unless the agency gives factors for all roads."""
    if any(group == ALL_RECORDERS for group, _ in tables):
        return {}
    return {
        (ALL_RECORDERS, year): 1 / np.mean(np.reciprocal(_of_each_group(tables, year)), axis=0)
        for year in sorted({year for _, year in tables})
    }


def _of_each_group(tables: Mapping[GroupYear, np.ndarray], year: int) -> list[np.ndarray]:
    """Each group's table for the year, or else for any year, or else for its nearest."""
    found: dict[str, np.ndarray] = {}
    for key in sorted(tables, key=lambda key: (key[1] != year, key[1] > 0, abs(key[1] - year))):
        found.setdefault(key[0], tables[key])
    return list(found.values())


def _given_sigmas(entries: list[Entry]) -> dict[str, float]:
    """For each group that has any, their root mean square."""
    squares = defaultdict(list)
    for each in entries:
        if not isnan(each.sigma):
            squares[each.group].append(each.sigma**2)
    return {group: float(np.sqrt(np.mean(some))) for group, some in squares.items()}


def _summaries(
    days: Mapping[GroupYear, np.ndarray],
    pooled: Mapping[GroupYear, np.ndarray],
    entries: list[Entry],
) -> list[Record]:
    generic, given = generic_factors().summaries[ALL_RECORDERS][None], _given_sigmas(entries)
    records = []
    for key, cells in {**days, **pooled}.items():
        scale = given.get(key[0], generic.sigma_c * _OF_GENERIC) / generic.sigma_c
        # A road of unknown group may be of any of them.
        between = (
            np.log(np.array(_of_each_group(days, key[1])) / cells).std() if key in pooled else 0
        )
        sigmas = {
            "sigma_c": np.hypot(generic.sigma_c * scale, between),
            "sigma_d": np.hypot(generic.sigma_d * scale, between),
            "sigma_holiday": generic.sigma_holiday,  # published factors know nothing of holidays
        }
        records.append({**_key(key), **{name: round(each, 3) for name, each in sigmas.items()}})
    return records


def _hour_records(hours: Mapping[GroupYear, np.ndarray], entries: list[Entry]) -> list[Record]:
    default = generic_factors().hours[ALL_RECORDERS][None].sigma * _OF_GENERIC
    given = _given_sigmas(entries)
    return [
        {
            **_key(key),
            "weekday": WEEKDAYS[weekday],
            "hour": hour,
            "factor": factor,
            "sigma_h": round(given.get(key[0], default[weekday, hour]), 3),
        }
        for key, cells in hours.items()
        for (weekday, hour), factor in np.ndenumerate(cells)
    ]


def _growth(steps: list[Entry]) -> list[Record]:
    factors = {(each.group, each.period.year): each.value for each in steps}
    by_year = defaultdict(list)
    for each in steps:
        by_year[each.period.year].append(np.log(each.value))
    for year, logs in by_year.items():
        factors.setdefault((ALL_RECORDERS, year), np.exp(np.mean(logs)))
    given = {(each.group, each.period.year): each.sigma for each in steps if not isnan(each.sigma)}
    return [
        {**_key(key), "factor": factor, "sigma_g": given.get(key, DEFAULT_SIGMA_G)}
        for key, factor in factors.items()
    ]


def _warn_of_strays(
    hours: Mapping[GroupYear, np.ndarray], tables: Mapping[str, list[Entry]], log: Log
) -> None:
    known = {each.group for name in ("seasonal", "weekday", "growth") for each in tables[name]}
    log.warn_about(
        tr(
            "These groups have only hour-of-day factors, so their roads get the mean of all groups:"
        ),
        sorted({group for group, _ in hours} - known - {ALL_RECORDERS}),
    )


def _tell(tables: Mapping[str, list[Entry]], log: Log) -> None:
    entries = [each for some in tables.values() for each in some]
    groups = list(dict.fromkeys(each.group for each in entries))
    message = tr("Groups, as the roads' factor group field must spell them: {groups}.")
    log.info(message.format(groups=", ".join(groups[:200])))
    seasonal = {each.group for each in tables["seasonal"]}
    if seasonal and ALL_RECORDERS not in seasonal:
        log.warn_about(
            tr("These groups have growth factors but no monthly ones. Check their spelling:"),
            sorted({each.group for each in tables["growth"]} - seasonal - {ALL_RECORDERS}),
        )
    if any(isnan(each.sigma) for each in entries):
        log.warn(
            tr(
                "Factors without a σ get defaults measured on South Carolina's continuous count "
                "stations. The intervals rest on them: if you know your own, edit them in the "
                "factors file."
            )
        )
