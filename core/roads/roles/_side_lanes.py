"""Third roadways beside a highway: managed lanes, and frontage or collector roads."""

from __future__ import annotations

import numpy as np

from ...arrays import pair_keys, ratio, sum_by
from ...log import Log
from ..attributes import BACKWARD, Roads
from ..graph.graphs import best_of_each
from ._facing import Facing
from ._pairs import MOSTLY
from ._probes import probes_on
from ._ties import ALIKE

MANAGED_WITHIN_M = 20.0  # of the lanes that they run with; a frontage road lies further out
_HOST_WITHIN_M = 100.0


def is_third_roadway(roads: Roads, facing: Facing) -> np.ndarray:
    """Lines that belong to a highway, but whose neighbor has a nearer twin for most of the way."""
    spurned = facing.take(~facing.returned & (facing.tie <= ALIKE))
    return ratio(sum_by(spurned.line, spurned.metres, len(roads)), roads.lines.lengths) >= MOSTLY


def hosts_of(
    roads: Roads, lines: np.ndarray, may_host: np.ndarray, log: Log
) -> tuple[np.ndarray, np.ndarray]:
    """For a mask of lines: the roadway that each runs with for longest, or -1; and how far off."""
    index, host, apart = roads.index, np.full(len(roads), -1), np.full(len(roads), np.inf)
    if not lines.any():
        return host, apart
    probes = probes_on(index, lines[index.line])
    travel = np.where(roads.one_way == BACKWARD, -1, 1) * roads.is_one_way
    found = []
    for seen in probes.beside(_HOST_WITHIN_M, log):
        a, b = probes.line[seen.probe], index.line[seen.piece]
        fits = np.flatnonzero(may_host[b] & (seen.cosine * travel[a] * travel[b] >= 0))
        best = fits[best_of_each(seen.probe[fits], seen.distance[fits])]
        found.append((a[best], b[best], seen.distance[best]))
    if not found:
        return host, apart
    a, b, distance = map(np.concatenate, zip(*found))
    pair = np.unique(pair_keys(a, b, len(roads)), return_inverse=True)[1]
    probes_beside = np.bincount(pair)[pair]
    best = best_of_each(a, -probes_beside)
    host[a[best]] = b[best]
    apart[a[best]] = (np.bincount(pair, distance)[pair] / probes_beside)[best]
    return host, apart
