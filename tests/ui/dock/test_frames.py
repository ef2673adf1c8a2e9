import shutil
import subprocess
import time
from datetime import datetime
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY, QgsRasterLayer, QgsRectangle
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QEvent, QPoint, QPointF, Qt
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

from aerial_aadt.core.errors import Cancelled, InputError
from aerial_aadt.core.imagery.crs import Crs
from aerial_aadt.core.imagery.placement import Placement
from aerial_aadt.core.imagery.transforms import Transform
from aerial_aadt.core.log import Log
from aerial_aadt.ui.dock.frames import launch, sequence, video
from aerial_aadt.ui.dock.frames.panel import FramesPanel
from aerial_aadt.ui.dock.frames.video_dialog import VideoDialog
from aerial_aadt.ui.study import placing, stretches
from aerial_aadt.ui.study.workbench import Workbench
from support import footage
from support.headless import run
from support.inputs import EAST, NORTH, UTM

pytestmark = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
Key, LEFT, RIGHT = Qt.Key, Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
START = datetime(2016, 5, 17, 13, 5)


class User:
    """The panel beside a map, worked with the mouse and keys."""

    def __init__(self):
        self.canvas, self.bench, self.said = QgsMapCanvas(), Workbench(), []
        self.canvas.resize(900, 500)
        self.canvas.setDestinationCrs(QgsCoordinateReferenceSystem(UTM))
        self.canvas.show()
        self.canvas.setExtent(QgsRectangle(EAST - 90, NORTH - 50, EAST + 90, NORTH + 50))
        self.panel = FramesPanel(SimpleNamespace(mapCanvas=lambda: self.canvas), self.bench)
        self.panel.show()
        self.bench.complained.connect(self.said.append)
        self.bench.warned.connect(self.said.append)

    def leave(self):
        self.panel.close_down()
        self.bench.close_down()
        self.panel.close()
        self.canvas.close()

    def wait(self):
        deadline = time.monotonic() + 120
        while self.bench.jobs.is_running() and time.monotonic() < deadline:
            QTest.qWait(10)

    def press(self, button):
        QTest.mouseClick(button, LEFT)
        self.wait()

    def point(self, east, north):
        at = self.canvas.getCoordinateTransform().transform(QgsPointXY(EAST + east, NORTH + north))
        pixel, none = QPoint(round(at.x()), round(at.y())), Qt.MouseButton.NoButton
        move = QMouseEvent(
            QEvent.Type.MouseMove, QPointF(pixel), none, none, Qt.KeyboardModifier.NoModifier
        )
        QApplication.sendEvent(self.canvas.viewport(), move)
        return pixel

    def click(self, east, north, button=LEFT):
        QTest.mouseClick(self.canvas.viewport(), button, pos=self.point(east, north))
        self.wait()

    def keys(self, *keys):
        for key in keys:
            QTest.keyClick(self.canvas, key)
        self.wait()

    def rows(self, table):
        return self.bench.study.rows(table)

    def run(self, name):
        return run(f"aadt:{name}", **launch.parameters(name, self.bench, self.panel.speeds))


@pytest.fixture(scope="module")
def film(tmp_path_factory):
    return footage.write_video(tmp_path_factory.mktemp("video") / "-flight 100%d é.mp4")


@pytest.fixture(scope="module")
def aligned(film, tmp_path_factory):
    """A study of the video, whose second frame was placed by hand and the rest by alignment."""
    user, path = User(), tmp_path_factory.mktemp("study") / "study.gpkg"
    user.bench.new_study(path)
    user.press(user.panel.video)
    dialog = user.panel.findChild(VideoDialog)
    dialog.file.setFilePath(str(film))
    QTest.keyClick(dialog.starts, Key.Key_Return)
    assert "when it starts" in dialog.fault.text()
    QTest.keyClicks(dialog.starts, f"{START}\r")
    user.wait()
    assert "Georeference one frame" in user.panel.lacking.text()
    user.press(user.panel.forward)
    to_map = Transform.projective(footage.to_ground(1)).then(np.eye(2), np.array([EAST, NORTH]))
    placing.place(user.bench, user.bench.photo, Placement(to_map, Crs(UTM), footage.SIZE, "affine"))
    user.wait()
    user.press(user.panel.align)
    assert not user.said and not user.panel.lacking.text()
    user.leave()
    user.bench.project.clear()
    return path


