"""The paper's models written plainly with networkx: every home walks its route, street by street.

Nothing here comes from the plugin. Streets are straight, and places are in metres on a plane.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass

import networkx as nx
import numpy as np
from scipy.spatial import Delaunay


@dataclass
class Plan:
    """Each street is (from, to, households, one way)."""

    places: np.ndarray
    streets: list
    entrances: list


def random_plan(seed, one_way_share=0.0, size=24, entrances=6):
    """A spanning tree with some streets added, so that it has loops and dead ends."""
    rng = np.random.default_rng(seed)
    cells = rng.choice(size * 2, size, replace=False)
    places = 150.0 * np.column_stack(np.divmod(cells, 7)) + rng.uniform(0, 100, (size, 2))
    whole = nx.Graph()
    for corners in Delaunay(places).simplices.tolist():
        for a, b in zip(corners, np.roll(corners, 1).tolist()):
            if min(_distance_to_line(places, a, b)) > 5:
                whole.add_edge(a, b, weight=rng.random())
    tree = nx.minimum_spanning_tree(whole)
    pairs = [pair for pair in whole.edges if tree.has_edge(*pair) or rng.random() < 0.3]
    streets = [
        (*rng.permutation(pair).tolist(), int(rng.integers(0, 30)), rng.random() < one_way_share)
        for pair in pairs
    ]
    return Plan(places, streets, rng.choice(list(whole), entrances, replace=False).tolist())


def _distance_to_line(places, a, b):
    span, others = places[b] - places[a], np.delete(places, [a, b], axis=0) - places[a]
    return np.hypot(*(others - np.outer(np.clip(others @ span / (span @ span), 0, 1), span)).T)


def plain_volumes(plan, turn_m=0.0, k=None, choices=0, homes_a_street=300):
    """AADT by street and by entrance at one trip a household; NaN for a street that is cut off."""
    ways = [_routes(plan, turn_m, backwards) for backwards in (False, True)]
    on_street, at_entrance = np.zeros(len(plan.streets)), Counter()
    cut_off = []
    for at, (a, b, households, _) in enumerate(plan.streets):
        if not all(routes[at, a] or routes[at, b] for routes in ways):
            cut_off.append(at)
            continue
        length = math.dist(plan.places[a], plan.places[b])
        for routes in ways:
            trips = Counter()
            for share in (np.arange(homes_a_street) + 0.5) / homes_a_street:
                options = {}
                for end, driven in ((a, share), (b, 1 - share)):
                    for entrance, (cost, _) in routes[at, end].items():
                        option = (cost + driven * length, entrance, end, driven)
                        options[entrance] = min(option, options.get(entrance, option))
                best = sorted(options.values())[: 1 if k is None else choices or None]
                total = sum(each[0] for each in best)
                odds = [math.exp(-(k or 0) * each[0] / total) for each in best]
                for (_, entrance, end, driven), odd in zip(best, odds):
                    volume = households / homes_a_street / 2 * odd / sum(odds)
                    trips[entrance, end] += volume
                    on_street[at] += volume * driven
            for (entrance, end), volume in trips.items():
                at_entrance[entrance] += volume
                on_street[routes[at, end][entrance][1]] += volume
    on_street[cut_off] = np.nan
    return on_street, at_entrance


def plain_through(plan, turn_m):
    routes, through = _routes(plan, turn_m, False), set()
    for origin in plan.entrances:
        for target in set(plan.entrances) - {origin}:
            options = []
            for at, (a, b, *_) in enumerate(plan.streets):
                if origin in (a, b) and target in (onward := routes[at, a + b - origin]):
                    cost, streets = onward[target]
                    options.append((cost + math.dist(*plan.places[[a, b]]), [at, *streets]))
            through.update(min(options)[1] if options else ())
    return through


def _routes(plan, turn_m, backwards):
    """By (street, end driven to) and entrance: the cost from there on, and the streets used."""
    legs = []
    for at, (a, b, _, one_way) in enumerate(plan.streets):
        both = [(at, a, b), (at, b, a)]
        legs += [both[backwards]] if one_way else both
    degree = Counter(end for street in plan.streets for end in street[:2])
    graph = nx.DiGraph()
    for at, a, b in legs:
        graph.add_edge(b, (at, b), weight=0)
        for other, start, c in legs:
            if start == b and other != at:
                before, after = plan.places[b] - plan.places[a], plan.places[c] - plan.places[b]
                bend = abs(np.angle(complex(*after) / complex(*before), deg=True))
                turn = turn_m if bend > 45 and degree[b] > 2 else 0
                graph.add_edge((other, c), (at, b), weight=np.hypot(*after) + turn)
    routes = defaultdict(dict)
    for entrance in set(plan.entrances) & set(graph):
        costs, paths = nx.single_source_dijkstra(graph, entrance)
        for leg, path in paths.items():
            routes[leg][entrance] = costs[leg], [street for street, _ in path[1:-1]]
    return routes
