"""The `aadt` provider."""

from __future__ import annotations

from importlib import import_module

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..icon import ICON_PATH, plugin_icon
from .base import Algorithm

# The modules that hold an algorithm. The others load the engine, which would slow QGIS's start.
_MODULES = (
    *("importcounts", "importfactors", "factors", "validate"),
    *("georeference", "snapshots", "detect", "detectbatch"),
    *("estimate", "community", "calibratecommunity", "vmt", "report", "hpms", "simulate"),
    *("speeds", "density", "edie", "queues", "od", "parking"),
)


def algorithm_classes() -> list[type[Algorithm]]:
    modules = (import_module(f".{name}", __package__) for name in _MODULES)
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
