"""Which lines can be filled in, with what, and what the analyst is told about it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import nan
from typing import NamedTuple

import numpy as np

from ...arrays import mean_by, ratio
from ...language import tr
from ...log import Log
from ...roads.attributes import Roads
from ...roads.divided import Carriageway
from ..equations import Z_90
from . import sources
from .kriging import Kriging
from .layout import Places, lay_out
from .sites import NONE, count_sites

DOUBT_SIGMA = 0.7  # what a doubt adds to the error of log AADT
SELECTION_SIGMA = 0.05  # even a well counted class is not counted at random
OTHER_CLASS = np.log(3)  # the gap between two classes' levels that makes lending doubtful
FEWEST_SITES, MOST_LINES_A_SITE = 3, 100
_LINES_AT_ONCE = 500  # so that the matrices stay in the processor's cache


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


class _Found(NamedTuple):
    level: np.ndarray
    sigma: np.ndarray
    basis: np.ndarray
    other_class: np.ndarray
    lender: np.ndarray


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

    `classes` defaults to the factor groups. Counted roads are taken to be typical of their class.
    `cv_shared` is the error that the known figures have in common, which is passed on whole.
    """
    wanted, drawn = np.isnan(aadt), roads.lines.lengths > 0
    lends = drawn & (aadt > 0)
    if not wanted.any() or not lends.any():
        return dict.fromkeys(np.flatnonzero(wanted).tolist(), _nothing(sources.NOTHING_COUNTED))
    labels = [name.casefold() for name in (roads.groups if classes is None else classes)]
    names, road_class = np.unique(labels, return_inverse=True)
    rough = np.exp(mean_by(road_class[lends], np.log(aadt[lends]), len(names)))[road_class]
    rough = np.where(lends, aadt, np.nan_to_num(rough, nan=aadt[lends].min()))
    layout = lay_out(roads, carriageways, road_class, rough)
    common = np.zeros(len(roads)) if cv_shared is None else np.log1p(np.nan_to_num(cv_shared) ** 2)
    noise = np.maximum((np.log(ratio(high, np.where(lends, aadt, 0))) / Z_90) ** 2 - common, 0)
    model = Kriging(count_sites(roads, layout, lends, aadt, noise), len(names))

    lines = np.flatnonzero(wanted & drawn)
    places = _in_counted_classes(layout.places[lines], model)
    lines, places = lines[places.road_class != NONE], places[places.road_class != NONE]
    filled = {
        line: _nothing(sources.NO_LENDER if drawn[line] else sources.NO_GEOMETRY)
        for line in np.setdiff1d(np.flatnonzero(wanted), lines).tolist()
    }
    _warn(
        roads,
        log,
        list(filled),
        tr("No counted road can lend these lines a figure, so only a photo gives them one:"),
    )
    if not len(lines):
        return filled

    found = _predict(model, places, log)
    sites = model.class_sites[places.road_class]
    by_class = found.basis == sources.BY_CLASS
    needed = np.bincount(places.road_class[by_class], minlength=len(names)) / MOST_LINES_A_SITE
    doubt = np.select(
        [
            found.other_class | (places.road_class != road_class[lines]),
            by_class & (names == "")[places.road_class],
            by_class & (sites < np.maximum(needed[places.road_class], FEWEST_SITES)),
        ],
        [sources.OTHER_CLASS, sources.NO_CLASS, sources.FEW_COUNTS],
    )
    doubted = DOUBT_SIGMA**2 * (doubt > 0)
    # A doubt about the class is one error for all its lines, and so is the error of its level.
    inherited = SELECTION_SIGMA**2 + common[lends].mean()
    shared = found.sigma**2 / sites + inherited + doubted * by_class
    variance = found.sigma**2 * (1 + by_class / sites) + inherited + doubted
    figure, spread = np.exp(found.level) * layout.share[lines], np.exp(Z_90 * np.sqrt(variance))
    texts = sources.describe(found.basis, layout.share[lines] < 1, doubt)
    groups = [f"{sources.PREFIX}{names[code] or 'any class'}" for code in range(len(names))]
    stretch = np.column_stack([found.lender, places.chain])
    _, first, stretch = np.unique(stretch, axis=0, return_index=True, return_inverse=True)
    columns = (
        *(each.tolist() for each in (figure, figure / spread, figure * spread)),
        texts,
        np.sqrt(np.expm1(np.minimum(shared, variance))).tolist(),
        [groups[code] for code in places.road_class.tolist()],
        lines[first][stretch.ravel()].tolist(),
    )
    filled.update(zip(lines.tolist(), map(Filled, *columns)))
    log.warn(sources.summary(found.basis))
    if classes is None and by_class.any() and names[-1]:
        log.warn(sources.groups_stand_in())
    for code, warning in sources.warnings().items():
        _warn(roads, log, lines[doubt == code], warning)
    return filled


def _nothing(reason: str) -> Filled:
    return Filled(nan, nan, nan, reason)


def _in_counted_classes(places: Places, model: Kriging) -> Places:
    """A line of a class that was never counted takes the class of its route, or else NONE."""
    strays = model.class_sites[places.road_class] == 0
    nearest = model.sites.nearest(places[strays], "route", 1)[:, 0]
    adopted = model.sites.places.road_class[nearest]
    places.road_class[strays] = np.where(nearest == NONE, NONE, adopted)
    return places


def _predict(model: Kriging, places: Places, log: Log) -> _Found:
    parts = []
    for first in range(0, len(places), _LINES_AT_ONCE):
        log.progress(first / len(places))
        some = places[np.arange(first, min(first + _LINES_AT_ONCE, len(places)))]
        lenders = model.sites.near(some)
        found = model.predict(some, lenders)
        lent, present = model.sites.places[lenders], lenders != NONE
        on_route = (present & (lent.route == some.route[:, None])).any(axis=1)
        connected = (present & (lent.chain == some.chain[:, None])).any(axis=1)
        basis = np.select(
            [on_route, connected], [sources.BY_ROUTE, sources.BY_CHAIN], sources.BY_CLASS
        )
        step = model.class_level[lent.road_class] - model.class_level[some.road_class, None]
        other_class = np.abs((found.weights * step).sum(axis=1)) > OTHER_CLASS
        main = lenders[np.arange(len(some)), found.weights.argmax(axis=1)]
        parts.append((found.level, found.sigma, basis, other_class, model.sites.site[main]))
    return _Found(*map(np.concatenate, zip(*parts)))


def _warn(roads: Roads, log: Log, lines: Sequence[int] | np.ndarray, summary: str) -> None:
    roads.table.warn(log, np.isin(np.arange(len(roads)), lines), None, summary)
