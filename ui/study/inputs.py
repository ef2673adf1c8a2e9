"""The layers and fields that the workbench reads beside the study, and the analyst's choices."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer

from ...core.counting.tables import KMH_PER_MPH, unit_in_name
from ...core.language import tr
from ...core.roads.attributes import RoadFields
from ...core.roads.reading._columns import NAMES, ROUTES
from .states import state_named_in

SCOPE = "aerial_aadt"
KMH, MPH = "km/h", "mph"
ROLES = {
    "roads": tr("Roads"),
    "counts": tr("Short-duration counts"),
    "station_counts": tr("Continuous counts"),
    "stations": tr("Stations"),
    "factors": tr("Factors"),
    "homes": tr("Homes"),
    "areas": tr("Areas"),
}
_NOT_OF_ROADS = {"station_group_field": "stations", "homes_field": "homes", "area_field": "areas"}
_HPMS = ("route_id_field", "begin_field", "end_field", "state")
_NOT_ESTIMATED_FROM = (
    *_HPMS,
    *("station_counts", "stations", "station_group_field", "areas", "area_field"),
    *("budget", "title"),
)
_ROUTE_IDS = "route_?id|rte_?id|lrs_?(id|key)|corridor"
_USUAL_NAMES = {
    "id_field": "site|site_?id|road_?id|seg(ment)?_?id|link_?id|linearid|osm_id|id|fid|objectid",
    "class_field": "factor_gr(ou)?p|f_system|func_?class|f_?class|road_?(class|type)|highway|class",
    "speed_field": "speed_?(kmh|kph|mph)|speed_?lim.*|maxspeed|spd_?lim.*|speed",
    "lanes_field": "lanes|num_?lanes|lane_?(number|count)|through_?lanes",
    "route_field": "|".join([*ROUTES, "route_?name", _ROUTE_IDS, *NAMES]),
    "route_id_field": f"{_ROUTE_IDS}|route",
    "begin_field": "(beg|begin|from|start)_?(point|mp|mi|mile.*|meas.*)|bmp|.*_(beg_?mi|mioff)",
    "end_field": "(end|to)_?(point|mp|mi|mile.*|meas.*)|emp|.*_end_?mi",
    "station_group_field": "factor_gr(ou)?p|f_system",
    "homes_field": "households|dwellings|homes|housing_?units",
    "area_field": "name|county|district",
}
_AADT_NAMES = "((old|prior|prev|last|tyc|cur)_?)?aadt"
_AADT_YEAR_NAMES = "(aadt|old|prior|count|data)_?(year|yr)|year_?record|year|yr"


@dataclass(frozen=True)
class Inputs:
    """Layers are given by their ids, and "" is none. With no `year`, the newest data's is used.

    `class_field` is the factor group, and `road_class_field` the functional class.
    """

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
    road_class_field: str = ""
    facility_field: str = ""
    aadt_two_way: str = ""
    station_counts: str = ""
    stations: str = ""
    station_group_field: str = ""
    homes: str = ""
    homes_field: str = ""
    areas: str = ""
    area_field: str = ""
    route_id_field: str = ""
    begin_field: str = ""
    end_field: str = ""
    state: str = ""
    budget: str = ""
    title: str = ""

    @classmethod
    def stored_in(cls, project: QgsProject) -> Inputs:
        """Release 0.2.0 kept the choices in the QGIS project."""
        return cls(*(project.readEntry(SCOPE, each.name)[0] for each in fields(cls)))

    @classmethod
    def remove_from(cls, project: QgsProject) -> None:
        for each in fields(cls):
            project.removeEntry(SCOPE, each.name)

    def with_hpms_guesses(self, roads: QgsVectorLayer) -> Inputs:
        guessed = Inputs().with_roads(roads)
        return replace(self, **{name: getattr(guessed, name) for name in _HPMS})

    @classmethod
    def from_choices(cls, choices: Mapping[str, Any]) -> Inputs:
        known = {name: str(choices.get(name) or "") for name in cls().choices}
        numbers = ("year", "state", "budget")
        return cls(**{k: v for k, v in known.items() if k not in numbers or v.isdecimal()})

    @property
    def choices(self) -> dict[str, str]:
        """All but the layers, whose ids mean nothing in another project."""
        return {name: value for name, value in asdict(self).items() if name not in ROLES}

    @property
    def layer_ids(self) -> dict[str, str]:
        return {role: getattr(self, role) for role in ROLES if getattr(self, role)}

    @property
    def estimated_from(self) -> Inputs:
        """Without what only the factors and the files to hand in are made from."""
        return replace(self, **dict.fromkeys(_NOT_ESTIMATED_FROM, ""))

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
            road_class=self.road_class_field,
            facility=self.facility_field,
        )

    def with_roads(self, layer: QgsVectorLayer | None) -> Inputs:
        return self.with_layer("roads", layer)

    def with_layer(self, role: str, layer: QgsVectorLayer | None) -> Inputs:
        """Fields with the usual names are picked, unless the layer has all those chosen before.

        A prior-year AADT is never picked for the user.
        """
        names = [] if layer is None else layer.fields().names()
        own = [name for name in self.choices if layer_of_field(name) == role]
        chosen = {getattr(self, name) for name in own} - {""}
        picked = {role: "" if layer is None else layer.id()}
        if not chosen or not chosen <= set(names):
            picked.update({name: _named(_USUAL_NAMES.get(name, ""), names) for name in own})
            if role == "roads":
                state = "" if layer is None else state_named_in(layer.crs().description())
                picked.update(aadt_two_way="", state=state)
        elif role == "roads" and layer is not None:
            picked["state"] = state_named_in(layer.crs().description()) or self.state
        return self.changed(**picked)

    def with_prior_aadt(self, field: str, roads: QgsVectorLayer) -> Inputs:
        year = self.aadt_year_field or _named(_AADT_YEAR_NAMES, roads.fields().names())
        return self.changed(aadt_field=field, aadt_year_field=year if field else "")

    def changed(self, **changes: Any) -> Inputs:
        if "speed_field" in changes and "speed_unit" not in changes:
            unit = unit_in_name(changes["speed_field"])
            changes["speed_unit"] = "" if unit is None else KMH if unit == 1 else MPH
        return replace(self, **changes)

    def without(self, roles: Iterable[str]) -> Inputs:
        """The fields stay chosen, for when the layer is back."""
        return self.changed(**dict.fromkeys(roles, ""))


def layer_of_field(choice: str) -> str:
    """The role of the layer that a choice such as "id_field" is a field of, or else ""."""
    return _NOT_OF_ROADS.get(choice, "roads") if choice.endswith("_field") else ""


def likely_prior_aadt(roads: QgsVectorLayer) -> str:
    return _named(_AADT_NAMES, roads.fields().names())


def _named(usual: str, names: list[str]) -> str:
    """The field that fits the earliest of the alternatives in a pattern."""
    patterns = re.split(r"\|(?![^(]*\))", usual)
    return next((name for each in patterns for name in names if re.fullmatch(each, name, re.I)), "")
