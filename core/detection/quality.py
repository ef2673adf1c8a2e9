"""How far the detector can be trusted. docs/figures/detection.md has the measurements."""

from __future__ import annotations

LEAST_SCORE = 0.5
# A proposal that scores under this is worth the analyst's look.
DOUBTFUL_SCORE = 0.65
# A little over 0.6 m, as a nominal 0.6 m grid is seldom exactly that on the ground.
COARSEST_M = 0.7
# Metres a pixel, and the root mean square relative error of one photo's count.
_COUNT_ERRORS = ((0.15, 0.21), (0.3, 0.22), (0.6, 0.22))
# Meters a pixel, and false vehicles a kilometer of road over open land.
_FALSE_PER_KM = ((0.15, 0.32), (0.3, 0.33), (0.6, 0.35))
_STANDING_PER_KM = 2.3  # what side streets add to that


def count_error(pixel_m: float) -> float:
    """The relative error of an unreviewed count, for the snapshots column `count_cv`."""
    return _at_size(_COUNT_ERRORS, pixel_m)


def false_per_km(gsd_m: float, *, curb_parking: bool = True) -> float:
    """The vehicles a kilometer of quiet road that an unreviewed count holds, but are no traffic.

    `gsd_m` is meters a pixel. They are false ones and, on a street with `curb_parking`, standing
    cars that were not marked as parked. It is for the snapshots column `false_km`.
    """
    return _at_size(_FALSE_PER_KM, gsd_m) + _STANDING_PER_KM * curb_parking


def _at_size(measured: tuple[tuple[float, float], ...], pixel_m: float) -> float:
    """Between three measurements. Not by numpy, as this module loads when QGIS starts."""
    size = min(max(pixel_m, measured[0][0]), COARSEST_M)
    (fine, low), (coarse, high) = measured[:2] if size <= measured[1][0] else measured[1:]
    return low + (high - low) * (size - fine) / (coarse - fine)
