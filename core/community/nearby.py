"""Names of release 0.2.0 that live in core.roads.graph.nearby."""

from ..roads.graph.nearby import Feet, StreetIndex

__all__ = ["Feet", "StreetIndex"]
