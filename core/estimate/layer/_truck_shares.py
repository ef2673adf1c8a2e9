"""Trucks with an interval. A share that was not counted leans on the road's route and class."""

from __future__ import annotations

import numpy as np

from ...arrays import first_known, mean_by, ratio, sum_by
from ...factors.lookup import FactorLookup
from ...roads.network import RoadNetwork
from ...roads.road_classes import RoadClass
from ..equations import Z_90
from ..fill._usual import classes_by_role
from ..trucks import peak_hour_ratio
from ._columns import ResultColumns

# Judged, by class: the trucks' share of the traffic, and the combinations' share of the trucks.
USUAL_TRUCKS = np.array([0.08, 0.15, 0.09, 0.07, 0.06, 0.05, 0.04, 0.09, 0.06, 0.01, 0.04, 0.04])
USUAL_COMBINATIONS = np.array([0.45, 0.7, 0.5, 0.35, 0.3, 0.25, 0.15, 0.55, 0.3, 0.1, 0.15, 0.15])
# A class's share weighs as much as seeing this many trucks, and a route's as this many.
CLASS_TRUCKS, ROUTE_TRUCKS = 2.0, 8.0
COUNTED_SHARE_SIGMA = 0.12
BY_ROUTE, BY_CLASS = "trucks by its route", "trucks by its class"
_FIELDS = ("aadt_trk", "aadt_su", "aadt_cu")


def add_trucks(network: RoadNetwork, found: ResultColumns, *, lean: bool, fill: bool) -> None:
    """With `lean`, a share from photos is drawn to the usual one. With `fill`, that is given to
    lines that have none, and is learnt from the layer's counts."""
    aadt, kind = found["aadt_est"], classes_by_role(network)
    own, single, combination = (ratio(found[name], aadt) for name in _FIELDS)
    seen = np.nan_to_num(found["vehicles_seen"]) * ~np.isnan(own)
    counted = np.where(seen > 0, np.nan, own)
    usual, weight, on_route = _usual_shares(network, kind, counted if fill else np.nan * counted)
    trucks = weight + seen * np.nan_to_num(own)
    leant = trucks / (weight / usual + seen)
    lent = fill & np.isnan(own) & ~np.isnan(aadt) & (on_route | (kind != RoadClass.UNKNOWN))
    leans = lent | (lean & (seen > 0))
    told = np.nan_to_num(seen * (single + combination))
    heavy = (
        2 * CLASS_TRUCKS * USUAL_COMBINATIONS[kind] + np.nan_to_num(seen * combination) * (told > 0)
    ) / (2 * CLASS_TRUCKS + told)
    heavy = np.where(lent | ~np.isnan(single + combination), heavy, np.nan)
    for name, part in zip(_FIELDS, (1, 1 - heavy, heavy)):
        found[name][leans] = (aadt * leant * part)[leans]
    found.note(lent & on_route, BY_ROUTE)
    found.note(lent & ~on_route, BY_CLASS)
    of_share = np.where(np.isnan(counted), np.log1p((1 - leant) / trucks), COUNTED_SHARE_SIGMA**2)
    of_aadt = np.log(np.maximum(ratio(found["aadt_hi"], aadt), 1)) / Z_90
    spread = np.exp(Z_90 * np.sqrt(of_share + of_aadt**2))
    found["trk_lo"][:] = found["aadt_trk"] / spread
    # No truck among a few vehicles does not show that there are none.
    top = np.where(
        np.isnan(counted), np.maximum(found["aadt_trk"], aadt * leant), found["aadt_trk"]
    )
    found["trk_hi"][:] = np.minimum(top * spread, found["aadt_hi"])


def _usual_shares(
    network: RoadNetwork, kind: np.ndarray, counted: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each line's usual share, its weight in trucks, and whether its route has a counted one."""
    known, classes = ~np.isnan(counted), len(RoadClass)
    by_class = (3 * USUAL_TRUCKS + sum_by(kind, counted, classes)) / (
        3 + sum_by(kind, known, classes)
    )
    route = network.routes.family * classes + kind
    route = np.unique(route, return_inverse=True)[1] if known.any() else 0 * kind
    of_route = mean_by(route, counted, route.max(initial=0) + 1)[route]
    on_route = ~np.isnan(of_route) & (network.routes.family > 0)
    usual = np.where(on_route, 0.85 * of_route + 0.15 * by_class[kind], by_class[kind])
    return usual, np.where(on_route, ROUTE_TRUCKS, CLASS_TRUCKS), on_route


def add_peak_trucks(
    found: ResultColumns, lookup: FactorLookup, groups: list[str], year: int
) -> None:
    """`trk_peak`, for counted trucks: by the count's own hours, or else by its group's
    recorders."""
    counted = ~np.isnan(found["aadt_trk"]) & np.isnan(found["vehicles_seen"])
    lines = np.flatnonzero(counted & ~np.isnan(found["aadt_gnd"]))
    by_group = {}
    for group in {groups[at] for at in lines.tolist()}:
        of_trucks = lookup.truck_factors(group, year)[1]
        by_group[group] = np.nan
        if of_trucks is not None:
            by_group[group] = peak_hour_ratio(
                1 / lookup.for_year(group, year).hour[:5], 1 / of_trucks[:5]
            )
    peak = first_known(found["peak_ratio"][lines], np.array([by_group[groups[at]] for at in lines]))
    share = ratio(found["aadt_trk"][lines], found["aadt_est"][lines])
    found["trk_peak"][lines] = np.minimum(100 * peak * share, 100)
