"""The units that the analyst reads and types, and the rounding of figures for display.

The engine, stored fields and script parameters keep their own units, whatever is chosen here.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import floor, isfinite, log10
from typing import NamedTuple

from .language import tr

METRES_PER_MILE = 1609.344
METRES_PER_FOOT = 0.3048
KMH_PER_MPH = METRES_PER_MILE / 1000
NO_VALUE = "–"
# An AADT under the first number is shown to the nearest multiple of the second.
AADT_STEPS = ((10, 1), (1000, 10), (10_000, 100), (100_000, 500), (float("inf"), 1000))


class DisplayUnit(NamedTuple):
    """`size` is one of this unit in the engine's: a mile's is 1609.344, as lengths are meters."""

    symbol: str
    size: float
    decimals: int

    def shown(self, value: float) -> float:
        """From the engine's unit, as for an input box or a chart."""
        return value / self.size

    def stored(self, value: float) -> float:
        """To the engine's unit, as from an input box."""
        return value * self.size

    def number(self, value: float | None, decimals: int | None = None) -> str:
        """Like "1.25", for a column whose heading has the symbol."""
        if value is None or not isfinite(value):
            return NO_VALUE
        return f"{self.shown(value):,.{self.decimals if decimals is None else decimals}f}"

    def text(self, value: float | None, decimals: int | None = None) -> str:
        """Like "1.25 mi"."""
        number = self.number(value, decimals)
        return number if number == NO_VALUE else f"{number} {self.symbol}"


class UnitSystem(NamedTuple):
    key: str
    name: str
    length: DisplayUnit  # of a road, from meters
    short: DisplayUnit  # of a width, an offset or a queue, from meters
    speed: DisplayUnit  # from km/h
    density: DisplayUnit  # from vehicles a kilometer
    travel: DisplayUnit  # from vehicle-miles, which `vmt_day` of a road holds
    travel_name: str


US = UnitSystem(
    "us",
    tr("US (miles, feet, mph)"),
    DisplayUnit("mi", METRES_PER_MILE, 2),
    DisplayUnit("ft", METRES_PER_FOOT, 0),
    DisplayUnit("mph", KMH_PER_MPH, 0),
    DisplayUnit(tr("veh/mi"), 1 / KMH_PER_MPH, 1),
    DisplayUnit(tr("vehicle-miles"), 1, 0),
    tr("VMT"),
)
METRIC = UnitSystem(
    "metric",
    tr("Metric (kilometers, meters, km/h)"),
    DisplayUnit("km", 1000, 2),
    DisplayUnit("m", 1, 0),
    DisplayUnit("km/h", 1, 0),
    DisplayUnit(tr("veh/km"), 1, 1),
    DisplayUnit(tr("vehicle-kilometers"), 1 / KMH_PER_MPH, 0),
    tr("VKT"),
)
_chosen = US
_for_now: ContextVar[UnitSystem | None] = ContextVar("units", default=None)


def use_units(system: UnitSystem) -> None:
    """For this process. The plugin calls it with the remembered choice."""
    global _chosen
    _chosen = system


def units() -> UnitSystem:
    """Ask when the text is made, not on import, as the choice can change."""
    return _for_now.get() or _chosen


@contextmanager
def in_units(system: UnitSystem) -> Iterator[None]:
    """For one run that was told its units. Other threads keep the analyst's choice."""
    token = _for_now.set(system)
    try:
        yield
    finally:
        _for_now.reset(token)


def round_aadt(aadt: float) -> int:
    """As agencies publish it: 18,352 is 18,500. Halves go up, and only no traffic gives 0."""
    step = next(step for top, step in AADT_STEPS if aadt < top)
    return max(floor(aadt / step + 0.5) * step, int(aadt > 0))


def aadt_text(aadt: float | None) -> str:
    """Like "18,500", and a dash for no value."""
    return NO_VALUE if aadt is None or not isfinite(aadt) else f"{round_aadt(aadt):,}"


def round_total(total: float) -> int:
    """To three significant digits. Only no travel gives 0."""
    step = 10 ** max(floor(log10(max(total, 1))) - 2, 0)
    return max(floor(total / step + 0.5) * step, int(total > 0))


def total_text(total: float | None) -> str:
    """Three significant digits, for a total such as VMT: "48,300" or "1.25 million"."""
    if total is None or not isfinite(total):
        return NO_VALUE
    rounded = round_total(total)
    for size, form in ((10**9, tr("{n} billion")), (10**6, tr("{n} million"))):
        if rounded >= size:
            decimals = max(3 - len(str(rounded // size)), 0)
            return form.format(n=f"{rounded / size:,.{decimals}f}")
    return f"{rounded:,}"


def percent_text(share: float) -> str:
    """Like "62%". Only none and all give 0% and 100%."""
    if 0 < share < 0.005:
        return tr("under 1%")
    if 0.995 <= share < 1 - 1e-9:
        return tr("over 99%")
    return f"{share:.0%}" if isfinite(share) else NO_VALUE


def travel_text(vehicle_miles: float) -> str:
    """Like "1.25 million vehicle-miles", or the same travel in vehicle-kilometers."""
    return f"{total_text(units().travel.shown(vehicle_miles))} {units().travel.symbol}"
