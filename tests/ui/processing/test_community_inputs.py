"""Roads, homes and entrances as they are really published."""

import numpy as np
import pytest
from pytest import approx
from qgis.core import QgsProcessingException, QgsVectorLayer

from support.headless import Feedback, records, run
from support.inputs import layer, save
from support.streets import (
    LOCAL,
    box,
    by_name,
    column,
    community,
    corners,
    main_road,
    spot,
    street,
    with_layers,
)

MAIN = main_road((0, -500), (0, 0), (0, 500))
STEM = street((0, 0), (400, 0), hh=8, name="stem")
TEE = [MAIN, street((0, 0), (200, 0), (400, 0), hh=8), street((200, 0), (200, 300), hh=6)]
TEE_AADT = [2, 3, 12]


def problems(outcome):
    return sorted(column(outcome, "problem", "PROBLEMS"))


def test_lines_are_split_where_they_share_a_vertex():
    outcome = community(TEE)
    assert sorted(column(outcome, "aadt_est")) == approx(TEE_AADT)
    assert sorted(column(outcome, "length_m")) == approx([200, 200, 300])
    assert not outcome.warnings and not problems(outcome)


def test_lines_that_cross_without_a_shared_vertex_do_not_join():
    outcome = community([MAIN, STEM, street((200, -90), (200, 0), (200, 90), hh=5, name="bridge")])
    assert by_name(outcome) == {"stem": approx(4), "bridge": None}
    assert by_name(outcome, "vmt_day")["bridge"] is None
    (island,) = records(outcome.outputs["PROBLEMS"])
    assert (island["problem"], island["households"]) == ("no way out", approx(5))


@pytest.mark.parametrize("start", [(200, 0), (200, 0.6), (200, -0.6)])
def test_a_street_that_ends_on_another_or_nearly_is_joined(start):
    outcome = community([MAIN, STEM, street(start, (200, 300), hh=6)])
    assert sorted(column(outcome, "aadt_est")) == approx(TEE_AADT, rel=1e-3)


def test_a_wider_gap_is_a_near_miss_until_the_tolerance_covers_it():
    roads = [MAIN, STEM, street((200, 4), (200, 300), hh=6, name="side")]
    outcome = community(roads)
    assert by_name(outcome)["side"] is None
    assert problems(outcome) == ["near miss", "no way out"]
    assert approx(4, abs=0.02) in column(outcome, "distance_m", "PROBLEMS")
    assert by_name(community(roads, TOLERANCE=5))["side"] == approx(3)


def test_a_street_shorter_than_the_tolerance_still_carries_its_traffic():
    roads = [MAIN, STEM, street((400, 0), (400.3, 0)), street((400.3, 0), (500, 0), hh=2)]
    assert column(community(roads), "aadt_est") == approx([6, 2, 1])


def test_curves_are_read_as_a_file_geodatabase_holds_them():
    arc = f"CircularString({corners((0, 0), (100, 100), (200, 0))})"
    rows = [
        {**MAIN, "wkt": f"MultiCurve(CompoundCurve(({corners((0, -500), (0, 0), (0, 500))})))"},
        {**STEM, "wkt": f"MultiCurve({arc})"},
    ]
    ring = corners((0, -99), (300, -99), (300, 300), (0, 300), (0, -99))
    block = {"wkt": f"MultiSurface(CurvePolygon(CompoundCurve(({ring}))))", "n": 6}
    outcome = community(rows, HOMES=[block], HOMES_FIELD="n")
    assert sum(column(outcome, "length_m")) == approx(100 * np.pi, rel=1e-3)
    assert sum(column(outcome, "households")) == approx(6)
    assert sum(column(outcome, "vmt_day")) == approx(3 * 100 * np.pi / 1609.344, rel=1e-3)


def test_a_loop_that_almost_closes_on_itself_is_closed():
    loop = street((0, 0), (300, 0), (300, 100), (100, 100), (100, 0.5), hh=1399)
    assert sorted(column(community([MAIN, loop], MODEL=0), "aadt_est"))[0] == approx(1199 / 4)


@pytest.mark.parametrize(
    "repeat",
    [
        street((400, 0), (0, 0), hh=8),
        street((0, 0), (130, 0), (400, 0), hh=8),
        street((0, 0), (250, 0), hh=5),
        street((100, 0), (250, 0), hh=3),
        street((0, 0.2), (400, 0.2), hh=8),
    ],
)
def test_a_repeated_line_counts_once(repeat):
    outcome = community([MAIN, STEM, repeat])
    assert sum(column(outcome, "length_m")) == approx(400)
    assert outcome.outputs["VMT"] == approx(4 * 400 / 1609.344)
    assert "on repeated or empty lines" in outcome.warnings


