"""What follows from how the roads are drawn: repeats, managed lanes, each line's share, and VMT."""

from __future__ import annotations

import numpy as np

from ...arrays import mean_by, ratio, sum_by
from ...roads.lines import METRES_PER_MILE
from ...roads.network import NO_LINE, RoadNetwork
from ...roads.role import Role, role_words
from ..equations import Z_90
from ..line import DAILY_SPLIT_SIGMA, NO_ESTIMATE
from ._columns import ResultColumns

MANAGED_LANE_USE = 0.6  # of a general lane's daily traffic; judged
MANAGED_SIGMA = 0.5
COUNTED_SPLIT_SIGMA = 0.02
ROUTE_SPLIT_CARRIED = 0.6  # of the imbalance that was counted elsewhere on the route
WITH_MANAGED_LANES = "shared between general and managed lanes"
_GENERAL_LANES = 3


def shares_with_its_host(network: RoadNetwork, found: ResultColumns) -> np.ndarray:
    """Managed lanes with no count of their own. Their highway's figure is taken as of all lanes."""
    return (network.role == Role.MANAGED) & (network.twin != NO_LINE) & np.isnan(found["aadt_gnd"])


def add_shares(network: RoadNetwork, found: ResultColumns, *, lean: bool) -> None:
    """`road_share` and its interval. With `lean`, an uncounted split follows that of its route."""
    size, aadt, share = len(network.role), found["aadt_est"], found["road_share"]
    line, twin = network.twin_pairs.T
    whole = (network.divided[line] == 1) & (network.divided[twin] == 1) & (line != twin)
    whole &= ~np.isnan(aadt[twin])
    weight = (
        np.array([network.carriageways[a].shares.get(b, 1) for a, b in network.twin_pairs.tolist()])
        * whole
    )
    across = ratio(sum_by(line, weight * aadt[twin], size), sum_by(line, weight, size))
    own = found["own_figure"] == 1
    added = (own | (sum_by(line, own[twin], size) > 0)) & (aadt + across > 0)
    share[added] = (aadt / np.where(added, aadt + across, 1))[added]
    counted = (found["split_counted"] == 1) | (added & own & (sum_by(line, own[twin], size) > 0))
    if lean and counted.any():
        _lean_on_the_route(network, found, counted, ~added & ~counted)
    error = Z_90 * np.where(counted, COUNTED_SPLIT_SIGMA, DAILY_SPLIT_SIGMA) / 2 * network.divided
    found["share_lo"][:], found["share_hi"][:] = np.clip([share - error, share + error], 0, 1)


def _lean_on_the_route(
    network: RoadNetwork, found: ResultColumns, counted: np.ndarray, assumed: np.ndarray
) -> None:
    family, share = network.routes.family, found["road_share"]
    sign = (network.role == Role.INVENTORY) * 1.0 - (network.role == Role.NON_INVENTORY)
    sign *= (network.divided == 1) & (family > 0) & (sign * sign[network.twin] < 0)
    # A lopsided count is of one interchange, and says nothing of the next.
    excess = np.where(
        counted & (sign != 0) & (np.abs(share - 0.5) < 0.1), (share - 0.5) * sign, np.nan
    )
    leant = 0.5 + ROUTE_SPLIT_CARRIED * sign * mean_by(family, excess, family.max() + 1)[family]
    lines = np.flatnonzero(assumed & (sign != 0) & (share == 0.5) & ~np.isnan(leant))
    found.scale(lines, leant[lines] / 0.5)
    share[lines] = leant[lines]


def share_with_managed_lanes(
    network: RoadNetwork, found: ResultColumns, managed: np.ndarray
) -> None:
    lines = np.flatnonzero(managed & ~np.isnan(found["aadt_est"][network.twin]))
    if not len(lines):
        return
    host, lanes, metres = network.twin[lines], network.roads.lanes, network.roads.lines.lengths
    use = MANAGED_LANE_USE * np.nan_to_num(lanes[lines], nan=1)
    part = use / (use + np.nan_to_num(lanes[host], nan=_GENERAL_LANES))
    found.copy_rows(lines, host)
    lost = np.minimum(ratio(sum_by(host, part * metres[lines], len(metres)), metres), 0.5)
    hosts = np.unique(host)
    for rows, factor in ((lines, part), (hosts, 1 - lost[hosts])):
        found.scale(rows, factor)
        for name in ("road_share", "share_lo", "share_hi"):
            found[name][rows] *= factor
        found.note(rows, WITH_MANAGED_LANES)
    spread = np.exp(Z_90 * MANAGED_SIGMA)
    found["aadt_lo"][lines] /= spread
    found["aadt_hi"][lines] *= spread


def add_roles_and_vmt(network: RoadNetwork, found: ResultColumns) -> None:
    """A repeat with no evidence has the figure of the line that it lies on, and adds no VMT."""
    role, bare = network.role, np.isnan(found["aadt_gnd"]) & np.isnan(found["aadt_img"])
    repeats = np.flatnonzero(
        (role == Role.REPEAT) & bare & ~np.isnan(found["aadt_est"][network.original])
    )
    found.copy_rows(repeats, network.original[repeats])
    for each, reason in (
        (Role.DRIVEWAY, "a driveway or alley"),
        (Role.NO_VEHICLES, "no road for vehicles"),
    ):
        found["aadt_src"][(role == each) & np.isnan(found["aadt_est"])] = NO_ESTIMATE + reason
    found["role"][:], found["twin"][:] = role_words(role), network.twin_ids()
    found["length_m"][:] = lengths = network.roads.lines.lengths
    miles = np.where(lengths > 0, network.counted_m, np.nan) / METRES_PER_MILE
    found["vmt_day"][:] = found["aadt_mean"] * miles
