"""The station chart, by mouse. The counts are made up."""

import sqlite3
import time
from contextlib import closing
from datetime import date, timedelta

import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QCoreApplication, Qt
from qgis.PyQt.QtGui import QColor, QPalette
from qgis.PyQt.QtTest import QTest

from aerial_aadt.core.review.days import State
from aerial_aadt.ui.dock.stations.layers import rerun_parameters
from aerial_aadt.ui.dock.stations.looks import colour_of
from aerial_aadt.ui.dock.stations.panel import StationsPanel
from support.headless import records, run
from support.inputs import MONTHS, SHAPE, WEEK, count_rows, layer, patterned_year, point, write_csv

LEFT, NO_KEY = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
STUCK, FAIR, GAP = date(2016, 4, 20), date(2016, 8, 10), date(2016, 10, 5)
OUTAGE = date(2016, 6, 23)
SITE = "<b>7"


@pytest.fixture(scope="module")
def counts_file(tmp_path_factory):
    days = patterned_year(2016, 10_000)
    days[STUCK], days[FAIR] = [77] * 24, days[FAIR] * 1.8
    del days[GAP]
    days[OUTAGE][7:] = days[OUTAGE + timedelta(1)][:] = 0
    rows = count_rows("2", patterned_year(2016, 5000)) + count_rows(SITE, days)
    return write_csv(tmp_path_factory.mktemp("stations") / "counts.csv", rows)


class Desk:
    def __init__(self, iface, counts_file, folder):
        self.path, self.iface = folder / "factors.gpkg", iface
        rows = [
            {"site": "2", "kind": "a", "wkt": point(0)},
            {"site": SITE, "kind": "b", "wkt": point(900)},
        ]
        self.stations = layer("Point", rows)
        self.counts = QgsVectorLayer(str(counts_file), "counts")
        QgsProject.instance().addMapLayers([self.stations, self.counts])
        self.first = self.factors(STATIONS=self.stations, GROUP_FIELD="kind", HOLIDAYS=1)
        self.panel = StationsPanel(iface)
        self.panel.resize(340, 560)
        self.panel.show()
        self.view, self.chart = self.panel.view, self.panel.view.chart
        self.settle()
        QTest.keyClick(self.panel.site, Qt.Key.Key_Down)

    def factors(self, **given):
        outcome = run("aadt:factors", **{"COUNTS": self.counts, "OUTPUT": self.path, **given})
        years = QgsVectorLayer(f"{outcome.output}|layername=station_years", "Factors")
        QgsProject.instance().addMapLayer(years)
        (self.year,) = (row for row in records(years) if row["site"] == SITE)
        return outcome

    def rerun(self):
        outcome = self.factors(**rerun_parameters(self.counts, self.path))
        self.settle()
        return outcome

    def settle(self):
        deadline = time.monotonic() + 60
        QTest.qWait(5)
        while self.panel.review.jobs.is_running():
            assert time.monotonic() < deadline
            QTest.qWait(5)

    def place(self, day):
        return self.chart.cell((day - date(2016, 1, 1)).days).center().toPoint()

    def click(self, day, key=NO_KEY):
        QTest.mouseClick(self.chart, LEFT, key, self.place(day))

    def state(self, day):
        return self.chart.days[(day - date(2016, 1, 1)).days].state

    def stored(self):
        table = QgsVectorLayer(f"{self.path}|layername=day_choices")
        return [(row["date"], row["action"], row["note"]) for row in records(table)]


@pytest.fixture
def desk(qgis_iface, counts_file, tmp_path):
    desk = Desk(qgis_iface, counts_file, tmp_path)
    yield desk
    desk.panel.close_down()
    desk.panel.deleteLater()
    QCoreApplication.processEvents()


