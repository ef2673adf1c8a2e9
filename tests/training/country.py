"""Simulated open country and truck yards: scrub, fields, tracks and farm clutter."""

import cv2
import numpy as np

from .clutter import Land
from .drawn import SCENE_M, Canvas, glass, load, paint
from .roadway import SIDE, mottle
from .scenes import composited, paste, sunlight

EXTENT_M = SIDE * SCENE_M
# Sand, dry grass, red earth, plowed earth, pasture, crops, gravel and snow.
SOILS = np.array(
    [
        (0.74, 0.68, 0.58),
        (0.6, 0.55, 0.4),
        (0.58, 0.43, 0.33),
        (0.36, 0.3, 0.25),
        (0.36, 0.42, 0.26),
        (0.2, 0.32, 0.18),
        (0.55, 0.54, 0.52),
        (0.82, 0.83, 0.85),
    ]
)


def soil(rng):
    color = SOILS[rng.integers(len(SOILS))] * rng.uniform(0.8, 1.15) * rng.normal(1, 0.03, 3)
    return color.astype(np.float32)


def ground(rng):
    """8-bit bare earth or a field, mottled at every scale."""
    blend = np.clip(mottle(rng, *rng.integers(2, 30, 2)) * rng.uniform(0, 2), 0, 1)
    texture = sum(mottle(rng, n, n) * rng.uniform(0, 0.09) for n in (12, 45, 130, 300))
    if rng.random() < 0.3:  # furrows
        texture += mottle(rng, rng.integers(60, 250), 3) * rng.uniform(0.03, 0.15)
    first = soil(rng)
    second = soil(rng) if rng.random() < 0.4 else first * rng.uniform(0.7, 1.2)
    return cv2.convertScaleAbs((first + blend * (second - first)) * np.exp(texture), alpha=255)


def with_shrubs(rng, pixels, sun):
    """Ragged bushes, trees or rocks of one kind, with their shadows."""
    cover = np.zeros((SIDE, SIDE), np.float32)
    radius = np.exp(rng.uniform(np.log(0.4), np.log(2.4))) / SCENE_M
    for x, y in rng.uniform(0, SIDE, (int(rng.uniform(0.1, 1) * 3500 / radius**1.5), 2)):
        axes = (radius * rng.lognormal(0, 0.35) * rng.uniform(0.7, 1.4, 2)).astype(int) + 1
        cv2.ellipse(cover, (int(x), int(y)), axes.tolist(), rng.uniform(0, 180), 0, 360, 1, -1)
    ragged = 1 + mottle(rng, 170, 170)[..., 0] * rng.uniform(0.05, 0.4)
    cover = np.clip(
        (cv2.GaussianBlur(cover, (0, 0), 1.5) * ragged - 0.3) * rng.uniform(1.5, 5), 0, 1
    )
    slide = np.column_stack([np.eye(2), np.array(sun[:2]) * radius * rng.uniform(0.6, 1.8)])
    shade = cv2.warpAffine(cover, slide, (SIDE, SIDE))[..., None]
    color = np.float32([rng.uniform(0.65, 1.25), 1, rng.uniform(0.6, 1)]) * rng.uniform(25, 125)
    if rng.random() < 0.15:  # rocks
        color = soil(rng) * 280
    leaves = color * np.exp(mottle(rng, *[rng.integers(90, 260)] * 2) * rng.uniform(0.05, 0.3))
    shaded = pixels * (1 - shade * sun[2])
    return cv2.convertScaleAbs(shaded + cover[..., None] * (leaves - shaded))


def _farmyard(rng, land):
    """Sheds, tanks, bales, heaps and fences. None has both the size and the shape of a car."""
    turn = np.exp(1j * rng.uniform(0, 7))
    for _ in range(rng.integers(2, 12)):
        place, color, kind = land.anywhere(), paint(rng), rng.integers(5)
        if kind == 0:
            length, width = rng.uniform(3, 9), rng.uniform(3.2, 6)
            land.block(place, turn, length, width, color, rng.uniform(1, 3))
            half = place + turn * 1j * width / 4
            land.block(half, turn, length, width / 2, color * rng.uniform(0.6, 1))
        elif kind == 1:
            ring = np.exp(1j * np.linspace(0, 6.3, 14)) * rng.uniform(0.7, 2.8)
            land.shape(place + ring, color, rng.uniform(0, 3))
        elif kind == 2:
            size, step = rng.uniform(0.8, (2.4, 1.5)), rng.uniform(1.5, 6)
            for at in range(rng.integers(1, 8)):
                land.block(place + turn * 1j * at * step, turn, *size, color, 1)
        elif kind == 3:
            for _ in range(rng.integers(3, 14)):
                lean, size = np.exp(1j * rng.uniform(0, 7)), rng.uniform(0.2, (3, 1))
                land.block(place + complex(*rng.normal(0, 1.4, 2)), lean, *size, paint(rng), 0.4)
        else:
            land.block(place, turn * 1j, rng.uniform(4, 60), rng.uniform(0.1, 0.7), color, 1)
    if rng.random() < 0.4:
        land.building(turn)


