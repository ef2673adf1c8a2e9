"""The numbers in the manual's methods of georeferencing, detection and counting an orthophoto."""

from datetime import timedelta
from types import SimpleNamespace

import numpy as np
from pytest import approx

from aerial_aadt.core.detection._tones import dark_level
from aerial_aadt.core.detection._trailers import joined_to_trailers
from aerial_aadt.core.detection.parked import KerbLane, parked_on_road
from aerial_aadt.core.imagery.crs import Crs
from aerial_aadt.core.imagery.placement import _refuse_weak_points, _simplest_that_fits, from_points
from aerial_aadt.core.imagery.transforms import Transform, TransformKind
from aerial_aadt.core.mosaic._approaches import zones_of
from aerial_aadt.core.mosaic._counted_roads import CountedRoads
from aerial_aadt.core.photos.camera import _point
from aerial_aadt.core.photos.clock import _could_be_local
from aerial_aadt.core.roads.road_classes import RoadClass
from support.flat_world import in_a_row, road, road_network
from support.pins import is_refused, pins

CORNERS = np.array([(-1.0, -1), (-1, 1), (1, -1), (1, 1)])


@pins("imagery.placement", "LEAST_BREADTH")
def test_control_points_under_2_percent_as_broad_as_long_are_refused():
    spreads = [CORNERS * (1000, across) for across in (19, 21)]
    assert [is_refused(_refuse_weak_points, xy, xy, TransformKind.AFFINE) for xy in spreads] == [
        True,
        False,
    ]


@pins("imagery.placement", "_SIGNIFICANT")
def test_an_affine_fit_must_pass_an_f_test_at_1_percent():
    """On a square's corners, an affine fit takes a stretch, but leaves a twist.

    F is the ratio of their sums of squares, and with 2 and 2 degrees of freedom it is 99 at 1%.
    """
    twist = np.outer(CORNERS.prod(axis=1), (1, 0))
    for f, kind in ((90, TransformKind.SIMILARITY), (110, TransformKind.AFFINE)):
        meters = 500 * CORNERS * (1, -1) + (f / 2) ** 0.5 * CORNERS + twist
        assert _simplest_that_fits(1000 + 500 * CORNERS, meters) == kind


@pins("imagery.transforms", "FARTHEST_OVER_NEAREST")
def test_ground_over_six_times_as_far_as_the_nearest_is_left_out():
    """The horizon is row 0, so ground at row 100 is six times as far as at row 600."""
    oblique = Transform.projective(np.array([[1, 0, 0], [0, 0, 600], [0, 1, 1e-9]]))
    near = oblique.is_near(np.full(2, 300), np.array([95, 105]), (600, 600))
    assert near.tolist() == [False, True]


@pins("photos.camera", "OBLIQUE_DEGREES", "MOST_TILT_DEGREES")
def test_a_tilt_over_10_degrees_gets_a_warning_and_one_over_80_is_refused():
    for tilt, warns, refused in ((9, 0, 0), (11, 1, 0), (79, 1, 0), (81, 0, 1)):
        angles = {"GimbalYawDegree": 5, "GimbalPitchDegree": tilt - 90, "GimbalRollDegree": 0}
        camera, tags = (
            SimpleNamespace(warnings=[]),
            SimpleNamespace(number=lambda name, *_, at=angles: at[name]),
        )
        assert (is_refused(_point, camera, tags), len(camera.warnings)) == (refused, warns)


@pins("photos.clock", "MOST_HOURS_FROM_SUN_TIME")
def test_a_clock_may_be_three_hours_from_sun_time():
    at_90_west = [_could_be_local(timedelta(hours=hours), (-90, 40)) for hours in (-3, -2.5)]
    assert at_90_west == [True, False]


@pins("detection._tones", "_PALEST_SHADOW")
def test_haze_is_taken_off_until_the_darkest_has_40_percent_of_the_brightest():
    level = dark_level(np.repeat([[0.5] * 3, [0.8] * 3], 100, axis=0))
    assert (0.5 - level) / (0.8 - level) == approx(0.4)


