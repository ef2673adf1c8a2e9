"""Each line's role, as Check roads shows it."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from aerial_aadt.core.roads.reading._classes import class_of
from aerial_aadt.ui.layers.styles.roads import style_places, style_roles
from support.headless import records, run
from support.inputs import day_count
from support.networks import MILE, OLD, by_id, checked, line, mile, points

FIRST, SECOND = "divided, inventory", "divided, non-inventory"
GORE = [(600, -8), (700, -25), (1100, -60)]


def roles(lines, **given):
    return list(by_id(checked(lines, **given), "role").values())


def problems(outcome):
    return [(row["problem"], row["road"]) for row in records(outcome.outputs["PROBLEMS"])]


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ("interstate|1R|motorway|S1100|2-Other Freeways and Expressways", "FREEWAY"),
        ("3U|3-Principal Arterial - Other|primary|major arterial|S1200", "PRINCIPAL_ARTERIAL"),
        ("Minor Arterial|secondary|['secondary', 'residential']", "MINOR_ARTERIAL"),
        ("5-Major Collector|tertiary|collector", "MAJOR_COLLECTOR"),
        ("residential|S1400|other local|7R", "LOCAL"),
        ("motorway_link|Freeway ramp|S1630", "RAMP"),
        ("footway|steps|S1710|centroid connector", "NO_VEHICLES"),
        ("non-interstate|blue|", "UNKNOWN"),
    ],
)
def test_class_labels_are_understood(labels, expected):
    assert {class_of(each).name for each in labels.split("|")} == {expected}


@pytest.mark.parametrize(
    ("codes", "first"),
    [
        ([1, 3, 7], "freeway"),
        ([14, 16, 19], "principal arterial"),
        ([1, 0, 0], ""),
        ([1, 8, 21], ""),
    ],
)
def test_numbers_are_fhwa_codes_only_if_all_of_them_fit(codes, first):
    lines = [mile(at, 1000 * at, cls=code) for at, code in enumerate(codes, 1)]
    assert checked(lines, CLASS_FIELD="cls").rows[0]["class_read"] == first


@pytest.mark.parametrize(
    "routes",
    [
        ("0042PM", "0042NM"),
        ("ML80I", "ML80D"),
        ("12040000900", "12040000900S"),
        ("I-5 NB", "I-5 SB"),
    ],
)
@pytest.mark.parametrize("apart", [30, 600])
def test_route_ids_pair_their_two_directions_and_name_the_inventory_one(routes, apart):
    lines = [mile("b", apart, route=routes[1]), mile("a", route=routes[0])]
    outcome = checked(lines)
    assert by_id(outcome, "role") == {"a": FIRST, "b": SECOND}
    assert by_id(outcome, "twin") == {"a": "b", "b": "a"}


def test_a_mark_in_the_middle_pairs_but_a_neighboring_number_does_not():
    def pair(*routes):
        return set(roles([mile(route, 25 * at, route=route) for at, route in enumerate(routes)]))

    assert pair("10000040", "10400040") == {FIRST, SECOND}
    assert pair("C001020A", "C001022A") == {"two-way"}


def test_openstreetmap_tags_are_read_from_other_tags():
    tags = '"lanes"=>"3","maxspeed"=>"65 mph","note"=>"a \\"oneway\\"=>\\"no\\""'
    lines = [
        mile("east", highway="motorway", other_tags=tags),
        mile("west", 25, west=True, highway="motorway"),
        line("ramp", *GORE, highway="motorway_link", other_tags='"oneway"=>"yes"'),
        mile("street", 500, highway="residential", other_tags='"oneway"=>"no"'),
        mile("next", 520, west=True, highway="residential"),
        mile("path", 900, highway="footway"),
        mile("stream", 1200, highway=None),
        mile("drive", 1500, highway="service"),
    ]
    assert roles(lines) == [
        FIRST,
        SECOND,
        "ramp",
        *["two-way"] * 2,
        *["no vehicles"] * 2,
        "driveway",
    ]
    east = checked(lines).rows[0]
    assert (east["lanes_read"], east["speed_read"], east["travel"]) == (
        3,
        pytest.approx(104.607, 1e-4),
        "E",
    )


def test_geofabrik_letters_are_directions():
    lines = [mile("a", fclass="primary", oneway="F"), mile("b", 20, fclass="primary", oneway="T")]
    assert by_id(checked(lines), "travel") == {"a": "E", "b": "W"}


def test_a_travel_models_links_are_directed_though_no_field_says_so():
    links = [{**mile("ab"), "a": 1, "b": 2}, {**mile("ba", west=True), "a": 2, "b": 1}]
    assert roles(links) == [FIRST, SECOND]
    assert roles([mile("one"), mile("again", west=True)]) == ["two-way", "repeat"]


def test_a_third_roadway_is_managed_lanes_if_near_and_a_frontage_road_if_not():
    def highway(outer):
        places = ((-6, False), (6, True), (-outer, False), (outer, True))
        return [mile(y, y, west=west, route="H7", oneway="yes") for y, west in places]

    assert roles(highway(14)) == [FIRST, SECOND, "managed lanes", "managed lanes"]
    assert roles(highway(55)) == [FIRST, SECOND, "frontage road", "frontage road"]


def test_one_way_streets_a_block_apart_are_a_pair_and_not_a_divided_road():
    lines = [
        mile("a", name="4th Ave", oneway="yes"),
        mile("b", 110, west=True, name="5th Ave", oneway="yes"),
    ]
    assert roles([{**each, "highway": "secondary"} for each in lines]) == ["one-way pair"] * 2


def test_a_ramp_and_a_roundabout_are_told_by_their_shape():
    turn = np.radians(np.arange(0, 361, 30))
    ring = np.column_stack([20 * np.cos(turn), 900 + 20 * np.sin(turn)]).round(2).tolist()
    lines = [mile("main", aadt=60_000), line("off", *GORE), line("side", (900, 0), (900, 400))]
    lines += [line("north", *ring[:7]), line("south", *ring[6:])]
    outcome = checked(lines, **OLD)
    assert list(by_id(outcome, "role").values()) == [
        "two-way",
        "ramp",
        "two-way",
        *["roundabout"] * 2,
    ]
    assert problems(outcome) == [("role from shape", "off")]


def test_the_analyst_overrules_every_guess():
    lines = [mile("a"), mile("b", 20, west=True)]
    assert problems(checked(lines)) == [("paired by shape", "a"), ("paired by shape", "b")]
    assert roles([{**lines[0], "set_role": "two-way"}, lines[1]]) == ["two-way"] * 2
    assert roles([{**lines[0], "set_role": "Non-inventory"}, lines[1]]) == [SECOND, FIRST]
    assert set(roles([mile("a", set_twin="b"), mile("b", 700)])) == {FIRST, SECOND}
    typed = [mile("a", ft=6), mile("b", 20, ft=2), mile("c", 900, ft=4), mile("d", 2000, ft=1)]
    assert roles(typed, FACILITY_FIELD="ft") == [SECOND, FIRST, "ramp", "one-way"]


def test_a_correction_in_the_checked_layer_reaches_the_estimate():
    layer = checked([mile("a", aadt=8000), mile("b", 20, west=True)], **OLD).output
    given = {"ROADS": layer, "ID_FIELD": "id", "YEAR": 2016, "FILL": False, **OLD}
    assert by_id(run("aadt:estimate", **given)) == {"a": 4000, "b": 4000}
    layer.dataProvider().changeAttributeValues(
        {2: {layer.fields().lookupField("set_role"): "frontage road"}}
    )
    assert by_id(run("aadt:estimate", **given)) == {"a": 8000, "b": None}


@pytest.mark.parametrize(("field", "value"), [("set_role", "bridge"), ("set_twin", "nobody")])
def test_a_correction_that_means_nothing_is_refused(field, value):
    with pytest.raises(QgsProcessingException, match=f"row 1.*{field} is “{value}”"):
        checked([mile("a", **{field: value})])


def test_doubtful_counts_and_odd_figures_are_places_to_look_at_and_a_clean_layer_has_none():
    lines = [mile("a", aadt=400, route="7"), mile("b", at=1, aadt=48_000, route="7")]
    counts = points((1.5 * MILE, 30, day_count(None, 1500)), (0, 900, day_count(None, 100)))
    outcome = checked(lines, COUNTS=counts, **OLD)
    assert problems(outcome) == [
        ("count does not fit its road", ""),
        ("count off the roads", ""),
        ("AADT jumps", "a"),
    ]
    clean = checked(lines[:1], **OLD)
    assert not problems(clean) and not clean.warnings
    style_roles(outcome.output), style_places(outcome.outputs["PROBLEMS"])
    assert [each.label() for each in outcome.output.renderer().categories()] == ["two-way"]
    assert len(outcome.outputs["PROBLEMS"].renderer().categories()) == 3