def _lane(rng, land):
    """A track or a two-lane road along x. Returns its lanes' y in meters."""
    middle, paved = EXTENT_M / 2 * (1 + 1j), rng.random() < 0.55
    width = rng.uniform(5.5, 9) if paved else rng.uniform(3, 7)
    color = rng.uniform(0.15, 0.65) * rng.normal(1, 0.02, 3) if paved else soil(rng) * 1.15
    land.block(middle, 1, 2 * EXTENT_M, width + rng.uniform(0, 4), soil(rng))
    land.block(middle, 1, 2 * EXTENT_M, width, color)
    for y in (-0.45, 0, 0.45) if paved and rng.random() < 0.7 else ():
        land.block(middle + 1j * y * width, 1, 2 * EXTENT_M, 0.1, (0.85, 0.8, 0.8 if y else 0.4))
    return middle.imag + np.array([-1, 1] if width > 5 else [0]) * width / 4


def countryside(rng, pixels, pick):
    """Open land, a farm or a minor road on `pixels`, with vehicles on and off the pavement."""
    sun, lanes, vehicles = sunlight(rng), [], []
    for _ in range(rng.choice(3, p=[0.2, 0.5, 0.3])):
        pixels = with_shrubs(rng, pixels, sun)
    land = Land(rng, pixels)
    land.sun = complex(*sun[:2])
    land.shade = pixels.mean() / 255 * (1 - sun[2]) * np.array([0.9, 1, 1.15])
    if rng.random() < 0.6:
        _farmyard(rng, land)
    if rng.random() < 0.55:
        lanes = _lane(rng, land)
    picture = cv2.resize(land.image, (SIDE, SIDE), interpolation=cv2.INTER_AREA) / np.float32(255)
    picture *= 1 + mottle(rng, 150, 150) * rng.uniform(0, 0.05)
    for _ in range(rng.integers(3, 16)):
        sprite, (x, y), angle = pick(), rng.uniform(10, SIDE - 10, 2), rng.uniform(0, 7)
        if len(lanes) and rng.random() < 0.5:
            y, angle = rng.choice(lanes) / SCENE_M, np.pi * rng.integers(2)
        room = (np.hypot(x - v[0], y - v[1]) * SCENE_M - v[2] / 2 for v in vehicles)
        if min(room, default=99) > sprite.length / 2 + 0.5:
            paste(picture, sprite, x, y, angle, sun)
            vehicles.append((x, y, sprite.length, angle))
    return composited(picture, vehicles)


def yard(rng, pixels, pick):
    """Trucks and buses side by side on gravel or asphalt."""
    picture, sun, vehicles = pixels / np.float32(255), sunlight(rng), []
    tone = soil(rng) if rng.random() < 0.4 else rng.uniform(0.15, 0.65)
    picture[40:-40] = tone * (1 + 0.04 * mottle(rng, 50, 50)[40:-40])
    lean, full = rng.choice([0, rng.uniform(-0.6, 0.6)]), rng.uniform(0.15, 0.8)
    for y in (115, 265):
        for x in np.arange(10, SIDE - 10, rng.uniform(3.4, 5) / SCENE_M / np.cos(lean)):
            if rng.random() < full:
                sprite, angle = pick(), lean + np.pi * rng.choice([-0.5, 0.5])
                paste(picture, sprite, x, y, angle, sun)
                vehicles.append((x, y, sprite.length, angle))
    return composited(picture, vehicles)


def bonneted(rng):
    """A school bus, a shuttle, a motor home or a small box truck: one body behind a short hood."""
    length = rng.choice([rng.uniform(7, 9), rng.uniform(7, 12.5)])
    canvas, hood = Canvas(length), rng.uniform(0.6, 1.7)
    body = np.array([0.9, 0.68, 0.2]) if rng.random() < 0.3 else paint(rng, 0.6)
    canvas.part(0, hood + 1, 2, body, 0.3)
    canvas.part(hood, hood + 0.5, 1.9, glass(rng) + rng.uniform(0, 0.3), 0.1)
    if rng.random() < 0.3:
        load(rng, canvas, hood + 0.9, length)
        return canvas.sprite(rng, 3)
    roof = paint(rng, 0.85)
    canvas.part(hood + 0.4, length, 2.45, body, 0.15)
    canvas.part(hood + 0.6, length - 0.15, 2.2, roof, 0.15)
    for at in rng.uniform(hood + 1, length - 1, rng.integers(4)):
        canvas.part(at, at + 0.7, 0.7, roof * rng.uniform(0.4, 1))
    return canvas.sprite(rng, 3)
