"""Layers as agencies draw them give the figures of a single centerline."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProject

from support.headless import run
from support.inputs import day_count, roads
from support.networks import MILE, OLD, by_id, line, mile, points, suburb

GORE = [(600, -8), (700, -25), (1100, -60)]
CLASSED = {"CLASS_FIELD": "cls"}


def divided(east, west, at=0):
    return [
        mile(f"e{at}", at=at, aadt=east, route="7", oneway="yes"),
        mile(f"w{at}", 30, at=at, west=True, aadt=west, route="7", oneway="yes"),
    ]


def undivided(aadt):
    return line("on", (MILE, 0), (2 * MILE, 0), aadt=aadt, route="7", oneway="no")


@pytest.mark.parametrize(
    ("lines", "first"),
    [
        (divided(30_000, None), 15_000),
        (divided(14_000, 16_000), 14_000),
        ([*divided(30_000, 30_000), undivided(29_000)], 15_000),
        ([*divided(15_000, 15_000), undivided(29_000)], 15_000),
        ([*divided(15_000, None), undivided(29_000)], 15_000),
        ([*divided(15_000, None), *divided(14_000, 16_000, at=1)], 15_000),
    ],
    ids=["one side", "own", "repeated", "equal halves", "doubles", "the layer's habit"],
)
def test_the_layer_shows_whether_its_aadt_is_two_way(estimate, lines, first):
    outcome = estimate(ROADS=lines, **OLD)
    assert outcome.rows[0]["aadt_est"] == approx(first)
    assert sum(row["aadt_est"] for row in outcome.rows[:2]) == approx(30_000, rel=0.03)
    assert "VMT is doubled" not in outcome.warnings


@pytest.mark.parametrize("unknown", [-1, -9999, 9999, 999_999])
def test_a_placeholder_is_named_and_not_used(estimate, unknown):
    lines = [mile(at, 2000 * at, aadt=aadt) for at, aadt in enumerate([410, 380, unknown], 1)]
    outcome = estimate(ROADS=lines, **OLD, FILL=False)
    assert outcome.outputs["VMT"] == approx(790)
    assert f"{unknown} is a placeholder" in outcome.warnings


def test_a_real_9999_among_its_like_stands(estimate):
    lines = [mile(at, 2000 * at, aadt=aadt) for at, aadt in enumerate([9500, 12_000, 9999], 1)]
    assert by_id(estimate(ROADS=lines, **OLD))[3] == 9999


def test_an_id_of_0_on_unrelated_roads_shares_no_count(estimate):
    counts = points((500, 3, day_count(None, 10_000)))
    outcome = estimate(ROADS=[mile(0), mile(0, 3000)], COUNTS=counts, FILL=False)
    assert outcome.outputs["VMT"] == approx(10_000) and "placeholder id" in outcome.warnings


@pytest.mark.parametrize(
    ("place", "count", "road"),
    [
        ((680, -18), day_count(None, 90_000), "main"),
        ((680, -18), day_count(None, 6000), "ramp"),
        ((680, -18), day_count("main", 6000), "main"),
        ((305, 12), day_count(None, 8000, direction="E"), "main"),
        ((315, 6), day_count(None, 8000, street="N 1st Avenue north of I-7"), "cross"),
        ((312, 8), day_count(None, 8000, road_class="minor arterial"), "cross"),
    ],
    ids=["volume", "nearest", "id", "direction", "name", "class"],
)
def test_a_count_goes_to_the_road_that_it_fits(estimate, place, count, road):
    lines = [mile("main", cls="freeway", name="I-7"), line("ramp", *GORE, cls="ramp")]
    lines.append(line("cross", (300, -300), (300, 300), cls="minor arterial", name="1ST AVE N"))
    found = by_id(estimate(ROADS=lines, COUNTS=points((*place, count)), FILL=False, **CLASSED))
    assert [name for name, aadt in found.items() if aadt] == [road]


def test_a_side_streets_count_does_not_replace_the_highways_aadt(estimate):
    counts = points((800, 35, day_count(None, 1500)))
    outcome = estimate(ROADS=[mile("hwy", aadt=48_000)], COUNTS=counts, **OLD)
    assert outcome.row["aadt_est"] == 48_000 and "far more or less" in outcome.warnings


def test_latitude_and_longitude_are_a_position(estimate):
    lines = [
        {"id": at, "wkt": f"LineString(-100 {lat}, -99.98 {lat})"}
        for at, lat in ((1, 40.03), (2, 40))
    ]
    counts = [day_count(1, 10_000, Latitude=40.00003, Longitude=-99.99)]
    outcome = estimate(ROADS=roads(lines, "EPSG:4326"), COUNTS=counts, FILL=False)
    assert by_id(outcome) == {1: None, 2: approx(10_000)}


def test_managed_lanes_take_a_part_of_their_highways_count(estimate):
    lanes = [
        mile("eb_hov", 5, route="7", oneway="yes"),
        mile("wb_hov", 25, west=True, route="7", oneway="yes"),
    ]
    outcome = estimate(ROADS=divided(None, None) + lanes, COUNTS=[day_count("e0", 72_000)])
    # 0.6 of a lane beside three.
    assert list(by_id(outcome).values()) == approx([30_000, 30_000, 6000, 6000], rel=1e-3)
    assert run("aadt:vmt", ROADS=outcome.output).outputs["VMT"] == approx(72_000, rel=1e-3)


def test_a_ramp_with_the_freeways_route_and_class_gets_a_ramps_traffic(estimate):
    lines = [mile(at, at=at, aadt=60_000 + at, route="7", cls="fwy") for at in range(3)]
    lines.append(line(9, (600, -8), (640, -200), (700, -500), route="7", cls="fwy"))
    assert by_id(estimate(ROADS=lines, **OLD, **CLASSED))[9] == approx(0.07 * 60_000, rel=0.02)


def test_a_selection_limits_what_is_written_and_changes_no_figure():
    layer = QgsProject.instance().addMapLayer(roads(suburb({"t1": 900})))
    layer.selectByExpression("id IN ('t2', 'left')")
    given = {"ID_FIELD": "id", "YEAR": 2016, **OLD, **CLASSED}
    whole = by_id(run("aadt:estimate", ROADS=layer, **given))
    some = run(
        "aadt:estimate", ROADS=QgsProcessingFeatureSourceDefinition(layer.id(), True), **given
    )
    assert by_id(some) == {name: whole[name] for name in ("t2", "left")}
    assert some.outputs["VMT"] == approx(sum(row["vmt_day"] for row in some.rows))
    page = run("aadt:report", ROADS=QgsProcessingFeatureSourceDefinition(layer.id(), True), **given)
    assert f"{some.outputs['VMT']:,.0f}" in Path(page.output).read_text("utf-8")
    QgsProject.instance().removeMapLayer(layer)


def drawn(random, sections):
    """A highway of these sections, each (from, to, AADT), in one of the ways that layers have."""
    style, lines = random.choice(["centerline", "routes", "both hold it", "osm", "own"]), []
    apart = random.uniform(12, 90)

    def add(start, end, north, west=False, **fields):
        cuts = [start, *np.sort(random.uniform(start + 60, end - 60, random.integers(3))), end]
        for ends in pairwise(cuts):
            places = [(x, north + 40 * np.sin(x / 900)) for x in np.linspace(*ends, 9)]
            lines.append(
                line(
                    len(lines) + 1,
                    *(places[::-1] if west else places),
                    cls="freeway",
                    main=1,
                    **fields,
                )
            )

    for start, end, aadt in sections:
        if style == "centerline":
            add(start, end, 0, random.random() < 0.5, aadt=aadt, route="7")
            if random.random() < 0.5:
                lines.append({**lines[-1], "id": len(lines) + 1, "route": "US 1"})
        elif style in ("routes", "both hold it"):
            add(start, end, 0, aadt=aadt, route="0007PM")
            add(start, end, apart, aadt=aadt if style == "both hold it" else None, route="0007NM")
        else:
            add(start, end, 0, aadt=aadt if style == "osm" else 0.45 * aadt, oneway="yes")
            add(start, end, apart, True, aadt=None if style == "osm" else 0.55 * aadt, oneway="yes")
        x, y = start + 200, 40 * np.sin((start + 200) / 900)
        lines.append(
            line(len(lines) + 1, (x, y - 6), (x + 150, y - 20), (x + 400, y - 90), cls="ramp")
        )
        lines.append(line(len(lines) + 1, (start, -70), (end, -70), cls="footway"))
    return [lines[at] for at in random.permutation(len(lines))], style == "both hold it"


@pytest.mark.parametrize("seed", range(25))
def test_one_network_gives_one_vmt_however_it_is_drawn(estimate, seed):
    random = np.random.default_rng(seed)
    ends = np.cumsum([0, *random.uniform(700, 3000, 4)])
    sections = [(*each, float(random.integers(20, 90) * 1000)) for each in pairwise(ends)]
    lines, two_way = drawn(random, sections)
    outcome = estimate(ROADS=lines, AADT_TWO_WAY=two_way, **OLD, **CLASSED)
    main = sum(row["vmt_day"] for row in outcome.rows if row["main"])
    assert main == approx(sum((b - a) * aadt for a, b, aadt in sections) / MILE, rel=0.01)
    assert run("aadt:vmt", ROADS=outcome.output).outputs["VMT"] == approx(
        outcome.outputs["VMT"], rel=1e-3
    )


def test_uncounted_directed_links_share_their_road_equally(estimate):
    links = [
        mile(f"{at}{west}", at=at, west=west, oneway="yes", cls="minor arterial", name="Oak")
        for at in range(3)
        for west in (False, True)
    ]
    rows = estimate(ROADS=links, COUNTS=[day_count("0False", 20_000)], **CLASSED).rows
    assert [row["aadt_est"] for row in rows] == approx([10_000] * 6, rel=0.2)
    assert rows[4]["aadt_est"] == approx(rows[5]["aadt_est"])


def test_a_line_with_no_geometry_changes_no_other_figure(estimate):
    lines = [mile(1, cls="primary"), {**mile(2, cls="primary"), "wkt": None}]
    with_it, without = (estimate(ROADS=each, **CLASSED) for each in (lines, lines[:1]))
    assert with_it.outputs["VMT"] == approx(without.outputs["VMT"])


def test_an_uncounted_freeway_does_not_change_where_its_line_is_cut(estimate):
    lines = [
        line(at, (a, 0), (b, 0), cls="motorway", lanes=4)
        for at, (a, b) in enumerate(pairwise((0, 80, 3000, 3200)), 1)
    ]
    first, *rest = by_id(estimate(ROADS=lines, **CLASSED)).values()
    assert rest == approx([first] * 2)


@pytest.mark.parametrize(
    "other",
    [
        line(2, (0, 150), (3000, 150), route="A2", ft=6),
        line(
            2, (0, 30), (1000, 30), (1100, 300), (1900, 300), (2000, 30), (3000, 30), route="0015NM"
        ),
    ],
    ids=["stated", "wandering"],
)
def test_a_wide_median_adds_no_traffic(estimate, other):
    lines = [
        line(1, (0, 0), (3000, 0), route="0015PM", aadt=30_000, ft=2 if "ft" in other else None),
        other,
    ]
    assert by_id(estimate(ROADS=lines, FACILITY_FIELD="ft", **OLD)) == approx(
        {1: 15_000, 2: 15_000}
    )


def test_a_count_on_one_street_of_a_narrow_couplet_is_its_own(estimate):
    lines = [
        mile(1, name="A St", route="US 20", oneway="yes"),
        mile(2, 55, west=True, name="B St", route="US 20", oneway="yes"),
    ]
    assert by_id(estimate(ROADS=lines, COUNTS=[day_count(1, 9000)]))[1] == approx(9000)


def test_counts_that_cannot_be_told_or_carried_are_named(estimate):
    staggered = points((300, 0, day_count(None, 20_000)), (700, 30, day_count(None, 21_000)))
    assert "AADT is halved" in estimate(ROADS=divided(None, None), COUNTS=staggered).warnings
    for aadt, named in ((150_000, True), (15_000, False)):
        outcome = estimate(
            ROADS=[mile(1, cls="local", lanes=2)], COUNTS=[day_count(1, aadt)], **CLASSED
        )
        assert ("class and lanes can carry" in outcome.warnings) == named
    outcome = estimate(ROADS=[mile(1, aadt=99_999), mile(2, 5000, aadt=40_000)], FILL=False, **OLD)
    assert by_id(outcome) == {1: None, 2: 40_000}
