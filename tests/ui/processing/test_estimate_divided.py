import pytest
from pytest import approx

from support import known_factors as known
from support.inputs import day_count, layer, point, roads, snapshot_row, straight

EASTBOUND, WESTBOUND = straight(-10), straight(10, reverse=True)
DRAWINGS = {
    "one id": [{"id": 1, "wkt": EASTBOUND}, {"id": 1, "wkt": WESTBOUND}],
    "one id, drawn the same way": [{"id": 1, "wkt": EASTBOUND}, {"id": 1, "wkt": straight(10)}],
    "two ids": [{"id": 1, "wkt": EASTBOUND}, {"id": 2, "wkt": WESTBOUND}],
    "split unevenly": [
        {"id": 1, "oneway": "yes", "wkt": EASTBOUND},
        {"id": 2, "oneway": "-1", "wkt": straight(10, 300)},
        {"id": 3, "oneway": "-1", "wkt": straight(10, 700, east=300)},
    ],
    "divided for part of the way": [
        {"id": 1, "wkt": EASTBOUND},
        {"id": 1, "wkt": straight(10, 400, reverse=True)},
    ],
}
BY_DIRECTION = [day_count(1, 6000, direction="EB"), day_count(1, 4000, direction="WB")]
EVIDENCE = {
    "count": {"COUNTS": [day_count(1, 10_000)]},
    "count by direction": {"COUNTS": BY_DIRECTION},
    "count of one direction": {"COUNTS": BY_DIRECTION[:1]},
    "count and photo": {"COUNTS": [day_count(1, 10_000)], "SNAPSHOTS": [snapshot_row()]},
    "photo": {"SNAPSHOTS": [snapshot_row()]},
}


def aadts(outcome):
    return [row["aadt_est"] for row in outcome.rows]


@pytest.mark.parametrize("evidence", EVIDENCE)
@pytest.mark.parametrize("drawing", DRAWINGS)
def test_a_divided_road_gives_the_vmt_of_one_line(estimate, drawing, evidence):
    one, two = (
        estimate(ROADS=each, **EVIDENCE[evidence]) for each in ([{"id": 1}], DRAWINGS[drawing])
    )
    assert two.outputs["VMT"] == approx(one.outputs["VMT"], rel=0.002)
    assert None not in aadts(two)


def test_both_carriageways_in_one_feature_give_the_vmt_of_one_line(estimate):
    wkt = f"MultiLineString({EASTBOUND[10:]}, {WESTBOUND[10:]})"
    both = roads([{"id": 1, "wkt": wkt}], kind="MultiLineString")
    one, two = (estimate(ROADS=each, **EVIDENCE["count"]) for each in ([{"id": 1}], both))
    assert two.outputs["VMT"] == approx(one.outputs["VMT"])


@pytest.mark.parametrize("drawing", ["one id", "two ids"])
def test_each_line_gets_the_direction_that_it_carries(estimate, drawing):
    assert aadts(estimate(ROADS=DRAWINGS[drawing], COUNTS=BY_DIRECTION)) == approx([6000, 4000])


@pytest.mark.parametrize("directions", [("E", "W"), ("in", "out"), (None, None)])
def test_carriageways_counted_under_their_own_ids_keep_their_own_counts(estimate, directions):
    counts = [
        day_count(1, 6000, direction=directions[0]),
        day_count(2, 4000, direction=directions[1]),
    ]
    assert aadts(estimate(ROADS=DRAWINGS["two ids"], COUNTS=counts)) == approx([6000, 4000])


def test_one_two_way_count_filed_under_both_ids_is_shared(estimate):
    counts = [day_count(1, 10_000), day_count(2, 10_000)]
    assert aadts(estimate(ROADS=DRAWINGS["two ids"], COUNTS=counts)) == approx([5000, 5000])


def test_a_recorder_or_a_point_in_the_median_serves_both_lines(estimate, tmp_path):
    factors = known.with_recorder(tmp_path, site="9", north=1, aadts={2016: 8000})
    assert aadts(estimate(ROADS=DRAWINGS["two ids"], FACTORS=factors)) == [4000, 4000]
    counts = layer("Point", [{**day_count("p", 8000), "wkt": point(1)}])
    assert aadts(estimate(ROADS=DRAWINGS["two ids"], COUNTS=counts)) == approx([4000, 4000])


def test_a_route_pairs_lines_across_a_wide_median(estimate):
    lines = [{"id": 1, "rt": "I-5"}, {"id": 2, "rt": "I-5", "wkt": straight(80, reverse=True)}]
    assert aadts(estimate(ROADS=lines, **EVIDENCE["count"], FILL=False)) == [approx(10_000), None]
    assert aadts(estimate(ROADS=lines, **EVIDENCE["count"], ROUTE_FIELD="rt")) == approx([5000] * 2)


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        ({"id": 1, "wkt": straight(east=1000)}, 10_000),
        ({"id": 1, "wkt": straight(reverse=True)}, 10_000),
        ({"id": 1, "wkt": straight(20), "oneway": "no"}, 10_000),
        ({"id": 2, "wkt": straight(20)}, None),
        ({"id": 2, "wkt": straight(20, reverse=True), "grp": "(all)"}, None),
        ({"id": 2, "wkt": straight(20, 500, reverse=True)}, None),
    ],
    ids=["next section", "drawn twice", "two-way", "same way", "other class", "frontage road"],
)
def test_a_neighbouring_line_is_not_a_carriageway(estimate, other, expected):
    outcome = estimate(ROADS=[{"id": 1}, other], **EVIDENCE["count"], FILL=False)
    assert aadts(outcome) == approx([10_000, expected])


