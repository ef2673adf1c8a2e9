"""What uncounted roads tell one another: by their photos, or by a count still to come."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...log import Log
from . import sources
from ._expected import Expected
from ._model import NetworkModel
from ._usual import LINK
from .kriging import Lenders
from .sites import NONE, Sites

_PHOTO_LENDERS, _NEIGHBORS = 4, 8  # of each kind


@dataclass
class PhotoSites:
    """Photographed roads as weak counts. `common` is the σ that photos share, for each site's row.

    `own` is each line's row among the `sites`, or NONE.
    """

    sites: Sites
    common: np.ndarray
    own: np.ndarray


def with_photos(
    model: NetworkModel, expected: Expected, photos: PhotoSites | None, log: Log
) -> Expected:
    """What is expected of each line once the other photos along its road have been asked
    too."""
    found, places = expected.take(np.arange(len(model.kind))), model.layout.places
    if photos is None:
        return found
    near = np.isin(places.route, photos.sites.places.route) | np.isin(
        places.chain, photos.sites.places.chain
    )
    lines = np.flatnonzero(near & ~np.isnan(found.level) & (found.basis <= sources.BY_SHIPPED))
    for some in model.batches(lines, log):
        at = lines[some]
        rows = photos.sites.lenders(
            places[at], photos.own[at], dict.fromkeys(("route", "chain"), _PHOTO_LENDERS)
        )
        helped = (rows != NONE).any(axis=1)
        if helped.any():
            at, more = at[helped], Lenders.of(photos.sites, rows[helped], photos.common)
            shift, narrowing = _moved_by(model, at, expected.usual[at], more)
            found.level[at] += shift
            found.sigma[at] *= narrowing
            found.shared[at] = np.minimum(found.shared[at], found.sigma[at])
    return found


def _moved_by(
    model: NetworkModel, lines: np.ndarray, usual: np.ndarray, photos: Lenders
) -> tuple[np.ndarray, np.ndarray]:
    """What these photos add to the lines' levels, and what they leave of their σ."""
    kriging = model.krigings[model.tier[lines[0]]]
    places = model.adopted(model.layout.places[lines], lines)
    places.usual = usual
    counts = Lenders.of(kriging.sites, kriging.sites.near(places))
    without, both = (kriging.predict(places, each) for each in (counts, counts.beside(photos)))
    return both.level - without.level, np.minimum(both.sigma / without.sigma, 1)


def likenesses(model: NetworkModel, log: Log) -> tuple[np.ndarray, np.ndarray]:
    """For each line, some uncounted lines near it, and the share of each one's variance that a
    count of this line would explain."""
    size, found, places = len(model.kind), model.expected, model.layout.places
    near, explained = np.zeros((size, 3 * _NEIGHBORS), int), np.zeros((size, 3 * _NEIGHBORS))
    lines = np.flatnonzero(
        ~np.isnan(found.level) & (found.basis <= sources.BY_SHIPPED) & (model.tier != LINK)
    )
    if len(lines):
        others = Sites(places[lines], np.arange(len(lines)), *np.zeros((2, len(lines))))
    for some in model.batches(lines, log):
        at, kriging = lines[some], model.krigings[model.tier[lines[some[0]]]]
        rows = others.lenders(
            places[at], some, dict.fromkeys(("route", "chain", "road_class"), _NEIGHBORS)
        )
        shares = kriging.explained(places[at], others.places[rows]) * (rows != NONE)
        near[at, : rows.shape[1]], explained[at, : rows.shape[1]] = lines[rows], shares
    return near, explained
