"""Matching and Edie's measures on NGSIM, and speeds on the KIT sequences."""

import numpy as np

from aerial_aadt.core.imagery.crs import Crs
from aerial_aadt.core.imagery.sequence import FrameChain, read_frame
from aerial_aadt.core.imagery.transforms import Transform
from support import SHARED, ngsim
from support.headless import run
from support.inputs import UTM, layer
from support.traffic import line, road, score, speeds

LAST_FRAME = 9000
KIT = SHARED / "imagery" / "kit_ais"
KIT_PIXEL_M, KIT_GAP_S = 0.14, 0.5
# Model-labelled from each first frame, in fractions of it: road lines, and boxes of parked cars.
KIT_SCENES = {
    "MunichStreet02": (
        [[(0, 0.45), (1, 0.45)], [(0.13, 0), (0.15, 1)]],
        [(0.33, 0.15, 0.62, 0.26), (0.32, 0.58, 0.8, 0.75)],
    ),
    "seq_MOS155-179": (
        [[(0, 0.62), (1, 0.68)], [(0.11, 0), (0.11, 1)]],
        [(0.62, 0.45, 1, 0.57), (0.62, 0.78, 0.85, 0.88)],
    ),
    "seq_MOS74-93": (
        [[(0, 0.76), (1, 0.16)], [(0.22, 0), (0.45, 0.55), (0.75, 1)]],
        [(0.84, 0.42, 0.97, 0.88), (0.5, 0.04, 0.72, 0.13)],
    ),
}


def report(folder):
    _edie(folder)
    print("\nNGSIM frames with the ids hidden and 0.3 m of simulated error in each position")
    print(
        "| Photos | Direction | Gap | Matches | Right | Found | Mean speed "
        "|\n|---|---|---|---|---|---|---|"
    )
    for gap in (1, 2, 3):
        frames = np.arange(ngsim.FIRST_UNSEEN_FRAME, LAST_FRAME, 10 * gap)
        print_scores(
            "one sequence | worked out", gap, [score(ngsim.photos(frames), road(400), gap)]
        )
    for count, traffic in ((5, 0), (2, 3), (2, 0)):
        for gap in (1, 2, 3):
            starts = np.arange(ngsim.FIRST_UNSEEN_FRAME, LAST_FRAME, 70 if count == 2 else 200)
            sets = (ngsim.photos(start + 10 * gap * np.arange(count)) for start in starts)
            scores = [
                score(rows, road(400), gap, TRAFFIC=traffic) for rows in sets if _has_match(rows)
            ]
            print_scores(f"{count} at a time | {'given' if traffic else 'worked out'}", gap, scores)
    print("\n| KIT sequence | Matched | Moving: median, 95%, most km/h | Parked at 0 |")
    print("|---|---|---|---|")
    for name, scene in KIT_SCENES.items():
        _kit(name, *scene)


def _has_match(rows):
    return len({row["id"] for row in rows}) < len(rows) - 1


def print_scores(label, gap, scores):
    right, made, possible, mean, truth = np.transpose(scores)
    error = np.average(mean, weights=possible) / np.average(truth, weights=possible) - 1
    shares = f"{right.sum() / made.sum():.1%} | {right.sum() / possible.sum():.1%}"
    print(f"| {label} | {gap} s | {made.sum():,.0f} | {shares} | {error:+.1%} |", flush=True)


def _edie(folder):
    row = run("aadt:edie", TRACKS=ngsim.unpacked(folder), **ngsim.REGION).row
    for name, known in ngsim.EDIE.items():
        print(f"NGSIM {name}: {row[name]:,.2f} against {known:,} ({row[name] / known - 1:+.2%})")


def _kit(name, lines, parking):
    """The first frame is placed by its pixel size, and the others as the dock places them."""
    rows, paths = [], sorted((KIT / name).glob("*.png"))
    transform = Transform.projective(np.diag([KIT_PIXEL_M, -KIT_PIXEL_M, 1]))
    first = read_frame(paths[0])
    chain, size = FrameChain(first, Crs(UTM), transform), np.array(first.size)
    for at, path in enumerate(paths):
        if at:
            transform = chain.place(read_frame(path)).transform
        boxes = np.loadtxt(path.with_suffix(".txt"))
        for x, y in transform.to_map(boxes[boxes[:, 0] < 4, 1:3] * size):
            rows.append({"time_s": at * KIT_GAP_S, "x": x, "y": y})
    metres = size * KIT_PIXEL_M * (1, -1)
    roads = [{"site": at, "wkt": line(*(each * metres))} for at, each in enumerate(lines)]
    found = speeds(rows, layer("LineString", roads), HALF_WIDTH=100)[1]
    speed = np.array([each["speed_kmh"] for each in found], float)
    place = np.array([(row["x"], row["y"]) for row in rows]) / metres
    inside = [((place > each[:2]) & (place < each[2:])).all(axis=1) for each in parking]
    parked = np.any(inside, axis=0) & ~np.isnan(speed)
    moving = ", ".join(f"{each:.0f}" for each in np.percentile(speed[speed > 5], [50, 95, 100]))
    print(
        f"| {name} | {np.mean(~np.isnan(speed)):.1%} | {moving} | "
        f"{np.sum(speed[parked] == 0):,} of {parked.sum():,} |"
    )
