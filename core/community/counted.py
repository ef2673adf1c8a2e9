"""The counts that a calibration can use, and what the district says of each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..language import tr
from ..log import Log
from ..units import units
from . import paper
from .district import District
from .models import Router, open_to_through_traffic
from .points import Points


@dataclass
class EntranceCounts:
    """One row a community: the sum of its counts, and the households that use those entrances."""

    community: np.ndarray
    households: np.ndarray
    aadt: np.ndarray

    def trip_rate(self, otherwise: float, without: np.ndarray | Sequence[int] = ()) -> float:
        """Least squares through the origin, as the paper's equation 1."""
        households = np.where(np.isin(self.community, without), 0, self.households)
        squares = households @ households
        return float(households @ self.aadt / squares) if squares else otherwise

    def left_out(self) -> np.ndarray:
        """Each community's volume at the rate of the others."""
        rates = [self.trip_rate(np.nan, [each]) for each in self.community.tolist()]
        return self.households * rates


@dataclass
class StreetCounts:
    """One row a count: its feature id and place, and the local street that it is on."""

    feature: np.ndarray
    space: np.ndarray
    aadt: np.ndarray
    street: np.ndarray
    through: np.ndarray


def entrance_counts(district: District, choices: int, log: Log) -> EntranceCounts:
    entrances, network = district.entrances, district.network
    aadt = entrances.by_community(entrances.counted)
    users = np.zeros(len(entrances))
    if (rows := np.isin(network.community, np.flatnonzero(aadt))).any():
        router = Router(network.take(rows), paper.TURN_M, choices, Log())
        loading = router.load(district.streets.households[rows], paper.K)
        users[: router.entrances] = loading.households_by_entrance()
    households = entrances.by_community(users * ~np.isnan(entrances.counted))
    has_homes = households > 1e-6
    log.warn_about(
        tr("No household uses the counted entrances of these communities, so they are left out:"),
        [str(at + 1) for at in np.flatnonzero((aadt > 0) & ~has_homes)],
    )
    used = np.flatnonzero((aadt > 0) & has_homes)
    return EntranceCounts(used, households[used], aadt[used])


def street_counts(
    district: District, points: Points | None, snap_m: float, log: Log
) -> StreetCounts:
    if points is None:
        none = np.empty(0, int)
        return StreetCounts(none, np.empty((0, 3)), np.empty(0), none, none > 0)
    feet = district.index.nearest(points.space, snap_m, Log())
    street = (np.cumsum(district.roads.local) - 1)[feet.street]
    served = Router(district.network, 0, 1, Log()).served
    used = np.ones(len(street), bool)
    for unusable, summary in (
        (np.isnan(points.values), tr("These counts have no volume, and are left out:")),
        (feet.distance > snap_m, tr("These counts are over {most} from every road:")),
        (~district.roads.local[feet.street], tr("These counts are on main roads, and not used:")),
        (~served[street], tr("These counts are on streets with no way out or in, and not used:")),
    ):
        points.warn(log, used & unusable, summary.format(most=units().short.text(snap_m)))
        used &= ~unusable
    through = open_to_through_traffic(district.network, paper.TURN_M, Log())
    feature = points.table.marks[points.row]
    return StreetCounts(
        feature[used], points.space[used], points.values[used], street[used], through[street[used]]
    )
