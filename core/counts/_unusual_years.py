"""Years whose seasons are no guide to another year's, such as 2020."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from .calendar import day_number

PANDEMIC_YEARS = (2020, 2021)  # whose growth is the fall and the rebound
LOCKDOWN_DAYS = range(day_number("2020-03-16"), day_number("2020-06-01"))
_FEBRUARY, _APRIL = 1, 3
_LOCKDOWN_DIP = 0.85  # April's traffic over February's
_DEPARTURE = np.log(1.12)
_ROUGHER = 1.5


def unusual_years(seasons: Mapping[int, np.ndarray]) -> set[int]:
    """Which years are unusual, given each one's traffic by month and weekday, in any unit.

    2020 is if it shows the lockdown. Any year is if a month departs from the other years'. Of
    just two that differ, it is the one whose months jump about far more.
    """
    # A month may have no trucks at all.
    months = {year: np.log(cells.mean(axis=1) + 1e-9) for year, cells in seasons.items()}
    found = {
        year
        for year, logs in months.items()
        if year == PANDEMIC_YEARS[0] and logs[_APRIL] - logs[_FEBRUARY] < np.log(_LOCKDOWN_DIP)
    }
    years = [year for year in months if year not in found]
    if len(years) < 2:
        return found
    logs = np.array([months[year] - np.median(months[year]) for year in years])
    if len(years) == 2:
        jumps = np.abs(np.diff(logs)).max(axis=1)
        odd = (np.abs(logs[0] - logs[1]).max() > _DEPARTURE) & (jumps > _ROUGHER * jumps[::-1])
    else:
        odd = np.abs(logs - np.median(logs, axis=0)).max(axis=1) > _DEPARTURE
    return found if odd.all() else found | {year for year, its in zip(years, odd) if its}
