"""QGIS without a window, and running the plugin's algorithms in it."""

import atexit
import os
import shutil
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import processing
from processing.core.Processing import Processing
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)

import aerial_aadt
from aerial_aadt.core.units import US, use_units
from aerial_aadt.ui.layers.compat import plain_value


@cache
def start_qgis():
    """For scripts. Under pytest, pytest-qgis and conftest.py do this."""
    profile = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, profile, ignore_errors=True)
    os.environ.setdefault("XDG_RUNTIME_DIR", profile)
    application = QgsApplication([], True, profile)
    application.initQgis()
    return application, load_plugin()


def load_plugin():
    Processing.initialize()
    plugin = aerial_aadt.classFactory(None)
    use_units(US)  # whatever the locale of this machine
    plugin.initProcessing()
    return plugin


class Feedback(QgsProcessingFeedback):
    def __init__(self):
        super().__init__(False)
        self.warnings, self.notes = [], []

    def pushWarning(self, text):
        self.warnings.append(text)

    def pushInfo(self, text):
        self.notes.append(text)


@dataclass
class Outcome:
    outputs: dict
    warnings: str

    @property
    def output(self):
        return self.outputs["OUTPUT"]

    def table(self, name):
        return records(QgsVectorLayer(f"{self.output}|layername={name}"))

    @property
    def rows(self):
        return records(QgsVectorLayer(self.output) if isinstance(self.output, str) else self.output)

    @property
    def row(self):
        (only,) = self.rows
        return only


def run(algorithm, feedback=None, **parameters):
    feedback = feedback or Feedback()
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    given = {key: str(each) if isinstance(each, Path) else each for key, each in parameters.items()}
    outputs = processing.run(
        algorithm, {"OUTPUT": "TEMPORARY_OUTPUT", **given}, feedback=feedback, context=context
    )
    return Outcome(outputs, "\n".join(feedback.warnings))


def records(layer):
    assert layer.isValid(), layer.source()
    names = layer.fields().names()
    return [dict(zip(names, map(plain_value, each.attributes()))) for each in layer.getFeatures()]
