"""The numbers in docs/methods/imagery.md, on simulated strips of road drawn to each threshold."""

from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
from pytest import approx

from aerial_aadt.core.counting.chain import Chain
from aerial_aadt.core.detection.parked import KerbLane
from aerial_aadt.core.detection.search import DetectionOptions
from aerial_aadt.core.log import Log
from aerial_aadt.core.mosaic import _task
from aerial_aadt.core.mosaic._counted_roads import CountedRoads
from aerial_aadt.core.mosaic._cutouts import Cover, find_cover
from aerial_aadt.core.mosaic._owners import Measured, Pavements
from aerial_aadt.core.mosaic._roadway import CrossSection, Roadway, find_roadway
from aerial_aadt.core.mosaic._sections import SearchedSection, cut_sections, in_blocks
from support.flat_world import DEGREES_M, in_a_row, line, road, road_network
from support.pins import Inline, pins

ONE_WAY = CrossSection(np.nan, 2, lanes_known=True, one_way=True, most_reach_m=7.7, is_street=False)
OFFSETS = np.arange(-20, 20, 0.5) + 0.25
GRAY, GREEN = (0.4, 0.4, 0.4), (0.3, 0.45, 0.2)


@pins("mosaic._sections", "_LONGEST_M", "_BLOCK_DEGREES")
def test_sections_are_up_to_256_meters_and_a_task_about_a_square_kilometer():
    chains = [Chain(np.array(line((0, 0), (m, 0))["coordinates"])) for m in (255, 257)]
    assert [len(cut_sections(0, each)) for each in chains] == [1, 2]
    placed = [(m, np.array([m / DEGREES_M[0], 0])) for m in (0, 1100, 1200)]
    assert in_blocks(placed) == [[0, 1100], [1200]]


def strip(middles, width_m=8):
    """Pavement through grass, with its middle at these offsets for each meter along it."""
    paved = np.abs(OFFSETS[:, None] - middles) < width_m / 2
    grain = np.random.default_rng(0).normal(1, 0.01, paved.shape)
    return np.where(paved[..., None], GRAY, GREEN) * grain[..., None], paved


def middle_of(middles):
    view, paved = strip(np.array(middles))
    return find_roadway(view, OFFSETS, paved & False, ONE_WAY).middle


@pins("mosaic._roadway", "MOST_SHIFT_M")
def test_a_line_moves_to_the_middle_of_its_pavement_by_at_most_7_meters():
    assert [middle_of([meters] * 50)[25] for meters in (6.5, 8)] == approx([6.5, 7])


@pins("mosaic._roadway", "_PIECE_M")
def test_pavement_is_measured_every_50_meters_and_one_odd_measure_of_three_is_passed_over():
    for odd_m, followed in ((50, 0), (100, 3)):
        middles = np.repeat([0, 3, 0], [100, odd_m, 200 - odd_m])
        assert middle_of(middles)[125] == approx(followed)


def cover_of(color, wide_m, long_m=12, lanes_m=8):
    """Under a patch that starts at the left edge of the lanes, 60 m along a marked road."""
    view, lanes = strip(np.zeros(240), lanes_m)
    view[40] *= 1.8
    left = -min(wide_m / 2, 20) if wide_m > lanes_m else -lanes_m / 2
    patched = (left < OFFSETS) & (left + wide_m > OFFSETS)
    view[patched, 60 : 60 + long_m] = color * strip(np.zeros(long_m), 99)[0][patched] / GRAY
    return find_cover(view, lanes, lanes & False, 1)[60 + long_m // 2]


@pins("mosaic._cutouts", "_HIDES_A_LANE_M", "_HIDDEN_SHARE")
def test_canopy_is_cut_out_over_2_5_meters_and_15_percent_of_the_lanes():
    for wide_m, lanes_m, cut in ((2, 8, 0), (2.5, 8, 1), (4, 30, 0), (4.5, 30, 1)):
        assert cover_of(GREEN, wide_m, lanes_m=lanes_m) == Cover.CANOPY * cut


@pins("mosaic._cutouts", "_DEEP_SHADOW")
def test_a_deep_shadow_has_under_45_percent_of_the_lanes_brightness():
    assert [cover_of(0.4 * share, 3) for share in (0.43, 0.47)] == [Cover.SHADOW, Cover.NONE]


@pins("mosaic._cutouts", Inline("_blank", 9))
def test_pure_black_or_white_is_no_data_from_4_5_meters_wide():
    for color in (0, 1.1):
        assert [cover_of(color, wide_m) == Cover.NO_DATA for wide_m in (4, 4.5)] == [False, True]


@pins("mosaic._cutouts", "_WIDEST_BRIDGE_STEPS")
def test_an_overpass_is_up_to_60_meters_across():
    assert [cover_of(0.26, 40, long_m) for long_m in (58, 62)] == [Cover.OVERPASS, Cover.NONE]


def found_beside_a_median(offset_m, score):
    """Whether a proposal is parked, or None if it does not count.

    The median lies from 0 to 10 m left of the line, and the curb lane from 2.5 to 5 m right of it.
    """

    def proposals(pixels, _):
        car, _ = in_a_row(1, 0, len(pixels) / 8 + offset_m, score=score)
        car["x"] = 25
        return car

    def roadway(view, *_):
        edges = np.outer([-5, -15, 5, -10, 0], np.ones(view.shape[1]))
        return Roadway(*edges, np.ones(view.shape[:2], bool))

    photo = SimpleNamespace(
        from_degrees=np.array,
        to_degrees=np.array,
        read_turned=lambda _, __, size: np.ones((int(size[1]), int(size[0]), 3)),
        white=1,
    )
    section = _task.SectionTask((0, 20), (0, 20), ((0, 0), (20, 0)), ONE_WAY)
    with patch.multiple(
        _task,
        network_vehicles=proposals,
        find_roadway=roadway,
        described=lambda _, cars: [(0, 0, parked) for parked in cars["parked"]],
    ):
        found = _task.search_section(photo, section, DetectionOptions(kerb_lane=KerbLane.ALWAYS))
    return found["vehicles"][0][2] if found["vehicles"] else None


@pins("mosaic._task", "_HALF_A_CAR_M", "LANE_M", "_INNER_LANE_M")
def test_what_counts_on_and_beside_an_unpaved_median_and_what_may_park_there():
    assert [found_beside_a_median(meters, 0.6) for meters in (0.8, 1)] == [None, False]
    assert [found_beside_a_median(meters, 0.9) for meters in (-3.8, -3.6)] == [None, False]
    assert [found_beside_a_median(meters, 0.9) for meters in (2.9, 3.1)] == [False, True]


@pins("mosaic._owners", "_SAME_PAVEMENT_M")
def test_of_two_lines_within_2_5_meters_the_higher_class_counts_the_pavement():
    for apart_m, gives_way in ((2.4, [0]), (2.6, [])):
        rows = road(highway="tertiary"), road(2, apart_m, highway="primary")
        unknown = np.full(2, np.nan)
        counted = CountedRoads(road_network(*rows), unknown, np.nan, unknown, np.ones(2, bool))
        middles = [line((0, north), (20, north))["coordinates"] for north in (0, apart_m)]
        measured = [
            Measured(SearchedSection(part, 0, 20), np.column_stack([middle, [(0, 5, 5)] * 2]))
            for part, middle in enumerate(middles)
        ]
        assert [*Pavements(counted, measured, left_hand=False).repeats(Log())] == gives_way
