"""The detector's false vehicles on one road, which depend on whether cars park along it."""

from __future__ import annotations

from ..detection.quality import COARSEST_M, false_per_km

_NO_CURB_PARKING_KMH = 70.0  # about 45 mph


def false_km_on_road(false_km: float, speed_kmh: float) -> float:
    """From the rate where nobody parks. A slow road adds standing cars that pass for traffic."""
    standing = false_per_km(COARSEST_M) - false_per_km(COARSEST_M, curb_parking=False)
    return round(false_km + standing * (speed_kmh < _NO_CURB_PARKING_KMH), 3)
