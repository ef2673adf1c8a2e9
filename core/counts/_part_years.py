"""Years that the counts cover only in part, completed from each recorder's other years."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import known_median, ratio
from ._unusual_years import PANDEMIC_YEARS, unusual_years

if TYPE_CHECKING:
    from .station_years import StationYear

_LEAST_OWN = 2 / 3  # of the cells in the months that most recorders counted
_LEAST_CELLS = 7
_MARCH = 2
# How far the missing months may be off: by their own trend, by chance in one month of the
# comparison, and by the growth that nothing shows if no month was counted twice.
_DRIFT, _ONE_MONTH, _UNSEEN_GROWTH = 0.02, 0.03, 0.05


@dataclass
class BorrowedMonths:
    """The missing cells of a part-year are the `donor`'s times `growth`, which is `measured` if
    some months were counted in both years. `sigma` is the relative error that this gives the AADT.
    `months` are those that most recorders counted, from 0."""

    donor: StationYear
    cells: np.ndarray
    growth: float
    measured: bool
    sigma: float
    months: range


def part_years(
    years: Sequence[StationYear], most_gaps: int
) -> Iterator[tuple[StationYear, BorrowedMonths]]:
    """Each recorder-year that lacks an AADT because the counts begin or end in it, and the months
    that it can borrow so as to leave at most `most_gaps` cells empty."""
    of_year, of_site = defaultdict(list), defaultdict(list)
    for each in years:
        of_year[each.year].append(each)
        of_site[each.site].append(each)
    unusual = unusual_years(
        {
            year: np.mean(whole, axis=0)
            for year, some in of_year.items()
            if (whole := [each.cells / each.aadt for each in some if each.usable])
        }
    )
    for year, some in of_year.items():
        months = _months_counted(some)
        for own in some if 0 < len(months) < 12 else ():
            counted = ~np.isnan(own.cells[months.start : months.stop])
            if own.usable or counted.mean() < _LEAST_OWN or counted.sum() < _LEAST_CELLS:
                continue
            donors = sorted(
                (each for each in of_site[own.site] if each is not own),
                key=lambda each: (each.year in unusual, not each.usable, abs(each.year - year)),
            )
            for donor in donors:
                borrowed = _borrow(own, donor, months)
                if borrowed and np.isnan(np.fmax(own.cells, borrowed.cells)).sum() <= most_gaps:
                    yield own, borrowed
                    break


def _months_counted(years: list[StationYear]) -> range:
    """From the first to the last month in which at least half as many recorders counted as in
    the best month."""
    counting = np.sum([~np.isnan(each.cells).any(axis=1) for each in years], axis=0)
    months = np.flatnonzero((2 * counting >= counting.max()) & (counting > 0))
    return range(months[0], months[-1] + 1) if len(months) else range(0)


def _borrow(own: StationYear, donor: StationYear, months: range) -> BorrowedMonths | None:
    cells = donor.cells.copy()
    if donor.year == PANDEMIC_YEARS[0]:
        cells[_MARCH:] = np.nan
    changes = ratio(own.cells, cells)
    changes[changes <= 0] = np.nan
    # By the median, as a holiday or a storm falls in another cell each year.
    by_month = np.log(known_median(changes, axis=1)[(~np.isnan(changes)).sum(axis=1) > 3])
    if len(by_month):
        growth = float(np.exp(np.median(by_month)))
        sigma = np.sqrt(_DRIFT**2 + _ONE_MONTH**2 / len(by_month) + by_month.var())
    elif abs(own.year - donor.year) == 1:
        growth, sigma = 1.0, _UNSEEN_GROWTH
    else:
        return None
    if own.year == PANDEMIC_YEARS[0]:
        sigma = max(sigma, 3 * _UNSEEN_GROWTH)
    sigma *= np.isnan(own.cells).mean()
    return BorrowedMonths(donor, cells * growth, growth, bool(len(by_month)), float(sigma), months)
