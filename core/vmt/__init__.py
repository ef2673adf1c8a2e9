"""Vehicle-miles travelled: totals with intervals, in which no road counts twice."""
