"""General readers of counts over one grid of cells."""