@pytest.fixture
def user(aligned, tmp_path):
    user = User()
    user.bench.open_study(shutil.copytree(aligned.parent, tmp_path / "copy") / aligned.name)
    user.bench.choose_photo(sequence.frames(user.bench)[0].fid)
    yield user
    user.leave()


def mark_vehicles(user):
    ends = Crs(UTM).to_degrees(np.array([[EAST - 75.0, NORTH], [EAST + 75, NORTH]]))
    stretches.add(user.bench, stretches.drawn(user.bench, ends))
    stretches.describe(user.bench, {"speed_kmh": 90, "lanes": 2})
    user.press(user.panel.modes[user.panel.vehicles])
    for second in range(3):
        if second:
            user.keys(Key.Key_Right)
            user.press(user.panel.vehicles.copy)
        for place in footage.places(second):
            user.click(*place)
        if second < 2:
            user.keys(Key.Key_Return)
    user.keys(Key.Key_Home)
    user.press(user.panel.modes[user.panel.matches])


def test_a_video_becomes_timed_frames_that_all_lie_where_the_camera_looked(user):
    frames, corners = sequence.frames(user.bench), np.array([(0, 0), footage.SIZE], float)
    assert [row["time"] for row in frames] == [f"2016-05-17 13:05:0{n}" for n in range(4)]
    for second, row in enumerate(frames):
        truth = Transform.projective(footage.to_ground(second)).to_map(corners)
        found = placing.mapping_of(user.bench.study, row)[1].to_map(corners) - (EAST, NORTH)
        assert np.abs(found - truth).max() < 0.15


def test_frames_keep_their_own_times_when_the_interval_falls_between_them(film, tmp_path):
    frames = video.cut_frames("ffmpeg", video.Cut(film, START, 0.5, 1, 2.5), tmp_path, Log())
    assert [seconds for _, seconds in frames] == pytest.approx([1, 1.6, 2])


def test_a_frame_a_hair_after_the_cut_keeps_its_time(tmp_path):
    film = tmp_path / "ntsc.mp4"
    source = "testsrc=size=64x48:rate=30000/1001:duration=36"
    subprocess.run(["ffmpeg", "-v", "error", "-f", "lavfi", "-i", source, film], check=True)
    frames = video.cut_frames("ffmpeg", video.Cut(film, START, from_s=33.4), tmp_path, Log())
    expected = [number * 1001 / 30000 for number in (1001, 1031, 1061)]
    assert [seconds for _, seconds in frames] == pytest.approx(expected, abs=1e-4)


def test_a_videos_start_comes_from_its_subtitles(film, tmp_path):
    copy, user = Path(shutil.copy(film, tmp_path / "DJI_0001.MP4")), User()
    cue = "1\n00:00:00,000 --> 00:00:00,033\n2024-06-11 12:00:00,250,332\n"
    copy.with_suffix(".SRT").write_text(cue)
    user.bench.new_study(tmp_path / "study.gpkg")
    dialog = VideoDialog(user.bench, user.panel)
    dialog.file.setFilePath(str(copy))
    dialog.file.setFilePath(str(film))
    assert not dialog.starts.text()
    dialog.file.setFilePath(str(copy))
    dialog.accept()
    user.wait()
    second = sequence.frames(user.bench)[1]
    assert second["time"] == "2024-06-11 12:00:01.250" and ".SRT" in second["time_src"]
    user.leave()


def test_a_bad_video_or_a_cancelled_cut_leaves_nothing_behind(film, tmp_path):
    class Cancelling(Log):
        def progress(self, done):
            raise Cancelled

    with pytest.raises(InputError, match="cannot read"):
        video.cut_frames("ffmpeg", video.Cut(Path(__file__), START), tmp_path, Log())
    with pytest.raises(InputError, match="no frames"):
        video.cut_frames("ffmpeg", video.Cut(film, START, from_s=60), tmp_path, Log())
    with pytest.raises(Cancelled):
        video.cut_frames("ffmpeg", video.Cut(film, START), tmp_path, Cancelling())
    assert not list(tmp_path.iterdir())


