"""The files behind layers and destinations."""

from __future__ import annotations

from itertools import product
from pathlib import Path

from qgis.core import QgsProviderRegistry, QgsVectorLayer

# What a format keeps beside its main file and would misread if left from an earlier one.
SIDE_FILES = {
    ".shp": (".dbf", ".shx", ".prj", ".cpg", ".qpj", ".qix", ".sbn", ".sbx"),
    ".gpkg": (".gpkg-wal", ".gpkg-shm", ".gpkg-journal"),
    ".tif": (".tif.aux.xml", ".tif.ovr", ".tif.msk"),
    ".tiff": (".tiff.aux.xml", ".tiff.ovr", ".tiff.msk"),
}


def file_of(source: str, provider: str = "ogr") -> Path:
    """The file in a layer's source, such as "roads.gpkg|layername=roads"."""
    return Path(QgsProviderRegistry.instance().decodeUri(provider, source).get("path") or source)


def same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return False


def with_side_files(path: Path) -> list[Path]:
    own = path.suffix.lower()
    suffixes = (side.replace(own, path.suffix) for side in SIDE_FILES.get(own, ()))
    return [path, *map(path.with_suffix, suffixes)]


def replaces(output: Path, existing: Path) -> bool:
    """Whether writing `output` would write over `existing`, counting the side files of both."""
    pairs = product(with_side_files(output), with_side_files(existing))
    return any(same_file(*pair) for pair in pairs)


def table_of(layer: object) -> str:
    """The table that a layer shows of its GeoPackage: the one it names, or else the first."""
    if not isinstance(layer, QgsVectorLayer):
        return ""
    named = QgsProviderRegistry.instance().decodeUri("ogr", layer.source()).get("layerName")
    return named or next(iter(layer.dataProvider().subLayers()), "!!::!!").split("!!::!!")[1]


def is_text_file(path: Path) -> bool:
    return path.suffix.lower() in (".csv", ".tsv", ".txt", ".psv") and path.is_file()
