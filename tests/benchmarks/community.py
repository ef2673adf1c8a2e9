"""A county against QGIS's own graph builder, ten times the job, and routing against two libraries.

Times are CPU seconds.
"""

import resource
import time

import igraph
import networkx as nx
import numpy as np
from qgis.analysis import QgsGraphBuilder, QgsNetworkDistanceStrategy, QgsVectorLayerDirector
from qgis.core import (
    QgsExpressionContext,
    QgsProcessingContext,
    QgsProcessingUtils,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from aerial_aadt.core.community.district import Distances, build_district
from aerial_aadt.core.community.models import Router
from aerial_aadt.core.community.paper import CHOICES, TURN_M, K
from aerial_aadt.core.community.routes import moves
from aerial_aadt.core.log import Log
from aerial_aadt.core.roads.attributes import RoadFields
from aerial_aadt.ui.layers.sources import Source
from aerial_aadt.ui.layers.topics.community_inputs import read_road_lines
from support import SHARED
from support.headless import run
from support.inputs import layer, save
from support.real_streets import LOUDOUN
from support.streets import LOCAL, main_road, street

LAYERS = ("OUTPUT", "COMMUNITIES", "EXITS", "PROBLEMS")


def timed(work, times=3):
    """The least time, and the last result."""
    spent = []
    for _ in range(times):
        start = time.process_time()
        result = work()
        spent.append(time.process_time() - start)
    return min(spent), result


def community_seconds(folder, parameters, layers=LAYERS, times=3):
    files = {name: folder / f"{name}.gpkg" for name in layers}
    return timed(lambda: run("aadt:community", **parameters, **files), times)[0]


def peak_gb():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def make_graph():
    roads = QgsVectorLayer(str(LOUDOUN["ROADS"]))
    director = QgsVectorLayerDirector(roads, -1, "", "", "", QgsVectorLayerDirector.DirectionBoth)
    director.addStrategy(QgsNetworkDistanceStrategy())
    director.makeGraph(QgsGraphBuilder(roads.crs()), [])


def side_by_side(name, copies, folder):
    """Loudoun's roads or homes, repeated eastwards."""
    source, path = QgsVectorLayer(str(LOUDOUN[name])), folder / f"{name}_{copies}.gpkg"
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerOptions = "GPKG", ["SPATIAL_INDEX=NO", "FID=copy_fid"]
    writer = QgsVectorFileWriter.create(
        str(path),
        source.fields(),
        source.wkbType(),
        source.crs(),
        source.transformContext(),
        options,
    )
    for feature in source.getFeatures():
        shape = feature.geometry()
        for _ in range(copies):
            feature.setGeometry(shape)
            assert writer.addFeature(feature)
            shape.translate(1, 0)
    return path


def one_grid(size, folder):
    """The hardest shape: a single community, with an entrance at every block of two sides."""
    places = np.random.default_rng(1).normal(0, 8, (size, size, 2))
    places += 100 * np.indices((size, size)).transpose(1, 2, 0)
    roads = [main_road(*places[0]), main_road(*places[-1])]
    roads += [street(*line, hh=4 * size) for line in (*places[1:-1], *places.transpose(1, 0, 2))]
    path = save(layer("LineString", roads), folder / f"grid_{size}.gpkg")
    return {"ROADS": path, "LOCAL": LOCAL, "HOUSEHOLD_FIELD": "hh"}


def loudoun_network():
    context = QgsProcessingContext()
    features = QgsProcessingUtils.variantToSource(str(LOUDOUN["ROADS"]), context)
    source = Source("roads", features, None, context.transformContext())
    lines, _ = read_road_lines(
        source, LOUDOUN["LOCAL"], QgsExpressionContext(), "", RoadFields(""), Log()
    )
    return build_district(lines, None, None, Distances(1, 200, 50), Log()).network


def with_networkx(size, edges, costs, entrances):
    graph = nx.DiGraph()
    graph.add_nodes_from(range(size))
    graph.add_weighted_edges_from((*edge, cost) for edge, cost in zip(edges, costs))
    table = np.full((len(entrances), size), np.inf)
    for row, legs in zip(table, entrances):
        found = nx.multi_source_dijkstra_path_length(graph, legs)
        row[list(found)] = list(found.values())
    return table


def with_igraph(size, edges, costs, entrances):
    graph = igraph.Graph(size, edges, directed=True, edge_attrs={"cost": costs})
    return np.array([np.min(graph.distances(legs, weights="cost"), axis=0) for legs in entrances])


def nearest_costs(network, search):
    """The sum of every leg's cheapest entrances, by a search from each entrance of a community."""
    total = 0
    for community in range(network.community.max() + 1):
        part = network.take(network.community == community)
        leg, onto, costs = moves(part, TURN_M)
        numbers = np.unique(part.entrance[part.entrance >= 0])
        entrances = [np.flatnonzero(part.entrance == each).tolist() for each in numbers]
        edges = list(zip(onto.tolist(), leg.tolist()))
        table = np.sort(search(2 * len(part), edges, costs.tolist(), entrances), axis=0)[:CHOICES]
        total += table[np.isfinite(table)].sum()
    return total


def compare_routing():
    network = loudoun_network()
    ours, router = timed(lambda: Router(network, TURN_M, CHOICES, Log()))
    total = sum(routes.cost[np.isfinite(routes.cost)].sum() for _, routes, _ in router.batches)
    homes = np.ones(len(network))
    whole = timed(lambda: Router(network, TURN_M, CHOICES, Log()).load(homes, K).aadt())[0]
    print(f"Routes to the three nearest entrances: {ours:.2f} s; with their volumes {whole:.2f} s")
    for name, search in (("networkx", with_networkx), ("igraph", with_igraph)):
        seconds, theirs = timed(lambda search=search: nearest_costs(network, search), 2)
        assert np.isclose(theirs, total, rtol=1e-9), (theirs, total)
        print(f"  the same routes with {name}: {seconds:.2f} s, {seconds / ours:.1f} times ours")


def report(folder):
    if SHARED.is_dir():
        whole = community_seconds(folder, LOUDOUN)
        print(f"Loudoun's peak memory, QGIS included: {peak_gb():.2f} GB")
        streets, peer = community_seconds(folder, LOUDOUN, LAYERS[:1]), timed(make_graph)[0]
        print(f"makeGraph on Loudoun: {peer:.1f} s")
        for label, seconds in (("all four layers", whole), ("the streets alone", streets)):
            print(f"Loudoun, {label}: {seconds:.1f} s, {seconds / peer:.2f} times makeGraph")
        compare_routing()
        one, ten = (
            {**LOUDOUN, **{name: side_by_side(name, copies, folder) for name in ("ROADS", "HOMES")}}
            for copies in (1, 10)
        )
        tenfold("Ten Loudouns", folder, one, ten)
    else:
        print(f"Loudoun is skipped: {SHARED} is absent.")
    tenfold(
        "One grid of ten times the streets", folder, one_grid(80, folder), one_grid(253, folder)
    )


def tenfold(label, folder, one, ten):
    """The small job is timed on both sides of the large one, so that both meet the same load."""
    before, large, after = (community_seconds(folder, each, times=1) for each in (one, ten, one))
    small = (before + after) / 2
    print(
        f"{label}: {large:.1f} s against {small:.1f} s, {large / small:.1f} times. "
        f"Peak memory so far {peak_gb():.1f} GB",
        flush=True,
    )
