"""Mappings from a photo's pixels to the map, and their least-squares fits.

A pixel position is a column and a row, from the top left corner of the top left pixel.
"""

from __future__ import annotations

import json
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
from scipy.optimize import least_squares

from .lens import Lens

FARTHEST_OVER_NEAREST = 6  # ground further off in an oblique photo is too smeared to use
_LINEAR = np.array([[0.0, 1, 0, 0, 0, 0], [0, 0, 1, 0, 0, 0]])


class TransformKind(IntEnum):
    SIMILARITY = 0
    AFFINE = 1
    PROJECTIVE = 2
    SECOND_ORDER = 3
    AUTOMATIC = 4


POINTS_NEEDED = {
    TransformKind.SIMILARITY: 2,
    TransformKind.AFFINE: 3,
    TransformKind.PROJECTIVE: 4,
    TransformKind.SECOND_ORDER: 6,
}


@dataclass(frozen=True)
class Transform:
    """Any `lens` undone, a 3 × 3 `matrix`, then 2 × 6 `terms` of 1, x, y, x², xy and y²."""

    matrix: np.ndarray
    terms: np.ndarray
    lens: Lens | None = None

    @classmethod
    def projective(cls, matrix: np.ndarray) -> Transform:
        """The matrix's last row must be positive on the ground, and negative in the sky."""
        return cls(matrix, _LINEAR)

    def to_map(self, pixels: np.ndarray) -> np.ndarray:
        return _powers(_projected(self.matrix, self._straightened(pixels))) @ self.terms.T

    def to_pixels(self, xy: np.ndarray) -> np.ndarray:
        """NaN where no pixel shows the place."""
        inner = np.linalg.solve(self.terms[:, 1:3], (xy - self.terms[:, 0]).T).T
        if self.terms[:, 3:].any():
            inner = self._refined(inner, xy)
        pixels = _projected(np.linalg.inv(self.matrix), inner)
        return self.lens.bent(pixels) if self.lens else pixels

    def then(self, linear: np.ndarray, shift: np.ndarray) -> Transform:
        terms = linear @ self.terms
        terms[:, 0] += shift
        return replace(self, terms=terms)

    def after(self, matrix: np.ndarray) -> Transform:
        """For pixels that `matrix` takes to this transform's own."""
        return Transform(self.matrix @ matrix, self.terms, self.lens and self.lens.after(matrix))

    def steps(self, pixels: np.ndarray) -> np.ndarray:
        """At each position, the 2 × 2 matrix of map units for a step of one column and one row."""
        here = self.to_map(pixels)
        return np.stack([self.to_map(pixels + step) - here for step in np.eye(2)], axis=2)

    def outline(self, width: int, height: int) -> np.ndarray:
        """Positions round the usable part of the photo: all of it, unless it nears the horizon."""
        ring = self._border(width, height)
        spare = self._nearness(ring) - self._nearness(ring).max() / FARTHEST_OVER_NEAREST
        kept = []
        for at in range(len(ring) - 1):
            if spare[at] >= 0:
                kept.append(ring[at])
            if spare[at] * spare[at + 1] < 0:
                share = spare[at] / (spare[at] - spare[at + 1])
                kept.append(ring[at] + share * (ring[at + 1] - ring[at]))
        return self.lens.bent(np.array(kept)) if self.lens else _along(kept)

    def is_near(self, columns: np.ndarray, rows: np.ndarray, size: tuple[int, int]) -> np.ndarray:
        """Which positions on a photo of this size are not too close to the horizon to use."""
        border = self._nearness(self._border(*size))
        least = border.max() / FARTHEST_OVER_NEAREST
        if border.min() >= least:
            return np.ones(len(columns), bool)
        return self._nearness(self._straightened(np.column_stack([columns, rows]))) >= least

    def as_text(self) -> str:
        lens = (self.lens.to_unit, self.lens.terms) if self.lens else ()
        return json.dumps([each.tolist() for each in (self.matrix, self.terms, *lens)])

    @classmethod
    def from_text(cls, text: str) -> Transform:
        matrix, terms, *lens = map(np.array, json.loads(text))
        return cls(matrix, terms, Lens(*lens) if lens else None)

    def _straightened(self, pixels: np.ndarray) -> np.ndarray:
        return self.lens.straightened(pixels) if self.lens else pixels

    def _nearness(self, straightened: np.ndarray) -> np.ndarray:
        return straightened @ self.matrix[2, :2] + self.matrix[2, 2]

    def _border(self, width: int, height: int) -> np.ndarray:
        """A closed ring, straightened. A lens curves its sides."""
        ring = np.array([[0, 0], [width, 0], [width, height], [0, height]], float)
        if self.lens:
            ring = self.lens.straightened(_along(list(ring)))
        return np.vstack([ring, ring[:1]])

    def _refined(self, inner: np.ndarray, xy: np.ndarray) -> np.ndarray:
        """Newton's method on the second-order terms."""
        terms = self.terms
        with np.errstate(all="ignore"):
            for _ in range(12):
                x, y = inner[:, :1], inner[:, 1:]
                a, c = (terms[:, 1] + 2 * terms[:, 3] * x + terms[:, 4] * y).T
                b, d = (terms[:, 2] + terms[:, 4] * x + 2 * terms[:, 5] * y).T
                east, north = (_powers(inner) @ terms.T - xy).T
                step = np.column_stack([d * east - b * north, a * north - c * east])
                step /= (a * d - b * c)[:, None]
                inner = inner - step
            return np.where(np.abs(step).sum(axis=1, keepdims=True) < 1e-6, inner, np.nan)


