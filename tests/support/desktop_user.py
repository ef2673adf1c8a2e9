"""Works desktop QGIS by mouse and keyboard, from a script that QGIS runs with --code."""

import json
import os
import sys
import time
import traceback
from pathlib import Path

from qgis import utils
from qgis.core import QgsPointXY
from qgis.PyQt.QtCore import QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAbstractButton, QApplication, QDockWidget, QLineEdit

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
seen = {"error": None, "clicks": []}
_watchdog, _dialogs = QTimer(), []


def run(session):
    """What it notes in `seen` goes to the file SESSION_REPORT, with any error."""
    sys.excepthook = finish
    _watchdog.timeout.connect(_refuse_a_stuck_dialog)
    _watchdog.start(5000)
    QTimer.singleShot(0, session)


def _refuse_a_stuck_dialog():
    """One that the script did not expect would wait for ever."""
    dialog = QApplication.activeModalWidget()
    _dialogs.append(dialog and dialog.windowTitle())
    assert not dialog or _dialogs[-8:] != [_dialogs[-1]] * 8, f"nobody answers {_dialogs[-1]}"


def write_report():
    Path(os.environ["SESSION_REPORT"]).write_text(json.dumps(seen))


def finish(*error):
    seen["error"] = "".join(traceback.format_exception(*error)) if error else None
    write_report()
    os._exit(0)


def wait_for(find):
    deadline = time.monotonic() + 180
    while not (found := find()):
        assert time.monotonic() < deadline, "timed out"
        QTest.qWait(50)
    return found[0]


def dock():
    return utils.iface.mainWindow().findChild(QDockWidget, "AerialAadtDock")


def settle():
    QTest.qWait(100)
    wait_for(lambda: [True] * (dock() is None or not dock().bench.jobs.is_running()))


def press(text, within=None):
    """The first visible button with this in its text or, failing that, in its tool tip."""
    shown = [x for x in (within or dock()).findChildren(QAbstractButton) if x.isVisible()]
    found = [x for x in shown if text in x.text()] or [x for x in shown if text in x.toolTip()]
    assert found and found[0].isEnabled(), f"no button “{text}” can be pressed"
    seen["clicks"].append(found[0].text())
    QTest.mouseClick(found[0], LEFT)
    settle()


def open_workbench():
    utils.iface.mainWindow().setGeometry(0, 0, 1366, 768)
    settle()
    press("Aerial AADT", utils.iface.pluginToolBar())


def choose_file(button, path):
    def answer():
        dialog = QApplication.activeModalWidget()
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        accept = next(x for x in dialog.findChildren(QAbstractButton) if x.property("default"))
        seen["clicks"].append(accept.text())
        QTest.mouseClick(accept, LEFT)

    QTimer.singleShot(0, answer)
    press(button)


def pick_from_menu(button, text):
    def answer():
        menu = QApplication.activePopupWidget()
        action = next(each for each in menu.actions() if text in each.text())
        seen["clicks"].append(action.text())
        QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(action).center())

    QTimer.singleShot(100, answer)
    press(button)


def type_into(box, text):
    """With no Enter, as many users do."""
    seen["clicks"].append(box.placeholderText())
    QApplication.setActiveWindow(box.window())
    QTest.mouseClick(box, LEFT)
    box.setFocus()
    QTest.keyClicks(box, text)


def click_map(x, y):
    canvas = utils.iface.mapCanvas()
    at = canvas.getCoordinateTransform().transform(QgsPointXY(x, y))
    seen["clicks"].append("the map")
    QTest.mouseClick(canvas.viewport(), LEFT, PLAIN, QPoint(round(at.x()), round(at.y())))
    settle()
