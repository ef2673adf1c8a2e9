"""How far the detector can be trusted. docs/figures/detection.md has the measurements."""

from __future__ import annotations

LEAST_SCORE = 0.5
# A proposal that scores under this is worth the analyst's look.
DOUBTFUL_SCORE = 0.65
# A little over 0.6 m, as a nominal 0.6 m grid is seldom exactly that on the ground.
COARSEST_M = 0.7
# Metres a pixel, and the root mean square relative error of one photo's count.
_COUNT_ERRORS = ((0.15, 0.16), (0.3, 0.18), (0.6, 0.23))


def count_error(pixel_m: float) -> float:
    """The relative error of an unreviewed count, for the snapshots column `count_cv`."""
    size = min(max(pixel_m, _COUNT_ERRORS[0][0]), COARSEST_M)
    (fine, low), (coarse, high) = _COUNT_ERRORS[:2] if size <= 0.3 else _COUNT_ERRORS[1:]
    return low + (high - low) * (size - fine) / (coarse - fine)
