"""Roads whose traffic follows from one other: dead ends from their homes and their way in, and
ramps and roundabouts from the road that they serve."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...arrays import first_known, mean_by, ratio, sum_by
from ...community.paper import TRIP_RATE
from ...roads.graph.graphs import most_by
from ...roads.network import RoadNetwork
from ...roads.role import Role
from . import sources
from ._expected import Expected
from ._trees import nearest_marked
from ._usage import TOWN_HOMES_A_KM, Usage
from ._usual import LEAST_AADT, LINK

if TYPE_CHECKING:
    from ._model import NetworkModel


# σ of log AADT. They are judged: hardly any dead end or ramp in the public data has a count.
HOMES_SIGMA, FRONTAGE_SIGMA, NO_HOMES_SIGMA, BEHIND_A_COUNT_SIGMA = 0.45, 0.8, 1.0, 0.4
TRIP_RATE_SIGMA = 0.2  # one county's rate, used for all dead ends alike
RAMP_SHARE, RAMP_SIGMA, BUSIEST_USUAL_RAMP = 0.07, 0.8, 12_000
ROUNDABOUT_SIGMA, OPPOSITE_SIGMA = 0.35, 0.15
_SERVED_WITHIN_M = 150.0
_DEEPEST_NESTING = 50


def follow_the_homes(
    found: Expected,
    lines: np.ndarray,
    usage: Usage,
    known: np.ndarray,
    metres: np.ndarray,
    *,
    has_homes: bool,
) -> None:
    """Give `lines`, a mask of dead ends, the trips of the homes behind them (Wang, Bai and Bao
    2011).

    Behind a counted way in, those are scaled to the count, which is also their ceiling.
    """
    homes = usage.homes_behind
    empty = homes < 0.25  # it leads to something else, or the homes are not all mapped
    trips = TRIP_RATE * np.where(empty, TOWN_HOMES_A_KM * metres / 4000, homes) + LEAST_AADT / 2
    sigma = np.where(empty, NO_HOMES_SIGMA, HOMES_SIGMA if has_homes else FRONTAGE_SIGMA)
    basis = np.where(empty | (not has_homes), sources.BY_FRONTAGE, sources.BY_HOMES)
    counted = known > 0
    way_in = nearest_marked(usage.way_in, counted)
    behind = (way_in >= 0) & lines
    entering = np.where(behind, known[way_in], np.inf)
    scaled = known[way_in] * np.minimum(trips / np.nan_to_num(trips[way_in], nan=np.inf), 0.9)
    has_share = behind & ~np.isnan(trips[way_in])
    trips = np.where(has_share, np.nan_to_num(scaled), np.minimum(trips, entering))
    trips = np.maximum(trips, _most_behind(usage.way_in, np.where(counted, known, 0)))
    found.level[lines] = np.log(trips[lines])
    found.sigma[lines] = np.where(has_share, BEHIND_A_COUNT_SIGMA, sigma)[lines]
    found.shared[lines] = np.where(has_share, 0, sigma * TRIP_RATE_SIGMA / HOMES_SIGMA)[lines]
    found.basis[lines] = np.where(has_share, sources.BY_ENTRANCE, basis)[lines]
    found.ceiling[lines] = np.minimum(found.ceiling, np.maximum(entering, trips))[lines]
    found.usual[lines], found.doubt[lines] = found.level[lines], 0
    found.lender[lines] = nearest_marked(usage.way_in, usage.way_in < 0)[lines]


def _most_behind(way_in: np.ndarray, counted: np.ndarray) -> np.ndarray:
    """A way in carries at least the busiest count behind it."""
    inner, most = np.flatnonzero(way_in >= 0), counted
    for _ in range(_DEEPEST_NESTING):
        passed = np.maximum(most, most_by(way_in[inner], most[inner], len(way_in)))
        if (passed == most).all():
            break
        most = passed
    return most


def follow_the_twins(
    found: Expected,
    network: RoadNetwork,
    wanted: np.ndarray,
    two_way: np.ndarray,
    variance: np.ndarray,
) -> None:
    """A roadway carries about as much as the counted one opposite, whose log has that
    `variance`."""
    line, twin = network.twin_pairs.T
    _agree(found, network, line, twin)
    counted = wanted[line] & (two_way[twin] > 0) & (network.divided[line] == 1)
    line, twin, size = line[counted], twin[counted], len(wanted)
    beside = np.array([network.carriageways[a].shares.get(b, 1) for a, b in zip(line, twin)], float)
    covered = sum_by(line, beside, size)
    lines = np.flatnonzero(covered >= 0.5)
    level, own = (
        sum_by(line, beside * each, size)[lines] / covered[lines]
        for each in (np.log(two_way[twin]), variance[twin])
    )
    found.level[lines] = found.usual[lines] = level
    found.sigma[lines], found.shared[lines] = np.sqrt(own + OPPOSITE_SIGMA**2), 0
    found.basis[lines], found.doubt[lines] = sources.BY_TWIN, 0


def _agree(found: Expected, network: RoadNetwork, line: np.ndarray, twin: np.ndarray) -> None:
    """Two uncounted roadways are one road, so each takes the mean of its level and its twins'."""
    whole = (network.divided[line] == 1) & (found.basis[twin] <= sources.BY_SHIPPED)
    line, twin = line[whole], twin[whole]
    beside = np.array([network.carriageways[a].shares.get(b, 1) for a, b in zip(line, twin)], float)
    beside += 0 * found.level[twin]
    size = len(found.level)
    across = ratio(sum_by(line, beside * found.level[twin], size), sum_by(line, beside, size))
    rows = ~np.isnan(across) & (found.basis <= sources.BY_SHIPPED)
    found.level[rows] = (found.level[rows] + across[rows]) / 2


