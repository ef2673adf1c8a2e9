"""Made-up inputs for the traffic studies, and scoring matches against hidden ids."""

from collections import defaultdict

import numpy as np
from scipy.spatial import cKDTree

from support.headless import records, run
from support.inputs import EAST, NORTH, UTM_SCALE, layer

TEMPORARY = "TEMPORARY_OUTPUT"


def _pair(x, y):
    return f"{EAST + x * UTM_SCALE} {NORTH + y * UTM_SCALE}"


def points(rows, name="vehicles"):
    """Each row has x and y, in ground metres."""
    placed = [
        {
            **{key: row[key] for key in row if key not in ("x", "y")},
            "wkt": f"Point({_pair(row['x'], row['y'])})",
        }
        for row in rows
    ]
    return layer("Point", placed, name=name)


def line(*corners):
    return f"LineString({', '.join(_pair(*each) for each in corners)})"


def box(west, south, east, north):
    corners = (west, south), (east, south), (east, north), (west, north), (west, south)
    return f"Polygon(({', '.join(_pair(*each) for each in corners)}))"


def road(length=1000, **fields):
    return layer("LineString", [{"wkt": line((0, 0), (length, 0)), **fields}], name="road")


def speeds(rows, roads, **more):
    """The outcome, and the track of each row. Rows are shuffled, and their ids hidden."""
    order = np.random.default_rng(0).permutation(len(rows))
    hidden = [{key: value for key, value in rows[at].items() if key != "id"} for at in order]
    outcome = run("aadt:speeds", VEHICLES=points(hidden), ROADS=roads, TRACKS=TEMPORARY, **more)
    found = records(outcome.outputs["TRACKS"])
    assert len(found) == len(rows)
    return outcome, [found[at] for at in np.argsort(order)]


def links(rows, labels, gap_s):
    """The pairs of rows with one label that are a frame apart."""
    seen = defaultdict(dict)
    for at, (row, label) in enumerate(zip(rows, labels)):
        seen[label][round(row["time_s"], 3)] = at
    return {
        (at, own[later])
        for own in seen.values()
        for time, at in own.items()
        if (later := round(time + gap_s, 3)) in own
    }


def _one_in_a_place(rows):
    """NGSIM has a few tracks that run through each other, which the tool takes as one vehicle."""
    places = [(row["x"], row.get("y", 0), 100 * row["time_s"]) for row in rows]
    repeats = {second for _, second in cKDTree(places).query_pairs(0.81)}
    return [row for at, row in enumerate(rows) if at not in repeats]


def score(rows, roads, gap_s, **more):
    """Counts of matches that are right, made and possible; the mean speed, and the true one."""
    rows = _one_in_a_place(rows)
    outcome, found = speeds(rows, roads, **more)
    made = links(rows, [each["track"] for each in found], gap_s)
    true = links(rows, [each["id"] for each in rows], gap_s)
    truth = 3.6 * np.mean([abs(rows[b]["x"] - rows[a]["x"]) for a, b in true]) / gap_s
    means = {row["direction"]: row["speed_kmh"] for row in outcome.rows if not row["veh_class"]}
    mean = np.mean(
        [means[found[a]["direction"]] for a, _ in made if found[a]["direction"] in means] or 0
    )
    return np.array([len(made & true), len(made), len(true), mean, truth])