def test_a_stations_year_shows_good_and_excluded_days_with_the_reason(desk):
    assert [desk.state(day) for day in (FAIR, STUCK, GAP)] == [
        State.GOOD,
        State.EXCLUDED,
        State.NOT_COUNTED,
    ]
    desk.click(STUCK)
    assert "1,848 vehicles" in desk.view.details.text()
    assert "Stuck value" in desk.view.details.text()
    assert desk.state(OUTAGE) == State.EXCLUDED  # by two rules, each taking some hours
    desk.click(GAP)
    assert not any(each.isEnabled() for each in (desk.view.exclude, desk.view.restore))


def test_the_panel_shrinks_to_share_a_small_screen_with_another(desk):
    desk.panel.resize(340, 200)
    QCoreApplication.processEvents()
    assert desk.panel.height() == 200
    assert desk.view.height() >= desk.view.minimumSizeHint().height()


def test_an_excluded_day_is_stored_survives_a_rerun_and_changes_the_aadt(desk):
    before = desk.year
    desk.click(FAIR)
    QTest.keyClicks(desk.view.note, "County fair")
    QTest.mouseClick(desk.view.exclude, LEFT)
    assert desk.state(FAIR) == State.EXCLUDED_BY_ANALYST
    assert "before your changes" in desk.panel.summary.text()
    for _ in range(2):
        outcome = desk.rerun()
        assert desk.stored() == [("2016-08-10", "exclude", "County fair")]
        assert before["aadt"] > 10_020
        assert desk.year["aadt"] == pytest.approx(10_000, abs=0.01)
    assert "before your changes" not in desk.panel.summary.text()
    assert outcome.table("stations")[1]["factor_group"] == "b"
    assert {"fid": 3, "key": "holiday_calendar", "value": "none"} in outcome.table("about")
    QTest.mouseClick(desk.view.restore, LEFT)
    assert "before your changes" in desk.panel.summary.text()
    desk.rerun()
    assert (desk.stored(), desk.year["aadt"]) == ([], pytest.approx(before["aadt"]))


def test_a_double_click_restores_a_day_against_the_rules_and_another_undoes_it(desk):
    before = desk.year
    QTest.mouseDClick(desk.chart, LEFT, NO_KEY, desk.place(STUCK))
    desk.rerun()
    assert desk.state(STUCK) == State.KEPT_BY_ANALYST
    assert desk.year["whole_days"] == before["whole_days"] + 1
    assert desk.year["aadt"] < before["aadt"] - 15
    QTest.mouseDClick(desk.chart, LEFT, NO_KEY, desk.place(STUCK))
    assert desk.stored() == []


def test_a_drag_picks_a_run_of_days_and_ctrl_adds_one(desk):
    QTest.mousePress(desk.chart, LEFT, NO_KEY, desk.place(date(2016, 9, 29)))
    QTest.mouseRelease(desk.chart, LEFT, NO_KEY, desk.place(GAP + timedelta(1)))
    desk.click(FAIR, Qt.KeyboardModifier.ControlModifier)
    QTest.mouseClick(desk.view.exclude, LEFT)
    days = ["08-10", "09-29", "09-30", "10-01", "10-02", "10-03", "10-04", "10-06"]
    assert [row[0] for row in desk.stored()] == [f"2016-{day}" for day in days]


def test_choices_are_not_dropped_quietly_by_a_run_into_another_file(desk, tmp_path):
    QTest.mouseDClick(desk.chart, LEFT, NO_KEY, desk.place(FAIR))
    assert "do not apply to this run" in desk.factors(OUTPUT=tmp_path / "b.gpkg").warnings
    given = f"{desk.path}|layername=day_choices"
    copied = desk.factors(OUTPUT=tmp_path / "c.gpkg", OVERRIDES=given)
    assert [row["date"] for row in copied.table("day_choices")] == [str(FAIR)]
    assert desk.year["aadt"] == pytest.approx(10_000, abs=0.01)


def test_selecting_a_station_on_the_map_charts_it(desk):
    desk.iface.mapCanvas().setLayers([desk.stations])
    desk.stations.selectByExpression("kind = 'a'")
    assert (desk.panel.site.currentText(), desk.state(STUCK)) == ("2", State.GOOD)
    desk.iface.mapCanvas().setLayers([])


