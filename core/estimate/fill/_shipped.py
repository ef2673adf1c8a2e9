"""The levels and slopes that ship with the plugin, for roads with few counts or none around them.

`make road-levels` fits them. resources/road_levels/README.md gives their sources.
"""

from __future__ import annotations

import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from ...roads.road_classes import USUAL_LANES_EACH_WAY, RoadClass

FOLDER = Path(__file__).parents[3] / "resources" / "road_levels"
LEVEL_COLUMNS = ("aadt", "sigma", "aadt_usual_lanes", "sigma_with_lanes", "lane_slope")
AREAS = ("rural", "urban")
TIERS = ("main", "local", "local_without_homes")


@dataclass
class ShippedModel:
    """`levels` has the LEVEL_COLUMNS of each RoadClass in both AREAS, NaN where there are none.

    `slopes` has, for each of the TIERS, every trait's center and its slope in log AADT.
    """

    levels: np.ndarray
    slopes: dict[str, dict[str, tuple[float, float]]]

    def level(
        self, kind: np.ndarray, urban: np.ndarray, lanes: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The log of the usual two-way AADT and its σ, or NaN where neither class nor lanes tell.

        `urban` runs from 0 to 1, and `lanes` are of both directions. Either may be NaN.
        """
        aadt, sigma, with_lanes, sigma_with_lanes, slope = self.levels[kind].T
        has_lanes = ~np.isnan(lanes + slope)
        wider = np.log(np.clip(lanes, 2, 12) / (2 * USUAL_LANES_EACH_WAY[kind]))
        rural, town = np.where(has_lanes, np.log(with_lanes) + slope * wider, np.log(aadt))
        variances = np.where(has_lanes, sigma_with_lanes, sigma) ** 2
        # Six lanes are built where traffic is a city's, whatever the area is called.
        share = np.where(np.isnan(urban), np.where(lanes >= 6, 1, 0.5), urban)
        variance = (1 - share) * variances[0] + share * variances[1]
        unsure = (town - rural) ** 2 * share * (1 - share)
        return rural + share * (town - rural), np.sqrt(variance + unsure)


@cache
def shipped_model() -> ShippedModel:
    levels = np.full((len(RoadClass), len(AREAS), len(LEVEL_COLUMNS)), np.nan)
    for row in _rows("levels.csv"):
        kind = RoadClass[row["road_class"].upper().replace(" ", "_")]
        levels[kind, AREAS.index(row["area"])] = [
            float(row[name] or "nan") for name in LEVEL_COLUMNS
        ]
    slopes: dict[str, dict[str, tuple[float, float]]] = {tier: {} for tier in TIERS}
    for row in _rows("slopes.csv"):
        slopes[row["tier"]][row["trait"]] = float(row["center"]), float(row["slope"])
    return ShippedModel(levels, slopes)


def _rows(name: str) -> list[dict[str, str]]:
    with (FOLDER / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
