"""Places in a road layer that the analyst should look at before trusting an estimate."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import sum_by
from ..language import tr
from ._published import PublishedAadt
from ._strokes import line_ends
from .attributes import TWO_WAY
from .graph.graphs import linked
from .network import NO_LINE, RoadNetwork
from .road_classes import RoadClass
from .role import DIVIDED, Role
from .roles._probes import PARALLEL
from .roles._ties import LEAST_APART_M

BUSIEST_RAMP = 60_000
_JUMP = 10  # times, between two sections of a route that meet
_SAME_SITE_M = 1000.0


@dataclass
class RoadProblem:
    """A kind of problem as the layer stores it, what to do about it, and a mask of its lines."""

    kind: str
    advice: str
    lines: np.ndarray


def problems_of_figures(network: RoadNetwork, published: PublishedAadt) -> list[RoadProblem]:
    """Those that can put a figure out by a factor of two. The estimate warns of these too."""
    role, aadt = network.role, network.roads.old_aadt
    return [
        RoadProblem(
            "same AADT on both roadways",
            tr(
                "Both lines of these divided highways have the same prior-year AADT, which is "
                "taken as each line's own traffic. If it is the two-way AADT, VMT is doubled: turn "
                "on “Prior-year AADT is two-way” under the advanced parameters."
            ),
            published.unsettled,
        ),
        RoadProblem(
            "opposite lines not paired",
            tr(
                "These lines run opposite to another of their id, but far from it, so each is "
                "taken as a whole road. If they are one divided highway, give a one-way field:"
            ),
            _opposite_but_unpaired(network),
        ),
        RoadProblem(
            "no opposing roadway",
            tr(
                "These lines are marked as one roadway of a divided highway, but no opposing one "
                "was found. Name it in the field set_twin, or correct the facility type:"
            ),
            np.isin(role, DIVIDED) & (network.twin == NO_LINE),
        ),
        RoadProblem(
            "repeat with another AADT",
            tr(
                "These lines lie on another that has a different prior-year AADT, and VMT counts "
                "only the other. If they are the two directions of a road, mark both one-way:"
            ),
            np.abs(aadt / aadt[network.original] - 1) > 0.05,
        ),
        RoadProblem(
            "ramp with a freeway's AADT",
            tr(
                "These ramps have a prior-year AADT that only a main line can carry. Check the "
                "join:"
            ),
            (role == Role.RAMP) & (aadt > BUSIEST_RAMP),
        ),
    ]


def problems_of_roles(network: RoadNetwork) -> list[RoadProblem]:
    """Guesses that rest on the drawing alone, and oddities that the map shows best."""
    roads, role = network.roads, network.role
    unsure = np.zeros(len(roads), bool)
    unsure[[line for line, pair in network.carriageways.items() if not pair.certain]] = True
    guessed = roads.stated_role == Role.OPEN
    return [
        RoadProblem(
            "paired by shape",
            tr("Taken as one roadway of a divided highway. If it is not, set_role overrules that."),
            unsure & np.isin(role, DIVIDED),
        ),
        RoadProblem(
            "role from shape",
            tr("No field says what this line is. If its role is wrong, set_role overrules it."),
            guessed & np.isin(role, (Role.RAMP, Role.FRONTAGE, Role.MANAGED)),
        ),
        RoadProblem(
            "one-way freeway alone",
            tr("No opposing roadway was found, so a count here is taken as of this line alone."),
            (role == Role.ONE_WAY) & (roads.road_class == RoadClass.FREEWAY),
        ),
        RoadProblem(
            "id on unrelated lines",
            tr("This id is also on a line far away, and a count of either will serve both."),
            ids_that_lie_apart(network),
        ),
        RoadProblem(
            "AADT jumps",
            tr("The next section of this route has over ten times this prior-year AADT."),
            _jumps(network),
        ),
    ]


def ids_that_lie_apart(network: RoadNetwork) -> np.ndarray:
    """Lines whose id is also on another route or class, with a gap of over a kilometer between."""
    roads = network.roads
    road = roads.road_of_line
    differs = (network.routes.family != network.routes.family[road]) | (
        roads.road_class != roads.road_class[road]
    )
    suspect = np.isin(road, road[differs])
    if not suspect.any():
        return suspect
    pieces = np.flatnonzero(suspect[roads.index.line])
    line = roads.index.line[pieces]
    cells = np.column_stack([roads.index.middle[pieces] // (_SAME_SITE_M / 2), 10 * road[line]])
    cells, cell = np.unique(cells, axis=0, return_inverse=True)
    group = linked(len(cells), *cKDTree(cells).query_pairs(2.5, output_type="ndarray").T)
    clusters = np.unique(np.column_stack([road[line], group[cell.ravel()]]), axis=0)[:, 0]
    return np.bincount(clusters, minlength=len(roads))[road] > 1


def _opposite_but_unpaired(network: RoadNetwork) -> np.ndarray:
    roads, found = network.roads, np.zeros(len(network.roads), bool)
    road, lengths = roads.road_of_line, roads.lines.lengths
    unmarked = (network.role == Role.TWO_WAY) & (roads.one_way != TWO_WAY) & (network.divided == 0)
    unmarked &= (lengths > 0) & (roads.set_role == Role.OPEN)
    lines = np.flatnonzero(unmarked & (sum_by(road, unmarked, len(roads))[road] > 1))
    if len(lines):
        # A fourth coordinate keeps the roads apart.
        places = np.column_stack([roads.middles[lines], road[lines] * 1e8])
        apart, near = cKDTree(places).query(places, min(8, len(lines)))
        turn = np.radians(roads.bearings[lines[near]] - roads.bearings[lines, None])
        close = (apart > LEAST_APART_M) & (apart < np.minimum(lengths[lines, None] / 2, 500))
        found[lines] = (close & (np.cos(turn) < -PARALLEL)).any(axis=1)
    return found


def _jumps(network: RoadNetwork) -> np.ndarray:
    roads, route = network.roads, network.routes.route
    a, b = line_ends(roads.lines, route, network.role).pairs.T
    jumps = (
        (route[a] == route[b]) & (route[a] > 0) & (roads.old_aadt[b] > _JUMP * roads.old_aadt[a])
    )
    return np.isin(np.arange(len(roads)), a[jumps])
