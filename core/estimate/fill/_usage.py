"""How each line lies in the network: the trips over it, and the streets around it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import first_known, mean_by, ratio, sum_by
from ...community.homes import Homes, place_homes
from ...community.network import connected_streets
from ...community.points import Problems
from ...log import Log
from ...roads.graph.graphs import best_of_each, most_by
from ...roads.graph.nearby import StreetIndex
from ...roads.graph.streets import Streets
from ...roads.network import RoadNetwork
from ...roads.road_classes import USUAL_AADT, RoadClass
from ._pockets import Pockets, find_pockets
from ._trips import route_trips
from .layout import NetworkLayout

TRAITS = (
    *("short_trips", "medium_trips", "long_trips", "short_through", "long_through"),
    *("run_length", "run_trips", "from_main_road", "junction_legs", "sparseness"),
    *("one_way", "dead_end", "homes_a_km", "block_length"),
)
FARTHEST_HOME_M = 300.0
TOWN_HOMES_A_KM, COUNTRY_HOMES_A_KM = 55.0, 8.0  # along a local street, where homes are not given
# By class. Nearly equal, as drivers cut through side streets more than speed limits suggest.
_ROUTING_KMH = np.array([37, 55, 39, 38, 36, 34, 32, 38, 36, 55, 15, 15])
_SOME_VEHICLE_KM = 30.0  # less through traffic than this is as good as none
_LEAST_NETWORK_M = 2000.0
_LEAST_TO_TELL_TOWN_M = 100_000.0
_NEARBY_ROAD_M, _SAMPLED_M = 6000, 200


@dataclass
class Usage:
    """One entry a line: its TRAITS, and whether it is `linked` to enough road for them to tell.
    A line that is not in the graph has NaN for them.

    A line that lies wholly behind a single way in has `homes_behind` it, and otherwise NaN.
    `way_in` is the line that it is entered by, or -1. `homes_passing` use it on medium trips.
    `town` runs from 0 in open country to 1, and is NaN in a layer too small to tell.
    """

    traits: np.ndarray
    linked: np.ndarray
    homes_behind: np.ndarray
    way_in: np.ndarray
    homes_passing: np.ndarray
    town: np.ndarray

    @classmethod
    def unmeasured(cls, size: int) -> Usage:
        unknown, zeros = np.full(size, np.nan), np.zeros(size)
        return cls(
            np.zeros((size, len(TRAITS))), zeros > 0, unknown, np.full(size, -1), zeros, unknown
        )


def measure_usage(
    network: RoadNetwork,
    layout: NetworkLayout,
    kind: np.ndarray,
    known: np.ndarray,
    homes: Homes | None,
    log: Log,
) -> Usage:
    """`kind` is each line's RoadClass, and `known` its AADT or NaN. Flows are of both
    directions."""
    streets, size = network.streets, len(kind)
    line, metres = streets.line, streets.metres
    # No trait may depend on a line's own count, or counted lines would seem to predict themselves.
    label = layout.places.road_class
    busy = np.exp(mean_by(label, np.log(known / layout.share), label.max() + 1))[label]
    busy = (
        np.nan_to_num(first_known(USUAL_AADT[kind], busy), nan=USUAL_AADT[RoadClass.LOCAL])
        * layout.share
    )
    is_main = kind[line] != RoadClass.LOCAL
    sparseness = _sparseness(streets)
    town = _townness(sparseness, metres[~is_main].sum() > 0.3 * metres.sum())
    frontage = metres / 1000 * COUNTRY_HOMES_A_KM * (TOWN_HOMES_A_KM / COUNTRY_HOMES_A_KM) ** town
    frontage *= np.select(
        [~is_main, np.isin(kind[line], (RoadClass.FREEWAY, RoadClass.RAMP))], [1, 0], 0.5
    )
    households = frontage if homes is None else _placed(homes, streets, kind[line], log)
    may_end = ~is_main | ((kind == RoadClass.UNKNOWN) & np.isnan(known))[line]
    pockets = find_pockets(streets, ~may_end, households)
    dead_end = pockets.inside & ~is_main
    vehicle_km = busy[line] * metres / 1000 * ~dead_end
    flows = route_trips(
        streets, _ROUTING_KMH[kind[line]], households, vehicle_km, log, roughly=is_main.all()
    )

    def along(values: np.ndarray) -> np.ndarray:
        means = ratio(sum_by(line, values * metres, size), sum_by(line, metres, size))
        # Two directed links on one centerline are one street of the graph.
        return first_known(means, np.append(means, np.nan)[network.twin])[network.original]

    def of_road(flow: np.ndarray) -> np.ndarray:
        return np.log1p(_both_ways(network, layout, along(flow)))

    chain, lengths = layout.places.chain, network.roads.lines.lengths
    trips = [of_road(each) for each in flows.homes]
    run_m = sum_by(chain, lengths * layout.share ** (network.divided > 0), size)[chain]
    run_trips = ratio(
        sum_by(chain, lengths * trips[1], size), sum_by(chain, lengths + 0 * trips[1], size)
    )[chain]
    legs = np.minimum(np.bincount(streets.node.ravel())[streets.node], 4)
    columns = (
        *trips,
        of_road(flows.through[0] / _SOME_VEHICLE_KM),
        of_road(flows.through[2] / _SOME_VEHICLE_KM),
        np.log(np.clip(run_m, 50, 20_000)),
        run_trips,
        along(np.log(_from_main_road(streets, is_main) + 50)),
        along(legs.mean(axis=1)),
        along(np.log(sparseness)),
        (network.is_one_way & (network.divided == 0)) * 1.0,
        along(dead_end),
        np.log1p(along(households / metres * 1000)),
        along(np.log(np.clip(metres, 30, 20_000))),
    )
    passing = np.where(pockets.entrance, pockets.homes, flows.homes[1])
    behind = np.where(along(pockets.inside) > 0.999, along(passing), np.nan)
    return Usage(
        traits=np.column_stack(columns) + 0 * trips[0][:, None],
        linked=along(_is_in_a_network(streets, is_main)) > 0.5,
        homes_behind=behind,
        way_in=_way_in(pockets, line, size)[network.original],
        homes_passing=np.nan_to_num(along(flows.homes[1])),
        town=along(town) if metres.sum() > _LEAST_TO_TELL_TOWN_M else np.full(size, np.nan),
    )


def _sparseness(streets: Streets) -> np.ndarray:
    """The radius around each street that holds six kilometers of road, however it is cut up."""
    samples = streets.track.space_at(np.arange(_SAMPLED_M / 2, streets.span.max(), _SAMPLED_M))
    if len(samples) <= _NEARBY_ROAD_M // _SAMPLED_M:
        return np.full(len(streets), 450.0)
    tree = cKDTree(samples, balanced_tree=False)
    return np.clip(tree.query(streets.middles, [_NEARBY_ROAD_M // _SAMPLED_M])[0][:, 0], 100, 3000)


def _townness(sparseness: np.ndarray, has_local_streets: bool) -> np.ndarray:
    town, country = (750, 1300) if has_local_streets else (1200, 2500)
    return np.clip(np.log(country / sparseness) / np.log(country / town), 0, 1)


def _placed(homes: Homes, streets: Streets, kind: np.ndarray, log: Log) -> np.ndarray:
    """Each street's households. None fronts a freeway or a ramp."""
    fronted = np.flatnonzero(~np.isin(kind, (RoadClass.FREEWAY, RoadClass.RAMP, RoadClass.MANAGED)))
    households = np.zeros(len(streets))
    if len(fronted):
        some = streets.take(fronted)
        some.local = np.ones(len(some), bool)
        index = StreetIndex(some)
        households[fronted] = place_homes(homes, some, index, FARTHEST_HOME_M, Problems(), log)
    return households


