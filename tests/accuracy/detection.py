"""The detector on scenes that its weights never saw."""

import csv
from collections import defaultdict
from pathlib import Path

import numpy as np
from training.labelled import FOLDS, IMAGERY, fold_weights, photos

from aerial_aadt.core.detection.detect import detect
from aerial_aadt.core.detection.photo import Photo
from aerial_aadt.core.detection.quality import DOUBTFUL_SCORE
from aerial_aadt.core.detection.search import DetectionOptions
from aerial_aadt.core.log import Log
from support.scoring import Score, from_corner, labelled_photo, matches, road_through

from . import detection_land, detection_sequences

VIEWS = ((0.15, False), (0.3, False), (0.6, False), (0.15, True))
# Centrelines of the NAIP sites that no fit saw, in metres from each tile's top left corner.
FREEWAYS = {
    "claremont_25": [(-30, 78), (184, 82)],
    "claremont_26": [(-30, 73), (40, 71), (100, 66), (184, 53)],
    "claremont_85": [(-30, 18.5), (184, 16)],
    "claremont_86": [(-30, 16.5), (184, 14)],
    "claremont_88": [(-30, 9), (184, 15)],
    "long_beach_41": [(-30, 144), (184, 147)],
    "santa_monica_40": [(-30, 35), (0, 29), (50, 21), (100, 17), (184, 16)],
    "palm_springs_35": [(-7, -25), (29, 43), (98, 175)],
    "palm_springs_54": [(122, -20), (103, 32), (66, 86), (48, 122), (36, 175)],
}


def left_out_scenes(folder):
    print("Scenes left out of all fitting, whole photos, matches within 2 m")
    for pixel_m, grey in VIEWS:
        print(f"  {pixel_m} m{', grey' if grey else ''}")
        whole, scored = Score(), []
        for fold, scenes in FOLDS.items():
            for scene in scenes:
                own = Score()
                for path in photos(scene):
                    photo, boxes = labelled_photo(path, scene, folder, pixel_m, grey=grey)
                    vehicles = detect(
                        photo, Log(), options=DetectionOptions(weights=fold_weights(fold))
                    )
                    found = from_corner(photo, vehicles)
                    own.add(found, boxes[:, 1:3])
                    right = set(matches(found, boxes[:, 1:3])[0])
                    scored += [
                        (v.score < DOUBTFUL_SCORE, n in right) for n, v in enumerate(vehicles)
                    ]
                whole.photos += own.photos
                print(f"    {scene:16} {own}  ({own.totals[2]} vehicles)")
        doubtful, right = np.transpose(scored)
        print(f"    {'All':16} {whole}; one photo's count is off by {whole.photo_error:.0%}")
        print(f"    False proposals: {(~right).sum()}")
        print(
            f"    Doubtful: {doubtful.mean():.0%} of proposals, "
            f"and {doubtful[~right].mean():.0%} of the false ones"
        )


def naip_photos():
    """Each tile with its site, its road, and its model-labelled x, y and whether a truck."""
    labels = defaultdict(list)
    with Path(__file__).with_name("naip_test_vehicles.csv").open() as file:
        for name, *values in list(csv.reader(file))[1:]:
            labels[name].append(values)
    for name, rows in labels.items():
        town, _, number = name.rsplit("_", 2)
        photo = Photo(str(IMAGERY / "naip_freeways" / f"{name}.tif"))
        site = f"{town}_{number}"
        yield site, photo, road_through(photo, FREEWAYS[site]), np.array(rows, float)


def freeways():
    print("NAIP at 0.6 m, released weights, centrelines with no widths, model-labelled vehicles")
    sites, whole, trucks = defaultdict(Score), Score(), np.zeros(3, int)
    for site, photo, roads, labelled in naip_photos():
        vehicles = [each for each in detect(photo, Log(), roads=roads) if not each.parked]
        found = from_corner(photo, vehicles)
        for score in (sites[site], whole):
            score.add(found, labelled[:, :2], within=3)
        heavy, truck = np.array([v.veh_class != "car" for v in vehicles], bool), labelled[:, 2] > 0
        trucks += len(matches(found[heavy], labelled[truck, :2], 5)[0]), heavy.sum(), truck.sum()
    for site, score in sites.items():
        print(f"  {site:16} {score}  ({score.totals[1]} found, {score.totals[2]} labelled)")
    print(f"  {'All':16} {whole}  ({whole.totals[1]} found, {whole.totals[2]} labelled)")
    print(f"  One tile's count is off by {whole.photo_error:.0%}. Matches are within 3 m.")
    print(
        "  Trucks and vehicles with trailers: {} right of {} found and {} labelled".format(*trucks)
    )


def report(folder):
    left_out_scenes(folder)
    freeways()
    detection_land.print_figures()
    detection_sequences.compare(folder)
