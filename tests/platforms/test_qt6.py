"""The source's Qt names exist in the real PyQt6, and its QGIS enums are scoped, as QGIS 4 needs."""

import ast
import json
import subprocess
from enum import Enum
from functools import reduce
from importlib import import_module

import numpy as np
import pytest

from support import ROOT, qt_names
from support.processes import system_environment
from support.source import SOURCES, dotted_names, parse

# QGIS 4's qgis.PyQt puts these back where Qt 5 has them.
PUT_BACK = {f"QtWidgets.{name}": f"QtGui.{name}" for name in ("QAction", "QShortcut")}
# Gone from one class of Qt 6 but alive in another, so that only the name can be refused.
MOVED_ON = {"globalPos", "localPos", "screenPos", "posF", "setMargin", "toTime_t", "setCodec"}
SHIMS = ROOT / "ui/layers/compat.py"


class Qt6:
    def __init__(self):
        # PyQt6 is the system's, whichever QGIS is under test.
        command = ["/usr/bin/python3", "-I", qt_names.__file__, "PyQt6"]
        listed = subprocess.check_output(command, env=system_environment("/nonexistent"))
        self.names = set(json.loads(listed))
        old = {name.rpartition(".")[2] for name in qt_names.names_of("PyQt5")}
        others = [str, float, list, dict, np, np.ndarray]
        for module in ("qgis.core", "qgis.gui"):
            others += [each for each in vars(import_module(module)).values() if is_qgis(each)]
        alive = {name.rpartition(".")[2] for name in self.names}
        alive.update(name for each in others for name in vars(each))
        methods = {name for name in old - alive if name[0].islower()}
        self.removed = (methods | MOVED_ON | {"exec_", "print_"}) - own_names()

    def faults(self, tree):
        for line, name in dotted_names(tree):
            if name.startswith(("PyQt5", "PyQt6", "sip")):
                yield line, f"import {name} through qgis.PyQt"
            elif name.startswith("qgis.PyQt.Qt") and not self._has(name.removeprefix("qgis.PyQt.")):
                yield line, f"Qt 6 has no {name}"
            elif name.startswith(("qgis.core.", "qgis.gui.")) and is_unscoped(name):
                yield line, f"{name} needs its enum's name"
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and node.attr in self.removed:
                yield node.lineno, f"Qt 6 has no {node.attr}"

    def _has(self, name):
        for old, new in PUT_BACK.items():
            name = f"{name}.".replace(f"{old}.", f"{new}.").rstrip(".")
        return ".".join(name.split(".")[:4]) in self.names


def is_qgis(value):
    return isinstance(value, type) and value.__name__.startswith("Qg")


def own_names():
    """The plugin's own functions and attributes, which may be spelt like an old one of Qt's."""
    nodes = [node for path in SOURCES for node in ast.walk(parse(path))]
    stored = [node for node in nodes if isinstance(getattr(node, "ctx", None), ast.Store)]
    return {node.name for node in nodes if isinstance(node, ast.FunctionDef)} | {
        getattr(node, "attr", None) or getattr(node, "id", None) for node in stored
    }


def is_unscoped(name):
    _, module, *path = name.split(".")
    owner = reduce(getattr, path[:-1], import_module(f"qgis.{module}"))
    value = getattr(owner, path[-1])
    is_member = isinstance(value, (int, Enum)) and type(value) not in (int, bool)
    return is_member and not issubclass(owner, (int, Enum))


@pytest.fixture(scope="module")
def qt6():
    return Qt6()


def test_the_source_is_ready(qt6):
    found = [
        f"{path.relative_to(ROOT)}:{line}: {fault}"
        for path in SOURCES
        for line, fault in qt6.faults(parse(path))
        if not (path == SHIMS and "QVariant." in fault)
    ]
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    "code",
    [
        "from PyQt5.QtCore import Qt",
        "from qgis.PyQt.QtCore import Qt; Qt.LeftButton",
        "from qgis.PyQt import QtCore; QtCore.Qt.MouseButton.MidButton",
        "from qgis.PyQt.QtCore import QRegExp",
        "from qgis.PyQt.QtCore import QVariant; QVariant.Int",
        "from qgis.PyQt.QtWidgets import QDesktopWidget",
        "from qgis.core import QgsWkbTypes; QgsWkbTypes.PointGeometry",
        "from qgis.core import Qgis; Qgis.Warning",
        "dialog.exec_()",
        "edit.setTabStopWidth(4)",
        "layout.setMargin(0)",
    ],
)
def test_the_check_finds_what_breaks_on_qt6(qt6, code):
    assert list(qt6.faults(ast.parse(code)))