def _both_ways(network: RoadNetwork, layout: NetworkLayout, flow: np.ndarray) -> np.ndarray:
    """Unmarked roadways can both be driven either way, so one may get all the trips of the two."""
    across = np.where(network.twin >= 0, flow[network.twin], flow)
    return np.where(network.divided > 0, flow + network.divided * across, flow / layout.share)


def _from_main_road(streets: Streets, is_main: np.ndarray) -> np.ndarray:
    if not is_main.any():
        return np.full(len(streets), 1000.0)
    junctions = streets.track.space_at(streets.span[is_main]).reshape(-1, 3)
    return np.minimum(cKDTree(junctions).query(streets.middles)[0], 3000) * ~is_main


def _is_in_a_network(streets: Streets, is_main: np.ndarray) -> np.ndarray:
    group = connected_streets(streets.node)
    reaches = (np.bincount(group, is_main) > 0) & (np.bincount(group) > 2)
    return (reaches & (np.bincount(group, streets.metres) > _LEAST_NETWORK_M))[group]


def _way_in(pockets: Pockets, line: np.ndarray, size: int) -> np.ndarray:
    """For each line, the line of the entrance that its outermost street lies behind."""
    outer = np.where(pockets.way_in >= 0, line[pockets.way_in], -1)
    own = np.flatnonzero(pockets.inside & (outer != line))
    own = own[best_of_each(line[own], outer[own])]
    found = np.full(size, -1)
    found[line[own]] = outer[own]
    # Two long lines can each lie behind a piece of the other. Only a way in with more homes counts.
    most = most_by(line, np.nan_to_num(pockets.homes), size)
    return np.where((found >= 0) & (most[found] > most), found, -1)
