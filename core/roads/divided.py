"""The divided roads that are drawn as two lines."""

from __future__ import annotations

from ..log import Log
from .attributes import Roads
from .network import resolve_network
from .roles._pairs import MOSTLY, Carriageway
from .roles._probes import PARALLEL
from .roles._ties import LEAST_APART_M, UNNAMED_APART_M

__all__ = [
    "LEAST_APART_M",
    "MOSTLY",
    "PARALLEL",
    "UNNAMED_APART_M",
    "Carriageway",
    "find_carriageways",
]


def find_carriageways(roads: Roads, apart_m: float, log: Log) -> dict[int, Carriageway]:
    """The roadways of the resolved network that have a twin, by line."""
    found = resolve_network(roads, apart_m, log).carriageways
    return {line: pair for line, pair in found.items() if pair.twins}
