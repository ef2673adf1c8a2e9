"""Where a study's input layers are, so that the study alone can bring them back."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsPathResolver,
    QgsProcessingUtils,
    QgsProject,
    QgsProviderRegistry,
    QgsReadWriteContext,
    QgsVectorLayer,
)

from ...core._geopackage import has_content
from ...core.language import tr
from ..layers.paths import file_of, same_file
from ..layers.sources import plain_file
from .copies import copy_of
from .data_layers import add_input_layer, repoint
from .inputs import ROLES
from .jobs import Jobs
from .records import DATA, fingerprint, own_folder, read_record
from .store import Study

_FILE_PROVIDERS = ("ogr", "delimitedtext", "spatialite")


def link_key(role: str) -> str:
    return f"layer:{role}"


class Links:
    """A file is linked by its path. The study also keeps a copy of what could otherwise be lost.

    A database's or a service's address is never stored, as it may hold a password.
    """

    def __init__(self, study: Study, jobs: Jobs, warn: Callable[[str], None]) -> None:
        self._study, self._jobs, self._warn = study, jobs, warn
        self._project = QgsProject.instance()
        self._copied: dict[Path, float] = {}
        self._context = QgsReadWriteContext()
        self._context.setPathResolver(QgsPathResolver(str(study.path)))

    def name(self, role: str) -> str:
        """Of the layer that the study has in this role, or else ""."""
        link = self._link(role)
        return link.get("name", "") or ROLES[role] * bool(link)

    def record(self, role: str, layer: QgsVectorLayer) -> dict[str, str]:
        """What to store for the layer. Its copy, if it needs one, is brought up to date."""
        known, study = self._link(role), self._study.path
        file = file_of(layer.source(), layer.providerType())
        if known.get("copy") and same_file(file, study.parent / known["copy"]):
            return known
        crs = layer.crs()
        link = {"name": layer.name(), "id": layer.id(), "crs": crs.authid() or crs.toWkt()}
        link["provider"] = layer.providerType()
        if is_file := _is_lasting_file(layer):
            relative = layer.encodedSource(layer.source(), self._context)
            link.update(source=relative, absolute=layer.source())
        is_inside = study.resolve().parent in file.resolve().parents
        if not is_file or not (is_inside or role == "roads"):
            link["copy"] = self._copy(role, layer, file if is_file else None)
            link["sheet"] = getattr(plain_file(layer, ""), "sheet", "")
        return link

    def copy_again(self) -> None:
        """The next `record` copies a layer that has no file, as it may have been edited."""
        self._copied.clear()

    def find(self, role: str) -> QgsVectorLayer | None:
        """The project's own layer if it has it. Otherwise it is added."""
        link, decode = self._link(role), QgsVectorLayer().decodedSource
        provider = link.get("provider", "")
        if provider in _FILE_PROVIDERS and "source" in link:
            relative = decode(link["source"], provider, self._context)
            for source in (relative, link.get("absolute", "")):
                if (layer := self._open(role, link, source, provider)) is not None:
                    return layer
        known = self._project.mapLayer(link.get("id", ""))
        is_valid = isinstance(known, QgsVectorLayer) and known.isValid()
        is_emptied = is_valid and known.providerType() == "memory" and not known.featureCount()
        if is_valid and not is_emptied:
            return known
        copy = self._study.path.parent / link.get("copy", "")
        if not copy.is_file():
            return None
        if provider != "memory":
            message = tr("“{name}” was not found, so the study's copy of it is used.")
            self._warn(message.format(name=self.name(role)))
        source = f"{copy}|layername=day_factors" if role == "factors" else str(copy)
        source += f"|layername={link['sheet']}" if link.get("sheet") else ""
        if is_emptied:  # a scratch layer comes back from a saved project with no rows
            repoint(known, source)
            return known
        return self._open(role, link, source, "ogr")

    def _link(self, role: str) -> dict[str, str]:
        return {k: str(v) for k, v in read_record(self._study, link_key(role)).items()}

    def _open(
        self, role: str, link: dict[str, str], source: str, provider: str
    ) -> QgsVectorLayer | None:
        file = file_of(source, provider)
        if not source or not file.exists():
            return None
        for layer in self._project.mapLayers().values():
            if layer.isValid() and layer.providerType() == provider:
                is_there = same_file(file_of(layer.source(), provider), file)
                if is_there and _rest(layer.source(), provider) == _rest(source, provider):
                    return layer
        options = QgsVectorLayer.LayerOptions(self._project.transformContext())
        options.skipCrsValidation = True
        layer = QgsVectorLayer(source, self.name(role), provider, options)
        if not layer.isValid():
            return None
        if (crs := QgsCoordinateReferenceSystem(link.get("crs", ""))).isValid():
            layer.setCrs(crs)
        return add_input_layer(self._study, layer)

    def _copy(self, role: str, layer: QgsVectorLayer, file: Path | None) -> str:
        suffix, write = copy_of(layer, whole_file=role == "factors")
        name = f"{role}_{fingerprint(layer.source() if file else layer.id())[:8]}{suffix}"
        copy = own_folder(self._study.path, DATA) / "copies" / name
        changed = _last_change(file) if file else 0.0
        is_fresh = file is not None and _last_change(copy) >= changed
        if not is_fresh and self._copied.get(copy) != changed:
            self._copied[copy] = changed

            def failed(reason: str) -> None:
                self._copied.pop(copy, None)
                message = tr("The study has no fresh copy of its layer {role}. {reason}")
                self._warn(message.format(role=ROLES[role], reason=reason))

            title = tr("Keeping a copy of “{name}”").format(name=layer.name())
            self._jobs.start(name, title, lambda log: write(copy, log), lambda *_: None, failed)
        return copy.relative_to(self._study.path.parent).as_posix()


def _is_lasting_file(layer: QgsVectorLayer) -> bool:
    """Processing's temporary files go with the session, and joined fields with the project."""
    file = file_of(layer.source(), layer.providerType())
    return (
        layer.providerType() in _FILE_PROVIDERS
        and file.exists()
        and Path(QgsProcessingUtils.tempFolder()) not in file.parents
        and layer.fields().count() == layer.dataProvider().fields().count()
    )


def _rest(source: str, provider: str) -> dict[str, Any]:
    """A source without its path: the table and the filter."""
    return {**QgsProviderRegistry.instance().decodeUri(provider, source), "path": ""}


def last_change_of(layer: QgsVectorLayer) -> float:
    """Of its file, or 0 if it has none."""
    is_file = layer.providerType() in _FILE_PROVIDERS
    return _last_change(file_of(layer.source(), layer.providerType())) if is_file else 0.0


def _last_change(file: Path) -> float:
    """Merely opening a GeoPackage can make an empty file beside it."""
    files = (file, Path(f"{file}-wal"), file.with_suffix(".dbf"))
    return max((each.stat().st_mtime for each in files if has_content(each)), default=0.0)
