"""Whether a photo shows enough of a road for its count to be of use."""

from __future__ import annotations

from math import isnan, nan, sqrt

from ..language import tr
from ..units import units

USEFUL_ERROR = 0.3  # of sampling alone, which is 1 / √(expected vehicles)


def too_few_vehicles(vehicles: int, length_m: float, photo_aadt: float, ground_aadt: float) -> str:
    """Advice, or "" if the length will do. Either AADT may be NaN.

    It goes by the vehicles that the ground counts expect, as a count that is high by chance would
    otherwise pass.
    """
    expected = vehicles * ground_aadt / photo_aadt if photo_aadt > 0 else nan
    expected = vehicles if isnan(expected) else expected
    if not 0 < expected < 1 / USEFUL_ERROR**2:
        return ""
    message = tr(
        "Too few vehicles: chance alone gives ±{error:.0%}. About {length} of this road would do."
    )
    unit = units().short
    needed = round(unit.shown(length_m / expected / USEFUL_ERROR**2), -1)
    return message.format(error=1 / sqrt(expected), length=unit.text(unit.stored(needed)))
