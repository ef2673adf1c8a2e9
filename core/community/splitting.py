"""Names of release 0.2.0 that live in core.roads.graph.splitting."""

from ..roads.graph.splitting import MOST_KILOMETRES, RoadLines, split_at_junctions

__all__ = ["MOST_KILOMETRES", "RoadLines", "split_at_junctions"]
