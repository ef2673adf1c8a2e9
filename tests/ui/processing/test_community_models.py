"""The three models against closed forms, and against a plain version on random networks."""

import numpy as np
import pytest
from pytest import approx

from aerial_aadt.core.community import models
from support.headless import records
from support.plain_community import plain_through, plain_volumes, random_plan
from support.streets import LOCAL, by_name, column, community, main_road, spot, street

MODELS = (0, 1, 2)
MAIN = main_road((0, -500), (0, 0), (0, 500))
BOTH_ENDS = [spot(0, 0), spot(800, 0)]


@pytest.mark.parametrize("model", MODELS)
def test_a_dead_end_carries_half_its_own_trips_and_all_from_beyond(model):
    roads = [
        MAIN,
        street((0, 0), (300, 0), hh=10, name="stem"),
        street((300, 0), (300, 200), hh=6, name="left"),
        street((300, 0), (400, 0), hh=4, name="ahead"),
    ]
    outcome = community(roads, MODEL=model, TRIP_RATE=None)
    rate = 10.343
    assert by_name(outcome) == approx({"stem": 15 * rate, "left": 3 * rate, "ahead": 2 * rate})
    vmt = rate * (15 * 300 + 3 * 200 + 2 * 100) / 1609.344
    assert outcome.outputs["VMT"] == approx(vmt)
    assert column(outcome, "aadt_est", "EXITS") == approx([20 * rate])
    (whole,) = records(outcome.outputs["COMMUNITIES"])
    wanted = {"households": 20, "entr_aadt": 20 * rate, "vmt_day": vmt, "vmt_lower": vmt}
    assert whole == approx({**whole, **wanted, "miles": 600 / 1609.344, "thru_miles": 0})


@pytest.mark.parametrize(("model", "share"), [(0, 0.25), (1, 0.25), (2, 0.25143)])
def test_a_street_with_an_entrance_at_each_end(model, share):
    outcome = community([street((0, 0), (800, 0), hh=1)], ENTRANCES=BOTH_ENDS, MODEL=model)
    assert outcome.row["aadt_est"] == approx(share, abs=5e-6)
    assert outcome.row["through"] == 1
    assert column(outcome, "aadt_est", "EXITS") == approx([0.5, 0.5])


def test_the_balance_point_follows_equations_11_to_16():
    roads = [street((0, 0), (200, 0), name="near"), street((200, 0), (800, 0), hh=60, name="far")]
    share = (600 - 200) / 2 / 600
    outcome = community(roads, ENTRANCES=BOTH_ENDS, MODEL=0)
    assert by_name(outcome) == approx({"near": 60 * share, "far": 60 * (0.5 - share + share**2)})


@pytest.mark.parametrize(("penalty", "turning"), [(0, 10), (15, 10), (25.3, 0)])
def test_drivers_go_20_metres_further_to_avoid_a_turn_that_costs_more(penalty, turning):
    roads = [
        street((0, 0), (100, 0), hh=10, name="homes"),
        street((100, 0), (100, 200), name="turning"),
        street((100, 0), (320, 0), name="straight"),
    ]
    outcome = community(
        roads, ENTRANCES=[spot(100, 200), spot(320, 0)], MODEL=1, TURN_PENALTY=penalty
    )
    assert by_name(outcome) == approx({"homes": 5, "turning": turning, "straight": 10 - turning})


@pytest.mark.parametrize("model", MODELS)
def test_equal_routes_share_evenly(model):
    roads = [
        MAIN,
        street((0, 0), (100, 0), name="in"),
        street((100, 0), (200, 80), (300, 0), name="north"),
        street((100, 0), (200, -80), (300, 0), name="south"),
        street((300, 0), (400, 0), hh=8, name="end"),
    ]
    assert by_name(community(roads, MODEL=model)) == approx(
        {"in": 8, "north": 4, "south": 4, "end": 4}
    )
    tee = [street((0, 0), (400, 0), (800, 0)), street((400, 0), (400, 100), hh=8)]
    assert column(community(tee, ENTRANCES=BOTH_ENDS, MODEL=model), "aadt_est") == approx([4] * 3)


def test_a_one_way_loop_carries_half_its_trips_all_the_way_round():
    roads = [
        {**MAIN, "way": "no"},
        street((0, 0), (100, 0), way="no", name="stem"),
        street((100, 0), (200, 80), (300, 0), (200, -80), (100, 0), hh=12, way="yes", name="loop"),
    ]
    assert by_name(community(roads, ONE_WAY_FIELD="way")) == approx({"stem": 12, "loop": 6})
    assert by_name(community(roads)) == approx({"stem": 12, "loop": 3})


