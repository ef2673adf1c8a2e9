"""The lines with no count: what the network expects of each, moved by the photos."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import first_known
from ...log import Log
from ...roads.road_classes import RoadClass
from .. import doubts
from ..equations import Z_90
from ..fill import sources
from ..fill._class_doubts import SHIPPED_SHARED_SIGMA
from ..fill._expected import Expected, capacity, under_ceiling
from ..fill._model import NetworkModel
from ..fill._neighbors import PhotoSites, with_photos
from ..fill.sites import NONE, Sites
from ..line import NO_ESTIMATE, NO_EVIDENCE
from ..sightings import clutter_variance
from ._columns import ResultColumns
from ._from_photos import Photographed
from ._likelihood import Passes, Update, update_by_photos

PARKED_A_KM = 4.0  # on a town's local street, standing cars that were counted as traffic
PHOTOS_ALIKE = 0.5  # of the error common to a road's photos, the part that its neighbors' have too
FREEWAY_KMH, FREEWAY_LANES = 100, 4  # a snapshot this fast and wide is of a freeway
WITH_THE_NETWORK = " + the network"
BY_PHOTOS_NEARBY = "helped by photos along its road"


@dataclass
class Modeled:
    """For every line: what was expected `before` any photo, and of it before its `own`. The passes
    of those were `due` so many vehicles, and showed `seen`."""

    before: Expected
    own: Expected
    due: np.ndarray
    seen: np.ndarray


def add_network(
    model: NetworkModel,
    wanted: np.ndarray,
    found: ResultColumns,
    photographed: Photographed | None,
    log: Log,
) -> Modeled:
    """Fills in the `wanted` lines, which have no figure from the ground."""
    size = len(wanted)
    before = model.expected.take(np.arange(size))
    prior, posterior = before, before
    due, seen = np.full((2, size), np.nan)
    pictured = np.zeros(size, bool)
    if photographed and len(photographed.passes.line):
        _use_snapshot_lanes(model, before, photographed)
        pictured[photographed.passes.line] = True
        pictured &= wanted & ~np.isnan(before.level)
    if photographed and pictured.any():
        lines, passes = np.flatnonzero(pictured), _with_parked_cars(model, photographed.passes)
        first = update_by_photos(lines, before.level[lines], before.sigma[lines], passes)
        prior = with_photos(model, before, _as_sites(model, before, lines, first), log)
        update = update_by_photos(lines, prior.level[lines], prior.sigma[lines], passes)
        posterior = prior.take(np.arange(size))
        posterior.level[lines], posterior.sigma[lines] = update.level, update.sigma
        traffic = np.exp(prior.level[passes.line]) * passes.exposure + passes.clutter
        due, seen = (np.bincount(passes.line, each, size) for each in (traffic, passes.vehicles))
    _write(model, found, wanted, pictured, prior, posterior)
    found.note(~pictured & (np.abs(prior.level - before.level) > 0.005), BY_PHOTOS_NEARBY)
    return Modeled(before, prior, due, seen)


def _use_snapshot_lanes(
    model: NetworkModel, expected: Expected, photographed: Photographed
) -> None:
    """Where the road layer gives no lanes and no count speaks, those of the snapshots set the
    level."""
    lanes = np.where(np.isnan(model.network.roads.lanes), photographed.lanes, np.nan)
    fast = (photographed.speed_kmh >= FREEWAY_KMH) & (lanes >= FREEWAY_LANES)
    kind = np.where(fast & (model.kind == RoadClass.UNKNOWN), RoadClass.FREEWAY, model.kind)
    level, sigma = model.shipped.level(kind, model.urban, lanes)
    mute = np.isnan(expected.level)
    rows = (mute | (expected.basis == sources.BY_SHIPPED)) & ~np.isnan(lanes + level)
    rows &= kind != RoadClass.LOCAL
    expected.level[rows] = expected.usual[rows] = level[rows]
    expected.sigma[rows], expected.shared[rows] = sigma[rows], SHIPPED_SHARED_SIGMA
    expected.basis[rows], expected.doubt[rows] = sources.BY_SHIPPED, 0
    told = ~np.isnan(lanes) & (expected.basis != sources.BY_ENTRANCE)
    expected.ceiling[told] = capacity(kind, lanes)[told]


def _with_parked_cars(model: NetworkModel, passes: Passes) -> Passes:
    rate = PARKED_A_KM * (model.kind == RoadClass.LOCAL) * np.nan_to_num(model.urban, nan=1)
    parked = rate[passes.line] * passes.metres / 1000
    found = passes.take(np.arange(len(parked)))
    found.clutter += parked
    more = clutter_variance(found.clutter, passes.metres) - clutter_variance(
        passes.clutter, passes.metres
    )
    found.clutter_variance += more
    return found


def _as_sites(
    model: NetworkModel, before: Expected, lines: np.ndarray, update: Update
) -> PhotoSites | None:
    """One site for each photographed road, as its lines and roadways share their photos."""
    network = model.network
    road = network.roads.road_of_line
    road = np.where(network.divided > 0, np.minimum(road, road[network.twin]), road)
    lends = np.flatnonzero(before.basis[lines] <= sources.BY_SHIPPED)
    if not len(lends):
        return None
    places = model.layout.places[lines[lends]]
    places.usual = before.usual[lines[lends]]
    own = np.full(len(road), NONE)
    own[lines[lends]] = np.arange(len(lends))
    sites = Sites(places, road[lines[lends]], update.reading[lends], update.noise[lends])
    return PhotoSites(sites, np.sqrt(PHOTOS_ALIKE * update.common[lends]), own)


def _write(
    model: NetworkModel,
    found: ResultColumns,
    wanted: np.ndarray,
    pictured: np.ndarray,
    prior: Expected,
    posterior: Expected,
) -> None:
    share, source = model.layout.share, found["aadt_src"]
    mute = wanted & np.isnan(posterior.level) & np.isnan(found["aadt_est"])
    found.note(mute, sources.NOTHING_KNOWN)
    lines = np.flatnonzero(wanted & ~np.isnan(posterior.level))
    found["aadt_net"][lines] = (
        np.exp(under_ceiling(prior.level, prior.sigma, prior.ceiling)[0]) * share
    )[lines]
    level, sigma = under_ceiling(
        posterior.level[lines], posterior.sigma[lines], prior.ceiling[lines]
    )
    aadt = np.exp(level) * share[lines]
    for name in ("aadt_trk", "aadt_su", "aadt_cu"):
        found[name][lines] *= aadt / np.where(
            found["aadt_est"][lines] > 0, found["aadt_est"][lines], np.nan
        )
    found["aadt_est"][lines], found["aadt_mean"][lines] = (
        aadt,
        aadt * np.exp(prior.skew[lines] * sigma**2 / 2),
    )
    found["aadt_lo"][lines], found["aadt_hi"][lines] = aadt * np.exp(Z_90 * sigma * [[-1], [1]])
    found["road_share"][lines] = 1 - model.network.divided[lines] / 2
    weight = np.where(pictured, 1 - (posterior.sigma / prior.sigma) ** 2, np.nan)[lines]
    found["w_img"][lines] = weight
    of_photos = np.nan_to_num(weight * found["cv_shared"][lines])
    shared = np.minimum(
        np.hypot(prior.shared[lines] * (1 - np.nan_to_num(weight)), of_photos), sigma
    )
    found["cv_shared"][lines] = np.sqrt(np.expm1(shared**2))
    found["err_group"][lines], found["err_road"][lines] = model.error_groups(lines, prior)
    basis = np.array(
        sources.describe(prior.basis[lines], share[lines] < 1, prior.doubt[lines]), object
    )
    pairs = list(zip(source[lines].tolist(), basis.tolist()))
    texts = {pair: _source(*pair) for pair in set(pairs)}
    source[lines] = [texts[pair] for pair in pairs]
    cut = pictured & (first_known(posterior.level, 0 * share) > np.log(prior.ceiling))
    found.note(cut & (prior.basis != sources.BY_ENTRANCE), doubts.AT_CAPACITY)


def _source(own: str, expected: str) -> str:
    """`own` is what the line's own evidence came to, and `expected` what the network rests on."""
    if own.startswith(NO_ESTIMATE):
        rejected = own.removeprefix(NO_ESTIMATE)
        return expected if rejected == NO_EVIDENCE else f"{expected}; {rejected}"
    photos, *notes = own.split("; ")
    basis = expected.removeprefix(sources.PREFIX).split("; ")[0]
    kept = [note for note in notes if note not in (doubts.ONLY_EMPTY, doubts.OTHER_SIDE_ASSUMED)]
    return "; ".join([photos + WITH_THE_NETWORK, basis, *kept])
