"""Only what was looked at is evidence: in the dock, in Estimate and in the toolbox."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException, QgsProject, QgsRenderContext
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication

from aerial_aadt.ui.study.estimate import doubts
from support.counting import road, start_counting, stored
from support.desk import CTRL
from support.headless import records, run

ROAD = road(7, (-500, 0), (1500, 0))
pytestmark = pytest.mark.usefixtures("metric")


@pytest.fixture
def counting(desk, tmp_path):
    start_counting(desk, tmp_path, [ROAD, road(8, (300, -500), (300, 500))])
    desk.click(100, 0)
    return desk


def in_pieces(desk, count):
    """Zoomed so that the road's 600 m are this many pieces."""
    view = desk.canvas.viewport()
    view_m = (600 / (count - 0.5) + 50) / 0.8
    desk.look_at(0, 0, view_m * view.width() / min(view.width(), view.height()))
    desk.key("N")
    assert f"of {count}" in desk.steps.count.hint.text()


def click(desk, *easts, north=-3):
    for east in easts:
        desk.click(east, north, across=None)


def states(folder):
    return [row["cnt_state"] for row in stored(folder, "stretches")]


def toolbox(desk):
    layers = desk.bench.study.layers
    return run("aadt:snapshots", STRETCHES=layers["stretches"], VEHICLES=layers["vehicles"])


def test_a_count_stopped_at_piece_2_of_7_gives_the_aadt_of_a_whole_one(counting, tmp_path):
    traffic = (np.arange(21) + 0.5) * 600 / 21  # three to a piece
    in_pieces(counting, 7)
    click(counting, *traffic[:3])
    counting.key("N")
    click(counting, *traffic[3:7])  # the last is in view, but on the next piece
    figures = counting.steps.count.figures
    assert (counting.figure("vehicles"), counting.figure("length")) == ("6 (trucks: 0)", "171 m")
    assert "not used yet: 1" in figures.notes.text() and "✓" not in counting.steps.buttons[2].text()
    assert "Partly counted: 171 of 600 m" in counting.steps.count.state.segments.currentText()
    assert "partly counted, so only that part" in doubts(counting.bench)[0]
    part, batch = figures.live.total("aadt_img"), toolbox(counting)
    assert [(row["cars"], round(row["length_m"])) for row in batch.rows] == [(6, 171), (0, 171)]
    assert "partly counted" in batch.warnings
    counting.press("Estimate", counting.steps)
    counting.press("Estimate AADT")
    (layer,) = QgsProject.instance().mapLayersByName("AADT 2016")
    assert records(layer)[0]["aadt_img"] == pytest.approx(part, rel=0.001)

    counting.press("Count", counting.steps)
    for piece in range(2, 7):
        counting.key("N")
        click(counting, *traffic[max(3 * piece, 7) : 3 * piece + 3])
    assert states(tmp_path) == ["partly counted"]
    counting.key("N")
    assert (states(tmp_path), counting.figure("vehicles")) == (["done"], "21 (trucks: 0)")
    assert figures.live.total("aadt_img") == pytest.approx(part, rel=0.001)


@pytest.mark.parametrize(
    ("answer", "state", "length"),
    [("Cancel", "partly counted", 100), ("keep only", "done", 100), ("all of it", "done", 600)],
)
def test_done_asks_before_it_takes_in_pieces_that_were_not_shown(
    counting, tmp_path, answer, state, length
):
    in_pieces(counting, 6)
    click(counting, 50)
    counting.key("Return")
    assert "Pieces of this segment are left" in counting.said.pop()

    def choose():
        buttons = QApplication.activeModalWidget().buttons()
        next(each for each in buttons if answer in each.text()).click()

    QTimer.singleShot(0, choose)
    counting.press("Done")
    assert (states(tmp_path), counting.figure("length")) == ([state], f"{length} m")


def test_clicks_alone_are_no_evidence_until_done(counting, tmp_path):
    counting.click(100, -3)
    assert (states(tmp_path), counting.bench.counts.snapshots()) == (["partly counted"], [])
    assert (counting.figure("vehicles"), counting.figure("photo")) == ("1 (trucks: 0)", "–")
    with pytest.raises(QgsProcessingException, match="is counted yet"):
        toolbox(counting)
    counting.key("Z", CTRL)
    assert states(tmp_path) == ["not counted"]
    counting.key("Y", CTRL)
    counting.key("Return")
    assert (counting.figure("density"), counting.steps.lacking.text()) == ("1.7 veh/km", "")
    counting.press("Count again")
    assert (states(tmp_path), counting.bench.counts.snapshots()) == (["partly counted"], [])


def test_an_empty_road_is_a_deliberate_choice(counting, tmp_path):
    for key in ["N"] * 9 + ["Return"]:
        counting.key(key)
    assert "press No vehicles here" in counting.said.pop() and states(tmp_path) == ["not counted"]
    counting.press("No vehicles here")
    rows = counting.bench.counts.snapshots()
    assert [(row.cars, round(row.length_m)) for row in rows] == [(0, 600)] * 2
    assert doubts(counting.bench) == []


def test_empty_pieces_count_once_the_road_has_a_mark_but_a_cross_street_does_not(
    counting, tmp_path
):
    in_pieces(counting, 6)
    counting.press("Whole road")
    counting.click(300, 60, across=None)
    counting.press("Click vehicles")
    counting.bench.choose_stretch(1)
    for _ in range(3):
        counting.key("N")
    click(counting, 250)
    counting.key("N")
    counting.key("N")
    assert (counting.figure("length"), states(tmp_path)[1]) == ("400 m", "not counted")
    batch = toolbox(counting)
    assert {row["site"] for row in batch.rows} == {"7"}
    assert "not counted yet" in batch.warnings


def test_both_roadways_are_counted_over_the_same_pieces(desk, tmp_path):
    lines = [road(n, (-500, y), (1500, y), route="I 1") for n, y in ((7, -9), (8, 9))]
    start_counting(desk, tmp_path, lines)
    desk.click(100, -9)
    desk.key("N")
    click(desk, 20, north=-9)
    east, west = desk.bench.counts.snapshots()
    assert (east.cars, west.cars) == (1, 0)
    assert west.length_m == pytest.approx(east.length_m, rel=0.1) and east.length_m < 300
    assert (west.from_m, west.to_m) == pytest.approx((east.from_m, east.to_m), abs=20)


def test_the_counted_part_survives_a_cut_a_reversal_and_reopening(counting, tmp_path):
    in_pieces(counting, 6)
    click(counting, 90)
    counting.press("Cut out")
    counting.click(20, 0)
    counting.click(50, 0)
    counting.press("One-way")
    counting.press("Reverse")
    QgsProject.instance().clear()
    counting.press("Study", counting.steps)
    counting.choose_file("Open study", tmp_path / "study é.gpkg")
    (row,) = counting.bench.counts.snapshots()
    assert (row.cars, row.length_m, row.from_m, row.to_m) == pytest.approx((1, 70, 500, 600), abs=1)


def test_the_map_shows_each_state(counting):
    def legend():
        layer, context = counting.bench.study.layers["stretches"], QgsRenderContext()
        renderer, feature = layer.renderer().clone(), next(layer.getFeatures())
        renderer.startRender(context, layer.fields())
        context.expressionContext().setFeature(feature)
        keys = renderer.legendKeysForFeature(feature, context)
        renderer.stopRender(context)
        return [each.label() for each in renderer.legendSymbolItems() if each.ruleKey() in keys]

    seen = legend()
    counting.click(100, -3)
    seen += legend()
    counting.press("Done")
    assert seen + legend() == ["Not counted", "Partly counted", "Done"]
