"""How results look: a module for each subject, built from `parts`. These style any AADT layer."""

from .aadt import (
    LABELS_FROM_SCALE,
    UNCERTAINTY_BREAKS,
    UNCERTAINTY_COLOURS,
    VOLUME_COLOURS,
    WIDTHS_MM,
    round_in_attribute_table,
    style_by_aadt,
    style_by_uncertainty,
)
from .parts import NO_ESTIMATE_GREY

__all__ = [
    "LABELS_FROM_SCALE",
    "NO_ESTIMATE_GREY",
    "UNCERTAINTY_BREAKS",
    "UNCERTAINTY_COLOURS",
    "VOLUME_COLOURS",
    "WIDTHS_MM",
    "round_in_attribute_table",
    "style_by_aadt",
    "style_by_uncertainty",
]
