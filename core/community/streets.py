"""Names of release 0.2.0 that live in core.roads.graph.streets."""

from ..roads.graph.streets import SAME_PLACE_M, Streets, Track

__all__ = ["SAME_PLACE_M", "Streets", "Track"]
