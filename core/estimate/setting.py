"""What a road's figure is for, and by which method."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from ..factors.kriging import Scaling
from ..factors.lookup import FactorLookup
from ..factors.similar import CountedHours, Edited, RoadProfile, SimilarRecorders, profile_of

EDITED = "edited factors used as they stand"
_NOWHERE = np.full(3, np.nan)


class Method(IntEnum):
    RECOMMENDED = 0
    REPORT = 1
    REPORT_FIXED = 2


@dataclass
class Setting:
    """On a `two_way` road, evidence of one direction is doubled. `place_km` is as by `in_space`.

    `signals` is None where the user has not said whether the road has traffic signals. `lanes` are
    those of the whole road, by the road layer.
    """

    lookup: FactorLookup
    group: str
    year: int
    method: Method
    two_way: bool = True
    place_km: np.ndarray = field(default_factory=_NOWHERE.copy)
    signals: bool | None = None
    lanes: float = np.nan

    @property
    def recommended(self) -> bool:
        return self.method == Method.RECOMMENDED

    def profile(
        self, day: np.ndarray | None = None, volumes: np.ndarray | None = None
    ) -> RoadProfile:
        return profile_of(self.lookup.own_group(self.group), self.place_km, day, volumes)

    def volume_scaling(
        self, road: RoadProfile, hours: CountedHours, variance: float, notes: list[str]
    ) -> Scaling | None:
        return self._scaling(lambda similar: similar.volume(road, hours, variance), notes)

    def growth_scaling(
        self, road: RoadProfile, years: tuple[int, int], variance: float, notes: list[str]
    ) -> Scaling | None:
        return self._scaling(lambda similar: similar.growth(road, *years, variance), notes)

    def _scaling(
        self, ask: Callable[[SimilarRecorders], Scaling | None], notes: list[str]
    ) -> Scaling | None:
        """What similar recorders say, if the method listens to them and the analyst has not."""
        if not (self.recommended and self.lookup.similar):
            return None
        try:
            return ask(self.lookup.similar)
        except Edited:
            notes.append(EDITED)
            return None
