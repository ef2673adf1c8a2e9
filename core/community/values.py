"""Reading households and counted volumes from a field."""

from __future__ import annotations

import numpy as np

from ..language import tr
from ..log import Log
from ..tables.numbers import DAILY_CEILING, read_column, read_counts_of_vehicles
from ..tables.table import Table

MOST_HOUSEHOLDS = 1_000_000


def read_households(table: Table, name: str, log: Log, matters: np.ndarray) -> np.ndarray:
    """An empty value is none, with a warning in the rows where it `matters`."""
    households = read_column(table, table.require(name), whole=True)
    advice = tr("Households must be from 0 to {most:,}. Correct these values, or leave them empty.")
    wrong = (households < 0) | (households > MOST_HOUSEHOLDS)
    table.refuse(wrong, name, advice.format(most=MOST_HOUSEHOLDS))
    summary = tr("These have no number of households, and are taken to have none:")
    table.warn(log, np.isnan(households) & matters, name, summary)
    return np.nan_to_num(households)


def read_volumes(table: Table, name: str, log: Log) -> np.ndarray:
    """NaN where nothing was counted. Many files write 0 for that."""
    volumes = read_counts_of_vehicles(table, [table.require(name)])[:, 0]
    advice = tr("No road carries this much. If it stands for no value, leave the field empty.")
    table.refuse(volumes > DAILY_CEILING, name, advice)
    table.warn(log, volumes == 0, name, tr("A volume of 0 is taken as not counted:"))
    return np.where(volumes == 0, np.nan, volumes)
