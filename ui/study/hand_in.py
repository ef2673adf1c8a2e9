"""What the analyst hands in, each made from the study's estimate and its choices."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsMapLayer, QgsPrintLayout, QgsVectorLayer, QgsWkbTypes

from ...core.errors import InputError
from ...core.language import tr
from ...core.units import units
from ..layers.flow_map import export_pdf, flow_map_layout
from ..layers.units import SYSTEMS
from . import estimate
from .algorithms import estimate_parameters
from .photo_paths import found_path
from .project_layers import raster_of
from .records import fingerprint
from .rows import Row
from .runs import run_and_keep
from .whole_counts import result_names
from .workbench import Workbench

VMT, MAP, REPORT, HPMS, PLAN = PRODUCTS = ("vmt", "map", "report", "hpms", "plan")
USUAL_BUDGET = 25
_BAR_SEPARATED = 1


def product_name(bench: Workbench, product: str) -> str:
    return f"{product}_{bench.year}"


def is_current(bench: Workbench, product: str) -> bool:
    """If the estimate itself is."""
    name = product_name(bench, product)
    return bench.need_kept().results.is_made_from(name, _made_from(bench, product))


def _made_from(bench: Workbench, product: str) -> str:
    inputs, result = bench.inputs, estimate.kept_estimate(bench)
    totals = (units().key, inputs.area_field, bench.need_kept().contents.of("areas"))
    choices = {
        VMT: totals,
        MAP: (units().key, inputs.title),
        REPORT: (totals, inputs.title),
        HPMS: (inputs.route_id_field, inputs.begin_field, inputs.end_field, inputs.state),
        PLAN: inputs.budget,
    }
    return fingerprint(result and (result.made_from, result.edits), choices[product])


def hpms_lacks(bench: Workbench) -> str:
    inputs, roads = bench.inputs, bench.layer("roads")
    if roads is None:
        return tr("HPMS needs a road layer with routes and milepoints. Choose it under Study.")
    if not inputs.route_id_field:
        return tr("For HPMS, choose the field that holds the route's id.")
    ends = bool(inputs.begin_field) + bool(inputs.end_field)
    if ends == 1 or not (ends or QgsWkbTypes.hasM(roads.wkbType())):
        return tr("For HPMS, choose the fields that hold the begin and end milepoints.")
    return "" if inputs.state else tr("For HPMS, choose the state.")


def parameters_of(bench: Workbench, product: str) -> dict[str, Any]:
    """For the algorithm of the product's name."""
    inputs, layer = bench.inputs, _estimate_layer(bench)
    if product == HPMS:
        return {
            "ROADS": layer,
            "ROUTE_FIELD": inputs.route_id_field,
            "BEGIN_FIELD": inputs.begin_field,
            "END_FIELD": inputs.end_field,
            "STATE": int(inputs.state) if inputs.state else None,
            "FACILITY_FIELD": inputs.facility_field,
            "ONE_WAY_FIELD": inputs.one_way_field,
            "SEPARATOR": _BAR_SEPARATED,
        }
    given = estimate_parameters(bench)
    if product == PLAN:
        return {**given, "BUDGET": int(inputs.budget or USUAL_BUDGET)}
    totals = {
        "ROADS": layer,
        "AREAS": bench.layer("areas"),
        "AREA_FIELD": inputs.area_field if inputs.areas else "",
        "UNIT": SYSTEMS.index(units()),
    }
    if product == VMT:
        return {**totals, "CLASS_FIELD": given.get("CLASS_FIELD") or given["GROUP_FIELD"]}
    return {**given, **totals, **_pictures(bench), "TITLE": inputs.title}


def write(bench: Workbench, product: str) -> None:
    name, source = product_name(bench, product), _made_from(bench, product)
    if product == HPMS and (reason := hpms_lacks(bench)):
        raise InputError(reason)
    if product != PLAN and (layer := _estimate_layer(bench)).subsetString():
        message = tr(
            "“{name}” has a filter, so roads would be left out. Clear it, or use the button at the "
            "end of the row to hand in only those roads."
        )
        raise InputError(message.format(name=layer.name()))
    if product == MAP:
        results = bench.need_kept().results
        export_pdf(map_layout(bench), results.new_path(name))
        results.keep({name: name}, source, {}, [])
        bench.update()
        return
    title = tr("Roads to count after {year}").format(year=bench.year) if product == PLAN else name
    parameters, doubts = parameters_of(bench, product), _doubts(bench, product)
    run_and_keep(bench, product, parameters, {"OUTPUT": (name, title)}, source, doubts=doubts)


def _doubts(bench: Workbench, product: str) -> list[str]:
    result, road_map = estimate.kept_estimate(bench), bench.ground.road_map
    if product != HPMS or not (result and result.edits and road_map and road_map.carriageways):
        return []
    message = tr(
        "You edited the estimate. A divided highway's row is its inventory roadway's aadt_est ÷ "
        "road_share, so if you changed one roadway, change the other in proportion."
    )
    return [message]


def map_layout(bench: Workbench) -> QgsPrintLayout:
    return flow_map_layout(bench.project, _estimate_layer(bench), title=bench.inputs.title)


def _estimate_layer(bench: Workbench) -> QgsVectorLayer:
    if reason := estimate.why_not_current(bench):
        raise InputError(reason)
    results, name = bench.need_kept().results, estimate.estimate_name(bench)
    results.refuse_unsaved_edits(name)
    layer = results.show(name)
    if layer is None:
        message = tr("{path} cannot be read. Estimate again.")
        raise InputError(message.format(path=results.path(name)))
    return layer


def _pictures(bench: Workbench) -> dict[str, Any]:
    """The report takes one photo on which every road was counted: that in hand, or the first."""
    study, kept = bench.need_study(), bench.need_kept()
    pictures: dict[str, Any] = {"STUDY": str(study.path)}
    for photo in filter(None, (bench.photo, *study.rows("photos"))):
        if photo["photo"] in kept.whole_counts.rows and (image := _image_of(bench, photo)):
            names = result_names(photo)
            layers = {each: kept.results.source(names[each]) for each in ("VEHICLES", "COVERAGE")}
            return {**pictures, **layers, "IMAGE": image}
    return pictures


def _image_of(bench: Workbench, photo: Row) -> QgsMapLayer | str | None:
    """No layer is added for it, as that would cover the photo in hand."""
    if photo is bench.photo or not photo["raster"]:
        return raster_of(photo, bench.need_study().path, bench.project)
    path = found_path(photo["raster"], bench.need_study().path)
    return str(path) if path.is_file() else None
