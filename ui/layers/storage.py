"""Where a layer's rows are kept, and whether writing to one such place would replace another."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from qgis.core import (
    QgsDataSourceUri,
    QgsMapLayer,
    QgsProject,
    QgsProviderConnectionException,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from .paths import file_of, replaces, table_of

_SERVERS = ("postgres", "mssql", "oracle", "hana")
_WITH_PROVIDER = re.compile(rf"({'|'.join(_SERVERS)}|postgis|spatialite|ogr):(?://)?(.*)", re.S)


@dataclass(frozen=True)
class Storage:
    """A whole `file`, a `table` of one, or a table on a server. Memory has none of them.

    On a server, `provider` and `connection` say how QGIS reaches the table.
    """

    file: Path | None = None
    table: str = ""
    provider: str = ""
    connection: str = ""
    schema: str = ""

    def overlaps(self, other: Storage) -> bool:
        if self.file and other.file:
            is_whole = not (self.table and other.table)
            return replaces(self.file, other.file) and (is_whole or _share_a_table(self, other))
        if not self.provider or self.provider != other.provider:
            return False
        return _share_a_table(self, other) and not _are_known_to_differ(self, other)


def with_provider(text: str) -> tuple[str, str] | None:
    """The two parts of a parameter's value such as "postgres://dbname=…" or "spatialite:…"."""
    match = _WITH_PROVIDER.fullmatch(text)
    return (match[1].replace("postgis", "postgres"), match[2]) if match else None


def storage_at(provider: str, source: str) -> Storage:
    if provider == "ogr" and source.startswith("PG:"):
        connection, _, name = source[3:].partition("|layername=")
        schema, _, table = re.split(r"[|(]", name)[0].rpartition(".")
        return Storage(None, table, "postgres", connection, schema)
    uri = QgsDataSourceUri(source)
    if provider in _SERVERS:
        return Storage(None, uri.table(), provider, uri.connectionInfo(False), uri.schema())
    if provider == "spatialite" or source.startswith("dbname="):
        return Storage(Path(uri.database()), uri.table())
    table = QgsProviderRegistry.instance().decodeUri(provider, source).get("layerName")
    return Storage(file_of(source, provider), table or "")


def storage_of(layer: QgsMapLayer) -> Storage:
    if layer.providerType() == "memory":
        return Storage()
    named = storage_at(layer.providerType(), layer.source())
    if named.file and not named.table and layer.providerType() == "ogr" and layer.isValid():
        return Storage(named.file, table_of(layer))
    return named


def unsaved_edits(project: QgsProject | None) -> list[tuple[str, Storage]]:
    """The name and storage of each layer that has any. Call it on the main thread."""
    layers = project.mapLayers().values() if project else ()
    edited = (each for each in layers if isinstance(each, QgsVectorLayer) and each.isModified())
    return [(each.name(), storage_of(each)) for each in edited]


def _is_query(storage: Storage) -> bool:
    return storage.table.lstrip().startswith("(")


def _share_a_table(first: Storage, second: Storage) -> bool:
    """A layer that is a query reads every table that it names."""
    for table, query in ((first, second), (second, first)):
        if _is_query(query):
            return bool(re.search(rf"(?<!\w){re.escape(table.table)}(?!\w)", query.table, re.I))
    return first.table.lower() == second.table.lower()


def _are_known_to_differ(first: Storage, second: Storage) -> bool:
    """A name that is missing may be any."""
    is_query = _is_query(first) or _is_query(second)
    schemas = ("", "") if is_query else (first.schema, second.schema)
    databases = (_database(first), _database(second))
    return any(one and other and one != other for one, other in (schemas, databases))


def _database(storage: Storage) -> str:
    """One server has many addresses, so PostgreSQL is asked which it is."""
    if storage.provider != "postgres":
        return str(QgsDataSourceUri(storage.connection).database()).lower()
    provider = QgsProviderRegistry.instance().providerMetadata(storage.provider)
    question = "SELECT extract(epoch FROM pg_postmaster_start_time()) || current_database()"
    try:
        rows = provider.createConnection(storage.connection, {}).executeSql(question)
    except QgsProviderConnectionException:
        return ""
    return str(rows[0][0]) if rows else ""
