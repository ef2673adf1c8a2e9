"""Small street plans as layers, in ground metres east and north of a spot."""

from support.headless import records, run
from support.inputs import EAST, NORTH, UTM_SCALE, layer

ALL_LAYERS = dict.fromkeys(("COMMUNITIES", "EXITS", "PROBLEMS"), "TEMPORARY_OUTPUT")
LOCAL = "kind = 'local'"


def corners(*points):
    return ", ".join(f"{EAST + x * UTM_SCALE} {NORTH + y * UTM_SCALE}" for x, y in points)


def street(*points, hh=0, kind="local", **more):
    return {"wkt": f"LineString({corners(*points)})", "hh": hh, "kind": kind, **more}


def main_road(*points, **more):
    return street(*points, kind="main", **more)


def spot(x, y, **more):
    return {"wkt": f"Point({corners((x, y))})", **more}


def box(west, south, east, north, **more):
    ring = corners((west, south), (east, south), (east, north), (west, north), (west, south))
    return {"wkt": f"Polygon(({ring}))", **more}


def with_layers(parameters):
    """A list of rows stands for a layer."""
    return {
        name: layer(rows[0]["wkt"].split("(")[0], rows, name=name.lower())
        if isinstance(rows, list)
        else rows
        for name, rows in parameters.items()
    }


def community(roads, **given):
    """aadt:community at one trip a household, with every layer."""
    parameters = {"ROADS": roads, "TRIP_RATE": 1, **ALL_LAYERS}
    if "HOMES" not in given:
        parameters["HOUSEHOLD_FIELD"] = "hh"
    if "ENTRANCES" not in given:
        parameters["LOCAL"] = LOCAL
    return run("aadt:community", **with_layers({**parameters, **given}))


def column(outcome, field, output="OUTPUT"):
    return [row[field] for row in records(outcome.outputs[output])]


def by_name(outcome, field="aadt_est"):
    return {row["name"]: row[field] for row in outcome.rows}