def test_a_main_road_repeated_as_a_local_street_stays_main():
    assert community([street((0, -500), (0, 0), (0, 500)), MAIN, STEM]).row["name"] == "stem"


def test_a_main_road_parts_the_streets_that_cross_it():
    outcome = community([MAIN, street((-100, 0), (0, 0), (300, 0), hh=8)])
    assert column(outcome, "community") == [1, 2]
    assert column(outcome, "aadt_est", "EXITS") == approx([2, 6])


def test_entrances_that_were_written_can_be_given_back_with_counts():
    roads = [MAIN, street((-100, 0), (0, 0), (300, 0), hh=80)]
    exits = community(roads, TRIP_RATE=7).outputs["EXITS"]
    outcome = community(roads, LOCAL=LOCAL, ENTRANCES=exits, ENTRANCE_FIELD="aadt_est")
    assert column(outcome, "aadt_est") == approx([70, 210])


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:2273", "EPSG:3857"])
def test_any_crs_and_multipart_lines_with_z_and_m(crs):
    def part(*points):
        return "(" + corners(*points).replace(",", " 5 1,") + " 9 2)"

    rows = [
        {**MAIN, "wkt": f"MultiLineStringZM({part((0, -500), (0, 0), (0, 500))})"},
        {
            **STEM,
            "hh": 14,
            "wkt": f"MultiLineStringZM({part((0, 0), (400, 0))}, {part((200, 0), (200, 300))})",
        },
    ]
    roads = run("native:reprojectlayer", INPUT=layer("MultiLineStringZM", rows), TARGET_CRS=crs)
    outcome = community(roads.output)
    assert sorted(column(outcome, "aadt_est")) == approx(TEE_AADT, rel=1e-4)
    (outline,) = (each.geometry() for each in outcome.outputs["COMMUNITIES"].getFeatures())
    assert all(outline.contains(each.geometry()) for each in outcome.output.getFeatures())
    assert outline.isGeosValid() and outcome.output.crs().authid() == crs
    homes = community(roads.output, HOMES=[spot(210, 200)])
    assert sorted(column(homes, "households")) == [0, 0, 1]


def test_homes_load_their_nearest_street_or_are_reported():
    homes = [spot(100, 20, n="3"), spot(300, -20, n="1"), spot(15, 300, n="7"), spot(900, 0, n="2")]
    outcome = community([MAIN, STEM], HOMES=[*homes, spot(50, 9, n=None)], HOMES_FIELD="n")
    assert outcome.row["households"] == 4
    assert problems(outcome) == ["home on main road", "home too far"]
    for text in ("load no local street: 7", "over 656 ft from every road: 2", "n is empty"):
        assert text in outcome.warnings
    assert community([MAIN, STEM], HOMES=homes, MAX_DISTANCE=600).row["households"] == 3


def test_homes_find_the_same_street_as_qgis_does():
    rng = np.random.default_rng(3)
    walks = [rng.uniform(0, 600, 2) + rng.normal(0, step, (9, 2)).cumsum(0) for step in [3, 80] * 6]
    roads = [street(*walk, name=at) for at, walk in enumerate(walks)]
    given = with_layers(
        {"ROADS": roads, "HOMES": [spot(*at) for at in rng.uniform(0, 600, (300, 2))]}
    )
    lines = [each.geometry() for each in given["ROADS"].getFeatures()]
    away = np.array(
        [
            [each.geometry().distance(line) for line in lines]
            for each in given["HOMES"].getFeatures()
        ]
    )
    outcome = community(
        given["ROADS"], HOMES=given["HOMES"], ENTRANCES=[spot(*walks[0][0])], MAX_DISTANCE=900
    )
    found = np.bincount(column(outcome, "name"), column(outcome, "households"))
    assert found.tolist() == np.bincount(away.argmin(axis=1), minlength=12).tolist()


def test_a_building_loads_one_street_and_a_census_area_all_of_its_own():
    roads = [MAIN, STEM, street((400, 0), (400, 200), name="side")]
    building = community(roads, HOMES=[box(370, 100, 385, 115, n=4)], HOMES_FIELD="n")
    assert by_name(building, "households") == {"stem": 0, "side": 4}
    blocks = [box(0, 0, 400, 200, n=60), box(0, -200, 400, 0, n=5), box(-300, 0, 0, 200, n=9)]
    census = community(roads, HOMES=blocks, HOMES_FIELD="n")
    assert by_name(census, "households") == approx({"stem": 45, "side": 20})
    assert "load no local street: 9" in census.warnings
    assert "taken as one home" in community(roads, HOMES=blocks).warnings