def follow_the_served(model: NetworkModel, lines: np.ndarray, known: np.ndarray) -> None:
    """Give a mask of ramps and roundabouts their usual part of the road that they serve."""
    if not lines.any():
        return
    found, label, is_link = model.expected, model.layout.places.road_class, model.tier == LINK
    counted = np.log(np.where(model.lends, known, np.nan) / model.layout.share)
    served = _served_levels(model.network, is_link, first_known(counted, found.level))
    level = first_known(served, model.usual.shipped)
    # Counted links correct the usual share, which weighs as much as four of them.
    excess = np.where(is_link, counted - level, np.nan)
    level += (sum_by(label, excess, len(model.labels)) / (model.class_sites + 4))[label]
    chain = model.layout.places.chain
    along = mean_by(chain, np.where(is_link, counted, np.nan), len(chain))[chain]
    sigma = np.where(model.network.role == Role.ROUNDABOUT, ROUNDABOUT_SIGMA, RAMP_SIGMA)
    sigma = np.where(np.isnan(along), np.hypot(sigma, np.where(np.isnan(served), 0.6, 0.3)), 0.35)
    basis = np.select(
        [~np.isnan(along), ~np.isnan(served)],
        [sources.BY_CHAIN, sources.BY_HOST],
        sources.BY_SHIPPED,
    )
    found.level[lines] = found.usual[lines] = first_known(along, level)[lines]
    found.sigma[lines], found.shared[lines] = sigma[lines], sigma[lines] / 2
    found.basis[lines] = basis[lines]


def _served_levels(network: RoadNetwork, is_link: np.ndarray, level: np.ndarray) -> np.ndarray:
    """For ramps and roundabouts, the usual log traffic by the busiest road beside them; else NaN.

    As for any one-way line, it is twice the line's own.
    """
    index, busiest = network.roads.index, np.zeros(len(level))
    pieces = np.flatnonzero(is_link[index.line])
    is_ring = network.role == Role.ROUNDABOUT
    for first in range(0, len(pieces), 20_000):
        hits = index.near(index.middle[pieces[first : first + 20_000]], _SERVED_WITHIN_M)
        own, other = index.line[pieces[first + hits.place]], index.line[hits.piece]
        fits = ~is_link[other] & (~is_ring[own] | (hits.distance < 15))
        beside = most_by(own[fits], np.nan_to_num(np.exp(level[other[fits]])), len(level))
        busiest = np.maximum(busiest, beside)
    ramp = 2 * np.minimum(RAMP_SHARE * busiest, BUSIEST_USUAL_RAMP)
    served = np.where(is_ring, busiest * np.where(network.is_one_way, 1, 0.5), ramp)
    return np.log(np.where(served > 0, served, np.nan))
