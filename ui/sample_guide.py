"""Opens a simulated sample, and offers its tools with their parameters filled in."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from types import ModuleType
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMapLayer, QgsProject
from qgis.gui import QgisInterface
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QProgressBar, QPushButton

from ..core.language import tr
from ..core.log import Log
from .study.jobs import Jobs

_TITLE = tr("Simulated sample")


class SampleGuide:
    """Each opening writes a new copy, so that a project saved with an earlier one stays whole.

    `sample` is a module of ui.samples, and `steps` are the buttons that go with it.
    """

    def __init__(
        self,
        iface: QgisInterface,
        sample: ModuleType,
        group: str,
        steps: Mapping[str, Callable[[], None]],
    ) -> None:
        self._iface, self._sample, self._group, self._steps = iface, sample, group, steps
        self._layer_ids: dict[str, str] = {}
        self._jobs = Jobs(self._fail)
        self.folder = Path(QgsApplication.qgisSettingsDirPath(), "aerial_aadt_samples")
        self._jobs.start("sample", tr("Simulating the sample"), self._write, self._show)
        self._message = iface.messageBar().createMessage(_TITLE, tr("One moment…"))
        self._message.layout().addWidget(QProgressBar(maximum=0))
        iface.messageBar().pushWidget(self._message, Qgis.MessageLevel.Info, duration=0)

    def layers(self) -> dict[str, QgsMapLayer]:
        """Empty once any of the sample's layers has left the project."""
        project = QgsProject.instance()
        layers = {name: project.mapLayer(layer_id) for name, layer_id in self._layer_ids.items()}
        return {} if any(each is None for each in layers.values()) else layers

    def parameters(self, algorithm_id: str) -> dict[str, Any]:
        layers = self.layers()
        return self._sample.parameters(layers).get(algorithm_id, {}) if layers else {}

    def close(self) -> None:
        self._jobs.stop()
        if not sip.isdeleted(self._message):
            self._iface.messageBar().popWidget(self._message)

    def _fail(self, reason: str) -> None:
        self.close()
        self._iface.messageBar().pushCritical(_TITLE, reason)

    def _write(self, _: Log) -> Path:
        self.folder.mkdir(parents=True, exist_ok=True)
        folder = Path(tempfile.mkdtemp(dir=self.folder))
        self._sample.write(folder)
        return folder

    def _show(self, folder: Path, _: list[str]) -> None:
        self.close()
        project, bar = QgsProject.instance(), self._iface.messageBar()
        self.folder, layers = folder, self._sample.layers(folder)
        group = project.layerTreeRoot().insertGroup(0, self._group)
        for layer in layers.values():
            group.addLayer(project.addMapLayer(layer, False))
        self._layer_ids = {name: layer.id() for name, layer in layers.items()}
        self._iface.setActiveLayer(layers["roads" if "roads" in layers else "road"])
        # Later, since QGIS zooms a new project to all its layers once they are drawn.
        QTimer.singleShot(0, self._iface.zoomToActiveLayer)
        self._message = bar.createMessage(_TITLE, tr("Try:"))
        for text, step in self._steps.items():
            button = QPushButton(text)
            button.clicked.connect(lambda _, step=step: step())
            self._message.layout().addWidget(button)
        bar.pushWidget(self._message, Qgis.MessageLevel.Info, duration=0)