def test_one_direction_is_doubled_with_a_warning_unless_the_line_is_one_way(estimate):
    lines = [{"id": 1, "one_way": "no"}, {"id": 2, "one_way": "Yes"}]
    outcome = estimate(
        ROADS=lines, COUNTS=[day_count(site, 3000, direction="E") for site in (1, 2)]
    )
    assert aadts(outcome) == approx([6000, 3000])
    assert "doubled" in outcome.rows[0]["aadt_src"]
    assert "row 1" in outcome.warnings
    assert "row 2" not in outcome.warnings


def test_an_old_aadt_is_each_lines_own_unless_declared_two_way(estimate):
    lines = [{**line, "old": 8000, "year": 2016} for line in DRAWINGS["one id"]]
    inputs = {"ROADS": lines, "AADT_FIELD": "old", "AADT_YEAR_FIELD": "year"}
    assert aadts(estimate(**inputs)) == [8000, 8000]
    assert "VMT is doubled" in estimate(**inputs).warnings
    assert aadts(estimate(**inputs, AADT_TWO_WAY=True)) == [4000, 4000]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("route_field", ["rt", None])
def test_one_way_frontage_roads_take_no_share_of_their_freeway(estimate, order, route_field):
    lines = [
        {"id": 1, "rt": "I-26 EB", "wkt": EASTBOUND},
        {"id": 2, "rt": "I-26 WB", "wkt": WESTBOUND},
        {"id": 3, "rt": "South Frontage", "wkt": straight(-22)},
        {"id": 4, "rt": "North Frontage", "wkt": straight(22, reverse=True)},
    ]
    outcome = estimate(
        ROADS=[{**line, "oneway": "yes"} for line in lines[::order]],
        COUNTS=[day_count(1, 80_000), day_count(3, 2000)],
        ROUTE_FIELD=route_field,
        FILL=False,
    )
    assert aadts(outcome)[::order] == approx([40_000, 40_000, 2000, None])
    assert ("taken as roadways" in outcome.warnings) == (route_field is None)


def test_lines_of_one_id_far_apart_pair_if_one_way_and_get_a_warning_if_not(estimate):
    lines = [{"id": 1}, {"id": 1, "wkt": straight(200, reverse=True)}]
    one_way = [{**line, "oneway": "yes"} for line in lines]
    assert aadts(estimate(ROADS=one_way, COUNTS=BY_DIRECTION)) == approx([6000, 4000])
    assert "taken as a whole road" in estimate(ROADS=lines, COUNTS=BY_DIRECTION).warnings


def test_a_one_way_line_without_its_twin_takes_only_its_direction(estimate):
    assert aadts(estimate(ROADS=[{"id": 1, "oneway": "yes"}], COUNTS=BY_DIRECTION)) == approx(
        [6000]
    )


@pytest.mark.parametrize("drawing", ["one id", "two ids"])
def test_points_that_face_each_other_count_their_own_sides(estimate, drawing):
    def with_second_at(east):
        places = ((6000, point(-10)), (4000, point(10, east)))
        counts = layer("Point", [{**day_count(None, aadt), "wkt": at} for aadt, at in places])
        return estimate(ROADS=DRAWINGS[drawing], COUNTS=counts)

    assert aadts(with_second_at(520)) == approx([6000, 4000])
    assert "own traffic" in with_second_at(520).warnings
    assert sum(aadts(with_second_at(950))) == approx(5000)


def test_one_photo_filed_under_both_ids_is_shared(estimate):
    both = estimate(ROADS=DRAWINGS["two ids"], SNAPSHOTS=[snapshot_row(1), snapshot_row(2)])
    assert both.outputs["VMT"] == approx(estimate(**EVIDENCE["photo"]).outputs["VMT"])


def test_an_old_aadt_beats_the_other_directions_count_and_lends_itself_if_two_way(estimate):
    def with_old(*figures, **more):
        pairs = zip(DRAWINGS["two ids"], figures)
        lines = [{**line, "old": old, "year": 2016} for line, old in pairs]
        return aadts(estimate(ROADS=lines, AADT_FIELD="old", AADT_YEAR_FIELD="year", **more))

    assert with_old(5000, 4000, COUNTS=BY_DIRECTION[:1]) == approx([6000, 4000])
    assert with_old(None, 4000, AADT_TWO_WAY=True) == [2000, 2000]
