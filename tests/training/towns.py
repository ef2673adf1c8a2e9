"""The NAIP town tiles, labelled by an earlier network, the publishers' trees and other years."""

import csv
from collections import defaultdict

import cv2
import numpy as np
import torch
from PIL import Image

from aerial_aadt.core.detection.network import PIXEL_M, normalised
from aerial_aadt.core.detection.vehicles import distinct, from_cells, places

from . import labelled, scenes
from .drawn import SCENE_M

FOLDER = labelled.TRAINING / "naip_towns"
TILE_M = 0.6
# Scores. A proposal that is neither a vehicle nor clutter is left unknown.
NOTHING, FAINT, VEHICLE, SURE = 0.28, 0.48, 0.55, 0.68
ALIKE = 0.75  # the correlation with every other year of something that stays put
TREE_M = 2.0
_PATCH, _SLACK = 11, 4  # pixels
# Model-labelled: left, top, right and bottom of parts of these sites that are open land.
OPEN_LAND = {
    "palm_springs_25": [(0, 0, 256, 195)],
    "palm_springs_27": [(110, 0, 256, 100)],
    "palm_springs_56": [(130, 0, 215, 110), (0, 125, 110, 256)],
    "palm_springs_60": [(0, 0, 256, 100)],
    "palm_springs_68": [(120, 0, 235, 165)],
    "palm_springs_69": [(0, 95, 250, 215)],
    "palm_springs_76": [(0, 0, 256, 256)],
    "palm_springs_80": [(40, 0, 256, 220)],
    "palm_springs_81": [(105, 0, 256, 256)],
    "claremont_11": [(0, 0, 256, 140)],
    "claremont_44": [(0, 0, 256, 155)],
    "riverside_72": [(30, 0, 256, 225)],
    "long_beach_62": [(0, 0, 100, 256)],
}


def open_land():
    """Scrub, washes and grass with no vehicle, in every year."""
    for path in sorted(FOLDER.glob("*.tif")):
        for box in OPEN_LAND.get(labelled.site_of(path), ()):
            yield np.array(Image.open(path).crop(box))


@torch.no_grad()
def proposals(network, tile):
    """From the mean of three views, which is steadier than any one."""
    pixels = cv2.resize(tile, None, None, *[TILE_M / PIXEL_M] * 2, cv2.INTER_CUBIC)
    pixels = normalised(pixels.astype(np.float32), tile.mean())
    pixels = np.pad(pixels, [(0, -len(pixels) % 8)] * 2 + [(0, 0)])

    def cells(view):
        inputs = torch.from_numpy(view.copy())[None].permute(0, 3, 1, 2)
        return network(inputs)[0].permute(1, 2, 0).numpy()

    turned = cells(pixels[::-1, ::-1])[::-1, ::-1] * [1, -1, -1, 1, 1, 1]
    mirrored = cells(pixels.swapaxes(0, 1)).swapaxes(0, 1)[..., [0, 2, 1, 3, 4, 5]]
    mean = (cells(pixels) + turned + mirrored * [1, 1, 1, 1, -1, 1]) / 3
    return distinct(from_cells(mean, NOTHING))


def likeness(tile, other, at):
    """The best correlation of the patch at a pixel with another year's, a little shifted."""
    patch = cv2.getRectSubPix(tile, (_PATCH,) * 2, at)
    around = cv2.getRectSubPix(other, (_PATCH + 2 * _SLACK,) * 2, at)
    return cv2.matchTemplate(around, patch, cv2.TM_CCOEFF_NORMED).max()


def judged(found, tile, other_years, trees):
    """Which proposals are vehicles, and which are clutter. Clutter recurs, and traffic does not."""
    pixels = places(found) / TILE_M - 0.5
    recurs = np.array(
        [min((likeness(tile, o, at) for o in other_years), default=0) for at in pixels.tolist()]
    )
    apart = np.linalg.norm(pixels[:, None] - np.reshape(trees, (-1, 2)), axis=2)
    tree, fixed, score = (
        apart.min(axis=1, initial=99) * TILE_M < TREE_M,
        recurs > ALIKE,
        found["score"],
    )
    # A parking space is often filled in every year, so recurring condemns only the faint.
    clutter = (tree & (score < SURE)) | (fixed & (score < FAINT))
    return score > np.where(tree | fixed, SURE, VEHICLE), clutter


def town_scenes(network, every=1):
    """Of one site in `every`."""
    trees, sites = defaultdict(list), defaultdict(dict)
    with (FOLDER / "trees.csv").open() as file:
        for row in csv.DictReader(file):
            trees[row["tile"]].append((float(row["x"]), float(row["y"])))
    for path in sorted(FOLDER.glob("*.tif")):
        sites[labelled.site_of(path)][path.stem] = np.array(Image.open(path))
    for years in list(sites.values())[::every]:
        for name, tile in years.items():
            found = proposals(network, tile)
            others = [each for each in years.values() if each is not tile]
            vehicle, clutter = judged(found, tile, others, trees[name])
            rows = np.column_stack([places(found) / SCENE_M - 0.5, found["length"], found["axis"]])
            pixels = scenes.resampled(tile, TILE_M)
            known = np.ones(pixels.shape[:2], np.uint8)
            for row in rows[~vehicle & ~clutter]:
                scenes.mark(known, row, 0)
            yield scenes.Scene(pixels, rows[vehicle], known, rows[clutter, :2])