@pins("detection.parked", "_FEWEST_IN_A_ROW", "PARKED_GAP_M", "KERB_LANE_M")
@pins("detection.parked", ("_KERB_OFFSETS_M", 0), ("_KERB_OFFSETS_M", 1))
def test_three_cars_under_3_meters_apart_and_well_off_the_centerline_are_parked():
    for row, parked in (
        ((3, 2.9, 3.3), True),
        ((3, 2.9, 14.9), True),
        ((2, 2.9, 5), False),
        ((3, 3.1, 5), False),
        ((3, 1, 3.1), False),
        ((3, 1, 15.1), False),
    ):
        assert parked_on_road(*in_a_row(*row), KerbLane.ROWS).any() == parked
    by_edge = [parked_on_road(*in_a_row(1, 0, 5, m), KerbLane.ALWAYS)[0] for m in (2.4, 2.6)]
    assert by_edge == [True, False]


@pins("detection._trailers", "_DRAWBAR_M")
@pins("detection.quality", "DOUBTFUL_SCORE")
def test_a_doubtful_proposal_under_one_and_a_half_meters_behind_another_is_its_trailer():
    for gap_m, score, vehicles in ((1.4, 0.6, 1), (1.6, 0.6, 2), (1.4, 0.7, 2)):
        cars, seats = in_a_row(2, gap_m, 2, score=score)
        found, kept = joined_to_trailers(cars, seats, KerbLane.ROWS)
        assert kept.sum() == vehicles and found["length"].max() == approx(
            11.4 if vehicles == 1 else 5
        )


def counted(**fields):
    unknown = np.full(1, np.nan)
    return CountedRoads(road_network(road(**fields)), unknown, np.nan, unknown, np.ones(1, bool))


@pins("mosaic._counted_roads", "_SHOULDER_M", "_PARKING_M", "_TURN_LANES_M", "_WIDEST_LOCAL_M")
@pins("mosaic._counted_roads", "_WIDEST_STREET_M", "_WIDEST_REACH_M")
@pins("mosaic._roadway", "LANE_M")
def test_how_far_from_its_line_a_road_is_searched():
    for fields, meters in (
        ({"highway": "primary", "lanes": 2, "oneway": "yes"}, 2 * 1.85 + 4),
        ({"highway": "primary", "lanes": 3}, 3 * 1.85 + 4.5),
        ({"highway": "primary", "lanes": 4}, 4 * 1.85 + 9),
        ({"highway": "residential"}, 10),
        ({"highway": "primary"}, 22),
        ({"highway": "primary", "oneway": "yes"}, 11),
        ({}, 34),
    ):
        assert counted(**fields).cross_section(0).most_reach_m == approx(meters)


@pins("mosaic._approaches", "_OTHER_APPROACH_M", ("_APPROACH_M", RoadClass.LOCAL))
@pins("mosaic._approaches", ("_APPROACH_M", RoadClass.PRINCIPAL_ARTERIAL))
def test_the_length_of_an_approach():
    at_its_end, nobody = (
        SimpleNamespace(junctions=[[0.0]], connected={0}),
        np.zeros(0, [("along", float)]),
    )
    for highway, meters in (("primary", 100), ("residential", 25), ("tertiary", 75)):
        (span, is_approach), _ = zones_of(counted(highway=highway), at_its_end, 0, 0, nobody, [])
        assert (span, is_approach) == ((0, meters), True)


@pins("imagery.transforms", ("POINTS_NEEDED", TransformKind.PROJECTIVE))
def test_up_to_four_control_points_keep_the_cameras_perspective():
    camera = SimpleNamespace(
        lens=None,
        to_ground=lambda: Transform.projective(np.diag([0.1, -0.1, 1])),
        warnings_with_points=lambda keeps_perspective: ["kept"] * keeps_perspective,
    )
    for points, kept in ((4, True), (5, False)):
        pixels = np.vstack([500 + 400 * CORNERS, (300, 500)])[:points]
        xy, given = (500_000, 4_000_000) + pixels * (0.1, -0.1), (1000, 1000)
        found = from_points(pixels, xy, Crs.utm(-81, 36), given, TransformKind.AUTOMATIC, camera)
        assert ("kept" in found.warnings) == kept