def test_an_entrance_in_the_middle_of_a_street_splits_it():
    outcome = community([STEM], ENTRANCES=[spot(100, 12), spot(3000, 0)])
    assert column(outcome, "aadt_est") == approx([1, 3], rel=1e-3)
    assert problems(outcome) == ["entrance too far"]


def test_a_one_way_dead_end_has_no_figure():
    roads = [{**MAIN, "way": "no"}, {**STEM, "way": "no"}]
    for way, problem in (("yes", "no way out"), ("-1", "no way in")):
        trap = street((400, 0), (500, 0), hh=3, way=way, name="trap")
        outcome = community([*roads, trap], ONE_WAY_FIELD="way")
        assert by_name(outcome) == {"stem": approx(4), "trap": None}
        assert problems(outcome) == [problem]


def test_rows_without_geometry_and_null_answers_are_named():
    outcome = community([{**MAIN, "kind": None}, STEM, {**STEM, "wkt": ""}])
    assert outcome.row["aadt_est"] == approx(4)
    assert "NULL for these" in outcome.warnings and "zero length" in outcome.warnings


@pytest.mark.parametrize(
    ("roads", "given", "message"),
    [
        (TEE, {"HOUSEHOLD_FIELD": None}, "Give the households one way"),
        (TEE, {"HOMES": [spot(1, 1)], "HOUSEHOLD_FIELD": "hh"}, "Give the households one way"),
        (TEE, {"HOUSEHOLD_FIELD": "homes"}, "no column “homes”"),
        (TEE, {"LOCAL": ""}, "No street has a way out"),
        (TEE, {"LOCAL": "kind = 'Local'"}, "No road is a local street"),
        (TEE, {"LOCAL": "class = 1"}, "expression fails.*class"),
        (TEE, {"LOCAL": "kind = "}, "expression fails"),
        ([MAIN, {**STEM, "hh": -9}], {}, "row 2: hh is “-9”"),
        ([{**STEM, "hh": "many"}], {}, "not numbers"),
        ([street((0, 0), (0, 0))], {}, "no line that is even a meter long"),
        (TEE, {"HOMES": [box(0, 0, 9, 9)], "POLYGONS": 2}, "need the field"),
        (TEE, {"ENTRANCES": [spot(0, 0, n=5), spot(3, 0, n=6)], "ENTRANCE_FIELD": "n"}, "the same"),
        (
            [MAIN, street((-100, 0), (0, 0), (300, 0))],
            {"LOCAL": LOCAL, "ENTRANCES": [spot(0, 0, n=5)], "ENTRANCE_FIELD": "n"},
            "two communities meet",
        ),
    ],
)
def test_bad_input_is_refused_with_its_cause(roads, given, message):
    with pytest.raises(QgsProcessingException, match=message):
        community(roads, **given)


def test_metres_taken_for_degrees_are_refused():
    with pytest.raises(QgsProcessingException, match="outside the area"):
        community(TEE, HOMES=layer("Point", [spot(1, 1)], "EPSG:4326"))


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_a_result_can_be_run_again_and_never_replaces_its_input(tmp_path, suffix):
    roads = save(layer("LineString", TEE), tmp_path / f"roads.{suffix}")
    first = community(roads, OUTPUT=tmp_path / f"first.{suffix}")
    again = community(first.output, HOUSEHOLD_FIELD="households", ENTRANCES=[spot(0, 0)])
    assert sorted(column(again, "aadt_est")) == approx(TEE_AADT)
    assert again.output.fields().names() == QgsVectorLayer(first.output).fields().names()
    with pytest.raises(QgsProcessingException, match="would replace the input ROADS"):
        community(roads, PROBLEMS=roads)


def test_two_outputs_cannot_go_to_one_file(tmp_path):
    with pytest.raises(QgsProcessingException, match="same place"):
        community(TEE, OUTPUT=tmp_path / "a.gpkg", EXITS=tmp_path / "a.gpkg")


def test_a_cancelled_run_leaves_the_earlier_result(tmp_path):
    path = tmp_path / "streets.gpkg"
    community(TEE, OUTPUT=path)
    before, feedback = path.read_bytes(), Feedback()
    feedback.progressChanged.connect(lambda percent: percent >= 50 and feedback.cancel())
    with pytest.raises(QgsProcessingException, match="Canceled"):
        community(TEE, OUTPUT=path, TRIP_RATE=5, feedback=feedback)
    assert path.read_bytes() == before
