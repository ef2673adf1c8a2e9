"""The estimate's lines as a report lists them: by name, and with the whole road's AADT."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ..estimate._source_kinds import SOURCE_KINDS, source_kinds
from ..language import tr
from ..roads._stored import stored_roles, stored_shares
from ..roads.role import Role
from ..tables.numbers import read_counts_of_vehicles
from ..units import NO_VALUE, aadt_text
from ..vmt.figures import MISSING
from ..vmt.totals import Layer


class RoadFacts:
    """One entry a line. `aadt`, `low` and `high` are two-way on a divided highway, and NaN if none.

    `listed` leaves out repeats and second roadways, so that a list has each road once.
    """

    def __init__(self, layer: Layer, names: Sequence[str] = ()) -> None:
        self.roads = roads = layer.roads
        results = roads.table if layer.results is None else layer.results
        role = stored_roles(results)
        self.role = np.full(len(roads), Role.OPEN) if role is None else role
        self.share = np.where(self.role == Role.MANAGED, 1, stored_shares(results))
        self.known = layer.figures.basis != MISSING
        self.aadt = np.where(self.known, layer.figures.aadt / self.share, np.nan)
        self.low, self.high = (
            read_counts_of_vehicles(results, [name])[:, 0] / self.share
            for name in ("aadt_lo", "aadt_hi")
        )
        self.low[layer.figures.assumed] = np.nan
        self.sources = results.texts("aadt_src")
        self.kind = source_kinds(self.sources)
        self.length_m = np.where(self.role == Role.REPEAT, 0, roads.lines.lengths)
        self.listed = self.known & ~np.isin(self.role, (Role.REPEAT, Role.NON_INVENTORY))
        found = zip(names or roads.names, roads.names, roads.routes)
        self.names = [given or name or route for given, name, route in found]

    def title(self, line: int) -> str:
        """Like "Main Street (1043)"."""
        name, road = self.names[line], self.roads.ids[line]
        if name and road and name != road:
            return f"{name} ({road})"
        return name or (tr("Road {id}").format(id=road) if road else tr("Unnamed road"))

    def interval(self, line: int) -> str:
        low, high = self.low[line], self.high[line]
        return NO_VALUE if np.isnan(low + high) else f"{aadt_text(low)} – {aadt_text(high)}"

    def source(self, line: int) -> str:
        return SOURCE_KINDS[self.kind[line]].label

    def ranked(self, wanted: np.ndarray, score: np.ndarray) -> list[int]:
        """The highest-scoring wanted line of each road id, from the highest down."""
        lines = np.flatnonzero(wanted)
        lines = lines[np.argsort(-score[lines], kind="stable")]
        return first_of_each(lines.tolist(), self.roads.road_of_line[lines].tolist())


def first_of_each(lines: Iterable[int], keys: Iterable[object]) -> list[int]:
    first: dict[object, int] = {}
    for line, key in zip(lines, keys):
        first.setdefault(key, line)
    return list(first.values())
