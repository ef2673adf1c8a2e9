"""Scoring found vehicles against labelled ones, and the labelled photos at any resolution."""

import numpy as np
from osgeo import gdal
from scipy.optimize import linear_sum_assignment
from training.labelled import SCENES, boxes

from aerial_aadt.core.detection.photo import Photo
from aerial_aadt.core.detection.segments import RoadSegments

from .inputs import EAST, NORTH, UTM

MATCH_M = 2.0


def matches(found, labelled, within=MATCH_M):
    """Indices of the most one-to-one pairs that lie within a distance."""
    apart = np.linalg.norm(found[:, None] - labelled, axis=2)
    rows, columns = linear_sum_assignment(np.where(apart <= within, apart, 1e6))
    close = apart[rows, columns] <= within
    return rows[close], columns[close]


class Score:
    """Over several photos."""

    def __init__(self):
        self.photos = []

    def add(self, found, labelled, within=MATCH_M):
        self.photos.append((len(matches(found, labelled, within)[0]), len(found), len(labelled)))

    @property
    def totals(self):
        return np.sum(self.photos, axis=0)

    @property
    def f1(self):
        right, found, labelled = self.totals
        return 2 * right / (found + labelled)

    @property
    def count_error(self):
        return self.totals[1] / self.totals[2] - 1

    @property
    def photo_error(self):
        """The root mean square of each photo's relative count error, weighted by its vehicles."""
        _, found, labelled = np.transpose(self.photos)
        return np.sqrt(np.average((found / labelled - 1) ** 2, weights=labelled))

    def __str__(self):
        return f"F1 {self.f1:.2f}, count {self.count_error:+4.0%}"


def labelled_photo(path, scene, folder, pixel_m=0.15, *, grey=False):
    """A copy with a place in UTM, and its boxes in metres from the top left corner."""
    source = gdal.Open(str(path))
    size_m = np.array([source.RasterXSize, source.RasterYSize]) * SCENES[scene][1]
    width, height = (size_m / pixel_m).round().astype(int).tolist()
    copy = str(folder / f"{path.stem}.tif")
    gdal.Translate(
        copy,
        source,
        width=width,
        height=height,
        resampleAlg="average",
        bandList=[2] if grey else [1, 2, 3],
        outputSRS=UTM,
        outputBounds=[EAST, NORTH, EAST + size_m[0], NORTH - size_m[1]],
    )
    return Photo(copy), boxes(path, *size_m)


def from_corner(photo, vehicles):
    """Found vehicles in metres right of and below the corner of a photo in UTM."""
    places = np.reshape([each[:2] for each in vehicles], (-1, 2))
    return (places - photo.to_map(np.zeros((1, 2)))) * [1, -1]


def road_through(photo, line, width_m=np.nan):
    points = photo.to_degrees(np.array(line, float))
    return RoadSegments(points[:-1], points[1:], np.full(len(line) - 1, width_m))
