"""The record of what the quality rules left out, and why."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from .overrides import site_days
from .rows import TOTAL, CountRows

REPEATED_ROW = "repeated row"
CONFLICTING_ROWS = "repeated rows disagree"
MISSING_CLASS = "missing vehicle class"
ZERO_RUN = "zeros that mean not counted"
STUCK_VALUE = "stuck value"
SPIKE = "spike"
PART_HOUR = "part-hour beside an outage"
MISSING_DIRECTION = "missing direction"
COLLAPSED = "volume collapsed, as by a dead direction or lane"
PART_DAY = "part-day beside an outage"
BY_ANALYST = "excluded by the analyst"


@dataclass(frozen=True)
class Exclusion:
    site: str
    day: int
    direction: str
    hours: str
    reason: str
    row: int


@dataclass
class Exclusions:
    """`spared` holds the days, as `site_days` numbers them, from which no rule removes a value."""

    listed: list[Exclusion] = field(default_factory=list)
    spared: np.ndarray | None = None

    def note(self, counts: CountRows, cells: np.ndarray, reason: str) -> None:
        """List the rows that have any cell in a mask shaped like `counts.volumes`."""
        for at in np.flatnonzero(cells.any(axis=1)):
            site, direction = counts.sites[counts.site[at]], counts.directions[counts.direction[at]]
            day, row = int(counts.day[at]), int(counts.row[at])
            self.listed.append(Exclusion(site, day, direction, _hours_text(cells[at]), reason, row))

    def remove(self, counts: CountRows, cells: np.ndarray, reason: str) -> None:
        """Blank these cells, and list those that held a value."""
        cells = cells & ~np.isnan(counts.volumes)
        if self.spared is not None:
            cells[np.isin(site_days(counts.site, counts.day), self.spared)] = False
        self.note(counts, cells, reason)
        counts.volumes[cells] = np.nan

    def summary(self) -> str:
        reasons = Counter(exclusion.reason for exclusion in self.listed)
        return "; ".join(f"{reason}: {count:,}" for reason, count in reasons.most_common())


def _hours_text(cells: np.ndarray) -> str:
    if cells[TOTAL] or cells[:TOTAL].all():
        return "whole day"
    edges = np.flatnonzero(np.diff(cells[:TOTAL], prepend=False, append=False))
    spans = zip(edges[::2], edges[1::2] - 1)
    return ", ".join(f"h{a:02}" if a == b else f"h{a:02}-h{b:02}" for a, b in spans)
