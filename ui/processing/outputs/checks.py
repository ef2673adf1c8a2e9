"""Outputs that would cost the user something, or cannot be written, are refused before the work."""

from __future__ import annotations

import os
from collections.abc import Iterable
from itertools import combinations
from pathlib import Path

from ....core.errors import InputError
from ....core.files import check_folder, writing
from ....core.language import tr
from ...layers.paths import replaces, table_of, with_side_files
from ...layers.result_tables import is_stored_work
from ..run import Run
from .place import Place, place_of

_INPUT_KINDS = ("source", "vector", "raster", "layer", "multilayer", "file")


def check_outputs(run: Run) -> None:
    names = [each.name() for each in run.algorithm.destinationParameterDefinitions()]
    places = {name: place_of(run, name) for name in names if run.is_given(name)}
    for first, second in combinations(places, 2):
        if _clash(places[first], places[second]):
            message = tr("{first} and {second} would go to the same place. Give each its own.")
            raise InputError(message.format(first=first, second=second))
    inputs = [x.name() for x in run.algorithm.parameterDefinitions() if x.type() in _INPUT_KINDS]
    for name, place in places.items():
        if place.file is None:
            continue
        if "|" in place.file.name:
            raise InputError(tr("To write a table into a GeoPackage, choose Save to GeoPackage."))
        with writing(place.file):
            # A factors file may be measured again from its own stations and choices of days.
            if not (_writes_factors(run, name) and is_stored_work(place.file)):
                refuse_to_replace(run, place, inputs)
            check_folder(place.file)
            _refuse_stored_work(run, name, place.file, place.table)


def refuse_to_replace(run: Run, place: Place, inputs: Iterable[str]) -> None:
    """Another table of an input layer's GeoPackage is fine."""
    for name in inputs:
        if place.file and any(replaces(place.file, path) for path in run.input_files(name)):
            is_features = run.algorithm.parameterDefinition(name).type() == "source"
            table = table_of(run.source(name).layer) if place.table and is_features else place.table
            if table.lower() != place.table.lower():
                continue
            message = tr("The output would replace the input {name}. Choose another file.")
            raise InputError(message.format(name=name))


def _clash(first: Place, second: Place) -> bool:
    if first.is_temporary or (first.appends and second.appends):
        return False
    if first.file is None or second.file is None:
        return first.text == second.text
    if first.table and second.table and first.table.lower() != second.table.lower():
        return False
    return bool(_real_names(first.file) & _real_names(second.file))


def _real_names(path: Path) -> set[str]:
    """In lower case, which is all one to Windows and macOS."""
    return {os.path.realpath(each).lower() for each in with_side_files(path)}


def _writes_factors(run: Run, name: str) -> bool:
    parameter = run.algorithm.parameterDefinition(name)
    return bool(parameter.type() != "sink" and parameter.defaultFileExtension() == "gpkg")


def _refuse_stored_work(run: Run, name: str, file: Path, table: str) -> None:
    """The algorithms that write a factors file check its kind themselves."""
    if not _writes_factors(run, name) and is_stored_work(file, table):
        message = tr(
            "{name} would replace a study or factors in {file}, which was left as it is. "
            "Choose another file."
        )
        raise InputError(message.format(name=name, file=file.name))
