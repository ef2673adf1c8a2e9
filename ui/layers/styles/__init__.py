"""How results look: a module for each subject, built from `parts`. These style any AADT layer."""

from .aadt import (
    VIEWS,
    VOLUME_COLOURS,
    round_in_attribute_table,
    show_view,
    style_by_aadt,
    style_by_source,
    style_by_uncertainty,
    style_estimate,
)
from .parts import NO_ESTIMATE_GREY

__all__ = [
    "NO_ESTIMATE_GREY",
    "VIEWS",
    "VOLUME_COLOURS",
    "round_in_attribute_table",
    "show_view",
    "style_by_aadt",
    "style_by_source",
    "style_by_uncertainty",
    "style_estimate",
]
