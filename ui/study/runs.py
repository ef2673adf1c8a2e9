"""The toolbox's algorithms, filled in from the study. The study keeps what they write."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from qgis.core import QgsProcessingContext, QgsVectorLayer, QgsWkbTypes

from ...core.counting._photo_dates import taken_text
from ...core.errors import InputError
from ...core.language import tr
from ...core.log import Listing
from ..layers.factors.day_choices import CHOICES, stored_choices
from ..layers.geometry.degrees import DEGREES
from ..layers.paths import file_of, same_file
from ..layers.results import NewLayer, in_memory
from .algorithms import road_parameters, start_algorithm
from .causes import by_cause
from .counts import photo_time
from .data_layers import add_input_layer, repoint
from .inputs import KMH, MPH, ROLES
from .records import DATA, fingerprint, own_folder
from .whole_counts import result_names
from .workbench import Workbench

ROLES_RESULT, PLACES_RESULT = "roles", "places"


def run_and_keep(
    bench: Workbench,
    algorithm: str,
    parameters: dict[str, Any],
    outputs: Mapping[str, tuple[str, str]],
    made_from: str,
    *,
    doubts: Sequence[str] = (),
    then: Callable[[], None] = lambda: None,
) -> None:
    """`outputs` gives each output parameter the name and the title of its result."""
    results = bench.need_kept().results
    bench.prepare_to_run()
    for name, _ in outputs.values():
        results.refuse_unsaved_edits(name)
    places = {output: results.destination(name) for output, (name, _) in outputs.items()}

    def keep(_: QgsProcessingContext, values: dict[str, Any], warnings: list[str]) -> None:
        figures = {k: v for k, v in values.items() if isinstance(v, (int, float))}
        on_roads = (_of_roads(bench, each, parameters.get("SNAPSHOTS")) for each in warnings)
        causes = by_cause([*doubts, *on_roads], bench.layer_ids())
        results.keep(dict(outputs.values()), made_from, figures, causes)
        then()

    start_algorithm(bench.project, bench.jobs, algorithm, {**parameters, **places}, keep)


def _of_roads(bench: Workbench, warning: str, snapshots: QgsVectorLayer | None) -> str:
    """The table of photo counts is not on the map, so a warning about its rows selects roads."""
    if snapshots is None or not isinstance(warning, Listing) or warning.layer_id != snapshots.id():
        return warning
    sites = {snapshots.getFeature(fid)["site"] for fid in warning.feature_ids}
    return warning.of_features(bench.inputs.roads, bench.road_features(sites))


def check_made_from(bench: Workbench) -> str:
    inputs, contents = bench.inputs, bench.need_kept().contents
    return fingerprint(inputs.road_fields, inputs.aadt_two_way, contents.of("roads", "counts"))


def check_roads(bench: Workbench) -> None:
    outputs = {
        "OUTPUT": (ROLES_RESULT, tr("Checked roads")),
        "PROBLEMS": (PLACES_RESULT, tr("Places to look at")),
    }
    parameters = {**road_parameters(bench), "COUNTS": bench.layer("counts")}
    run_and_keep(bench, "checkroads", parameters, outputs, check_made_from(bench))


def compute_factors(bench: Workbench) -> None:
    """The days that were excluded or restored in the factors in use apply to the new ones."""
    study, before = bench.need_study(), bench.layer("factors")
    path = own_folder(study.path, DATA) / "factors.gpkg"
    bench.refuse_unsaved_edits("station_counts", "stations", "factors")
    parameters = {"COUNTS": bench.layer("station_counts"), "OUTPUT": str(path)}
    if bench.inputs.stations:
        group = bench.inputs.station_group_field
        parameters.update(STATIONS=bench.layer("stations"), GROUP_FIELD=group)
    earlier = path if before is None else file_of(before.source())
    if earlier != path and not same_file(earlier, path) and stored_choices(earlier):
        parameters["OVERRIDES"] = f"{earlier}|layername={CHOICES}"

    def use(_: QgsProcessingContext, __: dict[str, Any], warnings: list[str]) -> None:
        source, layer = f"{path}|layername=station_years", bench.layer("factors")
        if layer is not None and same_file(file_of(layer.source()), path):
            repoint(layer, layer.source())
        else:
            layer = add_input_layer(study, QgsVectorLayer(source, ROLES["factors"], "ogr"))
        causes = by_cause(warnings, bench.layer_ids())
        bench.need_kept().results.keep({"factors": ROLES["factors"]}, "", {}, causes)
        bench.choose_layer("factors", layer)
        bench.read_again()

    start_algorithm(bench.project, bench.jobs, "factors", parameters, use)


def count_every_road(bench: Workbench) -> None:
    """With the detector, on the photo in hand."""
    (study, photo), inputs = bench.need_photo(), bench.inputs
    frames, time = study.rows("frames", photo["photo"]), photo_time(photo)
    if not (frames or time):
        raise InputError(tr("Give the photo's date under Photo first."))
    parameters = {
        **road_parameters(bench),
        "IMAGE": bench.raster(),
        "TIME": taken_text(time),
        "SPEED_FIELD": inputs.speed_field,
        "SPEED_UNIT": ("", KMH, MPH).index(inputs.speed_unit),
        "LEFT_HAND": bench.left_hand,
    }
    if frames:
        values = [(row["frame"], row["time"]) for row in frames]
        shapes, kind = [row.geometry for row in frames], QgsWkbTypes.Type.MultiPolygon
        table = NewLayer({"frame": str, "time": str}, values, shapes, kind, DEGREES)
        parameters["FRAMES"] = in_memory(table, tr("Mosaic frames"))
    titles = {
        "OUTPUT": tr("Photo counts: {photo}"),
        "COVERAGE": tr("Road counted: {photo}"),
        "VEHICLES": tr("Detected vehicles: {photo}"),
    }
    outputs = {
        output: (name, titles[output].format(photo=photo["photo"]))
        for output, name in result_names(photo).items()
    }
    made_from = bench.need_kept().whole_counts.made_from(photo, inputs)
    run_and_keep(bench, "countimagery", parameters, outputs, made_from)
