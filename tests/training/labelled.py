"""The labelled photos, by scene, and the folds that leave whole scenes out."""

import csv
from pathlib import Path

import numpy as np

from support import ROOT

IMAGERY = ROOT.parent / "shared" / "data" / "imagery"
TRAINING = IMAGERY / "training"
# Scene: its photos and their metres a pixel. Three of the Minsk flights show the same square.
SCENES = {
    "Munich street": (["kit_ais/MunichStreet02/*.png"], 0.14),
    "Munich avenue": (["kit_ais/seq_MOS155-179/*.png"], 0.14),
    "Munich junction": (["kit_ais/seq_MOS74-93/*.png"], 0.14),
    "Minsk square": (["minsk_drone/DJI-00760/*.jpg", "minsk_drone/DJI_00??/*.jpg"], 0.07),
    "Minsk avenue": (["minsk_drone/DJI_0762/*.jpg"], 0.07),
}
# Fold: the scenes that its weights never saw.
FOLDS = {
    "a": ("Munich street", "Minsk avenue"),
    "b": ("Munich avenue",),
    "c": ("Munich junction", "Minsk square"),
}
CAR, TRUCK, BUS, MINIBUS = range(4)


def fold_weights(fold):
    return Path(__file__).parent / "folds" / f"{fold}.npz"


def photos(scene):
    return sorted(path for pattern in SCENES[scene][0] for path in IMAGERY.glob(pattern))


def boxes(photo, width, height):
    """Rows of kind, x, y, width and height, for a photo of that size in any unit."""
    rows = np.loadtxt(photo.with_suffix(".txt"), ndmin=2)
    return rows[rows[:, 0] <= MINIBUS] * [1, width, height, width, height]


def marked(folder):
    """Each photo of a folder of `TRAINING`, with its meters a pixel and its rows of labels.csv."""
    with (TRAINING / "labels.csv").open() as labels, (TRAINING / "images.csv").open() as images:
        rows = list(csv.DictReader(labels))
        for image in csv.DictReader(images):
            if image["image"].startswith(f"{folder}/"):
                own = [row for row in rows if row["image"] == image["image"]]
                yield TRAINING / image["image"], float(image["gsd_m"]), own


def numbers(rows, *fields):
    return np.array([[row[field] for field in fields] for row in rows], float)


def site_of(path):
    town, _, number = path.stem.rsplit("_", 2)
    return f"{town}_{number}"
