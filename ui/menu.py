"""The plugin's entries in the Vector menu."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from qgis.gui import QgisInterface
from qgis.PyQt.QtWidgets import QAction

from .icon import plugin_icon
from .processing.estimate import EstimateAlgorithm
from .processing.factors import FactorsAlgorithm

if TYPE_CHECKING:
    from .sample_guide import SampleGuide

TITLE = "Aerial AADT"
_MENU = f"&{TITLE}"


class Menu:
    def __init__(self, iface: QgisInterface) -> None:
        self._iface = iface
        self._sample: SampleGuide | None = None
        self._actions: list[QAction] = []
        for algorithm in (FactorsAlgorithm, EstimateAlgorithm):
            self._add(f"{algorithm.TITLE}…", partial(self._open_tool, f"aadt:{algorithm.NAME}"))
        self._add("Style by AADT…", self._style_layer)
        self._add("Open sample study", self._open_sample)

    def remove(self) -> None:
        if self._sample is not None:
            self._sample.close()
        for action in self._actions:
            self._iface.removePluginVectorMenu(_MENU, action)
            action.deleteLater()
        self._actions.clear()

    def _add(self, text: str, slot: Callable[[], None]) -> None:
        action = QAction(plugin_icon(), text, self._iface.mainWindow())
        action.triggered.connect(lambda: slot())
        self._iface.addPluginToVectorMenu(_MENU, action)
        self._actions.append(action)

    def _open_tool(self, algorithm_id: str) -> None:
        from processing import execAlgorithmDialog

        execAlgorithmDialog(
            algorithm_id, self._sample.parameters(algorithm_id) if self._sample else {}
        )

    def _style_layer(self) -> None:
        from .style_dialog import StyleDialog

        dialog = StyleDialog(self._iface)
        dialog.exec()
        dialog.deleteLater()

    def _open_sample(self) -> None:
        from .sample_guide import SampleGuide

        if self._sample is not None:
            self._sample.close()
        self._sample = SampleGuide(self._iface, self._open_tool)