def run_plan(plan, order=None, reverse=(), **given):
    roads = []
    for at in range(len(plan.streets)) if order is None else order:
        a, b, households, one_way = plan.streets[at]
        way = (-1 if at in reverse else 1) * int(one_way)
        ends = plan.places[[b, a] if at in reverse else [a, b]]
        roads.append(street(*ends, hh=households, name=int(at), way=way))
    entrances = [spot(*plan.places[at]) for at in plan.entrances]
    outcome = community(roads, ENTRANCES=entrances, ONE_WAY_FIELD="way", **given)
    found = by_name(outcome)
    assert len(outcome.rows) == len(roads)
    return np.array([found[at] for at in range(len(roads))], float), outcome


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("given", "plain"),
    [
        ({"MODEL": 0}, {}),
        ({"MODEL": 1, "TURN_PENALTY": 80}, {"turn_m": 80}),
        ({}, {"turn_m": 25.3, "k": 24, "choices": 3}),
        ({"K": 3, "CHOICES": 2}, {"turn_m": 25.3, "k": 3, "choices": 2}),
        ({"K": 10, "CHOICES": 0}, {"turn_m": 25.3, "k": 10}),
    ],
)
def test_the_router_agrees_with_a_plain_one_and_conserves_trips(seed, given, plain):
    plan = random_plan(seed, one_way_share=0.3 * (seed % 2))
    aadt, outcome = run_plan(plan, **given)
    expected, at_entrances = plain_volumes(plan, **plain)
    # The plain version puts 300 homes on a street, so it misplaces up to a tenth of a household.
    assert aadt == approx(expected, abs=0.15, nan_ok=True)
    exits = column(outcome, "aadt_est", "EXITS")
    assert sorted(exits) == approx(sorted(at_entrances[at] for at in plan.entrances), abs=0.15)
    assert sum(exits) == approx(sum(each[2] for each, v in zip(plan.streets, expected) if v == v))
    marked = {name for name, through in by_name(outcome, "through").items() if through}
    assert marked == plain_through(plan, plain.get("turn_m", 0))


@pytest.mark.parametrize("seed", range(4))
def test_the_shortest_path_model_is_the_lower_bound(seed):
    plan = random_plan(10 + seed, one_way_share=0.2 * (seed % 2))
    least, *others = (run_plan(plan, MODEL=model, TURN_PENALTY=90)[1] for model in MODELS)
    for other in others:
        assert other.outputs["VMT"] > least.outputs["VMT"]
        assert sum(column(other, "vmt_lower", "COMMUNITIES")) == approx(least.outputs["VMT"])


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("is_grid", [False, True])
def test_feature_order_and_line_direction_change_nothing(model, is_grid):
    plan, rng = random_plan(20, one_way_share=0.2), np.random.default_rng(model)
    if is_grid:  # where routes and entrances tie
        plan.places = 100.0 * np.column_stack(np.divmod(np.arange(25), 5))
        pairs = [(at, at + 1) for at in range(25) if at % 5 < 4] + [(n, n + 5) for n in range(20)]
        plan.streets = [(a, b, 10, False) for a, b in pairs]
        plan.entrances = [0, 2, 4, 10, 14, 20, 22, 24]
    count = len(plan.streets)
    aadt, first = run_plan(plan, MODEL=model)
    shuffled, second = run_plan(plan, rng.permutation(count), range(0, count, 2), MODEL=model)
    assert shuffled == approx(aadt, rel=1e-9, nan_ok=True)
    for field in ("through", "community"):
        assert by_name(first, field) == by_name(second, field)


def test_counted_entrances_replace_the_trip_rate():
    entrances = [spot(0, 0, n="300"), spot(800, 0, n="1,100")]
    roads = [street((0, 0), (800, 0), hh=100)]
    outcome = community(roads, ENTRANCES=entrances, ENTRANCE_FIELD="n", MODEL=0)
    assert (outcome.row["aadt_est"], outcome.row["aadt_src"][:14]) == (
        approx(350),
        "entrance count",
    )
    assert column(outcome, "trip_rate", "COMMUNITIES") == approx([14])
    assert column(outcome, "counted", "EXITS") == [300, 1100]


def test_an_entrance_that_is_not_counted_keeps_the_trip_rate():
    entrances = [spot(0, 0, n=300), spot(800, 0)]
    roads = [street((0, 0), (800, 0), hh=100)]
    outcome = community(roads, ENTRANCES=entrances, ENTRANCE_FIELD="n", TRIP_RATE=10)
    assert column(outcome, "aadt_est", "EXITS") == approx([300, 500])
    assert "only some entrances are counted" in outcome.warnings


def test_a_count_with_no_homes_behind_it_gives_no_figure():
    outcome = community(
        [MAIN, street((0, 0), (300, 0))],
        LOCAL=LOCAL,
        ENTRANCES=[spot(20, 3, n=900)],
        ENTRANCE_FIELD="n",
    )
    assert outcome.row["aadt_est"] is None
    assert "900 vehicles for 0.0 households" in outcome.warnings


def test_intervals_come_only_from_an_error_factor():
    roads = [MAIN, street((0, 0), (300, 0), hh=200)]
    assert community(roads).row["aadt_lo"] is None
    row = community(roads, ERROR_FACTOR=2).row
    assert (row["aadt_lo"], row["aadt_hi"]) == approx((50, 200))


def test_a_community_with_hundreds_of_entrances_marks_all_but_its_dead_ends(monkeypatch):
    teeth = range(0, 15_000, 100)
    roads = [main_road(*((x, 0) for x in teeth)), street(*((x, 100) for x in teeth))]
    roads += [street((x, 0), (x, 100), (x, 200), hh=2) for x in teeth]
    outcome = community(roads)
    assert sum(column(outcome, "through")) == 150 + 149
    assert sum(column(outcome, "aadt_est", "EXITS")) == approx(300)
    monkeypatch.setattr(models, "MOST_SLOTS", 100_000)
    with pytest.raises(Exception, match="Lower Entrances to choose among"):
        community(roads, CHOICES=0)
