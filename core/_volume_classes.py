"""The classes of AADT on every map, so that two places or two years can be compared."""

from __future__ import annotations

from collections.abc import Sequence
from math import floor, log10
from typing import NamedTuple

from .language import tr


class VolumeClass(NamedTuple):
    """From `low` vehicles a day, up to the next class."""

    low: int
    color: str
    width_mm: float


# Viridis, without the yellow end that vanishes on a white map. Lightness alone orders the
# classes, so they hold for every kind of color vision, and in a gray print.
VOLUME_CLASSES = (
    VolumeClass(0, "#9fd08a", 0.25),
    VolumeClass(500, "#5ec962", 0.4),
    VolumeClass(2000, "#28ae80", 0.6),
    VolumeClass(5000, "#21918c", 0.85),
    VolumeClass(10_000, "#2c728e", 1.15),
    VolumeClass(25_000, "#3b528b", 1.5),
    VolumeClass(50_000, "#472d7b", 1.9),
    VolumeClass(100_000, "#33013f", 2.4),
)
VOLUME_BREAKS = tuple(each.low for each in VOLUME_CLASSES[1:])
NO_ESTIMATE_GREY = "#a8a8a8"


def band_labels(breaks: Sequence[float], form: str = "{:,.0f}") -> list[str]:
    """From "Under 500" to "100,000 and over". `form` writes a break."""
    texts = [form.format(each) for each in breaks]
    under = [tr("Under {n}").format(n=each) for each in texts[:1]]
    between = [f"{low} – {high}" for low, high in zip(texts, texts[1:])]
    return [*under, *between, tr("{n} and over").format(n=texts[-1] if texts else form.format(0))]


def round_down(length: float) -> float:
    """To 1, 2 or 5 times a power of ten, for a scale bar."""
    power = 10.0 ** floor(log10(length))
    return max(step * power for step in (1, 2, 5) if step * power <= length * 1.001)
