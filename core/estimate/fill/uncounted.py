"""Which lines can be filled in, with what, and what the analyst is told about it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import nan
from typing import NamedTuple

import numpy as np

from ...language import tr
from ...log import Log
from ...roads.attributes import Roads
from ...roads.divided import Carriageway
from ...roads.network import resolve_network
from ..equations import Z_90
from . import sources
from ._class_doubts import DOUBT_SIGMA, FEWEST_SITES, MOST_LINES_A_SITE
from ._expected import Expected, under_ceiling
from ._model import OTHER_CLASS, SELECTION_SIGMA, GroundFigures, NetworkModel

__all__ = [
    "DOUBT_SIGMA",
    "FEWEST_SITES",
    "MOST_LINES_A_SITE",
    "OTHER_CLASS",
    "SELECTION_SIGMA",
    "Filled",
    "fill_uncounted",
    "report_filling",
]


class Filled(NamedTuple):
    """A line's own traffic with its 90% interval, or NaN and the reason in `source`.

    The last three are the output fields of those names. `err_road` is a line's index.
    """

    aadt: float
    low: float
    high: float
    source: str
    cv_shared: float = nan
    err_group: str = ""
    err_road: int = 0


def fill_uncounted(
    roads: Roads,
    carriageways: Mapping[int, Carriageway],
    aadt: np.ndarray,
    high: np.ndarray,
    log: Log,
    classes: Sequence[str] | None = None,
    cv_shared: np.ndarray | None = None,
) -> dict[int, Filled]:
    """An entry for each line whose `aadt` is NaN. `high` is the top of each known 90% interval.

    `classes` defaults to the roads' own, or else to the factor groups. `cv_shared` is the error
    that the known figures have in common, which is passed on whole.
    """
    network = replace(resolve_network(roads, 0, Log()), carriageways=dict(carriageways))
    network.twin[list(carriageways)] = [(each.twins or [-1])[0] for each in carriageways.values()]
    wanted = np.isnan(aadt) & (roads.lines.lengths > 0)
    filled = dict.fromkeys(
        np.flatnonzero(np.isnan(aadt)).tolist(), Filled(nan, nan, nan, sources.NO_GEOMETRY)
    )
    if not wanted.any():
        return filled
    ground = GroundFigures.of(aadt, high, 0 * aadt if cv_shared is None else cv_shared)
    model = NetworkModel(network, ground, wanted, log, classes=classes)
    found, lines = model.expected, np.flatnonzero(wanted)
    report_filling(model, found, wanted, log)
    own, share = found.take(lines), model.layout.share[lines]
    level, sigma = under_ceiling(own.level, own.sigma, own.ceiling)
    texts = np.where(
        np.isnan(level), sources.NO_LENDER, sources.describe(own.basis, share < 1, own.doubt)
    )
    groups, first = model.error_groups(lines, found)
    figures = (np.exp(level + side * Z_90 * sigma) * share for side in (0, -1, 1))
    columns = *figures, texts, np.sqrt(np.expm1(own.shared**2)), groups, first - 1
    filled.update(zip(lines.tolist(), map(Filled, *(each.tolist() for each in columns))))
    return filled


def report_filling(model: NetworkModel, expected: Expected, lines: np.ndarray, log: Log) -> None:
    """Say what a mask of lines was filled in from, and list those that are doubtful or left
    bare."""
    roads, filled = model.network.roads, lines & ~np.isnan(expected.level)
    summary = tr(
        "Nothing is known of these lines that would give them an estimate: they continue no "
        "counted road, and have no class that is understood or counted. Give a class field, or "
        "count them:"
    )
    roads.table.warn(log, lines & ~filled, None, summary)
    if not filled.any():
        return
    log.warn(roads.table.pointing_at(filled, sources.summary(expected.basis[filled])))
    by_group = filled & (expected.basis == sources.BY_CLASS) & np.isnan(model.usual.shipped)
    if roads.classes is None and roads.fields.group and by_group.any():
        log.warn(roads.table.pointing_at(by_group, sources.groups_stand_in(int(by_group.sum()))))
    for code, warning in sources.warnings().items():
        roads.table.warn(log, filled & (expected.doubt == code), None, warning)
