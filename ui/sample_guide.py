"""Opens the sample study, and offers the two tools with their parameters filled in."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsProject, QgsTask
from qgis.gui import QgisInterface, QgsMessageBarItem
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QPushButton

from .layers import sample
from .processing.factors import LOADED_LAYER_NAME

_TITLE = "Simulated sample"
_STEPS = {"aadt:factors": "1. Factors from recorders…", "aadt:estimate": "2. Estimate AADT…"}


class SampleGuide:
    """Each opening writes a new copy, so that a project saved with an earlier one stays whole."""

    def __init__(self, iface: QgisInterface, open_tool: Callable[[str], None]) -> None:
        self._iface, self._open_tool = iface, open_tool
        self._layer_ids: dict[str, str] = {}
        self._message: QgsMessageBarItem | None = None
        self._closed = False
        samples = Path(QgsApplication.qgisSettingsDirPath(), "aerial_aadt_samples")
        self._task = QgsTask.fromFunction(
            "Simulating the sample study", lambda _: _write(samples), on_finished=self._show
        )
        QgsApplication.taskManager().addTask(self._task)

    def parameters(self, algorithm_id: str) -> dict[str, Any]:
        """Empty once any of the sample's layers has left the project."""
        project = QgsProject.instance()
        layers = {name: project.mapLayer(layer_id) for name, layer_id in self._layer_ids.items()}
        if not layers or None in layers.values():
            return {}
        if algorithm_id == "aadt:factors":
            return sample.factors_parameters(layers)
        factors = project.mapLayersByName(LOADED_LAYER_NAME)
        return {**sample.estimate_parameters(layers), "FACTORS": factors[-1] if factors else None}

    def close(self) -> None:
        self._closed = True
        if self._message is not None and not sip.isdeleted(self._message):
            self._iface.messageBar().popWidget(self._message)

    def _show(self, error: Exception | None, path: Path | None = None) -> None:
        if self._closed:
            return
        bar = self._iface.messageBar()
        if path is None:
            bar.pushCritical(_TITLE, f"It could not be made: {error}")
            return
        layers = sample.sample_layers(path)
        sample.add_to_project(layers, QgsProject.instance())
        self._layer_ids = {name: layer.id() for name, layer in layers.items()}
        self._iface.setActiveLayer(layers["roads"])
        # Later, since QGIS zooms a new project to all its layers once they are drawn.
        QTimer.singleShot(0, self._iface.zoomToActiveLayer)
        self._message = bar.createMessage(_TITLE, "Run the two tools in turn.")
        for algorithm_id, text in _STEPS.items():
            button = QPushButton(text)
            button.clicked.connect(lambda _, tool=algorithm_id: self._open_tool(tool))
            self._message.layout().addWidget(button)
        bar.pushWidget(self._message, Qgis.MessageLevel.Info, duration=0)


def _write(samples: Path) -> Path:
    samples.mkdir(parents=True, exist_ok=True)
    path = Path(tempfile.mkdtemp(dir=samples), "sample.gpkg")
    sample.write_sample(path)
    return path
