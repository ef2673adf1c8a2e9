"""A simulated drone video: a drifting, turning camera over textured ground, and four vehicles."""

import subprocess

import numpy as np
from scipy import ndimage

SIZE, RATE, PIXEL_M = (480, 270), 5, 0.4
# Metres east at second 0, metres north, and metres a second.
VEHICLES = ((-60, -2, 12), (-35, -2, 12), (-5, -2, 12), (50, 3, -8))


def to_ground(seconds):
    """From a frame's pixels to metres east and north."""
    cos, sin = PIXEL_M * np.cos(0.01 * seconds), PIXEL_M * np.sin(0.01 * seconds)
    centred = np.array([[1, 0, -SIZE[0] / 2], [0, -1, SIZE[1] / 2], [0, 0, 1]])
    return np.array([[cos, -sin, 3 * seconds], [sin, cos, -seconds], [0, 0, 1]]) @ centred


def places(seconds):
    return [(east + speed * seconds, north) for east, north, speed in VEHICLES]


def write_video(path, seconds=4):
    noise = np.random.default_rng(1).normal(size=(700, 700))
    ground = 120 + 130 * ndimage.gaussian_filter(noise, 2)
    rows, columns = np.indices(SIZE[::-1]) + 0.5
    frames = []
    for time in np.arange(seconds * RATE) / RATE:
        east, north, _ = np.tensordot(to_ground(time), [columns, rows, rows**0], 1)
        frame = ndimage.map_coordinates(ground, [350 - north / 0.4, 350 + east / 0.4], order=1)
        frame[np.abs(north) < 6] = 70
        for x, y in places(time):
            frame[(np.abs(east - x) < 2.3) & (np.abs(north - y) < 0.9)] = 250
        frames.append(frame.clip(0, 255).astype(np.uint8).tobytes())
    given = ["-f", "rawvideo", "-pix_fmt", "gray", "-s", "{}x{}".format(*SIZE), "-r", str(RATE)]
    command = [
        "ffmpeg",
        "-v",
        "error",
        *given,
        "-i",
        "-",
        "-c:v",
        "mpeg4",
        "-q:v",
        "2",
        f"file:{path}",
    ]
    subprocess.run(command, input=b"".join(frames), check=True)
    return path
