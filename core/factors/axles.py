"""Axle factors, which turn a tube count of axle pairs into vehicles."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import repeats_earlier
from ..language import tr
from ..log import Log
from ..tables.dates import read_years
from ..tables.numbers import read_column
from ..tables.table import Table
from .schema import ALL_RECORDERS

DEFAULT_SIGMA = 0.04
FACTOR_RANGE = (0.3, 1.05)
MOST_PER_AXLE = 0.5


@dataclass(frozen=True)
class AxleFactor:
    """Vehicles for each axle pair. A `year` or `month` of 0 stands for any."""

    year: int
    month: int
    factor: float
    sigma: float

    def years_from(self, year: int) -> float:
        """A row for any year ranks after the year's own, and before any other year's."""
        return abs(self.year - year) if self.year else 0.5


def read_axle_factors(table: Table | None, log: Log) -> dict[str, list[AxleFactor]]:
    """By group. A row without a group is for all."""
    if not table:
        return {}
    factors = read_column(table, table.require("factor"), plausible=FACTOR_RANGE)
    table.refuse(
        ~((factors >= FACTOR_RANGE[0]) & (factors <= FACTOR_RANGE[1])),
        "factor",
        tr("An axle factor is vehicles for each axle pair, such as 0.92."),
    )
    summary = tr("These axle factors seem to be for each axle. If so, double them:")
    table.warn(log, factors <= MOST_PER_AXLE, "factor", summary)
    months, sigmas = read_column(table, "month"), read_column(table, "sigma")
    table.refuse(
        ~np.isnan(months) & ~np.isin(months, range(1, 13)),
        "month",
        tr("Write 1 to 12, or nothing for any month."),
    )
    table.refuse((sigmas < 0) | (sigmas > 1), "sigma", tr("Write a σ of 4% as 0.04."))
    years = read_years(table, "year") if table.find("year") else np.zeros(len(table))
    groups = [name or ALL_RECORDERS for name in table.texts("factor_group")]
    keys = np.nan_to_num([np.unique(groups, return_inverse=True)[1], years, months]).T.astype(int)
    table.refuse(repeats_earlier(keys), None, tr("These repeat an earlier row. Delete them."))
    found: dict[str, list[AxleFactor]] = {}
    sigmas = np.nan_to_num(sigmas, nan=DEFAULT_SIGMA)
    for group, (_, year, month), factor, sigma in zip(groups, keys.tolist(), factors, sigmas):
        found.setdefault(group, []).append(AxleFactor(year, month, factor, sigma))
    return found
