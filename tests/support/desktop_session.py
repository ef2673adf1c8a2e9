"""Run inside desktop QGIS by test_installed.py: the sample, both tools, and a reload."""

import sys

from desktop_user import finish, run, seen, wait_for
from qgis import utils
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QPushButton, QTextBrowser

NAME = "aerial_aadt"


def menu_actions():
    menus = [each.menu() for each in utils.iface.vectorMenu().actions() if "AADT" in each.text()]
    return [action for menu in menus for action in menu.actions()]


def state():
    provider = QgsApplication.processingRegistry().providerById("aadt")
    return [len(menu_actions()), len(provider.algorithms()) if provider else 0]


def docks():
    found = utils.iface.mainWindow().findChildren(QDockWidget)
    return sum(each.objectName().startswith("AerialAadt") for each in found)


def run_tool(title, layer_name):
    def press_run():
        dialog = wait_for(
            lambda: [
                w
                for w in QApplication.topLevelWidgets()
                if w.isVisible() and hasattr(w, "runButton")
            ]
        )
        QTest.mouseClick(dialog.runButton(), Qt.MouseButton.LeftButton)
        wait_for(lambda: QgsProject.instance().mapLayersByName(layer_name))
        dialog.close()

    tools = (x for group in menu_actions() if group.menu() for x in group.menu().actions())
    QTimer.singleShot(0, press_run)
    next(each for each in tools if each.text().startswith(title)).trigger()
    return QgsProject.instance().mapLayersByName(layer_name)[0]


def session():
    seen["loaded"] = state()
    seen["engine_loaded_at_start"] = f"{NAME}.core.estimate" in sys.modules
    next(each for each in menu_actions() if "sample study" in each.text()).trigger()
    bar = utils.iface.messageBar()
    button = wait_for(lambda: [b for b in bar.findChildren(QPushButton) if "workbench" in b.text()])
    run_tool("Factors from", "Factors (station years)")
    result = run_tool("Estimate AADT", "AADT 2025")
    seen["renderer"] = result.renderer().type()
    button.click()
    seen["docks"] = docks()
    units = next(each.menu() for each in menu_actions() if each.text() == "Units")
    seen["units"] = []
    for action in units.actions():
        action.trigger()
        seen["units"].append(sys.modules[f"{NAME}.core.units"].units().key)
    menu_actions()[-1].trigger()
    (manual,) = (
        x
        for x in utils.iface.mainWindow().findChildren(QTextBrowser)
        if "Tutorial" in x.toPlainText()
    )
    seen["help"] = manual.isVisible()
    seen["source"] = result.getFeature(1)["aadt_src"]
    utils.unloadPlugin(NAME)
    seen["unloaded"] = state()
    left = (each for name, each in sys.modules.items() if name.startswith(NAME))
    seen["modules_left"] = [each.__name__ for each in left if not hasattr(each, "__path__")]
    seen["docks_left"] = docks()
    utils.loadPlugin(NAME)
    utils.startPlugin(NAME)
    seen["reloaded"] = state()
    seen["units"].append(sys.modules[f"{NAME}.core.units"].units().key)
    finish()


run(session)
