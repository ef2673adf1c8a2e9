"""Days that are no guide to their weekday: public holidays, and days odd at most recorders."""

from __future__ import annotations

from datetime import date, timedelta
from functools import cache

import numpy as np

from .calendar import cell_of, day_number, year_of
from .day_rules import median_of_recorders, over_median
from .rows import CountRows, day_volumes

US_CALENDAR, NO_CALENDAR = "United States", "none"
CALENDARS = (US_CALENDAR, NO_CALENDAR)
UNUSUAL_DEPARTURE = 0.2
_MONDAY, _THURSDAY, _SATURDAY, _SUNDAY = 0, 3, 5, 6


@cache
def public_holidays(calendar: str, year: int) -> dict[int, str]:
    """Each holiday's name, by day."""
    if calendar != US_CALENDAR:
        return {}
    both_years = {**_us_holidays(year), **_us_holidays(year + 1)}
    return {day_number(day): name for day, name in both_years.items() if day.year == year}


def unusual_days(days: CountRows) -> dict[int, str]:
    """Days on which the median recorder was far from its usual for that month and weekday.

    This finds storms, and the holidays of any country. It needs three recorders.
    """
    volume = day_volumes(days.volumes)
    level = over_median(volume, days.site, year_of(days.day), cell_of(days.day))
    departure = median_of_recorders(days.day, level) - 1
    odd = np.abs(departure) > UNUSUAL_DEPARTURE
    return {
        day: f"unusual at most recorders ({change:+.0%})"
        for day, change in zip(days.day[odd].tolist(), departure[odd].tolist())
    }


def _us_holidays(year: int) -> dict[date, str]:
    def on_or_after(month: int, day: int, weekday: int) -> date:
        start = date(year, month, day)
        return start + timedelta((weekday - start.weekday()) % 7)

    fixed = {
        date(year, 1, 1): "New Year's Day",
        date(year, 7, 4): "Independence Day",
        date(year, 11, 11): "Veterans Day",
        date(year, 12, 25): "Christmas Day",
    }
    if year >= 2021:
        fixed[date(year, 6, 19)] = "Juneteenth"
    observed = {
        day + timedelta(-1 if day.weekday() == _SATURDAY else 1): f"{name} (observed)"
        for day, name in fixed.items()
        if day.weekday() in (_SATURDAY, _SUNDAY)
    }
    thanksgiving = on_or_after(11, 22, _THURSDAY)
    return {
        on_or_after(1, 15, _MONDAY): "Martin Luther King Jr. Day",
        on_or_after(2, 15, _MONDAY): "Washington's Birthday",
        on_or_after(5, 25, _MONDAY): "Memorial Day",
        on_or_after(9, 1, _MONDAY): "Labor Day",
        on_or_after(10, 8, _MONDAY): "Columbus Day",
        thanksgiving: "Thanksgiving",
        thanksgiving + timedelta(1): "Day after Thanksgiving",
        date(year, 12, 24): "Christmas Eve",
        **observed,
        **fixed,
    }
