"""Names of release 0.2.0 that live in core.roads.stretches."""

from ..roads.stretches import Stretches, stretches_of

__all__ = ["Stretches", "stretches_of"]
