"""FHWA's NGSIM tracks of Interstate 80, lane 1."""

import gzip
from functools import cache

import numpy as np

from support import SHARED

FILE = SHARED / "trajectories" / "ngsim_i80_lane1.csv.gz"
FOOT = 0.3048
# The matcher's constants were chosen on the frames before this one.
FIRST_UNSEEN_FRAME = 3500
REGION = {"FROM_M": 200 * FOOT, "TO_M": 1000 * FOOT, "START_S": 100, "END_S": 900}
EDIE = {"flow_vph": 1377, "dens_vpkm": 22.85, "speed_kmh": 60.3}


def unpacked(folder, source=FILE):
    path = folder / source.stem
    path.write_bytes(gzip.decompress(source.read_bytes()))
    return path


@cache
def _table():
    return np.loadtxt(FILE, delimiter=",", skiprows=1)


def photos(frames, error_m=0.3):
    """The vehicles in these frames, each misplaced by a simulated error."""
    rows = _table()[np.isin(_table()[:, 1], frames)]
    errors = np.random.default_rng(int(frames[0])).normal(0, error_m, (len(rows), 2))
    return [
        {"id": track, "time_s": frame / 10, "x": feet * FOOT + along, "y": across}
        for (track, frame, feet, _), (along, across) in zip(rows, errors)
    ]
