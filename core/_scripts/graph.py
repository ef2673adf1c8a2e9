"""The streets as a networkx graph."""

from __future__ import annotations

from typing import Any

import networkx as nx
from shapely.geometry import LineString

from ..log import Log
from ..roads._stored import stored_roles
from ..roads.attributes import Roads
from ..roads.graph._building import routable_streets
from ..roads.network import WIDEST_DIVIDED_M, resolve_network
from ..vmt.figures import read_aadt
from .features import Features, plain

_OF_THE_WHOLE_LINE = ("vmt_day",)


def graph_of(roads: Roads, rows: Features, log: Log) -> Any:
    role = stored_roles(roads.table)
    if role is None:
        role = resolve_network(roads, WIDEST_DIVIDED_M, log).role
    graph = nx.MultiDiGraph(crs="EPSG:4326")
    streets = routable_streets(roads, role, log)
    aadt = read_aadt(roads.table) if roads.table.find("aadt_est") else None
    for at, drawn in enumerate(streets.drawn()):
        line, nodes, open_to = int(streets.line[at]), streets.node[at].tolist(), streets.open_to[at]
        fields = {k: value for k, value in rows[line].items() if k not in _OF_THE_WHOLE_LINE}
        fields.update(line=line, length_m=float(streets.metres[at]))
        if aadt is not None:
            fields.update(aadt_est=plain(aadt[line]), aadt_dir=plain(aadt[line] / open_to.sum()))
        lon_lat = drawn[::-1] if streets.flipped[at] else drawn
        for end, vertices in enumerate((lon_lat[::-1], lon_lat)):
            graph.add_node(nodes[end], x=float(vertices[-1, 0]), y=float(vertices[-1, 1]))
            if open_to[end]:
                edge = {**fields, "geometry": LineString(vertices)}
                graph.add_edges_from([(nodes[1 - end], nodes[end], edge)])
    return graph
