"""The layers and fields that the workbench reads beside the study. The QGIS project keeps them."""

from __future__ import annotations

import re
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer

from ...core.counting.tables import KMH_PER_MPH, unit_in_name
from ...core.roads.attributes import RoadFields

SCOPE = "aerial_aadt"
KMH, MPH = "km/h", "mph"
_USUAL_NAMES = {
    "id_field": "site|site_?id|road_?id|seg(ment)?_?id|link_?id|linearid|osm_id|id|fid|objectid",
    "class_field": "factor_gr(ou)?p|f_system|func_?class|f_?class|road_?(class|type)|highway|class",
    "speed_field": "speed_?(kmh|kph|mph)|speed_?lim.*|maxspeed|spd_?lim.*|speed",
    "lanes_field": "lanes|num_?lanes|lane_?(number|count)|through_?lanes",
    "route_field": "route|route_?(id|name)|fullname|name|street",
}


@dataclass(frozen=True)
class Inputs:
    """Layers are given by their ids, and "" is none. With no `year`, the newest photo's is used."""

    roads: str = ""
    id_field: str = ""
    class_field: str = ""
    speed_field: str = ""
    speed_unit: str = ""
    lanes_field: str = ""
    route_field: str = ""
    one_way_field: str = ""
    aadt_field: str = ""
    aadt_year_field: str = ""
    factors: str = ""
    counts: str = ""
    year: str = ""

    @classmethod
    def stored_in(cls, project: QgsProject) -> Inputs:
        return cls(*(project.readEntry(SCOPE, each.name)[0] for each in fields(cls)))

    def store_in(self, project: QgsProject) -> None:
        for name, value in asdict(self).items():
            if project.readEntry(SCOPE, name)[0] != value:
                project.writeEntry(SCOPE, name, value)

    @property
    def kmh_per_unit(self) -> float | None:
        return {KMH: 1.0, MPH: KMH_PER_MPH}.get(self.speed_unit)

    @property
    def road_fields(self) -> RoadFields:
        return RoadFields(
            id=self.id_field,
            group=self.class_field,
            route=self.route_field,
            aadt=self.aadt_field,
            aadt_year=self.aadt_year_field,
            one_way=self.one_way_field,
            lanes=self.lanes_field,
        )

    def with_roads(self, layer: QgsVectorLayer | None) -> Inputs:
        """Fields with the usual names are picked. An old AADT is never picked for the user."""
        names = [] if layer is None else layer.fields().names()
        picked = {each.name: "" for each in fields(self) if each.name.endswith("_field")}
        for role, usual in _USUAL_NAMES.items():
            patterns = re.split(r"\|(?![^(]*\))", usual)
            matches = (
                name for each in patterns for name in names if re.fullmatch(each, name, re.I)
            )
            picked[role] = next(matches, "")
        return self.changed(roads="" if layer is None else layer.id(), **picked)

    def changed(self, **changes: Any) -> Inputs:
        if "speed_field" in changes and "speed_unit" not in changes:
            unit = unit_in_name(changes["speed_field"])
            changes["speed_unit"] = "" if unit is None else KMH if unit == 1 else MPH
        return replace(self, **changes)

    def without(self, layer_ids: set[str]) -> Inputs:
        kept = self.with_roads(None) if self.roads in layer_ids else self
        return kept.changed(
            **{name: "" for name in ("factors", "counts") if getattr(self, name) in layer_ids}
        )
