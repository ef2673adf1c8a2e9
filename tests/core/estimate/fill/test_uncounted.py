from math import isnan, nan

import numpy as np
import pytest

from aerial_aadt.core.estimate.fill.uncounted import fill_uncounted
from aerial_aadt.core.log import Log
from aerial_aadt.core.roads.attributes import RoadFields, read_roads
from aerial_aadt.core.roads.divided import find_carriageways
from aerial_aadt.core.roads.lines import lines_from
from support.engine import table

METRES_A_DEGREE = 111_200


def line(start, end, aadt=nan, **more):
    return {
        "points": [start, end],
        "aadt": aadt,
        "route": "",
        "grp": "main",
        "oneway": "no",
        **more,
    }


def route(name, aadts, north=0, **more):
    return [
        line((1000 * at, north), (1000 * at + 1000, north), aadt, **{"route": name, **more})
        for at, aadt in enumerate(aadts)
    ]


def fill(rows, log=None, cv_shared=0.0):
    log = log or Log()
    shapes = [[np.array(row["points"]) / METRES_A_DEGREE] if row["points"] else [] for row in rows]
    source = table([{"id": at, **row, "points": None} for at, row in enumerate(rows)])
    roads = read_roads(source, lines_from(shapes), RoadFields("id", "grp", "route"), log)
    aadt = np.array([row["aadt"] for row in rows], float)
    pairs, shared = find_carriageways(roads, 100, log), np.full(len(rows), cv_shared)
    return fill_uncounted(roads, pairs, aadt, aadt * 1.15, log, cv_shared=shared)


def test_a_gap_in_a_route_lies_between_its_neighbours_and_nearer_the_nearer():
    filled = fill(route("A", [1000, nan, nan, nan, 4000]))
    assert list(filled) == [1, 2, 3]
    assert 1000 < filled[1].aadt < filled[2].aadt < filled[3].aadt < 4000
    assert filled[2].aadt == pytest.approx(2000, rel=0.03)
    assert filled[2].low < 1400 and filled[2].high > 2900
    assert filled[2].source == "no count: filled in from counted roads on its route"


def test_its_route_counts_for_more_than_a_busy_road_beside_it():
    filled = fill(route("A", [1000, nan, 1200]) + route("B", [50_000, 52_000, 51_000], 300))
    assert 900 < filled[1].aadt < 1400


def test_without_routes_a_road_takes_after_the_one_it_continues():
    filled = fill(route("", [1000, nan]) + route("", [9000, nan], 500))
    assert filled[1].aadt < 2000 and filled[3].aadt > 4500
    assert "connected" in filled[1].source


def test_traffic_changes_at_the_junction_and_not_before_it():
    def with_side_road(east):
        side_road = line((east, 0), (east, 3000), 5000, route="B")
        return fill([*route("A", [2000, nan, 8000]), side_road])[1].aadt

    assert with_side_road(2000) < 4000 < with_side_road(1000)


def test_a_local_street_takes_after_its_class_and_not_the_freeway_that_it_continues():
    freeway = route("I-1", [90_000, 100_000, 110_000], grp="freeway")
    streets = [line((0, y), (500, y), 300 + y / 100, grp="local") for y in (4000, 5000, 6000)]
    filled = fill([*freeway, *streets, line((3000, 0), (3400, 0), grp="Local")])
    assert 50 < filled[6].aadt < 600


def test_an_unknown_class_with_no_count_gets_no_figure_from_another():
    log = Log()
    filled = fill([*route("I-1", [90_000]), line((1000, 0), (1000, 400), grp="x")], log)
    assert isnan(filled[1].aadt) and "no counted road" in filled[1].source
    assert "row 2" in log.warnings[0]


def test_a_route_lends_to_an_uncounted_class_but_says_so():
    rows, log = route("A", [9000, nan]), Log()
    plain = fill(rows)[1]
    rows[1]["grp"] = "other"
    doubted = fill(rows, log)[1]
    assert doubted.aadt == pytest.approx(9000, rel=0.01) and doubted.high > plain.high
    assert "another class" in doubted.source and "row 2" in log.warnings[-1]


def test_without_classes_a_side_street_gets_no_figure():
    log = Log()
    filled = fill([*route("I-1", [90_000], grp=""), line((0, 50), (0, 400), grp="")], log)
    assert isnan(filled[1].aadt) and "class field" in log.warnings[-1]


@pytest.mark.parametrize("divided", [[1], [0], [0, 1, 2]])
def test_a_divided_road_carries_as_much_as_one_line(divided):
    whole, rows = route("A", [8000, nan, 12_000]), []
    for at, row in enumerate(whole):
        start, end = row["points"]
        half = {**row, "aadt": row["aadt"] / 2, "oneway": "yes"}
        back = {**half, "points": [(end[0], 20), (start[0], 20)]}
        rows += [half, back] if at in divided else [row]
    total = sum(each.aadt for each in fill(rows).values())
    assert total == pytest.approx(fill(whole)[1].aadt, rel=0.03)


def test_the_error_that_all_counts_share_is_passed_on():
    rows = route("A", [8000, nan, 8000])
    plain, shared = fill(rows)[1], fill(rows, cv_shared=0.3)[1]
    assert shared.high > plain.high and shared.cv_shared > max(plain.cv_shared, 0.3)


def test_a_one_way_line_gets_half():
    rows = route("A", [8000, nan, 8000])
    rows[1]["oneway"] = "yes"
    assert fill(rows)[1].aadt == pytest.approx(4000, rel=0.01)


def test_nothing_counted_no_geometry_and_a_zero_give_reasons_and_no_error():
    assert isnan(fill(route("A", [nan, 0]))[0].aadt)
    filled = fill([*route("A", [500, 0, nan]), {**line(0, 0), "points": None}])
    assert filled[2].aadt == pytest.approx(500, rel=0.01) and "geometry" in filled[3].source
    assert fill(route("A", [500])) == {}


def test_intervals_hold_on_simulated_routes_whose_counts_span_several_lines():
    random = np.random.default_rng(1)
    truth = np.exp(8 + random.normal(0, 1, (60, 1)) + random.normal(0, 0.25, (60, 12)).cumsum(1))
    known = np.where(random.random(truth.shape) < 0.3, nan, truth).repeat(2, axis=1)
    filled = fill(
        [row for at, each in enumerate(known) for row in route(f"R{at}", each, 3000 * at)]
    )
    truth = truth.repeat(2, axis=1).ravel()
    assert 0.85 < np.mean([each.low < truth[at] < each.high for at, each in filled.items()]) < 0.97


@pytest.mark.parametrize("seed", range(15))
def test_any_tangle_gives_ordered_intervals(seed):
    random = np.random.default_rng(seed)
    rows = [
        line(
            *random.integers(0, 4, (2, 2)) * 500.0,
            random.choice([nan, 100, 100, random.uniform(1, 1e5)]),
            route=str(random.choice(["", "A", "B"])),
            grp=str(random.choice(["", "x", "y"])),
            oneway=str(random.choice(["", "yes", "no"])),
            id=int(random.integers(20)),
        )
        for _ in range(random.integers(1, 40))
    ]
    filled = fill(rows)
    assert set(filled) == {at for at, row in enumerate(rows) if isnan(row["aadt"])}
    for each in filled.values():
        assert each.source and (isnan(each.aadt) or 0 < each.low < each.aadt < each.high < np.inf)
