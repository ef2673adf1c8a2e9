"""The project's layers that the panel works with, and the lists that offer them."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer, QgsWkbTypes
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtWidgets import QComboBox

from ....core.counts.holidays import CALENDARS
from ....core.counts.rows import SITE_COLUMNS
from ....core.ids import as_text, match_ids
from ....core.language import tr
from ....core.tables.table import column_key
from ...layers.compat import plain_value
from ...layers.factors.update import read_settings
from ...layers.paths import file_of, same_file, table_of

_ID_FIELDS = (*SITE_COLUMNS, "site_id", "station_id")


def offer_layers(
    counts: QgsMapLayerComboBox, factors: QgsMapLayerComboBox, layers: list[QgsMapLayer]
) -> None:
    """Recorders have more rows than short counts, so the longest table is picked at first."""
    for box, fits in ((counts, may_be_counts), (factors, is_factors)):
        before = box.currentLayer()
        box.setExceptedLayerList([each for each in layers if not fits(each)])
        if before is not None and fits(before):
            box.setLayer(before)
    fitting = [each for each in layers if may_be_counts(each) and has_counts(each)]
    if fitting and counts.currentLayer() not in fitting:
        counts.setLayer(max(fitting, key=lambda each: each.featureCount()))


def fill(box: QComboBox, items: list[str], default: int) -> str:
    """What was picked stays picked if it can."""
    picked = box.currentText()
    if items != [box.itemText(at) for at in range(box.count())]:
        box.clear()
        box.addItems(items)
        box.setCurrentText(picked if picked in items else items[default])
    return str(box.currentText())


def is_factors(layer: QgsMapLayer) -> bool:
    """The table that Factors from recorders loads, or the one that published factors do."""
    return layer.source().endswith(("|layername=station_years", "|layername=day_factors"))


def may_be_counts(layer: QgsMapLayer) -> bool:
    """A CSV file's fields are not known if it has a title."""
    if not isinstance(layer, QgsVectorLayer):
        return False
    return has_counts(layer) or (
        not layer.isSpatial()
        and ".gpkg" not in layer.source().lower()
        and layer.providerType() == "ogr"
    )


def has_counts(layer: QgsVectorLayer) -> bool:
    names = set(map(column_key, layer.fields().names()))
    return "date" in names and not names.isdisjoint(("h00", "h12", "total"))


def selected_site(layer: QgsMapLayer, sites: list[str]) -> str | None:
    """The recorder that the selection in a point layer names."""
    is_points = isinstance(layer, QgsVectorLayer) and (
        layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
    )
    if not is_points or not layer.selectedFeatureCount():
        return None
    fields = [name for name in layer.fields().names() if column_key(name) in _ID_FIELDS]
    feature = layer.getFeature(min(layer.selectedFeatureIds()))
    names = [as_text(plain_value(feature[field])) for field in fields]
    return next(iter(match_ids(names, sites).values()), None)


def stations_layer(factors: Path) -> QgsVectorLayer:
    """The recorders of a factors file, which are added to the project if they are not in it."""
    project = QgsProject.instance()
    for layer in project.mapLayers().values():
        is_ours = layer.providerType() == "ogr" and same_file(file_of(layer.source()), factors)
        if is_ours and table_of(layer) == "stations":
            return layer
    layer = QgsVectorLayer(f"{factors}|layername=stations", tr("Continuous count stations"), "ogr")
    return project.addMapLayer(layer)


def rerun_parameters(counts: QgsVectorLayer, factors: Path) -> dict[str, Any]:
    """For aadt:factors, with the groups, positions and holidays that the file was made with."""
    calendar = read_settings(factors).get("holiday_calendar", CALENDARS[0])
    stations = stations_layer(factors)
    groups = stations.uniqueValues(stations.fields().lookupField("factor_group"))
    return {
        "COUNTS": counts.id(),
        "STATIONS": stations.id(),
        "STATION_FIELD": "site",
        "GROUP_FIELD": "factor_group" if any(map(plain_value, groups)) else None,
        "HOLIDAYS": CALENDARS.index(calendar) if calendar in CALENDARS else 0,
        "OUTPUT": str(factors),
    }
