"""A script and the toolbox give the same figures and the same warnings for the same files."""

import inspect
import warnings
from datetime import date
from operator import itemgetter

import pytest
from qgis.core import QgsApplication, QgsVectorLayer

from aerial_aadt.core import api
from support import aerial, every_algorithm, scripting_examples
from support.headless import records, run
from support.inputs import EAST, NORTH, layer, point, roads, save, straight

pytestmark = pytest.mark.filterwarnings("ignore::aerial_aadt.core.api.AadtWarning")
TOOLS = {
    "aadt:importcounts": api.import_counts,
    "aadt:factors": api.compute_factors,
    "aadt:estimate": api.estimate_aadt,
    "aadt:community": api.estimate_community,
    "aadt:vmt": api.total_vmt,
    "aadt:detect": api.detect_vehicles,
}
RENAMED = {"INPUT": "paths", "KERB_LANE": "curb_parking"}


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    return every_algorithm.write_cases(tmp_path_factory.mktemp("scripts"))


def both(tool, given, folder, **instead):
    """The script's result, and the toolbox's outputs. They must give as many warnings."""
    arguments = {RENAMED.get(name, name.lower()): value for name, value in given.items()}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = TOOLS[tool](**{**arguments, **instead})
    outcome = run(tool, **given, **every_algorithm.outputs_in(folder, tool))
    heads = [line for line in outcome.warnings.splitlines() if not line.startswith("  ")]
    assert sum(each.category is api.AadtWarning for each in caught) == len(heads), heads
    return found, outcome


def assert_same(rows, expected, rel=1e-6):
    expected = records(QgsVectorLayer(expected)) if isinstance(expected, str) else expected
    assert len(rows) == len(expected)
    for row, other in zip(rows, expected):
        other = {name: value for name, value in other.items() if not name.endswith("fid")}
        found = {name: row[name] or None for name in other}
        assert found == pytest.approx({k: v or None for k, v in other.items()}, rel=rel, abs=1e-6)


def test_imported_counts(cases, tmp_path):
    file = tmp_path / "counts.csv"
    hours = [f"7,34.1,-81.2,2025-05-13 {hour}:00,{hour + 3}" for hour in range(24)]
    file.write_text("\n".join(["site,lat,lon,time,volume", *hours, "7,34.1,-81.2,never,4"]))
    counts, outcome = both("aadt:importcounts", {"INPUT": str(file)}, tmp_path)
    assert_same(counts, outcome.output)
    assert_same(counts.stations, outcome.outputs["STATIONS"])
    assert_same(counts.rejected, outcome.outputs["REJECTED"])
    assert (counts[0]["h05"], counts[0]["geometry"]["coordinates"]) == (8, [-81.2, 34.1])
    assert [row["line"] for row in counts.rejected] == [26]


def test_factors_in_memory_and_in_their_file(cases, tmp_path):
    output = tmp_path / "script.gpkg"
    tables, outcome = both("aadt:factors", cases["aadt:factors"], tmp_path, output=output)
    stored = api.read_factors(output)
    assert len(tables["station_years"]) == 8
    for name in tables.keys() - {"about"}:
        assert_same(tables[name], outcome.table(name))
        assert_same(stored[name], outcome.table(name))


def test_days_that_a_script_excludes_are_stored_and_apply_to_the_next_run(cases, tmp_path):
    counts, output = cases["aadt:factors"]["COUNTS"], tmp_path / "factors.gpkg"
    chosen = [{"site": "R0", "date": date(2016, 3, 2), "action": "exclude"}]
    api.compute_factors(counts, overrides=chosen, output=output)
    again = api.compute_factors(counts, output=output)
    assert [(row["site"], row["date"]) for row in again["exclusions"]] == [("R0", "2016-03-02")]


@pytest.mark.parametrize(("method", "word"), enumerate(["recommended", "report", "report_fixed"]))
def test_estimates(cases, tmp_path, method, word):
    given = {**cases["aadt:estimate"], "METHOD": method}
    found, outcome = both("aadt:estimate", given, tmp_path, method=word)
    assert_same(found, outcome.rows)
    assert found[0]["aadt_est"] == pytest.approx(8000, rel=0.02)


