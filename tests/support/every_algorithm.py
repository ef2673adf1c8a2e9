"""Small working parameters for every algorithm. All the inputs are simulated."""

import calendar
import sqlite3
from contextlib import closing
from pathlib import Path

from qgis.core import QgsApplication, QgsMapLayer

from aerial_aadt.ui.samples import studies, subdivision

from . import aerial, photos
from .count_files import write_text
from .headless import run
from .inputs import (
    EAST,
    NORTH,
    UTM,
    count_rows,
    day_count,
    layer,
    patterned_year,
    point,
    roads,
    save,
    snapshot_row,
    straight,
    write_csv,
)

NAMES = (
    *("importcounts", "importfactors", "factors", "validate"),
    *(
        "checkroads",
        "estimate",
        "plan",
        "vmt",
        "report",
        "hpms",
        "simulate",
        "community",
        "calibratecommunity",
    ),
    *("georeference", "snapshots", "detect", "detectbatch", "countimagery"),
    *("speeds", "density", "edie", "queues", "od", "parking"),
)
IDS = tuple(f"aadt:{name}" for name in NAMES)
YEAR, TIME = 2016, "2016-05-17 12:30"


def write_cases(folder):
    """Writes the inputs, and returns each algorithm's parameters by its id.

    Inputs are given as paths, and no output is given: `outputs_in` names those.
    """
    folder.mkdir(parents=True, exist_ok=True)
    cases = {**_counts_and_totals(folder), **_photos(folder)}
    for module in (studies, subdivision):
        module.write(folder)
        cases.update(module.parameters(module.layers(folder)))
    seen = [snapshot_row("Bypass", time="2016-05-17 08:15:10")]
    cases["aadt:speeds"]["SNAPSHOTS"] = write_csv(folder / "bypass.csv", seen)
    return {
        algorithm: {name: _plain(value) for name, value in given.items()}
        for algorithm, given in cases.items()
    }


def outputs_in(folder, algorithm_id):
    """A file in `folder` for every output of the algorithm, the optional ones too."""
    folder.mkdir(parents=True, exist_ok=True)
    algorithm = QgsApplication.processingRegistry().algorithmById(algorithm_id)
    return {
        each.name(): str(folder / f"{each.name().lower()}.{each.defaultFileExtension()}")
        for each in algorithm.destinationParameterDefinitions()
    }


def contents(outputs):
    """What two runs must agree on: each table's rows, each number, and that other files exist."""
    return {name: _content(value) for name, value in outputs.items()}


def _content(value):
    if not isinstance(value, str):
        return value
    if not value.endswith(".gpkg"):
        return Path(value).stat().st_size > 0
    with closing(sqlite3.connect(value)) as database:
        tables = database.execute("SELECT table_name FROM gpkg_contents").fetchall()
        return [
            database.execute(f'SELECT * FROM "{name}"').fetchall()
            for (name,) in sorted(tables)
            if name != "about"
        ]


def _plain(value):
    if isinstance(value, QgsMapLayer):
        return value.source()
    return str(value) if isinstance(value, Path) else value


