"""The toolbox's dialog for our algorithms: it opens filled in, and in the analyst's units."""
