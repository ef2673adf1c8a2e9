"""Names of release 0.2.0 that live in core.roads.overlaps."""

from ..roads.overlaps import LEAST_M, PARALLEL, without_repeats

__all__ = ["LEAST_M", "PARALLEL", "without_repeats"]
