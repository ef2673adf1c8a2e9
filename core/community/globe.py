"""Names of release 0.2.0 that live in core.roads.graph.globe."""

from ..roads.graph.globe import dot, in_degrees, on_globe, on_ground, unit

__all__ = ["dot", "in_degrees", "on_globe", "on_ground", "unit"]
