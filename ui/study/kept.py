"""What an open study keeps beside its marks: its inputs, the analyst's choices, and its results."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from qgis.core import QgsProject

from .contents import Contents
from .inputs import ROLES, Inputs
from .jobs import Jobs
from .links import Links, link_key
from .records import read_record, write_records
from .results import Results
from .store import Study
from .whole_counts import WholeCounts

_CHOICES = "choices"


class KeptWork:
    def __init__(self, study: Study, jobs: Jobs, warn: Callable[[str], None]) -> None:
        self._study = study
        self.links, self.contents = Links(study, jobs, warn), Contents(jobs)
        self.results = Results(study)
        self.whole_counts = WholeCounts(study, self.results, self.contents)

    @property
    def has_choices(self) -> bool:
        return bool(read_record(self._study, _CHOICES))

    @staticmethod
    def holds_inputs(keys: set[str]) -> bool:
        return not keys.isdisjoint([_CHOICES, *map(link_key, ROLES)])

    def find_inputs(self) -> Inputs | None:
        """Their layers are added to the project if need be. None if the study holds no choices."""
        if not (choices := read_record(self._study, _CHOICES)):
            return None
        layers = {role: self.links.find(role) for role in ROLES}
        found = {role: layer.id() for role, layer in layers.items() if layer is not None}
        return Inputs.from_choices(choices).changed(**found)

    def keep_inputs(self, inputs: Inputs, dropped: Iterable[str] = ()) -> None:
        """A layer stays the study's until its role is `dropped`, even if it leaves the project."""
        layer = QgsProject.instance().mapLayer
        links = {
            link_key(role): self.links.record(role, layer(layer_id))
            for role, layer_id in inputs.layer_ids.items()
        }
        gone = dict.fromkeys(map(link_key, dropped))
        write_records(self._study, {_CHOICES: inputs.choices, **gone, **links})

    def lost(self, inputs: Inputs) -> dict[str, str]:
        """By role, the names of the study's layers that the project lacks."""
        names = {role: self.links.name(role) for role in ROLES if role not in inputs.layer_ids}
        return {role: name for role, name in names.items() if name}

    def update(self, inputs: Inputs) -> None:
        self.contents.update(inputs)
        self.whole_counts.update(inputs)

    def read_again(self) -> None:
        self.contents.forget()
        self.links.copy_again()
