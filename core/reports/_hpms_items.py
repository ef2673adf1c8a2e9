"""The value, method letter and date of each HPMS traffic item, and the ranges that it must keep."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ..arrays import ratio
from ..estimate.fill.sources import PREFIX
from ..factors.generic import GENERIC_NAME
from ..language import tr
from ..log import Log
from ..tables.numbers import DAILY_CEILING, read_column, read_counts_of_vehicles
from ..tables.table import Table

FUTURE_YEARS = range(18, 26)
_MOST_TRUCK_SIGMA = 0.25  # of the log of a share from photos, for it to count as known
_COUNTED = re.compile(r"recorder |mean of \d+ |\d+-hour count")
_YEAR = re.compile(r"(?:of|in) (\d{4})\b")


@dataclass
class Item:
    """`values` has one for each section, NaN where it is not known.

    A value outside `allowed` is left out, and one outside `usual` is written with a warning. Both
    ranges are of the value over its `per`.
    """

    name: str
    values: np.ndarray
    allowed: tuple[float, float]
    usual: tuple[float, float] = (-np.inf, np.inf)
    per: np.ndarray | float = 1.0
    decimals: int = 0


def items_of(
    volumes: np.ndarray, percentages: np.ndarray, future: np.ndarray, one_way: np.ndarray
) -> list[Item]:
    """From each section's AADT and two kinds of truck; its K, D and `trk_peak`; and future AADT."""
    aadt, single_unit, combination = np.floor(volumes + 0.5).T
    k_factor, d_factor = np.floor(percentages[:, :2] + 0.5).T
    of_a_truck = percentages[:, 0] * percentages[:, 2] / 100 * ratio(1, volumes[:, 1:].sum(axis=1))
    in_design_hour = np.round(of_a_truck[:, None] * volumes[:, 1:], 3).T
    usual_d = np.where(one_way, 100 / 75, 1)
    return [
        Item("AADT", aadt, (0, DAILY_CEILING)),
        Item("AADT_SINGLE_UNIT", single_unit, (0, 1), (0, 0.3999), aadt),
        Item("AADT_COMBINATION", combination, (0, 1), (0, 0.3999), aadt),
        Item("K_FACTOR", k_factor, (5, 100), (5, 19)),
        Item("DIR_FACTOR", np.where(one_way, 100, d_factor), (37.5, 100), (0, 75.01), usual_d),
        Item("PCT_DH_SINGLE_UNIT", in_design_hour[0], (0, 24.9995), decimals=3),
        Item("PCT_DH_COMBINATION", in_design_hour[1], (0, 24.9995), decimals=3),
        Item("FUTURE_AADT", np.floor(future + 0.5), (1, 4), per=aadt),
    ]


def check_ranges(items: list[Item], lines: np.ndarray, table: Table, log: Log) -> None:
    """Takes out the values that HPMS would refuse. `lines` is each section's row of the table."""

    def rows(sections: np.ndarray) -> np.ndarray:
        return np.isin(np.arange(len(table)), lines[sections])

    for item in items:
        value = ratio(item.values, item.per)
        refused, odd = ((value < low) | (value > high) for low, high in (item.allowed, item.usual))
        summary = tr(
            "{item} of these lines is outside what HPMS accepts, and has no row. Check their "
            "counts:"
        )
        table.warn(log, rows(refused), None, summary.format(item=item.name))
        summary = tr(
            "{item} of these lines is written, but HPMS will query it as unusual. Check their "
            "counts, or be ready to explain them:"
        )
        table.warn(log, rows(odd & ~refused), None, summary.format(item=item.name))
        item.values = np.where(refused, np.nan, item.values)


def read_trucks(results: Table, aadt: np.ndarray) -> np.ndarray:
    """Single-unit and combination trucks, where they were counted, or seen in great number."""
    trucks = read_counts_of_vehicles(results, ("aadt_su", "aadt_cu"))
    sources = results.texts("aadt_src")
    seen = {text: re.search(r"truck share from (\d+)", text) for text in set(sources)}
    vehicles = np.array([float(found[1]) if (found := seen[text]) else np.inf for text in sources])
    fewest = np.nan_to_num(ratio(trucks.min(axis=1), aadt)) * np.minimum(vehicles, 1e9)
    guessed = np.array(["; trucks by its" in text for text in sources], bool)
    guessed |= np.isfinite(vehicles) & (fewest < _MOST_TRUCK_SIGMA**-2)
    return np.where(guessed[:, None], np.nan, trucks)


def read_percentages(results: Table) -> np.ndarray:
    """K, D and the trucks' share of the design hour. Another state's K and D are not known."""
    columns = []
    for name in ("k_est", "d_est"):
        columns.append(read_column(results, name))
        advice = tr("Write a percentage from 1 to 100, or leave it empty.")
        results.refuse((columns[-1] < 1) | (columns[-1] > 100), name, advice)
    columns[1] = np.maximum(columns[1], 100 - columns[1])  # D is of the busier direction
    borrowed = np.array([GENERIC_NAME in text for text in results.texts("aadt_src")], bool)
    found = np.column_stack([*columns, read_column(results, "trk_peak")])
    return np.where(borrowed[:, None], np.nan, found)


def method_and_date(source: str, year: int, *, by_a_firm: bool) -> tuple[str, str]:
    """The Traffic Monitoring Guide's letter for an `aadt_src`, and the year of its newest source.

    A is for an agency's counts and B for its other methods; C and D are a firm's; E is the rest.
    """
    sources = source.split("; ")[0]
    if _COUNTED.search(sources):
        letter = "AC"[by_a_firm]
    elif source.startswith(PREFIX) or re.search(r"\d+ photo|old AADT", sources):
        letter = "BD"[by_a_firm]
    else:
        letter = "E"
    return letter, max(_YEAR.findall(sources), default=str(year))
