"""Outputs that would cost the user something, or cannot be written, are refused before the work."""

from __future__ import annotations

import os
from collections.abc import Iterable
from itertools import combinations
from pathlib import Path

from ....core.errors import InputError
from ....core.files import check_folder, writing
from ....core.language import tr
from ...layers.paths import with_side_files
from ...layers.result_tables import is_stored_work
from ...layers.storage import Storage
from ..run import Run
from .place import OutputPlace, place_of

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
        if not place.appends:
            run.refuse_unsaved_edits(place.storage)
        if place.file is None:
            refuse_to_replace(run, place, inputs)
            continue
        if "|" in place.file.name:
            raise InputError(tr("To write a table into a GeoPackage, choose Save to GeoPackage."))
        with writing(place.file):
            # A factors file may be measured again from its own stations and choices of days.
            if not (_writes_factors(run, name) and is_stored_work(place.file)):
                refuse_to_replace(run, place, inputs)
            check_folder(place.file)
            _refuse_stored_work(run, name, place.file, place.table)


def refuse_to_replace(run: Run, place: OutputPlace, inputs: Iterable[str]) -> None:
    """Another table of an input layer's GeoPackage or database is fine."""
    if place.is_temporary:
        return
    for name in inputs:
        if any(_replaces(run, place.storage, name, each) for each in run.input_storages(name)):
            message = tr("The output would replace the input {name}. Choose another file or table.")
            raise InputError(message.format(name=name))


def _replaces(run: Run, output: Storage, name: str, given: Storage) -> bool:
    if run.algorithm.parameterDefinition(name).type() != "source" and given.file:
        given = Storage(given.file)  # factors, say, are all the tables of their file
    elif output.table and not given.table and output.overlaps(given):
        given = run.opened_storage(name) or given  # a bare path means the file's first table
    return output.overlaps(given)


def _clash(first: OutputPlace, second: OutputPlace) -> bool:
    if first.is_temporary or (first.appends and second.appends):
        return False
    if first.file is None or second.file is None:
        return first.text == second.text or first.storage.overlaps(second.storage)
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
