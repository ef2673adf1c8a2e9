"""How little a few recorders can tell about σ."""

from __future__ import annotations

from functools import cache

from scipy.special import ndtri, stdtrit


@cache
def few_recorders_allowance(recorders: float) -> float:
    """What multiplies a variance measured at so many recorders, for a 90% interval to hold.

    It is Student's t over the normal quantile, squared: 1.68 for three recorders and 1.06 for 30.
    Each recorder has many days, so it tells more than one value would, and the degrees of freedom
    are taken as one more than the recorders. With no number of recorders (NaN or 0) it is 1.
    """
    return float(stdtrit(recorders + 1, 0.95) / ndtri(0.95)) ** 2 if recorders > 0 else 1.0
