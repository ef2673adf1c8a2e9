"""Each line's usual traffic, before its neighbors are asked: by class, lanes and traits."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import first_known, mean_by, ratio, sum_by
from ...community.paper import TRIP_RATE
from ...roads.network import RoadNetwork
from ...roads.road_classes import RoadClass
from ...roads.role import Role
from ._shipped import ShippedModel
from ._trend import fit_trend
from ._usage import TRAITS, Usage
from .layout import NetworkLayout
from .sites import Sites

MAIN, LOCAL, LINK = range(3)  # tiers: each has slopes and likenesses of its own
COUNTRY_TRIPS = 1.5  # on a rural local road, for each trip of the homes that it serves
LEAST_AADT = 10.0
_STRAY = 2.5  # in log AADT


@dataclass
class UsualLevels:
    """One entry a line, in log two-way AADT.

    `shipped` and its σ are NaN for a label with no shipped level. `variance` is that of the level
    of the line's class. `left_out` has an entry for each site, as in Trend.
    """

    level: np.ndarray
    variance: np.ndarray
    shipped: np.ndarray
    shipped_sigma: np.ndarray
    left_out: np.ndarray


def classes_by_role(network: RoadNetwork) -> np.ndarray:
    """Each line's RoadClass, where a ramp or frontage road is that whatever its label says."""
    role, kind = network.role, network.roads.road_class.copy()
    kind[role == Role.RAMP], kind[role == Role.FRONTAGE] = RoadClass.RAMP, RoadClass.FRONTAGE
    kind[role == Role.MANAGED] = RoadClass.MANAGED
    kind[network.carries_vehicles & (kind >= RoadClass.DRIVEWAY)] = RoadClass.LOCAL
    return kind


def tiers_of(network: RoadNetwork, kind: np.ndarray) -> np.ndarray:
    is_link = (kind == RoadClass.RAMP) | (network.role == Role.ROUNDABOUT)
    return np.select([is_link, kind == RoadClass.LOCAL], [LINK, LOCAL], MAIN)


def usual_levels(
    network: RoadNetwork,
    layout: NetworkLayout,
    usage: Usage,
    sites: Sites | None,
    shipped: ShippedModel,
    *,
    has_homes: bool,
) -> UsualLevels:
    kind, label = classes_by_role(network), layout.places.road_class
    tier, labels = tiers_of(network, kind), int(label.max()) + 1
    urban, lanes = first_known(network.roads.urban, usage.town), network.roads.lanes / layout.share
    level, sigma = shipped.level(kind, np.where(tier == LOCAL, 1, urban), lanes)
    understood = np.bincount(label, np.isnan(level), labels) == 0
    level[~understood[label]] = np.nan
    # The lines of one id have one figure, so they have one set of traits.
    metres = network.roads.lines.lengths
    traits = _averaged(usage.traits, network.roads.road_of_line, metres)
    traits = np.column_stack([traits, np.log(lanes)])
    traits[~usage.linked & (tier == LOCAL), :-1] = np.nan
    centred = np.nan_to_num(traits - mean_by(label, traits, labels)[label])

    def slopes(name: str) -> np.ndarray:
        return np.array([shipped.slopes[name].get(key, (0, 0)) for key in TRAITS]).T

    # Trips over a street mean the same anywhere. A main road's depend on what the layer holds, so
    # they only rank roads against each other, and only in a layer of some size.
    centres, of_streets = slopes("local" if has_homes else "local_without_homes")
    level += (tier == LOCAL) * (np.nan_to_num(traits[:, :-1] - centres) @ of_streets)
    of_lines = centred[:, :-1] @ slopes("main")[1]
    # A freeway's traffic cannot change at every cut in its line, as a collector's does at a corner.
    of_chains = _averaged(of_lines[:, None], layout.places.chain, metres)[:, 0]
    of_roads = np.where(np.isin(kind, (RoadClass.FREEWAY, RoadClass.MANAGED)), of_chains, of_lines)
    level += np.where((tier == MAIN) & ~np.isnan(usage.town), np.nan_to_num(of_roads), 0)
    # The slopes are from towns. In the country, a local road carries little but its own homes.
    by_homes = np.log(COUNTRY_TRIPS * TRIP_RATE * usage.homes_passing + 2 * LEAST_AADT)
    rural = np.where(usage.linked, by_homes, shipped.level(kind, 0 * level, lanes)[0])
    level += np.where(tier == LOCAL, (1 - np.nan_to_num(urban, nan=1)) * (rural - level), 0)
    found = UsualLevels(np.nan_to_num(level), np.zeros(len(kind)), level, sigma, np.zeros(0))
    if sites is not None:
        _correct_by_counts(found, sites, centred * (tier != LINK)[:, None], tier, label, understood)
    return found


def _averaged(traits: np.ndarray, group: np.ndarray, metres: np.ndarray) -> np.ndarray:
    """Each line's traits as the mean of its group's, by length."""
    weights, size = metres[:, None] + 0 * traits, int(group.max()) + 1
    return ratio(sum_by(group, traits * weights, size), sum_by(group, weights, size))[group]


def _correct_by_counts(
    usual: UsualLevels,
    sites: Sites,
    traits: np.ndarray,
    tier: np.ndarray,
    label: np.ndarray,
    understood: np.ndarray,
) -> None:
    members, rows = sites.members, sites.once_a_class
    if members is None:
        return
    site, site_label = sites.site[rows], sites.places.road_class[rows]
    tier_of_label = np.zeros(len(understood), int)
    tier_of_label[label] = tier
    site_traits, excess = (
        members.mean(traits)[site],
        sites.level[rows] - members.mean(usual.level)[site],
    )
    usual.left_out = np.zeros(site.max() + 1)
    for each in np.unique(tier):
        lines, own = tier == each, tier_of_label[site_label] == each
        scale = np.maximum(traits[lines].std(axis=0), 0.3)
        # A handful of counts can set a level, but slopes fitted to them would be noise.
        scale /= np.sqrt(min(own.sum() / 60, 1)) + 1e-9
        trend = fit_trend(
            traits[lines] / scale,
            label[lines],
            understood,
            site_traits[own] / scale,
            site_label[own],
            _without_strays(excess[own], site_label[own]),
            sites.variance[rows][own],
        )
        usual.level[lines] += trend.correction
        usual.variance[lines] = trend.level_variance
        usual.left_out[site[own]] = trend.left_out


def _without_strays(excess: np.ndarray, label: np.ndarray) -> np.ndarray:
    """A mall at the end of an empty street must not set the slopes of a whole county."""
    middle = mean_by(label, excess, label.max(initial=0) + 1)[label]
    return np.clip(excess, middle - _STRAY, middle + _STRAY)
