from math import exp, log, sqrt

import numpy as np
import pytest
from qgis.core import QgsProcessingException
from shapely import wkt
from shapely.geometry import LineString
from shapely.ops import unary_union

from support import SHARED
from support.headless import records, run
from support.inputs import EAST, NORTH, UTM_SCALE, day_count, layer, roads, save, straight

KM = 1 / UTM_SCALE


def road(aadt=1000, shape=None, spread=1.2, **more):
    interval = {"aadt_lo": aadt and aadt / spread, "aadt_hi": aadt and aadt * spread}
    given = {"aadt_src": "count", "cv_shared": 0.0, "err_group": "a", **more}
    return {"wkt": shape or straight(), "aadt_est": aadt, **interval, **given}


def street(aadt, shape):
    return {"wkt": shape, "aadt_est": aadt, "aadt_lo": None, "aadt_hi": None, "community": 1}


def box(name, west, east, south=-500, north=500):
    corners = [(west, south), (east, south), (east, north), (west, north), (west, south)]
    ring = ", ".join(f"{EAST + x} {NORTH + y}" for x, y in corners)
    return {"name": name, "wkt": f"Polygon(({ring}))"}


def vmt(rows, areas=None, **more):
    if areas:
        more.update(AREAS=layer("Polygon", areas), AREA_FIELD="name")
    return run("aadt:vmt", ROADS=roads(rows), **{"UNIT": 1, **more})


def by(outcome, key):
    other = "area" if key == "road_class" else "road_class"
    return {row[key]: row["vmt_day"] for row in outcome.rows if row[other] == "(all)"}


def test_classes_add_up_and_a_road_without_a_figure_is_shown():
    rows = [road(1000, kind="10"), road(3000, straight(100), kind="2"), road(None, straight(200))]
    outcome = vmt(rows, CLASS_FIELD="kind")
    totals = by(outcome, "road_class")
    assert list(totals) == ["2", "10", "(no class)", "(all)"]
    assert totals["(no class)"] is None and totals["2"] == pytest.approx(3000 * KM, rel=1e-5)
    assert outcome.outputs["VMT"] == pytest.approx(4000 * KM, rel=1e-5)
    assert outcome.rows[-1]["length_na"] == pytest.approx(KM, rel=1e-5)
    assert "no estimate" in outcome.warnings


def test_it_totals_what_the_estimate_wrote_in_miles(estimate):
    estimated = estimate(
        ROADS=[{"id": 1}, {"id": 2}], COUNTS=[day_count(1, 9000), day_count(2, 50)]
    )
    total = run("aadt:vmt", ROADS=estimated.output)
    assert total.row["vmt_day"] == pytest.approx(estimated.outputs["VMT"])
    assert total.row["vmt_lo"] < total.row["vmt_day"] < total.row["vmt_hi"] and not total.warnings


@pytest.mark.parametrize("sharing", ["none", "factors", "evidence"])
def test_only_errors_of_their_own_average_out(sharing):
    cv = sqrt(exp((log(1.2) / 1.64485) ** 2) - 1)
    rows = [
        road(
            shape=straight(100 * at),
            cv_shared=cv * (sharing == "factors"),
            err_road=1 if sharing == "evidence" else at,
        )
        for at in range(100)
    ]
    total = vmt(rows).row
    expected = 1 + 1.64485 * cv / 10 if sharing == "none" else 1.2
    assert total["vmt_hi"] / total["vmt_day"] == pytest.approx(expected, abs=3e-4)


def test_a_layer_from_the_first_release_gets_a_cautious_interval():
    rows = [road(shape=straight(100 * at)) for at in range(9)]
    for row in rows:
        del row["cv_shared"], row["err_group"]
    outcome = vmt(rows)
    assert outcome.row["vmt_hi"] / outcome.row["vmt_day"] == pytest.approx(1.2)
    assert "cv_shared" in outcome.warnings


def test_a_road_counts_once_with_its_better_figure():
    outcome = vmt([road(500, spread=2), road(1000, straight(east=730, reverse=True))])
    assert outcome.row["vmt_day"] == pytest.approx((500 * 0.73 + 1000) * KM, rel=1e-3)
    assert "row 1" in outcome.warnings and "row 2" not in outcome.warnings


def test_carriageways_crossings_and_ramps_are_not_repeats():
    ramp = (
        f"LineString({EAST + 500} {NORTH}, {EAST + 510} {NORTH + 0.5}, {EAST + 900} {NORTH + 40})"
    )
    cross = f"LineString({EAST + 300} {NORTH - 50}, {EAST + 300} {NORTH + 50})"
    shapes = [straight(), straight(reverse=True), straight(-8), ramp, cross]
    outcome = vmt([road(shape=each, oneway="yes") for each in shapes])
    metres = sum(wkt.loads(each).length for each in shapes)
    assert outcome.row["vmt_day"] == pytest.approx(metres * KM, rel=1e-4) and not outcome.warnings


@pytest.mark.parametrize("seed", range(5))
def test_the_length_is_that_of_the_union_however_lines_are_repeated(seed):
    random = np.random.default_rng(seed)
    lines = []
    for _ in range(25):
        stops = np.sort(random.choice(40, random.integers(2, 6), replace=False)) * 70.0
        lines.append(LineString([(EAST + x, NORTH + 90 * (len(lines) % 4)) for x in stops]))
    total = vmt([road(shape=each.wkt) for each in lines]).row
    assert total["length"] == pytest.approx(unary_union(lines).length / 1000 * KM, rel=1e-3)


