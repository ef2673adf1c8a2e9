"""The files behind layers and destinations."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProviderRegistry


def file_of(source: str, provider: str = "ogr") -> Path:
    """The file in a layer's source, such as "roads.gpkg|layername=roads"."""
    return Path(QgsProviderRegistry.instance().decodeUri(provider, source).get("path") or source)


def same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return False