def test_an_estimate_from_factors_in_memory_counts_as_points_and_homes(cases, tmp_path):
    made = {name.lower(): value for name, value in cases["aadt:factors"].items()}
    count = {"date": "2016-05-17", "total": 9000, "wkt": point(3, 1500)}
    homes = [{"n": 40, "wkt": point(30, 2000 + 100 * at)} for at in range(9)]
    given = {
        **cases["aadt:estimate"],
        "COUNTS": str(save(layer("Point", [count]), tmp_path / "points.shp")),
        "HOMES": str(save(layer("Point", homes), tmp_path / "homes.geojson")),
        "HOMES_FIELD": "n",
    }
    found, outcome = both("aadt:estimate", given, tmp_path, factors=api.compute_factors(**made))
    assert_same(found, outcome.rows)
    assert [row["aadt_gnd"] is None for row in found] == [True, False, True]


def test_residential_streets_with_counted_entrances(cases, tmp_path):
    given = {**cases["aadt:calibratecommunity"], "ERROR_FACTOR": 1.5}
    del given["COUNTS"], given["COUNT_FIELD"]
    found, outcome = both("aadt:community", given, tmp_path, local=lambda r: r["kind"] == "local")
    assert_same(found, outcome.rows, rel=1e-4)
    for name in ("communities", "entrances", "problems"):
        output = outcome.outputs["EXITS" if name == "entrances" else name.upper()]
        assert_same(getattr(found, name), output, rel=1e-4)
    total = run("aadt:vmt", STREETS=outcome.output).rows
    assert_same(api.total_vmt(streets=found), total, rel=1e-4)


@pytest.mark.parametrize("side_m", [20, 600], ids=["buildings", "census areas"])
def test_homes_as_polygons(tmp_path, side_m):
    lines = [
        {"highway": "primary", "wkt": f"LineString({EAST} {NORTH - 500}, {EAST} {NORTH + 500})"},
        *({"highway": "residential", "wkt": straight(0, 300, east=at)} for at in (0, 300)),
        {
            "highway": "residential",
            "wkt": f"LineString({EAST + 300} {NORTH}, {EAST + 300} {NORTH + 90})",
        },
    ]
    west, south, east, north = EAST + 450 - side_m / 2, NORTH - 30, EAST + 460, NORTH - 30 + side_m
    ring = f"{west} {south}, {east} {south}, {east} {north}, {west} {north}, {west} {south}"
    homes = layer("Polygon", [{"n": 30, "wkt": f"Polygon(({ring}))"}])
    given = {
        "ROADS": str(save(roads(lines), tmp_path / "roads.gpkg")),
        "HOMES": str(save(homes, tmp_path / "homes.gpkg")),
        "HOMES_FIELD": "n",
    }
    found, outcome = both("aadt:community", given, tmp_path)
    by_load = itemgetter("aadt_est")  # on a meridian, rounding decides the order of the streets
    assert_same(sorted(found, key=by_load), sorted(outcome.rows, key=by_load), rel=1e-4)
    assert sum(row["households"] > 0 for row in found) == (1 if side_m == 20 else 3)


def test_vmt_by_class_and_area(cases, tmp_path):
    given = {**cases["aadt:vmt"], "CLASS_FIELD": "grp", "UNIT": 1}
    found, outcome = both("aadt:vmt", given, tmp_path, unit="km")
    assert_same(found, outcome.rows)


def test_detected_vehicles(cases, tmp_path):
    found, outcome = both("aadt:detect", cases["aadt:detect"], tmp_path)
    assert len(found) == len(aerial.traffic(90))
    assert_same(found, outcome.rows)
    for row, other in zip(found, api.read_layer(outcome.output)):
        assert row["geometry"]["coordinates"] == pytest.approx(other["geometry"]["coordinates"])


@pytest.mark.parametrize("tool", TOOLS)
def test_numbers_and_switches_have_the_defaults_of_the_toolbox(tool):
    arguments = inspect.signature(TOOLS[tool]).parameters
    for each in QgsApplication.processingRegistry().algorithmById(tool).parameterDefinitions():
        if each.type() in ("number", "boolean") and each.name() not in ("YEAR", "MAX_TILES"):
            assert arguments[each.name().lower()].default == each.defaultValue(), each.name()


def test_the_examples_that_need_gdal_run_too(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    aerial.write(tmp_path / "freeway.tif", aerial.picture(aerial.traffic(90), 90, 40))
    names = scripting_examples.run_page(with_gdal=True)
    assert len(names["vehicles"]) == len(aerial.traffic(90))
    counted = [row for row in names["roads"] if row["aadt_gnd"]]
    assert counted and all(0.5 < row["aadt_est"] / row["true_aadt"] < 2 for row in counted)
