import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.headless import records, run
from support.inputs import layer
from support.traffic import TEMPORARY, box, line, points, road

# Whole vehicles in each 20 m, from the start of Park and others' Table IV.
SECTIONS = [[], ["car"], ["car"] * 2, ["car"], [], ["car", "su_truck"], ["rv", "bus"], []]
PCU = [0, 1, 2, 1, 0, 2.5, 2.7, 0]


def vehicles(**more):
    return [
        {"x": 20 * at + 10, "y": -1.8 - 3.6 * lane, "veh_class": kind, **more}
        for at, kinds in enumerate(SECTIONS)
        for lane, kind in enumerate(kinds)
    ]


def density(rows, stretches, **more):
    outputs = {"SECTIONS": TEMPORARY, "BY_LANE": TEMPORARY}
    return run("aadt:density", VEHICLES=points(rows), STRETCHES=stretches, **outputs, **more)


def test_sections_lanes_and_measuring_length_follow_from_the_pcu():
    left_out = [*vehicles(status="rejected"), *vehicles(parked=1)]
    outcome = density([*vehicles(), *left_out], road(160, lanes=4, oneway="yes"))
    assert [row["pcu"] for row in records(outcome.outputs["SECTIONS"])] == pytest.approx(PCU)
    assert [row["pcu"] for row in records(outcome.outputs["BY_LANE"])] == pytest.approx([5.2, 4])
    row = outcome.row
    assert (row["pcu_km_ln"], row["dens_vpkm"]) == pytest.approx((9.2 / 0.16 / 4, 50), rel=1e-4)
    assert row["los"] == "C"
    assert row["needed_m"] == pytest.approx(20 * 1.96**2 * np.var(PCU, ddof=1) / 0.25, rel=1e-4)
    assert "shorter than the measuring length" in outcome.warnings


def test_each_side_of_a_two_way_line_is_a_direction_and_an_empty_one_is_observed():
    rows = density(vehicles(), road(160), LANES=4).rows
    assert [(row["direction"], row["lanes"], row["los"]) for row in rows] == [
        ("E", 2, "F"),
        ("W", 2, "A"),
    ]
    assert density(vehicles(), road(160), LANES=4, LEFT_HAND=True).rows[1]["vehicles"] == 8


def test_a_long_road_is_cut_to_the_footprint_or_else_queried():
    rows, long = vehicles(photo="a"), road(5000, oneway="yes")
    photos = layer("Polygon", [{"photo": "a", "wkt": box(-50, -50, 160, 50)}])
    assert density(rows, long, PHOTOS=photos).row["dens_vpkm"] == pytest.approx(50, rel=1e-3)
    outcome = density(rows, long)
    assert "under half" in outcome.warnings and "no number of lanes" in outcome.warnings
    assert outcome.row["los"] is None


LOTS = [
    {"lot": "A", "spaces": "6", "wkt": box(0, 0, 50, 20)},
    {"lot": "A", "spaces": "4", "wkt": box(0, 30, 50, 50)},
    {"lot": "B", "spaces": "20", "wkt": box(100, 0, 150, 50)},
]
PARKED = [
    *({"photo": "am", "x": x, "y": y} for x, y in ((5, 5), (9, 5), (5, 40), (5, 25))),
    *({"photo": "pm", "x": x, "y": 5} for x in (5, 105, 110)),
]


def parking(lots=LOTS, **more):
    return run("aadt:parking", VEHICLES=points(PARKED), LOTS=layer("Polygon", lots), **more)


def test_a_lot_is_empty_only_if_seen_whole_on_a_photo_that_was_counted():
    photos = [
        {"photo": "pm", "time": "2016-05-17 15:00", "wkt": box(-10, -10, 125, 60)},
        {"photo": "am", "time": "2016-05-17 09:00", "wkt": box(-10, -10, 200, 60)},
        {"photo": "late", "time": "2016-05-17 18:00", "wkt": box(-10, -10, 200, 60)},
    ]
    outcome = parking(PHOTOS=layer("Polygon", photos))
    names = ("lot", "photo", "occupied", "free", "used_pct", "latest")
    assert [tuple(map(row.get, names)) for row in outcome.rows] == [
        ("A", "am", 3, 7, 30, 0),
        ("A", "pm", 1, 9, 10, 1),
        ("B", "am", 0, 20, 0, 1),
        ("B", "pm", 2, None, None, 0),
    ]
    assert "partly outside" in outcome.warnings and "late" in outcome.warnings


def test_without_footprints_a_lot_far_from_a_photos_vehicles_is_not_called_empty():
    assert [row["photo"] for row in parking().rows if row["lot"] == "B"] == ["pm"]


def test_an_overfull_lot_is_reported_and_one_without_spaces_refused():
    outcome = parking([{**LOTS[0], "spaces": 1}])
    assert [(row["used_pct"], row["free"]) for row in outcome.rows] == [(200, 0), (100, 0)]
    assert "more vehicles than spaces" in outcome.warnings
    with pytest.raises(QgsProcessingException, match="no column “spaces”"):
        parking([{"lot": "A", "wkt": LOTS[0]["wkt"]}])


def test_a_file_ending_does_not_hide_a_photo_and_another_name_is_no_empty_road():
    assert density(vehicles(photo="A.jpg"), road(160, photo="a")).rows[0]["vehicles"] == 8
    with pytest.raises(QgsProcessingException, match="No vehicle is on a photographed segment"):
        density(vehicles(photo="b"), road(160, photo="a"))


def test_both_halves_of_a_lot_whose_outline_crosses_itself_count():
    outline = line((0, 0), (20, 20), (20, 0), (0, 20), (0, 0)).removeprefix("LineString")
    lots = layer("Polygon", [{"spaces": 4, "wkt": f"Polygon({outline})"}])
    cars = points([{"x": 2, "y": 10}, {"x": 18, "y": 10}])
    assert run("aadt:parking", VEHICLES=cars, LOTS=lots).row["occupied"] == 2


def test_a_repeated_polygon_does_not_double_a_lots_spaces():
    outcome = parking([LOTS[0], LOTS[0]])
    assert {row["spaces"] for row in outcome.rows} == {6} and "counted once" in outcome.warnings


def test_an_empty_line_that_no_photo_is_known_to_show_is_named():
    lines = [
        {"site": "seen", "wkt": line((0, 0), (160, 0))},
        {"site": "empty", "wkt": line((0, 500), (160, 500))},
    ]
    outcome = density(vehicles(), layer("LineString", lines), LANES=4)
    assert {row["site"] for row in outcome.rows} == {"seen"} and "\n  empty" in outcome.warnings


@pytest.mark.parametrize(
    ("given", "pcu", "level"),
    [({}, 31.2, "C"), ({"TABLE": 1}, 36, "D"), ({"TABLE": 1, "ROLLING": True}, 45, "E")],
)
def test_each_manual_has_its_own_equivalent_of_a_heavy_vehicle(given, pcu, level):
    """36 pcu on two lanes of a kilometer are 29.0 a mile and lane, and 45 are 36.2."""
    kinds = ["car"] * 18 + ["truck"] * 8 + ["rv"]
    rows = [{"x": 35 * at + 10, "y": -2, "veh_class": kind} for at, kind in enumerate(kinds)]
    row = density(rows, road(1000, lanes=2, oneway="yes"), **given).row
    assert (row["pcu"], row["los"]) == (pytest.approx(pcu), level)
