"""Short straight stretches of road, which can be cut and measured without a map projection."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .attributes import Roads


@dataclass
class Stretches:
    """In order along each part. `middle` and `heading` are as by `in_space`."""

    line: np.ndarray
    part: np.ndarray
    middle: np.ndarray
    heading: np.ndarray
    metres: np.ndarray

    def __len__(self) -> int:
        return len(self.line)

    def cut(self, rows: np.ndarray, start: np.ndarray, end: np.ndarray) -> Stretches:
        """A piece of each of these rows, in metres from its start."""
        shift = (start + end - self.metres[rows]) / 2
        middle = self.middle[rows] + shift[:, None] * self.heading[rows]
        return Stretches(self.line[rows], self.part[rows], middle, self.heading[rows], end - start)


def stretches_of(layers: Sequence[Roads]) -> Stretches:
    """The lines of the layers are numbered in one sequence."""
    columns, lines, parts = [], 0, 0
    for roads in layers:
        index = roads.index
        columns.append(
            (index.line + lines, index.part + parts, index.middle, index.heading, index.metres)
        )
        lines, parts = lines + len(roads), parts + len(roads.lines.line_of_part)
    return Stretches(*map(np.concatenate, zip(*columns)))
