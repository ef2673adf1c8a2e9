"""The `aadt` provider."""

from __future__ import annotations

from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..icon import ICON_PATH, plugin_icon
from .base import Algorithm


def algorithm_classes() -> list[type[Algorithm]]:
    """The algorithm of every module in this folder that has one."""
    names = (each.name for each in iter_modules([str(Path(__file__).parent)]))
    modules = (import_module(f".{name}", __package__) for name in names)
    return [
        each
        for module in modules
        for each in vars(module).values()
        if isinstance(each, type) and issubclass(each, Algorithm)
        if each.NAME and each.__module__ == module.__name__
    ]


class AadtProvider(QgsProcessingProvider):
    ID = "aadt"

    def id(self) -> str:
        return self.ID

    def name(self) -> str:
        return "Aerial AADT"

    def icon(self) -> QIcon:
        return plugin_icon()

    def svgIconPath(self) -> str:
        return ICON_PATH

    def loadAlgorithms(self) -> None:
        for algorithm in algorithm_classes():
            self.addAlgorithm(algorithm())
