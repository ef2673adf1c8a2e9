from pytest import approx
from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProject

from aerial_aadt.ui.layers.styles.roads import style_plan
from support.headless import run
from support.inputs import roads, snapshot_row, write_csv
from support.networks import OLD, line, mile

COUNTED = [mile(f"a{at}", at=at, aadt=None if at == 2 else 3000 + at, route="A") for at in range(5)]
UNCOUNTED = [
    mile(f"{name}{at}", north, at=at, route=name)
    for name, north in (("b", 9000), ("c", 18_000))
    for at in range(5)
]


def plan(lines, budget, **more):
    layer = (
        roads([{**each, "cls": "minor arterial"} for each in lines])
        if isinstance(lines, list)
        else lines
    )
    return run(
        "aadt:plan",
        ROADS=layer,
        ID_FIELD="id",
        YEAR=2016,
        CLASS_FIELD="cls",
        BUDGET=budget,
        **OLD,
        **more,
    )


def test_the_middles_of_uncounted_routes_come_first_and_the_plan_spreads_out():
    outcome = plan(COUNTED + UNCOUNTED, 2)
    assert {row["id"] for row in outcome.rows} == {"b2", "c2"}
    assert [(row["rank"], row["helps"]) for row in outcome.rows] == [(1, 4), (2, 4)]
    assert outcome.rows[1]["err_left"] == approx(100 - outcome.outputs["ERROR_CUT"])
    style_plan(outcome.output)
    assert outcome.output.labeling().settings().fieldName == '"rank"'


def test_a_road_is_chosen_once_and_never_if_a_count_would_add_nothing():
    twins = [mile("e", oneway="yes", route="D"), mile("w", 30, west=True, oneway="yes", route="D")]
    assert len(plan([*twins, mile("known", 9000, aadt=500)], 5).rows) == 1


def test_for_vmt_the_long_road_comes_first():
    lines = [
        mile("short", cls="urban major collector"),
        line("long", (0, 9000), (40_000, 9000), cls="rural major collector"),
    ]
    assert [plan(roads(lines), 1, GOAL=goal).row["id"] for goal in (0, 1)] == ["short", "long"]


def test_a_selection_is_what_may_be_chosen():
    layer = QgsProject.instance().addMapLayer(
        roads([{**each, "cls": "collector"} for each in COUNTED + UNCOUNTED])
    )
    layer.selectByExpression("route = 'A'")
    assert plan(QgsProcessingFeatureSourceDefinition(layer.id(), True), 1).row["id"] == "a2"
    QgsProject.instance().removeMapLayer(layer)


def test_photos_replace_counts(tmp_path):
    photos = [
        snapshot_row(each["id"], cars=6, length_m=1600, time=f"2016-05-{day} 12:30")
        for each in UNCOUNTED
        for day in (10, 17, 24)
    ]
    assert plan(COUNTED + UNCOUNTED, 1).outputs["REPLACED"] == 0
    replaced = plan(
        COUNTED + UNCOUNTED, 1, SNAPSHOTS=write_csv(tmp_path / "p.csv", photos)
    ).outputs["REPLACED"]
    assert 2 <= replaced < len(UNCOUNTED)
