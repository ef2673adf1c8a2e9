"""Simulated land beside a road: roofs, dormers, walls and bushes, which resemble vehicles."""

import cv2
import numpy as np

from .drawn import SCENE_M, paint
from .roadway import mottle

FINE = 2
METRE = FINE / SCENE_M
ROOFS = np.array([(0.72, 0.38, 0.28), (0.45, 0.36, 0.33), (0.4, 0.4, 0.42), (0.8, 0.78, 0.74)])


class Land:
    def __init__(self, rng, pixels):
        self.rng, self.side = rng, len(pixels)
        self.image = cv2.resize(pixels, None, fx=FINE, fy=FINE)
        self.sun = complex(*rng.normal(0, 0.45, 2))
        self.shade = rng.uniform(0.08, 0.3) * np.array([0.9, 1, 1.2])

    def anywhere(self):
        return complex(*self.rng.uniform(0, self.side * SCENE_M, 2))

    def shape(self, corners, colour, height=0):
        """Corners are complex numbers, in metres. A raised shape casts a shadow."""
        if height:
            self.shape(np.append(corners, corners + self.sun * height), self.shade)
        points = (np.column_stack([corners.real, corners.imag]) * METRE).astype(np.int32)
        colour = np.clip(np.broadcast_to(colour, 3) * 255, 0, 255).tolist()
        cv2.fillConvexPoly(self.image, cv2.convexHull(points), colour)

    def block(self, centre, turn, length, width, colour, height=0):
        corners = np.array([-1, 1, 1, -1]) * length + 1j * np.array([-1, -1, 1, 1]) * width
        self.shape(centre + turn * corners / 2, colour, height)

    def building(self, turn):
        rng, centre = self.rng, self.anywhere()
        length, width = rng.uniform(9, 50), rng.uniform(6, 20)
        roof = ROOFS[rng.integers(4)] * rng.uniform(0.6, 1.25) * rng.normal(1, 0.03, 3)
        if rng.random() < 0.4:  # a wall seen aslant, with its windows
            wall = centre + turn * 1j * (width / 2 + 1.5)
            self.block(wall, turn, length, 3.5, rng.uniform(0.4, 1))
            for at in np.arange(1 - length / 2, length / 2, rng.uniform(1.8, 4)):
                self.block(wall + turn * at, turn, 1.1, 1.3, self.shade)
        self.block(centre, turn, length, width, roof * rng.uniform(0.7, 1.3), rng.uniform(2, 9))
        self.block(centre, turn, length - 0.8, width - 0.8, roof)
        if rng.random() < 0.6:
            self.block(centre + turn * 1j * width / 4, turn, length, width / 2, roof * 0.75)
        if rng.random() < 0.3:  # seams
            for at in np.arange(-length / 2, length / 2, rng.uniform(0.6, 2.5)):
                self.block(centre + turn * at, turn, 0.1, width, roof * 0.75)
        for _ in range(rng.integers(1, 5)):  # rows of dormers, skylights, panels and vents
            size, colour = rng.uniform(0.6, (2.4, 4.2)), paint(rng, 0.4)
            across, height = rng.uniform(-0.35, 0.35) * width, rng.choice([0, 0.6, 1.5])
            step, rim = size[0] + rng.choice([0.3, 1, 4, 12]), rng.random() < 0.3
            for at in np.arange(rng.uniform(-0.45, 0.2) * length, length * 0.45, step):
                place = centre + turn * complex(at, across)
                self.block(place, turn, *size, colour, height)
                if rim:
                    self.block(place, turn, *(size * 0.6), colour * 0.4)

    def strip(self, turn):
        """A wall, hedge, planter or stairwell."""
        rng, centre = self.rng, self.anywhere()
        length, width = rng.uniform(5, 40), rng.choice([0.4, 0.9, rng.uniform(3.2, 5)])
        self.block(centre, turn, length, width, paint(rng, 0.3), rng.uniform(0, 1.5))
        if width > 3:
            self.block(
                centre, turn, length - 1, width - 1, rng.uniform(0.1, 0.4) + rng.normal(0, 0.03, 3)
            )

    def bushes(self):
        rng, centre = self.rng, self.anywhere()
        green = np.array([rng.uniform(0.6, 1.1), 1, rng.uniform(0.5, 0.9)]) * rng.uniform(0.15, 0.5)
        radius = rng.uniform(0.5, 2.2)
        for _ in range(rng.integers(1, 12)):
            ring = np.exp(1j * rng.uniform(0, 7, 9)) * radius * rng.uniform(0.6, 1.3, 9)
            self.shape(
                centre + complex(*rng.normal(0, 5, 2)) + ring, green * rng.uniform(0.7, 1.3), radius
            )

    def pole(self):
        """A lamp post or a person."""
        rng = self.rng
        self.block(self.anywhere(), 1, *rng.uniform(0.2, 0.8, 2), paint(rng), rng.choice([1.7, 9]))


def scrub(rng, pixels):
    """Rough ground, whose blotches are as large as a car's parts."""
    ground = pixels.mean(axis=(0, 1), dtype=np.float32)
    for _ in range(2):
        cells = rng.integers(25, 160, 2) if rng.random() < 0.3 else [rng.integers(25, 160)] * 2
        ground = ground * np.exp(mottle(rng, *cells) * np.float32(rng.uniform(0, 0.22)))
    return cv2.convertScaleAbs(ground)


def cluttered(rng, pixels):
    """A square 8-bit picture with things built and planted on it."""
    land, turn = Land(rng, pixels), np.exp(1j * rng.choice([0, rng.uniform(0, 7)]))
    if rng.random() < 0.5:  # paved
        land.block(land.anywhere(), turn, 90, 70, rng.uniform(0.25, 0.8) * rng.normal(1, 0.03, 3))
    for _ in range(rng.integers(2, 9)):
        land.strip(turn * rng.choice([1, 1j]))
        land.bushes()
        for _ in range(3):
            land.pole()
    for _ in range(rng.integers(2, 8)):
        land.building(turn * rng.choice([1, 1j]))
    picture = cv2.resize(land.image, pixels.shape[:2], interpolation=cv2.INTER_AREA).astype(
        np.float32
    )
    for cells in (10, 70, 200):
        picture *= 1 + mottle(rng, cells, cells, land.side) * np.float32(rng.uniform(0, 0.06))
    return cv2.convertScaleAbs(picture)
