"""The numbers in docs/reference/reports.md."""

from types import SimpleNamespace
from unittest.mock import MagicMock, patch

import numpy as np
from pytest import approx
from shapely.geometry import LineString

from aerial_aadt.core.estimate._source_kinds import PRIOR
from aerial_aadt.core.log import Log
from aerial_aadt.core.reports import _road_lists, arithmetic, calendars, factor_charts
from aerial_aadt.core.reports._hpms_items import check_ranges, items_of, read_trucks
from aerial_aadt.core.reports._pictures import _busiest_piece
from aerial_aadt.core.reports.sections import pair_by_milepoints
from aerial_aadt.core.units import round_aadt
from support import engine
from support.flat_world import drawn, road_network
from support.pins import Inline, pins


@pins("units", *(("AADT_STEPS", row, 1) for row in range(5)))
@pins("units", *(("AADT_STEPS", row, 0) for row in range(4)))
def test_an_aadt_is_rounded_to_1_10_100_500_or_1000():
    below = {9.2: 9, 987: 990, 9870: 9900, 99_400: 99_500}
    above = {11: 10, 1040: 1000, 10_200: 10_000, 100_700: 101_000}
    assert {aadt: round_aadt(aadt) for aadt in below | above} == below | above


@pins("reports._road_lists", "MAIN_CYCLE_YEARS", "OTHER_CYCLE_YEARS")
def test_a_main_road_is_due_a_recount_after_three_years_and_another_after_six():
    for is_main, year, due in ((1, 2012, 0), (1, 2013, 1), (0, 2015, 0), (0, 2016, 1)):
        assert bool(_road_lists._why_recount("old AADT of 2010", PRIOR, is_main, year)) == due


@pins("reports._road_lists", "MOST_BUSIEST", "MOST_CHANGES", "MOST_RECOUNTS")
def test_the_report_lists_the_15_busiest_roads_10_changes_and_25_to_recount():
    every, page = np.ones(60, bool), MagicMock()
    roads = SimpleNamespace(
        listed=every,
        aadt=2000 * every,
        names=[""] * 60,
        ranked=lambda rows, _: np.flatnonzero(rows).tolist(),
        **dict.fromkeys(("title", "interval", "source"), str),
    )
    _road_lists.add_busiest(page, roads)
    _road_lists._add_largest_changes(page, roads, 1000 * every, every)
    _road_lists._add_recount_table(page, roads, [(at, "old") for at in range(60)])
    assert [len(each.args[1]) for each in page.table.call_args_list] == [15, 10, 25]


@pins("reports._pictures", "LONGEST_VIEW_M")
def test_a_picture_shows_the_300_meters_with_the_most_vehicles():
    piece = _busiest_piece([LineString([(0, 0), (2000, 0)])], np.array([[400.0, 0]]))
    assert piece[[0, -1], 0] == approx([250, 550])


@pins("reports._hpms_items", "_MOST_TRUCK_SIGMA")
def test_photos_give_hpms_its_trucks_from_16_of_each_kind():
    """An eighth of the vehicles are of each."""
    sources = [f"1 photo; truck share from {8 * seen} vehicles" for seen in (15, 16)]
    rows = engine.table([{"aadt_su": 100, "aadt_cu": 100, "aadt_src": each} for each in sources])
    assert read_trucks(rows, np.full(2, 800))[:, 0] == approx([np.nan, 100], nan_ok=True)


def verdict(item, su=50, cu=50, k=10, d=55, peak=5, future=1500):
    """On one item of a two-way road with an AADT of 1,000."""
    volumes, percentages = np.array([[1000.0, su, cu]]), np.array([[k, d, peak]], float)
    items = items_of(volumes, percentages, np.array([future]), np.zeros(1, bool))
    (own,), log = (each for each in items if each.name == item), Log()
    check_ranges([own], np.zeros(1, int), engine.column(1), log)
    return "left out" if np.isnan(own.values[0]) else "queried" if log.warnings else "written"


@pins("reports._hpms_items", *(Inline("items_of", n) for n in (0.3999, 5, 19, 75.01, 24.9995, 4)))
def test_what_hpms_refuses_and_queries():
    for item, name, fine, beyond, then in (
        ("AADT_SINGLE_UNIT", "su", 399, 400, "queried"),
        ("AADT_COMBINATION", "cu", 399, 400, "queried"),
        ("K_FACTOR", "k", 5, 4, "left out"),
        ("K_FACTOR", "k", 19, 20, "queried"),
        ("DIR_FACTOR", "d", 75, 76, "queried"),
        ("FUTURE_AADT", "future", 1000, 999, "left out"),
        ("FUTURE_AADT", "future", 4000, 4001, "left out"),
    ):
        assert [verdict(item, **{name: each}) for each in (fine, beyond)] == ["written", then]
    for item in ("PCT_DH_SINGLE_UNIT", "PCT_DH_COMBINATION"):
        assert [verdict(item, k=k, peak=100) for k in (49.9, 50)] == ["written", "left out"]


@pins("reports.arithmetic", "MOST_ROADS", "MOST_PICTURES")
def test_the_2000_busiest_roads_get_their_arithmetic_and_50_a_picture():
    ids, explained = [*map(str, range(2010))], []
    network = SimpleNamespace(
        resolved=SimpleNamespace(divided=np.zeros(2010)),
        explain=lambda _, site, __: explained.append(site) or [],
    )
    photos = engine.table([{"site": each} for each in ids])
    found = arithmetic.work_out(network, photos, ids, np.arange(2010.0), Log())
    assert explained == ids[:9:-1]
    found.roads = dict.fromkeys(ids, (SimpleNamespace(working=None),))
    shots = dict.fromkeys(ids, (SimpleNamespace(name="", own=[]),))
    with patch.object(arithmetic, "picture_of", id):
        assert [*arithmetic.draw_pictures(found, shots, Log())] == ids[:50]


@pins("reports.factor_charts", "MOST_GROUPS")
@pins("reports.calendars", "MOST_STRIPS")
def test_70_groups_are_charted_and_1000_station_years():
    many, groups, strips = dict.fromkeys(map(str, range(1010))), [], []
    with patch.multiple(factor_charts, _chart=lambda _, some, __: groups.extend(some), _row=slice):
        factor_charts.add_factors(MagicMock(), SimpleNamespace(days=many, hours={}), 2016)
    with patch.object(calendars, "_chart", lambda some, _: strips.extend(some)):
        years = SimpleNamespace(days={2016: many}, reasons=None)
        calendars.add_calendars(MagicMock(), years, 2016, Log())
    assert (len(groups), len(strips)) == (70, 1000)


@pins("reports.sections", "_WIDEST_COUPLET_M")
def test_one_way_lines_on_the_same_milepoints_pair_up_to_a_kilometer_apart():
    marked = {"oneway": "yes", "route": "US 1"}
    for north, paired in ((990, 2), (1020, 0)):
        rows = drawn(1, (0, 0), (10, 0), **marked), drawn(2, (10, north), (0, north), **marked)
        pair_by_milepoints(road_network(*rows).roads, pairs := {}, np.array([[0, 1.0]] * 2))
        assert len(pairs) == paired
