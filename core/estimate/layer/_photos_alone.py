"""Method 0 on a road of which nothing is known but its photos."""

from __future__ import annotations

import numpy as np
from scipy.special import gammaincinv

from ...arrays import first_known, ratio, sum_by
from ...roads.network import RoadNetwork
from .. import doubts
from ..fill._expected import capacity
from ._columns import ResultColumns
from ._from_photos import Photographed

# Seeing none leaves half a vehicle expected, by Jeffreys' prior. This is that gamma's median.
EMPTY_ROAD_VEHICLES = float(gammaincinv(0.5, 0.5))
_LEAST_TRAFFIC = 0.25  # of the vehicles seen, however many false ones were expected


def temper_photos_alone(
    network: RoadNetwork, found: ResultColumns, photographed: Photographed
) -> None:
    """Take the false vehicles off, give an empty road more than 0, and keep within capacity."""
    passes, size = photographed.passes, len(network.role)
    lines = np.flatnonzero(
        ~np.isnan(found["aadt_img"]) & np.isnan(found["aadt_gnd"]) & np.isnan(found["aadt_net"])
    )
    seen, clutter, exposure = (
        sum_by(passes.line, each, size)[lines]
        for each in (passes.vehicles, passes.clutter, passes.exposure)
    )
    real = np.maximum(1 - np.nan_to_num(ratio(clutter, seen)), _LEAST_TRAFFIC)
    for name in ("aadt_est", "aadt_mean", "aadt_trk", "aadt_su", "aadt_cu"):
        found[name][lines] *= real
    found["aadt_lo"][lines] *= real**2
    share = np.where(network.is_one_way & (network.divided == 0), 0.5, found["road_share"])[lines]
    empty, per_vehicle = lines[seen == 0], (share * ratio(1, exposure))[seen == 0]
    found["aadt_est"][empty], found["aadt_mean"][empty] = (
        EMPTY_ROAD_VEHICLES * per_vehicle,
        per_vehicle / 2,
    )
    lanes = first_known(photographed.lanes[lines], network.roads.lanes[lines] / share)
    most = capacity(network.roads.road_class[lines], lanes) * share
    over = found["aadt_est"][lines] > most
    for name in ("aadt_est", "aadt_mean", "aadt_trk", "aadt_su", "aadt_cu"):
        found[name][lines[over]] *= most[over] / found["aadt_img"][lines[over]] / real[over]
    found["aadt_hi"][lines] = np.minimum(found["aadt_hi"][lines], most)
    found["aadt_lo"][lines[over]] = np.minimum(found["aadt_lo"][lines[over]], most[over] / 4)
    found.note(lines[over], doubts.AT_CAPACITY)