def test_arrow_keys_step_and_old_frames_leave_the_project(user, monkeypatch):
    monkeypatch.setattr("aerial_aadt.ui.dock.frames.panel._MOST_FRAMES_LOADED", 1)
    user.press(user.panel.modes[user.panel.events])
    centre = user.canvas.center()
    user.keys(Key.Key_Left, Key.Key_Up, Key.Key_Right, Key.Key_Left)
    assert user.panel.where.text().startswith("Frame 3 of 4") and user.canvas.center() == centre
    loaded = [
        each for each in user.bench.project.mapLayers().values() if isinstance(each, QgsRasterLayer)
    ]
    assert len(loaded) <= 2 and user.bench.raster() in loaded
    assert (
        user.panel.minimumSizeHint().width() <= 320 and user.panel.minimumSizeHint().height() < 400
    )


def test_clicked_vehicles_give_speeds_that_replace_the_assumed_one(user):
    mark_vehicles(user)
    assert "4 of 4" in user.panel.matches.status.text()
    user.press(user.panel.matches.use)
    for row in user.rows("stretches"):
        assert (row["speed_kmh"], row["speed_src"]) == (pytest.approx(39.6, abs=0.6), "measured")
    speeds = {row["direction"]: row["speed_kmh"] for row in user.run("speeds").rows}
    assert speeds == pytest.approx({"E": 43.2, "W": 28.8}, abs=0.6)
    assert [row["vehicles"] for row in user.run("density").rows] == [3, 1] * 2
    with pytest.raises(InputError, match="is not done"):
        user.run("edie")
    user.keys(Key.Key_Right, Key.Key_Right)
    user.press(user.panel.modes[user.panel.vehicles])
    user.press(user.panel.vehicles.done)
    assert "done: 1 of 1" in user.panel.vehicles.status.text()
    user.press(user.panel.modes[user.panel.matches])
    assert [row["vehicles"] for row in user.run("density").rows] == [3, 1] * 3
    assert user.run("edie").rows[1]["flow_vph"] == pytest.approx(3 / 0.15 * 43.2, rel=0.02)


def test_a_match_is_corrected_by_clicks_and_the_correction_undone(user):
    def matched():
        tracks = user.panel.speeds.tracks
        return tracks.following[:4].tolist()

    mark_vehicles(user)
    assert matched() == [4, 5, 6, 7]
    user.click(*footage.places(0)[0])
    user.keys(Key.Key_Right)
    user.click(*footage.places(1)[1])
    assert matched()[0] == 5 and matched().count(5) == 1
    QTest.keyClick(user.canvas, Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    user.keys(Key.Key_Left)
    user.click(*footage.places(0)[3], RIGHT)
    assert matched() == [4, 5, 6, -1]
    assert not user.said


def test_a_key_press_logs_the_time_place_lane_and_movement(user):
    events = user.panel.events
    user.press(user.panel.modes[events])
    user.point(-40, 0)
    user.keys(Key.Key_A)
    assert "Name the place" in user.said.pop()
    QTest.keyClicks(events.place, "Main east")
    user.keys(Key.Key_2, Key.Key_A, Key.Key_End)
    user.point(20, 0)
    user.keys(Key.Key_L)
    logged = [
        tuple(row[name] for name in ("time", "event", "place", "lane", "movement"))
        for row in user.rows("events")
    ]
    assert logged == [
        ("2016-05-17 13:05:00", "arrive", "Main east", 2, None),
        ("2016-05-17 13:05:03", "depart", "Main east", 2, "left"),
    ]
    outcome = user.run("queues")
    assert (outcome.row["n_left"], outcome.row["free_s"], events.lane.value()) == (1, 3, 2)
    east = Crs(UTM).from_degrees(np.array([user.rows("events")[1].lon_lat]))[0, 0]
    assert east == pytest.approx(EAST + 20, abs=0.3)


def test_a_study_with_nothing_to_run_on_says_what_it_lacks(user):
    for button in user.panel.studies.values():
        user.press(button)
    assert len(user.said) == 6 and "Parking lots" in user.said[-1]