def _counts_and_totals(folder):
    days = [
        row
        for site in range(4)
        for year in (YEAR - 1, YEAR)
        for row in count_rows(f"R{site}", patterned_year(year, 3000 * (site + 1) + year))
    ]
    recorders = write_csv(folder / "recorders.csv", days)
    stations = [{"site": f"R{n}", "grp": "main", "wkt": point(5000 + 900 * n)} for n in range(4)]
    recorded = {
        "COUNTS": recorders,
        "STATIONS": save(layer("Point", stations), folder / "stations.gpkg"),
        "GROUP_FIELD": "grp",
    }
    lines = [
        {"id": n, "grp": "main", "route": "A", "bmp": 0.62 * n, "emp": 0.62 * (n + 1)}
        | {"wkt": straight(east=1000 * n)}
        for n in range(3)
    ]
    short = write_csv(folder / "short.csv", [day_count(0, 8000), day_count(1, 9000)])
    estimate = {
        "ROADS": save(roads(lines), folder / "roads.gpkg"),
        "ID_FIELD": "id",
        "YEAR": YEAR,
        "GROUP_FIELD": "grp",
        "ROUTE_FIELD": "route",
        "FACTORS": run("aadt:factors", **recorded, OUTPUT=folder / "factors.gpkg").output,
        "COUNTS": short,
        "SNAPSHOTS": write_csv(folder / "snapshots.csv", [snapshot_row(1, cars=6)]),
    }
    aadt = run("aadt:estimate", **estimate, OUTPUT=folder / "aadt.gpkg").output
    corners = [(0, -9000), (9000, 0), (-9000, 9000), (0, -9000)]
    ring = ", ".join(f"{EAST + x} {NORTH + y}" for x, y in corners)
    county = {"name": "County", "wkt": f"Polygon(({ring}))"}
    areas = {"AREAS": save(layer("Polygon", [county]), folder / "areas.gpkg"), "AREA_FIELD": "name"}
    published = [
        ["Group", *calendar.month_abbr[1:], *calendar.day_abbr],
        ["main", *[1.1, 1.0, 0.9] * 4, 1.0, 0.96, 0.95, 0.94, 0.9, 1.1, 1.3],
    ]
    milepoints = {"ROUTE_FIELD": "route", "BEGIN_FIELD": "bmp", "END_FIELD": "emp"}
    return {
        "aadt:importcounts": {"INPUT": short},
        "aadt:importfactors": {"INPUT": write_text(folder / "published.csv", published), "FORM": 0},
        "aadt:factors": recorded,
        "aadt:validate": {**recorded, "DRAWS": 2, "AGE": 1},
        "aadt:checkroads": {name: estimate[name] for name in ("ROADS", "ID_FIELD", "COUNTS")},
        "aadt:estimate": estimate,
        "aadt:plan": {**estimate, "BUDGET": 2},
        "aadt:report": {**estimate, **areas},
        "aadt:vmt": {"ROADS": aadt, **areas},
        "aadt:hpms": {"ROADS": aadt, "YEAR": YEAR, **milepoints},
        "aadt:simulate": {"RUNS": 20},
    }


def _photos(folder):
    (folder / "flight").mkdir()
    pixels = aerial.picture(aerial.traffic(90), 90, 40)
    images = [aerial.write(folder / f"flight/p{n}.tif", pixels, east=100 * n) for n in range(2)]
    flight_log = [{"photo": image.stem, "time": TIME} for image in images]
    road = save(aerial.centreline(), folder / "centreline.gpkg")
    stretch = {"site": "2", "speed_kmh": 100, "time": TIME, "wkt": straight(east=2000)}
    cars = [{"veh_class": "car", "wkt": point((-2, 2)[n % 2], 2100 + 150 * n)} for n in range(6)]
    control = photos.SPREAD, photos.sheared(photos.SPREAD)
    return {
        "aadt:georeference": {
            "IMAGE": photos.marked_photo(folder / "raw.png"),
            "POINTS": photos.points_file(folder / "raw.points", *control),
            "CRS": UTM,
        },
        "aadt:snapshots": {
            "STRETCHES": save(roads([stretch]), folder / "stretches.gpkg"),
            "VEHICLES": save(layer("Point", cars), folder / "vehicles.gpkg"),
        },
        "aadt:detect": {"IMAGE": images[0], "ROADS": road},
        "aadt:countimagery": {"IMAGE": images[0], "ROADS": road, "ID_FIELD": "id", "TIME": TIME},
        "aadt:detectbatch": {
            "FOLDER": folder / "flight",
            "FLIGHT_LOG": write_csv(folder / "flight_log.csv", flight_log),
            "ROADS": road,
            "ID_FIELD": "id",
            "SPEED": 100,
        },
    }
