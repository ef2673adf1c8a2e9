import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely.geometry import LineString, Point

from aerial_aadt.core.roads.index import LineIndex
from aerial_aadt.core.roads.lines import lines_from

DEGREE_M = 111_319.49  # of longitude on the WGS 84 equator
DEGREES_M = (DEGREE_M, 110_574.27)  # and of latitude there


def test_lengths_add_parts_but_not_the_gap_between_them():
    parts = [np.array([[0, 0], [1, 0]]), np.array([[5, 0], [5.5, 0], [5.5, 0], [6, 0]])]
    assert lines_from([parts, []]).lengths == pytest.approx([2 * DEGREE_M, 0])


def test_a_line_across_the_date_line_goes_the_short_way():
    lines = lines_from([[np.array([[179.99, 0], [-179.99, 0]])]])
    assert lines.lengths == pytest.approx([0.02 * DEGREE_M])
    assert LineIndex(lines).snap(np.array([[180, 0.0001]]), 50)[0][0][1] == pytest.approx(
        11.1, abs=0.1
    )


@given(st.integers(0, 10_000))
def test_snapping_agrees_with_shapely(seed):
    random = np.random.default_rng(seed)
    shapes, points = random.uniform(0, 1500, (6, 4, 2)), random.uniform(0, 1500, (8, 2))
    index = LineIndex(lines_from([[shape / DEGREES_M] for shape in shapes]))
    for point, near in zip(points, index.snap(points / DEGREES_M, 120)):
        distances = [LineString(shape).distance(Point(point)) for shape in shapes]
        nearest = dict(near)
        for line, metres in enumerate(distances):
            assert nearest.get(line, 120) == pytest.approx(min(metres, 120), abs=0.05)