@pytest.mark.parametrize("window", ["#efefef", "#323232"])
def test_it_fits_a_small_dock_and_paints_each_state_in_either_theme(desk, window):
    desk.panel.setPalette(QPalette(QColor(window)))
    desk.click(STUCK)
    least = desk.panel.minimumSizeHint()
    assert least.width() <= 320
    assert max(least.height(), desk.panel.layout().minimumHeightForWidth(340)) <= 560
    picture = desk.chart.grab().toImage()
    foot = desk.chart.cell(200).bottomLeft().toPoint()
    good = colour_of(State.GOOD, desk.chart.palette())
    assert picture.pixelColor(foot.x() + 2, foot.y() - 2) == good
    assert abs(good.lightness() - QColor(window).lightness()) > 90


def test_a_run_in_the_background_shows_though_it_loads_no_layer(desk):
    QTest.mouseDClick(desk.chart, LEFT, NO_KEY, desk.place(FAIR))
    context, feedback = QgsProcessingContext(), QgsProcessingFeedback()
    context.setProject(QgsProject.instance())
    algorithm = QgsApplication.processingRegistry().algorithmById("aadt:factors")
    parameters = rerun_parameters(desk.counts, desk.path)
    task, ended = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback), []
    task.executed.connect(lambda *result: ended.append(result))
    QgsApplication.taskManager().addTask(task)
    while not ended:
        QTest.qWait(10)
    desk.settle()
    assert desk.panel.summary.text() == "AADT 10,000"


def test_another_layer_does_not_make_it_read_the_counts_again(desk):
    counts = desk.panel.review.counts
    QgsProject.instance().addMapLayer(layer("Point", [{"a": 1, "wkt": point()}]))
    desk.settle()
    assert desk.panel.review.counts is counts


def test_layers_may_go_at_any_time(desk):
    desk.panel.review.read_counts(desk.counts)
    QgsProject.instance().clear()
    desk.settle()
    assert not desk.view.isVisible()
    assert "Import counts" in desk.panel.summary.text()


def test_a_table_that_holds_no_counts_gives_a_message(desk, tmp_path):
    other = QgsVectorLayer(str(write_csv(tmp_path / "x.csv", [{"a": 1, "b": 2}])), "other")
    QgsProject.instance().addMapLayer(other)
    desk.panel.counts.setLayer(other)
    desk.settle()
    assert "has no column “date”" in desk.panel.summary.text()


def open_charts(desk):
    QTest.mouseClick(desk.panel.tabs, LEFT, NO_KEY, desk.panel.tabs.tabRect(1).center())
    return desk.panel.charts


def test_the_second_tab_charts_a_groups_factors(desk):
    charts = open_charts(desk)
    assert (charts.isVisible(), desk.view.isVisible()) == (True, False)
    QTest.keyClick(charts.group, Qt.Key.Key_Down)
    assert (charts.group.currentText(), charts.year.currentText()) == ("a", "2016")
    assert charts.months.values == pytest.approx(MONTHS.mean() / MONTHS, rel=0.02)
    assert charts.weekdays.values == pytest.approx(WEEK.mean() / WEEK, rel=0.02)
    assert charts.hours.values == pytest.approx(SHAPE / 1000, abs=0.001)
    assert charts.hours.point_at(charts.hours.width() - 5) == "23:00: 1.2%"
    assert "recorders needed" in charts.about.text()
    picture, blue = charts.months.grab().toImage(), colour_of(State.GOOD, charts.palette())
    assert blue in [picture.pixelColor(picture.width() // 2, y) for y in range(picture.height())]


def test_a_faulty_factor_is_named_and_does_not_stop_the_review_of_days(desk):
    with closing(sqlite3.connect(desk.path)) as database, database:
        database.execute("UPDATE day_factors SET factor = -1 WHERE fid = 1")
    desk.panel.review.read_factors(desk.path)
    desk.settle()
    assert desk.state(STUCK) == State.EXCLUDED
    assert "above 0" in open_charts(desk).about.text()
