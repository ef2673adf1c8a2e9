"""The layers, fields and choices that a dialog opens on. A script gets none of them."""

from __future__ import annotations

import re
from typing import Any

from qgis.core import QgsFeatureRequest, QgsMapLayer, QgsProject, QgsVectorLayer

from ....core.units import US, units
from ...layers import usual_fields as usual
from .layer_kinds import LayerKind, kind_of

_CONTINUOUS = (LayerKind.CONTINUOUS_COUNTS, LayerKind.COUNTS)
# A key is a parameter, or an algorithm and a parameter. The kinds are in order of preference.
_LAYERS: dict[str, tuple[LayerKind, ...]] = {
    "ROADS": (LayerKind.ROADS, LayerKind.ESTIMATES),
    "vmt ROADS": (LayerKind.ESTIMATES,),
    "hpms ROADS": (LayerKind.ESTIMATES,),
    "report ROADS": (LayerKind.ESTIMATES, LayerKind.ROADS),
    "speeds ROADS": (LayerKind.SEGMENTS, LayerKind.ROADS),
    "ROAD": (LayerKind.ROADS,),
    "STRETCHES": (LayerKind.SEGMENTS, LayerKind.ROADS),
    "STREETS": (LayerKind.STREET_ESTIMATES,),
    "COUNTS": (LayerKind.SHORT_COUNTS,),
    "factors COUNTS": _CONTINUOUS,
    "validate COUNTS": _CONTINUOUS,
    "calibratecommunity COUNTS": (),
    "STATIONS": (LayerKind.STATIONS,),
    "FACTORS": (LayerKind.FACTORS,),
    "SNAPSHOTS": (LayerKind.PHOTO_COUNTS,),
    "speeds SNAPSHOTS": (),
    "PHOTOS": (LayerKind.PHOTO_LIST,),
    "VEHICLES": (LayerKind.VEHICLES,),
    "TRACKS": (LayerKind.TRACKS,),
    "EVENTS": (LayerKind.EVENTS,),
    "edie EVENTS": (),
    "LOTS": (LayerKind.LOTS,),
    "HOMES": (LayerKind.HOMES,),
    "IMAGE": (LayerKind.PHOTO, LayerKind.WEB_IMAGERY),
    "georeference IMAGE": (LayerKind.PHOTO,),
}
_FIELDS = {
    "ID_FIELD": usual.ROAD_ID,
    "GROUP_FIELD": usual.FACTOR_GROUP,
    "factors GROUP_FIELD": usual.STATION_GROUP,
    "validate GROUP_FIELD": usual.STATION_GROUP,
    "STATION_FIELD": usual.STATION_ID,
    "CLASS_FIELD": usual.ROAD_CLASS,
    "vmt CLASS_FIELD": f"{usual.ROAD_CLASS}|{usual.FACTOR_GROUP}",
    "snapshots CLASS_FIELD": "",  # of the vehicles
    "LANES_FIELD": usual.LANES,
    "ROUTE_FIELD": usual.ROUTE,
    "hpms ROUTE_FIELD": usual.ROUTE_ID,
    "BEGIN_FIELD": usual.BEGIN_MILEPOINT,
    "END_FIELD": usual.END_MILEPOINT,
    "AADT_FIELD": usual.PRIOR_AADT,
    "AADT_YEAR_FIELD": usual.PRIOR_AADT_YEAR,
    "HOMES_FIELD": usual.HOUSEHOLDS,
    "ENTRANCE_FIELD": usual.COUNTED_AADT,
    "COUNT_FIELD": usual.COUNTED_AADT,
    "AREA_FIELD": usual.AREA_NAME,
    "LOT_FIELD": "lot|name",
    "SPACES_FIELD": "spaces|capacity",
}
_ROAD_WORDS = re.compile("road|street|highway|centerline|route|aadt|traffic", re.I)


class LayerGuesses:
    """The layer that the analyst has clicked comes first, and then those higher in the legend."""

    def __init__(self, project: QgsProject, active: QgsMapLayer | None) -> None:
        layers = [each.layer() for each in project.layerTreeRoot().findLayers() if each.layer()]
        self._active = active
        self._kinds = {each: kind_of(each) for each in layers}

    def best(self, algorithm: str, name: str, *, is_optional: bool) -> QgsMapLayer | None:
        """An optional input stays empty unless one layer stands out: a wrong one adds evidence."""
        for wanted in _LAYERS.get(f"{algorithm} {name}", _LAYERS.get(name, ())):
            found = [layer for layer, kind in self._kinds.items() if kind is wanted]
            if self._active in found:
                return self._active
            if found and is_optional and len(found) > 1 and name != "ROADS":
                return None
            if found:
                return min(found, key=lambda each: not _ROAD_WORDS.search(each.name()))
        return None


def guess_field(algorithm: str, name: str, layer: QgsVectorLayer | None) -> str:
    names = [] if layer is None else layer.fields().names()
    if name == "AADT_YEAR_FIELD" and not guess_field(algorithm, "AADT_FIELD", layer):
        return ""
    return usual.usual_field(_FIELDS.get(f"{algorithm} {name}", _FIELDS.get(name, "")), names)


def guess_year(layer: QgsVectorLayer | None) -> int | None:
    """The year that a layer of estimates is for."""
    if layer is None or layer.fields().lookupField("est_year") < 0:
        return None
    years = (each["est_year"] for each in layer.getFeatures(QgsFeatureRequest().setLimit(100)))
    return next((int(each) for each in years if isinstance(each, (int, float))), None)


def opening_choices(algorithm: str) -> dict[str, Any]:
    """Where the default that scripts rely on is not what an analyst most likely wants."""
    is_us = units() is US
    unit = {"UNIT": 0 if is_us else 1}
    choices: dict[str, dict[str, Any]] = {
        "vmt": unit,
        "report": unit,
        "density": {"TABLE": 1 if is_us else 0},
        "hpms": {"SEPARATOR": 1},
    }
    return choices.get(algorithm, {})
