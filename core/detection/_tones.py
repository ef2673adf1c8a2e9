"""Takes out haze, a sensor's dark level and a color cast. An ordinary photo is left as it is."""

from __future__ import annotations

import numpy as np

_COLOR_SAMPLES = 3_000
_EXTREME_PERCENT = 0.1
_PALEST_SHADOW = 0.4  # over the brightest spots, on a clear day
# A cast is taken out in part from the first of these tints, in natural logarithms, and wholly
# from the second.
_CAST, _MOST_CAST = (0.02, 0.08), 0.35
_NEUTRAL_PERCENT = 2  # as much as a narrow road covers of a tile
_MOST_GAIN = 4.0  # or the noise on plain ground would get the contrast of a car


def corrected(pixels: np.ndarray, lit: np.ndarray) -> tuple[np.ndarray, float]:
    """Pixels as (rows, columns, 3), and their mean brightness. `lit` is a sample of them."""
    dark = dark_level(lit[::3])
    gains = _white_balance(np.maximum(lit[:: len(lit) // _COLOR_SAMPLES + 1] - dark, 1e-9))
    if not dark and (gains == 1).all():
        return pixels, float(lit.mean())
    return (pixels - dark) * gains, float(((lit - dark) * gains).mean())


def dark_level(lit: np.ndarray) -> float:
    """What to take from every band, if even the darkest and the brightest spots are much alike."""
    extremes = [_EXTREME_PERCENT, 100 - _EXTREME_PERCENT]
    darkest, brightest = np.percentile(lit @ np.full(3, 1 / 3, np.float32), extremes)
    level = (darkest - _PALEST_SHADOW * brightest) / (1 - _PALEST_SHADOW)
    return float(max(min(level, brightest * (1 - 1 / _MOST_GAIN)), 0))


def _white_balance(lit: np.ndarray) -> np.ndarray:
    """Each band's gain, from yellow to blue only, as green is far more often grass than a cast.

    Soil is yellow too, so there is a cast only if hardly anything is neutral.
    """
    warmth, light = np.log(lit[:, 0] / lit[:, 2]) / 2, lit.sum(axis=1)
    low, high = np.percentile(warmth, [_NEUTRAL_PERCENT, 100 - _NEUTRAL_PERCENT])
    share = np.interp(max(low, -high), _CAST, (0, 1))
    white = np.median(warmth[light >= np.percentile(light, 95)]).clip(-_MOST_CAST, _MOST_CAST)
    return np.exp(share * white * np.array([-1, 0, 1])).astype(np.float32)