def least_squares_fit(
    kind: TransformKind, pixels: np.ndarray, metres: np.ndarray
) -> Transform | None:
    """None if the points do not settle a transform of this kind."""
    centre = pixels.mean(axis=0)
    spread = np.sqrt(((pixels - centre) ** 2).sum(axis=1).mean())
    if spread == 0:
        return None
    # Rows run down and northings up, so y is turned over: a similarity does not mirror.
    to_unit = np.array([[1, 0, -centre[0]], [0, -1, centre[1]], [0, 0, spread]]) / spread
    unit = _projected(to_unit, pixels)
    if kind == TransformKind.PROJECTIVE:
        matrix = _homography(unit, metres)
        return None if matrix is None else Transform.projective(matrix @ to_unit)
    terms = np.zeros((2, 6))
    if kind == TransformKind.SIMILARITY:
        source, target = unit @ [1, 1j], metres @ [1, 1j]
        turn = np.vdot(source, target) / np.vdot(source, source)
        shift = target.mean()
        terms[:, :3] = [[shift.real, turn.real, -turn.imag], [shift.imag, turn.imag, turn.real]]
    else:
        used = POINTS_NEEDED[kind]
        solution, _, rank, _ = np.linalg.lstsq(_powers(unit)[:, :used], metres, rcond=2e-3)
        if rank < used:
            return None
        terms[:, :used] = solution.T
    return Transform(to_unit, terms) if np.linalg.det(terms[:, 1:3]) else None


def _homography(unit: np.ndarray, metres: np.ndarray) -> np.ndarray | None:
    centre, spread = metres.mean(axis=0), metres.std(axis=0).max()
    target = (metres - centre) / spread
    if np.linalg.matrix_rank(_equations(unit, unit), tol=5e-3) < 8:
        return None  # all but one of the points are on a line
    start = np.linalg.lstsq(_equations(unit, target), target.T.ravel(), rcond=None)[0]
    whole = np.column_stack([unit, np.ones(len(unit))])

    def misses(values: np.ndarray) -> np.ndarray:
        moved = whole @ np.append(values, 1).reshape(3, 3).T
        return (moved[:, :2] / moved[:, 2:] - target).ravel()

    matrix = np.append(least_squares(misses, start, method="lm").x, 1).reshape(3, 3)
    if (whole @ matrix[2] <= 0).any() or abs(np.linalg.det(matrix)) < 1e-6:
        return None
    return np.array([[spread, 0, centre[0]], [0, spread, centre[1]], [0, 0, 1]]) @ matrix


def _equations(source: np.ndarray, target: np.ndarray) -> np.ndarray:
    whole, nothing = np.column_stack([source, np.ones(len(source))]), np.zeros((len(source), 3))
    return np.block(
        [[whole, nothing, -source * target[:, :1]], [nothing, whole, -source * target[:, 1:]]]
    )


def _along(corners: list[np.ndarray]) -> np.ndarray:
    sides = zip(corners, [*corners[1:], *corners[:1]])
    return np.concatenate([np.linspace(a, b, 16, endpoint=False) for a, b in sides])


def _projected(matrix: np.ndarray, points: np.ndarray) -> np.ndarray:
    moved = points @ matrix[:, :2].T + matrix[:, 2]
    return moved[:, :2] / np.where(moved[:, 2:] > 0, moved[:, 2:], np.nan)


def _powers(points: np.ndarray) -> np.ndarray:
    x, y = points.T
    return np.column_stack([np.ones(len(x)), x, y, x * x, x * y, y * y])


Kind = TransformKind  # its name in release 0.2.0
