"""The plugin's entries in the Vector menu and on its toolbar."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProject
from qgis.gui import QgisInterface
from qgis.PyQt.QtWidgets import QAction, QMenu

from ..core.language import tr
from .chain_model import open_in_designer
from .icon import plugin_icon
from .processing.base import GROUPS, missing_library
from .processing.provider import algorithm_classes

if TYPE_CHECKING:
    from .dock.dock import Dock
    from .sample_guide import SampleGuide

TITLE = "Aerial AADT"


class Menu:
    """The dock is made when it is first wanted, as it needs the engine."""

    def __init__(self, iface: QgisInterface) -> None:
        self._iface = iface
        self._sample: SampleGuide | None = None
        self.dock: Dock | None = None
        self._menu = QMenu(f"&{TITLE}", iface.mainWindow())
        self._menu.setIcon(plugin_icon())
        self._workbench = self._add(self._menu, tr("Workbench: photo to AADT"), self.show_dock)
        self._workbench.setIcon(plugin_icon())
        self._add(self._menu, tr("Import counts with a preview…"), self._import_counts)
        self._menu.addSeparator()
        algorithms = sorted(algorithm_classes(), key=lambda each: each.TITLE)
        for group, title in GROUPS.items():
            tools = self._menu.addMenu(title)
            for each in (each for each in algorithms if group == each.GROUP):
                self._add(tools, f"{each.TITLE}…", partial(self._open_tool, f"aadt:{each.NAME}"))
        self._add(self._menu, tr("Style by AADT…"), self._style_layer)
        self._add(self._menu, tr("Open the chain as a model"), open_in_designer)
        self._menu.addSeparator()
        self._add(self._menu, tr("Open traffic studies sample"), self._open_studies_sample)
        self._add(self._menu, tr("Open sample study"), self._open_sample)
        iface.vectorMenu().addMenu(self._menu)
        iface.addToolBarIcon(self._workbench)
        iface.projectRead.connect(self._resume_study)
        self._resume_study()

    def remove(self) -> None:
        self._iface.projectRead.disconnect(self._resume_study)
        if self._sample is not None:
            self._sample.close()
        if self.dock is not None:
            self.dock.close_down()
        self._iface.removeToolBarIcon(self._workbench)
        self._iface.vectorMenu().removeAction(self._menu.menuAction())
        self._menu.deleteLater()

    def show_dock(self) -> Dock:
        if self.dock is None:
            from .dock.dock import Dock

            self.dock = Dock(self._iface, self._open_tool)
        self.dock.setUserVisible(True)
        return self.dock

    def _add(self, menu: QMenu, text: str, slot: Callable[[], object]) -> QAction:
        action = menu.addAction(text)
        action.triggered.connect(lambda: self._call(slot))
        return action

    def _call(self, slot: Callable[[], object]) -> None:
        try:
            slot()
        except ModuleNotFoundError as error:
            self._iface.messageBar().pushCritical(TITLE, missing_library(error))

    def _resume_study(self) -> None:
        if self.dock is None and QgsProject.instance().readEntry("aerial_aadt", "study")[0]:
            self._call(self.show_dock)

    def _open_tool(self, algorithm_id: str, parameters: dict[str, Any] | None = None) -> None:
        from processing import execAlgorithmDialog

        sample = self._sample.parameters(algorithm_id) if self._sample else {}
        execAlgorithmDialog(algorithm_id, sample if parameters is None else parameters)

    def _import_counts(self) -> None:
        from .dock.importing.dialog import ImportDialog

        dialog = ImportDialog(self._iface)
        dialog.exec()
        dialog.deleteLater()

    def _style_layer(self) -> None:
        from .style_dialog import StyleDialog

        dialog = StyleDialog(self._iface)
        dialog.exec()
        dialog.deleteLater()

    def _open_sample(self) -> None:
        from .layers.sample import GROUP_NAME
        from .samples import town

        tools = {
            "factors": tr("Factors…"),
            "estimate": tr("Estimate AADT…"),
            "community": tr("Residential streets…"),
        }
        self._guide(town, GROUP_NAME, tools, {tr("Count a photo"): self._count_sample_photo})

    def _open_studies_sample(self) -> None:
        from .samples import studies

        tools = {
            "speeds": tr("Speeds…"),
            "density": tr("Density…"),
            "edie": tr("Edie…"),
            "queues": tr("Queues…"),
            "od": tr("O-D…"),
            "parking": tr("Parking…"),
        }
        self._guide(studies, tr("Traffic studies sample (simulated)"), tools, {})

    def _guide(
        self, sample: Any, group: str, tools: dict[str, str], first: dict[str, Callable[[], None]]
    ) -> None:
        from .sample_guide import SampleGuide

        if self._sample is not None:
            self._sample.close()
        steps = {text: partial(self._open_tool, f"aadt:{name}") for name, text in tools.items()}
        self._sample = SampleGuide(self._iface, sample, group, {**first, **steps})

    def _count_sample_photo(self) -> None:
        from .samples import town

        dock = self.show_dock()
        if self._sample and (layers := self._sample.layers()):
            with dock.bench.reporting():
                town.open_study(dock.bench, self._sample.folder, layers)
            dock.steps.go_to_first_unfinished()
