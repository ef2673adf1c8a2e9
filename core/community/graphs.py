"""Names of release 0.2.0 that live in core.roads.graph.graphs."""

from ..roads.graph.graphs import best_of_each, linked, most_by, spread

__all__ = ["best_of_each", "linked", "most_by", "spread"]
