"""Round class breaks for a map of traffic."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

MOST_CLASSES = 8
_STEPS = ((1,), (1, 3), (1, 2, 5), (1, 2, 3, 5), (1, 1.5, 2, 3, 4, 5, 7.5))


def round_breaks(values: Sequence[float]) -> list[float]:
    """The finest series of round numbers that cuts the values into at most MOST_CLASSES.

    The outer 2% at each end are ignored, so that a few odd roads do not use up the classes.
    """
    positive = [value for value in values if value > 0]
    if not positive:
        return []
    low, high = np.percentile(positive, [2, 98])
    for steps in reversed(_STEPS):
        series = [step * 10**power for power in range(9) for step in steps]
        breaks = [each for each in series if low < each <= high and each % 1 == 0]
        if len(breaks) < MOST_CLASSES:
            break
    return breaks or [max((each for each in series if each <= high), default=1)]
