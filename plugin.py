"""Wires the plugin into QGIS, and unwires it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsApplication

from .ui.processing.provider import AadtProvider

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

    from .ui.menu import Menu


class AerialAadtPlugin:
    """`iface` is None under qgis_process, which calls only `initProcessing`."""

    def __init__(self, iface: QgisInterface | None) -> None:
        self._iface = iface
        self._provider: AadtProvider | None = None
        self._menu: Menu | None = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = AadtProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        if self._iface is not None and self._menu is None:
            from .core.units import use_units
            from .ui.layers.units import remembered_units
            from .ui.menu import Menu

            use_units(remembered_units())
            self._menu = Menu(self._iface)

    def unload(self) -> None:
        if self._menu is not None:
            self._menu.remove()
            self._menu = None
        if self._provider is not None:
            # By id, as QGIS has already deleted the provider if it is shutting down.
            QgsApplication.processingRegistry().removeProvider(AadtProvider.ID)
            self._provider = None
