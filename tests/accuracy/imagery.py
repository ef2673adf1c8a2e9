"""Real NAIP tiles paired with Caltrans' AADT: unclipped lines against prepared stretches.

Pictures of the cut-outs and the marks are written to build/imagery.
"""

import csv

import numpy as np
from matplotlib.figure import Figure
from osgeo import gdal
from shapely import wkt
from shapely.geometry import LineString

from aerial_aadt.core.imagery.crs import Crs
from support import ROOT, SHARED
from support.headless import records, run
from support.inputs import roads
from support.orthophoto import count

DATA = SHARED / "imagery" / "naip_with_aadt"
BEYOND_M, ASIDE_M = 300, 4
COLORS = {"counted": "cyan", "approach": "orange", "no data": "gray", "canopy": "lime"}
COLORS |= {"shadow": "yellow", "cloud": "white", "overpass": "magenta"}


def pairs():
    with (DATA / "pairs.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def road(pair, *, beyond_m=0, aside_m=0, width=True, **more):
    """The pair's line, carried straight on past both ends, and moved to its left."""
    points = np.array(wkt.loads(pair["wkt"]).coords) @ [1, 1j]
    back, ahead, across = (step / abs(step) for step in points[[0, -1, -1]] - points[[1, -2, 0]])
    if beyond_m:
        points = np.array([points[0] + beyond_m * back, *points, points[-1] + beyond_m * ahead])
    points = points + 1j * aside_m * across
    fields = {name: pair[name] for name in ("group", "oneway", "signals", "lanes", "speed_mph")}
    fields |= {"width_m": float(pair["width_m"])} if width else {}
    shape = LineString(np.column_stack([points.real, points.imag])).wkt
    return roads([{"id": pair["pair"], **fields, **more, "wkt": shape}], f"EPSG:{pair['epsg']}")


def tile(pair):
    return DATA / "tiles" / f"{pair['tile']}.tif"


def prepared(pair):
    """Detect on a line that is cut to what the photo shows, with its width and a guessed hour."""
    line = road(pair)
    vehicles = run("aadt:detect", IMAGE=tile(pair), ROADS=line).output
    given = {"ID_FIELD": "id", "SPEED_FIELD": "speed_mph", "TIME": pair["time_guess"]}
    return run("aadt:snapshots", STRETCHES=line, VEHICLES=vehicles, **given).output, line


def unclipped(pair, **shape):
    line = road(pair, beyond_m=BEYOND_M, **shape)
    given = {"TIME": pair["time_guess"][:10], "CLASS_FIELD": "group", "SIGNAL_FIELD": "signals"}
    return count(tile(pair), line, **given), line


def estimate(pair, snapshots, line):
    given = {"ID_FIELD": "id", "GROUP_FIELD": "group", "SIGNAL_FIELD": "signals"}
    row = run("aadt:estimate", ROADS=line, YEAR=int(pair["year"]), SNAPSHOTS=snapshots, **given).row
    rows, truth = records(snapshots), float(pair["aadt"])
    return (
        row["aadt_est"] / truth,
        row["aadt_img"] / truth,
        row["aadt_lo"] <= truth <= row["aadt_hi"],
        sum(each["cars"] + each["trucks"] for each in rows),
        sum(each["length_m"] for each in rows) / (1 if pair["oneway"] == "yes" else 2),
    )


def draw(counts, path):
    figure = Figure(figsize=(16, 4 * -(-len(counts) // 4)), dpi=100)
    figure.subplots_adjust(0, 0, 1, 1, 0.01, 0.01)
    for at, (pair, found) in enumerate(counts, 1):
        axes, image = figure.add_subplot(-(-len(counts) // 4), 4, at), gdal.Open(str(tile(pair)))
        west, step, _, north, _, _ = image.GetGeoTransform()
        box = (west, west + step * image.RasterXSize, north - step * image.RasterYSize, north)
        axes.imshow(
            np.moveaxis(image.ReadAsArray()[:3], 0, -1), extent=box, interpolation="bicubic"
        )
        crs = Crs(f"EPSG:{pair['epsg']}")
        for name in ("COVERAGE", "VEHICLES"):
            for each in found.outputs[name].getFeatures():
                xy = crs.from_degrees(
                    np.array([(v.x(), v.y()) for v in each.geometry().vertices()])
                )
                if name == "COVERAGE":
                    axes.plot(*xy.T, color=COLORS.get(each["state"], "red"), lw=1.5)
                else:
                    axes.plot(*xy.T, "x" if each["parked"] else "o", color="red", mfc="none", ms=10)
        axes.text(0.01, 0.96, pair["pair"], color="yellow", transform=axes.transAxes)
        axes.set(xlim=box[:2], ylim=box[2:], xticks=[], yticks=[])
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path)


def report(_):
    found, counts = {"Prepared stretches, guessed hour": []}, []
    for pair in pairs():
        found["Prepared stretches, guessed hour"].append(estimate(pair, *prepared(pair)))
        for name, shape in {
            "Unclipped lines, date alone": {},
            "The same with no widths": {"width": False},
            f"The same, {ASIDE_M} m to the left": {"width": False, "aside_m": ASIDE_M},
            f"The same, {ASIDE_M} m to the right": {"width": False, "aside_m": -ASIDE_M},
        }.items():
            counted, line = unclipped(pair, **shape)
            found.setdefault(name, []).append(estimate(pair, counted.outputs["OUTPUT"], line))
            counts += [(pair, counted)] * (not shape)
    print(f"{len(counts)} real pairs: median error of aadt_est, then of aadt_img")
    for name, rows in found.items():
        best, photo, holds, vehicles, metres = np.array(rows, float).T
        print(
            f"  {name:34} {np.median(abs(best - 1)):6.1%} {np.median(abs(photo - 1)):6.1%}; "
            f"intervals hold {holds.mean():.0%}; {vehicles.sum():.0f} vehicles on "
            f"{metres.sum() / 1000:.2f} km"
        )
    cut = {state: sum(each.metres(state) for _, each in counts) for state in COLORS}
    print("  Meters by state:", ", ".join(f"{state} {m:.0f}" for state, m in cut.items()))
    for year in sorted({pair["year"] for pair, _ in counts}):
        own = [each for each in counts if each[0]["year"] == year]
        draw(own, ROOT / "build" / "imagery" / f"pairs_{year}.png")
