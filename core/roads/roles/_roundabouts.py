"""Roundabouts that no field names: arcs that together make a small circle."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import ratio, sum_by
from ..attributes import TWO_WAY, Roads
from ..graph.globe import unit
from ..graph.graphs import linked
from ..lines import in_space

WIDEST_RADIUS_M = 45.0
_SAME_CENTRE_M = 8.0


def find_roundabouts(roads: Roads, is_open: np.ndarray) -> np.ndarray:
    lines, size = roads.lines, len(roads)
    line = lines.line_of_part[lines.part]
    short = is_open & (roads.one_way != TWO_WAY) & (lines.lengths < 2 * np.pi * WIDEST_RADIUS_M)
    rows = np.flatnonzero(short[line])
    bend = np.flatnonzero(np.diff(lines.part[rows]) == 0)
    found = np.zeros(size, bool)
    if not len(bend):
        return found
    start, end = in_space(lines.start[rows]), in_space(lines.end[rows])
    heading = unit(end - start)
    up, owner = unit(start[bend + 1]), line[rows[bend]]
    before, after = heading[bend], heading[bend + 1]
    sine = np.einsum("ij,ij->i", np.cross(before, after), up)
    turn = np.arctan2(sine, np.einsum("ij,ij->i", before, after))
    chord = (lines.metres[rows[bend]] + lines.metres[rows[bend + 1]]) / 2
    total = sum_by(owner, turn, size)
    radius = ratio(sum_by(owner, chord, size), total)  # negative for a clockwise arc
    steady = np.abs(total) >= 0.9 * sum_by(owner, np.abs(turn), size)
    steady &= sum_by(owner, np.abs(turn) > np.radians(65), size) == 0
    arcs = np.flatnonzero(steady & (np.abs(radius) <= WIDEST_RADIUS_M))
    inward = np.cross(up, before + after) / 2
    centres = start[bend + 1] + np.nan_to_num(radius)[owner, None] * inward
    centre = sum_by(owner, centres, size)[arcs] / np.bincount(owner, minlength=size)[arcs, None]
    circle = linked(
        len(arcs), *cKDTree(centre).query_pairs(_SAME_CENTRE_M, output_type="ndarray").T
    )
    angle = sum_by(circle, lines.lengths[arcs] / np.abs(radius[arcs]), len(arcs))
    found[arcs] = angle[circle] > 0.85 * 2 * np.pi
    return found
