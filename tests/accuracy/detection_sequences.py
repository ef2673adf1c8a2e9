"""The 1998 method, a pavement model and parked vehicles, on the KIT sequences."""

import numpy as np
from scipy import ndimage
from shapely.geometry import MultiLineString, Point
from training.labelled import FOLDS, fold_weights, photos

from aerial_aadt.core.detection.background import background_of, clusters, subtract
from aerial_aadt.core.detection.detect import detect
from aerial_aadt.core.detection.repeats import Repeat
from aerial_aadt.core.detection.search import DetectionMethod, DetectionOptions
from aerial_aadt.core.detection.vehicles import places
from aerial_aadt.core.log import Log
from support.scoring import Score, from_corner, labelled_photo, matches, road_through

SEQUENCES = ("Munich street", "Munich avenue", "Munich junction")
# Model-labelled, in metres from the corner: the centreline, then the rows of kerbside parking.
STREETS = {
    "Munich street": ([(0, 24), (180, 28)], [[(60, 12), (134, 16.7)], [(58, 33.4), (143, 37)]]),
    "Munich avenue": ([(0, 35), (247, 38)], [[(77, 25), (247, 29.2)], [(166, 47), (235, 48.5)]]),
}
STREET_WIDTH_M = 26


class Sequence:
    """The middle frame, and five or six others spread over the sequence."""

    def __init__(self, scene, folder):
        frames = [labelled_photo(path, scene, folder) for path in photos(scene)]
        self.scene, (self.photo, self.boxes) = scene, frames[len(frames) // 2]
        picks = np.linspace(0, len(frames) - 1, 6).round().astype(int)
        others = [frames[n] for n in picks if abs(n - len(frames) // 2) > 1]
        self.others = [photo for photo, _ in others]
        self.all_boxes = np.vstack([boxes for _, boxes in frames])
        self.centres = self.boxes[:, 1:3]
        # The frames drift over a whole sequence, so near ones tell which vehicles stand still.
        near = (frames[len(frames) // 2 + step][1] for step in (-2, 2))
        again = np.concatenate([matches(self.centres, boxes[:, 1:3], 1.2)[0] for boxes in near])
        self.stopped = np.isin(np.arange(len(self.centres)), again)
        fold = next(name for name, scenes in FOLDS.items() if scene in scenes)
        self.options = DetectionOptions(weights=fold_weights(fold))
        self.pixels = self.photo.read(self.photo.whole)

    def inside(self, boxes, margin):
        points, result = self.photo.whole.centres(), np.zeros(self.pixels.shape[:2], bool)
        for box in boxes:
            result |= (np.abs(points - box[1:3]) <= box[3:5] / 2 + margin).all(axis=2)
        return result


def three_variants(sequence):
    """Table 3-1: each variant marks as many grey pixels as moving vehicles cover."""
    photo, window = sequence.photo, sequence.photo.whole
    repeats = [Repeat(photo, each, Log()).read(window, sequence.pixels) for each in sequence.others]
    grey = sequence.pixels.mean(axis=2, keepdims=True)
    empty = background_of([sequence.pixels, *repeats]).mean(axis=2, keepdims=True)
    road = sequence.inside(sequence.all_boxes, 1.5) & np.isfinite(empty + grey)[..., 0]
    road &= ~sequence.inside(sequence.boxes[sequence.stopped], 0.5)
    truth = sequence.inside(sequence.boxes[~sequence.stopped], -0.2)[road]
    ranks = grey[road, 0].argsort().argsort()
    # The paper changed its background's brightness too, as another day's would differ.
    for light, background in (
        ("as flown", empty),
        ("simulated other light", 255 * (empty / 255) ** 0.6),
    ):
        mapped = subtract(grey, background, road)[1]
        strengths = [np.abs(ranks - len(ranks) / 2)]
        strengths += [np.abs(grey - each)[road, 0] for each in (background, mapped)]
        shares = "".join(f"{truth[np.argsort(-s)[: truth.sum()]].mean():6.0%}" for s in strengths)
        print(f"  {sequence.scene:16} {light:22}{shares}")


def whole_methods(sequence):
    for method in (DetectionMethod.BACKGROUND, DetectionMethod.NETWORK, DetectionMethod.BOTH):
        options = sequence.options._replace(method=method)
        repeats = () if method == DetectionMethod.NETWORK else sequence.others
        found = from_corner(
            sequence.photo, detect(sequence.photo, Log(), repeats=repeats, options=options)
        )
        score, stopped = Score(), sequence.stopped
        score.add(found, sequence.centres)
        hits = stopped[matches(found, sequence.centres)[1]]
        print(
            f"  {sequence.scene:16} {method.name.lower():11} {score}; moving {(~hits).sum()} of "
            f"{(~stopped).sum()}, stopped {hits.sum()} of {stopped.sum()}"
        )


def pavement_model(sequence):
    """A single photo's own background: the median of 30 m along the road."""
    photo, line = sequence.photo, np.array(STREETS[sequence.scene][0])

    def on_street(points):
        return np.abs(points[..., 1] - np.interp(points[..., 0], *line.T)) < STREET_WIDTH_M / 2

    empty = ndimage.median_filter(np.nan_to_num(sequence.pixels), (1, 121, 1))
    belief, mapped = subtract(sequence.pixels, empty, on_street(photo.whole.centres()))
    for name, found in (
        ("pavement model", places(clusters(belief, sequence.pixels, mapped))),
        ("network", from_corner(photo, detect(photo, Log(), options=sequence.options))),
    ):
        score = Score()
        score.add(found[on_street(found)], sequence.centres[on_street(sequence.centres)])
        print(f"  {sequence.scene:16} {name:15} {score}")


def parked(sequence):
    line, rows = STREETS[sequence.scene]
    truth = np.array([MultiLineString(rows).distance(Point(at)) < 1.3 for at in sequence.centres])
    roads = road_through(sequence.photo, line)
    for name, repeats in (("one photo", ()), ("with repeats", sequence.others)):
        vehicles = detect(
            sequence.photo, Log(), roads=roads, repeats=repeats, options=sequence.options
        )
        found, labelled = matches(from_corner(sequence.photo, vehicles), sequence.centres)
        marked, real = np.array([vehicles[n].parked for n in found], bool), truth[labelled]
        print(
            f"  {sequence.scene:16} {name:13} {marked[real].sum()} of {real.sum()} parked, "
            f"and {marked[~real].sum()} of {(~real).sum()} others"
        )


def compare(folder):
    sequences = [Sequence(scene, folder) for scene in SEQUENCES]
    streets = [each for each in sequences if each.scene in STREETS]
    for title, trial, cases in (
        (
            "Moving vehicles' pixels right: threshold, subtraction, with mapping",
            three_variants,
            sequences,
        ),
        ("Vehicles in the middle frame, by method", whole_methods, sequences),
        ("One photo, on the carriageway", pavement_model, streets),
        ("Marked as parked, of the vehicles found", parked, streets),
    ):
        print(title)
        for sequence in cases:
            trial(sequence)
