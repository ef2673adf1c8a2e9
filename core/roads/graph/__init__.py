"""Lines as a graph: streets from junction to junction, for routing."""
