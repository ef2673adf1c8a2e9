"""The files behind layers and destinations."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProviderRegistry, QgsVectorLayer

# What a format keeps beside its main file and would misread if left from an earlier one.
SIDE_FILES = {
    ".shp": (".dbf", ".shx", ".prj", ".cpg", ".qpj", ".qix", ".sbn", ".sbx"),
    ".gpkg": (".gpkg-wal", ".gpkg-shm"),
}


def file_of(source: str, provider: str = "ogr") -> Path:
    """The file in a layer's source, such as "roads.gpkg|layername=roads"."""
    return Path(QgsProviderRegistry.instance().decodeUri(provider, source).get("path") or source)


def same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return False


def replaces(output: Path, existing: Path) -> bool:
    """Whether writing `output`, with its side files, would write over `existing`."""
    sides = (output.with_suffix(suffix) for suffix in SIDE_FILES.get(output.suffix.lower(), ()))
    return any(same_file(each, existing) for each in (output, *sides))


def table_of(layer: object) -> str:
    """The table that a layer shows of its GeoPackage: the one it names, or else the first."""
    if not isinstance(layer, QgsVectorLayer):
        return ""
    named = QgsProviderRegistry.instance().decodeUri("ogr", layer.source()).get("layerName")
    return named or next(iter(layer.dataProvider().subLayers()), "!!::!!").split("!!::!!")[1]


def is_text_file(path: Path) -> bool:
    return path.suffix.lower() in (".csv", ".tsv", ".txt", ".psv") and path.is_file()
