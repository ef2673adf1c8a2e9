"""The plugin's entries in the Vector menu and on its toolbar."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProject
from qgis.gui import QgisInterface
from qgis.PyQt.QtWidgets import QAction, QMenu

from ..core.language import tr
from ..core.units import units
from .chain_model import open_in_designer
from .help_window import HelpWindow
from .icon import plugin_icon
from .layers.units import SYSTEMS, set_units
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
        self._help: HelpWindow | None = None
        self._workbench = self._add(self._menu, tr("Workbench"), self.show_dock)
        self._workbench.setIcon(plugin_icon())
        self._workbench.setToolTip(tr("Aerial AADT: from roads, counts and photos to the report"))
        self._menu.addSeparator()
        self._add_tools()
        self._menu.addSeparator()
        self._add(self._menu, tr("Open sample study"), self._open_sample)
        self._add(self._menu, tr("Open traffic studies sample"), self._open_studies_sample)
        self._add_units()
        self._add(self._menu, tr("Help"), self._show_help)
        iface.vectorMenu().addMenu(self._menu)
        iface.addToolBarIcon(self._workbench)
        iface.projectRead.connect(self._resume_study)
        self._resume_study()

    def remove(self) -> None:
        self._iface.projectRead.disconnect(self._resume_study)
        if self._sample is not None:
            self._sample.close()
        if self._help is not None:
            self._help.deleteLater()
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

    def _add_tools(self) -> None:
        """In the order of the work."""
        menus = {group: self._menu.addMenu(title) for group, title in GROUPS.items()}
        self._add(menus["counts"], tr("Import counts with a preview…"), self._import_counts)
        for each in algorithm_classes():
            opener = partial(self._open_tool, f"aadt:{each.NAME}")
            self._add(menus[each.GROUP], f"{each.TITLE}…", opener)
        self._add(menus["estimate"], tr("Style by AADT…"), self._style_layer)
        self._add(menus["estimate"], tr("Open the chain as a model"), open_in_designer)

    def _add_units(self) -> None:
        menu = self._menu.addMenu(tr("Units"))
        actions = {each: self._add(menu, each.name, partial(set_units, each)) for each in SYSTEMS}

        def mark_the_chosen() -> None:
            for system, action in actions.items():
                action.setCheckable(True)
                action.setChecked(system == units())

        menu.aboutToShow.connect(mark_the_chosen)

    def _show_help(self) -> None:
        if self._help is None:
            self._help = HelpWindow(self._iface.mainWindow())
        self._help.show()
        self._help.raise_()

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

        tools = {"community": tr("Residential streets…")}
        self._guide(town, GROUP_NAME, tools, {tr("Open the workbench"): self._open_sample_study})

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

    def _open_sample_study(self) -> None:
        from .dock.steps import STUDY
        from .samples import town

        dock = self.show_dock()
        if self._sample and (layers := self._sample.layers()):
            with dock.bench.reporting():
                town.open_study(dock.bench, self._sample.folder, layers)
            dock.steps.go_to(STUDY)
