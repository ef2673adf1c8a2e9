"""What makes a count's date a poor guide to its year, beyond what the factors' σ allows for."""

from __future__ import annotations

from typing import NamedTuple

from ..counts._unusual_years import LOCKDOWN_DAYS
from ..counts.calendar import day_number, month_of
from .factor_set import Summary

# Notes for `aadt_src`.
LOCKDOWN = "counted in a pandemic lockdown"
PANDEMIC = "counted during the pandemic"
PART_YEAR = "factors of a part-year"

_PANDEMIC_DAYS = range(LOCKDOWN_DAYS.stop, day_number("2021-03-01"))
# US travel was 40% down in April 2020, and about 10% down after July (FHWA Traffic Volume Trends).
_LOCKDOWN_SIGMA, _PANDEMIC_SIGMA = 0.40, 0.10
_OTHER_YEAR_SIGMA = 0.03  # of a month's factors that are another year's
_MEASURED_LOCKDOWN_SIGMA = 0.10  # the recorders show the fall, but roads fell by different amounts


class DateDoubt(NamedTuple):
    """A relative `variance` that all roads counted on that day share, and its `note` for
    `aadt_src`. A `weak` count gives way to any other source with a smaller error."""

    variance: float = 0.0
    note: str = ""
    weak: bool = False


def date_doubt(day: int, summary: Summary | None) -> DateDoubt:
    """The doubt about a day. `summary` is of the factors of that very year, if there are any."""
    if summary is None or not summary.sigma_year >= 0:
        return _pandemic_doubt(day, measured=summary is not None)
    measured = bool(summary.first_month <= month_of(day) + 1 <= summary.last_month)
    doubt = _pandemic_doubt(day, measured=measured)
    variance = doubt.variance + summary.sigma_year**2 + (0 if measured else _OTHER_YEAR_SIGMA**2)
    return DateDoubt(float(variance), doubt.note or PART_YEAR, doubt.weak)


def _pandemic_doubt(day: int, *, measured: bool) -> DateDoubt:
    if day in LOCKDOWN_DAYS:
        sigma = _MEASURED_LOCKDOWN_SIGMA if measured else _LOCKDOWN_SIGMA
        return DateDoubt(sigma**2, LOCKDOWN, weak=True)
    if day in _PANDEMIC_DAYS and not measured:
        return DateDoubt(_PANDEMIC_SIGMA**2, PANDEMIC)
    return DateDoubt()
