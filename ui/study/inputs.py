"""The layers and fields that the workbench reads beside the study, and the analyst's choices."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer

from ...core.counting.tables import KMH_PER_MPH, unit_in_name
from ...core.language import tr
from ...core.roads.attributes import RoadFields
from ..layers import usual_fields as usual
from ..layers.states import state_named_in
from ..layers.usual_fields import usual_field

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
_USUAL_NAMES = {
    "id_field": usual.ROAD_ID,
    "class_field": f"{usual.FACTOR_GROUP}|{usual.ROAD_CLASS}",
    "speed_field": usual.SPEED,
    "lanes_field": usual.LANES,
    "route_field": usual.ROUTE_OR_NAME,
    "route_id_field": usual.ROUTE_ID,
    "begin_field": usual.BEGIN_MILEPOINT,
    "end_field": usual.END_MILEPOINT,
    "station_group_field": usual.STATION_GROUP,
    "homes_field": usual.HOUSEHOLDS,
    "area_field": usual.AREA_NAME,
}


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
    def factors_from(self) -> tuple[str, str, str]:
        return self.station_counts, self.stations, self.station_group_field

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
            picked.update({name: usual_field(_USUAL_NAMES.get(name, ""), names) for name in own})
            if role == "roads":
                state = "" if layer is None else state_named_in(layer.crs().description())
                picked.update(aadt_two_way="", state=state)
        elif role == "roads" and layer is not None:
            picked["state"] = state_named_in(layer.crs().description()) or self.state
        return self.changed(**picked)

    def with_prior_aadt(self, field: str, roads: QgsVectorLayer) -> Inputs:
        year = self.aadt_year_field or usual_field(usual.PRIOR_AADT_YEAR, roads.fields().names())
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
    return usual_field(usual.PRIOR_AADT, roads.fields().names())
