"""Small invented road layers, in meters east and north of a corner."""

from .headless import run
from .inputs import EAST, NORTH, UTM_SCALE, layer, roads

MILE = 1609.344 * UTM_SCALE  # a mile on the ground, as it is drawn
OLD = {"AADT_FIELD": "aadt", "AADT_YEAR_FIELD": "yr"}


def through(*points):
    return f"LineString({', '.join(f'{EAST + x} {NORTH + y}' for x, y in points)})"


def line(key, *points, aadt=None, **fields):
    return {"id": key, "aadt": aadt, "yr": 2016, **fields, "wkt": through(*points)}


def mile(key, north=0, *, at=0, west=False, **fields):
    """The mile that starts `at` so many miles east."""
    ends = [(at * MILE, north), ((at + 1) * MILE, north)]
    return line(key, *(ends[::-1] if west else ends), **{"b": at, "e": at + 1.0, **fields})


def points(*rows):
    """Each row is x, y and its fields."""
    return layer(
        "Point", [{**more, "wkt": f"Point({EAST + x} {NORTH + y})"} for x, y, more in rows]
    )


def checked(lines, **given):
    return run(
        "aadt:checkroads", ROADS=roads(lines), ID_FIELD="id", PROBLEMS="TEMPORARY_OUTPUT", **given
    )


def by_id(outcome, field="aadt_est"):
    return {row["id"]: row[field] for row in outcome.rows}


def suburb(counts=()):
    """Two arterials, six streets between them, and a way in to two courts. `counts` are by id."""
    lines = [
        line(
            f"m{n}_{y}",
            (400 * n, y),
            (400 * n + 400, y),
            aadt=aadt,
            cls="minor arterial",
            route=f"A{y}",
        )
        for y, aadt in ((0, 12_000), (800, 9000))
        for n in range(7)
    ]
    streets = {f"t{n}": [(400 * n, 0), (400 * n, 800)] for n in range(1, 7)}
    streets["entry"] = [(1200, 0), (1200, -100)]
    streets |= {"left": [(1200, -100), (1120, -100)], "right": [(1200, -100), (1280, -100)]}
    known = dict(counts)
    return lines + [
        line(name, *ends, aadt=known.get(name), cls="local", route=name)
        for name, ends in streets.items()
    ]
