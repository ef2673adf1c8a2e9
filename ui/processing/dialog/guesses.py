"""The layers, fields and choices that a dialog opens on. A script gets none of them."""

from __future__ import annotations

import re
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsMapLayer,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)

from ....core.units import US, units
from ...layers import usual_fields as usual
from ...layers.states import state_named_in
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
    "snapshots STRETCHES": (LayerKind.SEGMENTS,),  # a road with no vehicle would count as empty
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
    "VEHICLES": (LayerKind.VEHICLES, LayerKind.UNCLASSED_VEHICLES),
    "parking VEHICLES": (LayerKind.UNCLASSED_VEHICLES, LayerKind.VEHICLES),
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
_MOST_PHOTOS = 10_000
_ROAD_WORDS = re.compile("road|street|highway|freeway|centerline|route|aadt|traffic", re.I)


def guess_layers(
    algorithm: str, is_optional: dict[str, bool], project: QgsProject, active: QgsMapLayer | None
) -> dict[str, QgsMapLayer]:
    """A layer for those inputs that have a fitting one. The surest choice guides the others."""
    legend = [each.layer() for each in project.layerTreeRoot().findLayers() if each.layer()]
    kinds = [(layer, kind_of(layer)) for layer in legend]
    offers = {
        name: [
            [layer for layer, kind in kinds if kind is wanted]
            for wanted in _LAYERS.get(f"{algorithm} {name}", _LAYERS.get(name, ()))
        ]
        for name in is_optional
    }
    chosen: dict[str, QgsMapLayer] = {}
    for name in sorted(
        offers, key=lambda x: (is_optional[x], x == "PHOTOS", sum(map(len, offers[x])))
    ):
        fitting = [
            [
                layer
                for layer in alike
                if all(_go_together(layer, x, project) for x in chosen.values())
            ]
            for alike in offers[name]
        ]
        found = next(filter(None, fitting if is_optional[name] else fitting + offers[name]), [])
        if active in found:
            chosen[name] = active
        # A wrong optional input would quietly add evidence, so it must be the only one that fits.
        elif len(found) == 1 or (found and (name == "ROADS" or not is_optional[name])):
            chosen[name] = min(found, key=lambda each: not _ROAD_WORDS.search(each.name()))
    return chosen


def _go_together(first: QgsMapLayer, second: QgsMapLayer, project: QgsProject) -> bool:
    """False for layers of different places, or of different photos."""
    layers = (first, second)
    if not all(each.isSpatial() and each.crs().isValid() for each in layers):
        is_about_photos = kind_of(first) is LayerKind.PHOTO_LIST and _photos(second)
        return not is_about_photos or bool(_photos(first) & _photos(second))
    extent = QgsRectangle(second.extent())
    try:
        own = QgsCoordinateTransform(first.crs(), second.crs(), project).transformBoundingBox(
            first.extent()
        )
    except QgsCsException:
        return False
    size = max(extent.width(), extent.height(), own.width(), own.height())
    extent.grow(size / 10)  # a straight road has no breadth
    return bool(extent.intersects(own))


def _photos(layer: QgsMapLayer) -> set[str]:
    at = layer.fields().lookupField("photo") if isinstance(layer, QgsVectorLayer) else -1
    return set(map(str, layer.uniqueValues(at, _MOST_PHOTOS))) if at >= 0 else set()


def guess_field(algorithm: str, name: str, layer: QgsVectorLayer | None) -> str:
    names = [] if layer is None else layer.fields().names()
    if name == "AADT_YEAR_FIELD" and not guess_field(algorithm, "AADT_FIELD", layer):
        return ""
    return usual.usual_field(_FIELDS.get(f"{algorithm} {name}", _FIELDS.get(name, "")), names)


def guess_numbers(algorithm: str, roads: QgsVectorLayer | None) -> dict[str, int]:
    """What the roads tell: the year that they were estimated for, and the state of their CRS."""
    if roads is not None and algorithm == "hpms":
        state = state_named_in(roads.crs().description())
        return {"STATE": int(state)} if state else {}
    if roads is not None and algorithm == "report" and roads.fields().lookupField("est_year") >= 0:
        years = (each["est_year"] for each in roads.getFeatures(QgsFeatureRequest().setLimit(100)))
        year = next((each for each in years if isinstance(each, (int, float))), None)
        return {"YEAR": int(year)} if year else {}
    return {}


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
