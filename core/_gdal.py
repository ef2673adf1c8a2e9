"""GDAL's bindings, loaded on first use. QGIS has them, but pip installs the engine without."""

from __future__ import annotations

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from .language import tr

__all__ = ["close_dataset", "gdal", "gdal_array", "has_gdal", "ogr", "osr"]


class _OnFirstUse:
    def __init__(self, name: str) -> None:
        self._module_name = f"osgeo.{name}"

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)  # a debugger or doctest is only looking
        try:
            module = import_module(self._module_name)
        except ImportError as error:
            message = tr(
                "Reading photos, writing a GeoPackage, and reading such formats as shapefiles need "
                "GDAL's Python bindings. Install the package GDAL, or use QGIS's own Python."
            )
            raise ImportError(message, name="osgeo") from error
        return getattr(module, name)


if TYPE_CHECKING:
    from osgeo import gdal, gdal_array, ogr, osr
else:
    gdal, gdal_array, ogr, osr = map(_OnFirstUse, ("gdal", "gdal_array", "ogr", "osr"))


def has_gdal() -> bool:
    return find_spec("osgeo") is not None


def close_dataset(dataset: Any) -> None:
    """At once, as Windows cannot move or delete an open file. Close came with GDAL 3.8."""
    (dataset.Close if hasattr(dataset, "Close") else dataset.Destroy)()