def test_streets_give_way_to_counts_but_not_to_figures_filled_in():
    main = [road(1000), road(5000, straight(100), aadt_src="no count: filled in")]
    streets = roads(
        [street(200, straight(north, 500, east=x)) for north in (0, 100) for x in (0, 500)]
    )
    outcome = vmt(main, STREETS=streets)
    expected = {"roads": 1000 * KM, "community streets": 200 * KM, "(all)": 1200 * KM}
    assert by(outcome, "road_class") == pytest.approx(expected, rel=1e-3)
    row = outcome.rows[1]
    assert row["vmt_hi"] / row["vmt_day"] == pytest.approx(2, rel=1e-3)
    assert "assumed" in row["note"] and "factor of 2" in outcome.warnings


def test_the_community_models_streets_replace_their_own_lines_in_the_estimate(estimate):
    side = f"LineString({EAST + 500} {NORTH}, {EAST + 500} {NORTH + 300})"
    lines = [
        {"id": 1, "homes": 0, "grp": "main"},
        {"id": 2, "homes": 40, "grp": "local", "wkt": side},
    ]
    estimated = estimate(ROADS=lines, COUNTS=[day_count(1, 9000)])
    streets = run("aadt:community", ROADS=estimated.output, LOCAL="id = 2", HOUSEHOLD_FIELD="homes")
    total = run("aadt:vmt", ROADS=estimated.output, STREETS=streets.output).outputs["VMT"]
    assert estimated.rows[1]["aadt_src"].startswith("no count")
    assert total == pytest.approx(estimated.rows[0]["vmt_day"] + streets.outputs["VMT"], rel=1e-4)


def test_areas_cut_roads_share_a_boundary_and_show_what_is_outside():
    areas = [box("W", -100, 333), box("E", 333, 800), box("Empty", 5000, 6000)]
    boundary = f"LineString({EAST + 333} {NORTH + 100}, {EAST + 333} {NORTH + 300})"
    outcome = vmt([road(), road(shape=boundary)], areas, AREA_TOTALS="TEMPORARY_OUTPUT")
    expected = {"W": 433, "E": 567, "Empty": 0, "(outside the areas)": 200, "(all)": 1200}
    assert by(outcome, "area") == pytest.approx({k: v * KM for k, v in expected.items()}, abs=0.3)
    assert [row["area"] for row in records(outcome.outputs["AREA_TOTALS"])] == ["E", "Empty", "W"]


def test_overlapping_areas_count_a_road_once_and_one_name_is_one_area():
    outcome = vmt([road()], [box("A", -9, 600), box("B", 400, 900), box("A", 900, 1100)])
    assert by(outcome, "area") == pytest.approx({"A": 700, "B": 300, "(all)": 1000}, abs=0.7)
    assert "A; B" in outcome.warnings


def test_a_shapefile_of_text_numbers_and_areas_in_degrees(tmp_path):
    path = save(roads([{**road(), "aadt_est": "1,000"}]), tmp_path / "roads.shp")
    bow_tie = "Polygon((-82 33, -80.5 35, -80.5 33, -82 35, -82 33))"
    areas = layer("Polygon", [{"n": 1, "wkt": bow_tie}, {"n": 2}], "EPSG:4326")
    outcome = run("aadt:vmt", ROADS=path, AREAS=areas, UNIT=1, OUTPUT=tmp_path / "vmt.csv")
    assert float(outcome.rows[0]["vmt_day"]) == pytest.approx(1000 * KM, rel=1e-5)
    assert outcome.rows[0]["area"] == "feature 1" and "no polygon" in outcome.warnings


def test_an_edited_figure_does_not_keep_its_old_interval():
    assert "outside their own intervals" in vmt([{**road(), "aadt_est": 5000}]).warnings


def test_one_file_for_both_outputs_is_refused(tmp_path):
    with pytest.raises(QgsProcessingException, match="same place"):
        vmt([road()], [box("A", 0, 9)], OUTPUT=tmp_path / "a.gpkg", AREA_TOTALS=tmp_path / "a.gpkg")


def test_an_empty_layer_has_no_vmt():
    empty = roads([road()])
    empty.dataProvider().truncate()
    assert (
        run("aadt:vmt", ROADS=empty, AREAS=layer("Polygon", [box("A", 0, 9)])).outputs["VMT"]
        is None
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [([{"AADT": 5, "wkt": straight()}], "no field aadt_est"), ([road(-1)], "row 1.*-1")],
)
def test_bad_input_is_named(rows, message):
    with pytest.raises(QgsProcessingException, match=message):
        vmt(rows)


@pytest.mark.skipif(not SHARED.is_dir(), reason="needs the real data in ../shared/data")
def test_the_census_roads_of_loudoun_have_their_length_without_repeats():
    source = SHARED / "roads/loudoun/tl_2020_51107_roads.shp"
    ones = run("native:fieldcalculator", INPUT=source, FIELD_NAME="aadt_est", FORMULA="1").output
    assert run("aadt:vmt", ROADS=ones).outputs["VMT"] == pytest.approx(3010, abs=3)


def test_a_layer_with_no_lines_is_not_quietly_no_traffic():
    empty = roads([road()])
    empty.setSubsetString("aadt_est < 0")
    outcome = run("aadt:vmt", ROADS=empty)
    assert outcome.outputs["VMT"] is None and "has no lines" in outcome.warnings
