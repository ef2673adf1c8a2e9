"""Fits resources/road_levels: the usual AADT of each class, and the slopes of the traits."""

import csv
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np

from aerial_aadt.core.arrays import mean_by
from aerial_aadt.core.estimate.fill import _model as network_model
from aerial_aadt.core.estimate.fill import _shipped as shipped
from aerial_aadt.core.estimate.fill._model import GroundFigures, NetworkModel
from aerial_aadt.core.estimate.fill._usage import TRAITS
from aerial_aadt.core.estimate.fill._usual import LOCAL, MAIN
from aerial_aadt.core.log import Log
from aerial_aadt.core.roads.reading._classes import class_of
from aerial_aadt.core.roads.road_classes import USUAL_LANES_EACH_WAY, RoadClass
from support import places, south_carolina

RIDGE = 30  # a slope of 0 weighs as much as this many sites
BETWEEN_PLACES = 0.35  # σ added to the scatter in so few places, for those that they do not show
# Loudoun's source has no street under 1,000 a day, so it gives no level, and its slopes are flat.
STREET_PLACES = ("Scarborough", "Toronto core")
MAIN_PLACES = ("Montana", "Utah County", *STREET_PLACES)
OF_LOCAL_STREETS = ("homes_a_km", "from_main_road", "dead_end")
THROUGH = list(RoadClass)[1:5]
_BLANK = shipped.ShippedModel(
    np.full((len(RoadClass), 2, 5), np.nan), {tier: {} for tier in shipped.TIERS}
)


@cache
def measured(name, with_homes):
    """The place's network with its traits. Only main roads' figures steer the trips."""
    place = places.load(name)
    steering = np.where(place.network.roads.road_class == RoadClass.LOCAL, np.nan, place.aadt)
    ground = GroundFigures(steering, *np.zeros((2, len(steering))))
    nothing, homes = np.zeros(len(steering), bool), place.homes if with_homes else None
    model = NetworkModel(place.network, ground, nothing, Log(), homes, shipped=_BLANK)
    return model, np.log(place.aadt / model.layout.share)


def slopes(names, tier, with_homes):
    """Ridge regression within each place and class. Returns the slopes and the residual σ."""
    xs, ys = [], []
    for name in names:
        model, level = measured(name, with_homes)
        rows = (model.tier == tier) & np.isfinite(level) & (model.kind != RoadClass.UNKNOWN)
        rows &= ~np.isnan(model.usage.traits).any(axis=1)
        kind, both = model.kind[rows], np.column_stack([model.usage.traits[rows], level[rows]])
        # Each place counts as at most 600 sites, so that the largest does not decide.
        both = (both - mean_by(kind, both, len(RoadClass))[kind]) * min(600 / rows.sum(), 1) ** 0.5
        xs.append(both[:, :-1]), ys.append(both[:, -1])
    x, y = np.concatenate(xs), np.concatenate(ys)
    if tier == MAIN:
        x[:, np.isin(TRAITS, OF_LOCAL_STREETS)] = 0
    scale = np.maximum(x.std(axis=0), 0.2)
    found = np.linalg.solve(
        (x / scale).T @ (x / scale) + RIDGE * np.eye(len(TRAITS)), (x / scale).T @ y
    )
    if tier == MAIN:
        found[TRAITS.index("sparseness")] /= 2  # the rural and urban levels hold the rest
    return found / scale, float(np.std(y - x @ (found / scale)))


def street_level(names, with_homes, slope):
    """The center of the traits over all local streets, counted or not, and the level there."""
    centres, counted, levels = [], [], []
    for name in names:
        model, level = measured(name, with_homes)
        local = model.tier == LOCAL
        centres.append(np.nanmean(model.usage.traits[local], axis=0))
        counted.append(np.nanmean(model.usage.traits[local & np.isfinite(level)], axis=0))
        levels.append(np.nanmean(level[local]))
    centre = np.mean(centres, axis=0)
    return centre, float(np.mean(levels) - (np.mean(counted, axis=0) - centre) @ slope)


def main_road_sites(without):
    """Rows of place, class, urban, lanes and log AADT."""
    rows = []
    if "South Carolina" not in without:
        aadts = {**south_carolina.true_aadts(2015), **south_carolina.true_aadts(2016)}
        with (south_carolina.FOLDER / "stations.csv").open() as file:
            for each in (each for each in csv.DictReader(file) if each["station"] in aadts):
                lanes, code = 2 * float(each["lanes_per_direction"]), each["f_system"]
                rows.append(
                    (0, class_of(code), code[1] == "U", lanes, np.log(aadts[each["station"]]))
                )
    for at, name in enumerate(MAIN_PLACES, 1):
        if name not in without:
            model, level = measured(name, False)
            keep = np.isin(model.kind, THROUGH) & np.isfinite(level)
            columns = model.kind, model.urban.round(), model.network.roads.lanes, level
            rows += [(at, *row) for row in zip(*(each[keep] for each in columns))]
    return np.array(rows, float)


def _balanced(place, values):
    """The mean of the places' means, where a place with few sites counts for less."""
    sizes = np.bincount(place.astype(int))
    weight = 1 / (sizes + 10)[place.astype(int)]
    return float(np.average(values, weights=weight)) if len(values) else np.nan


def class_levels(sites):
    """`shipped`'s columns for each class with data, in both areas."""
    place, kind, urban, lanes, level = sites.T
    levels, log_lanes = _BLANK.levels.copy(), np.log(np.clip(lanes, 2, 12))
    cell = np.unique(sites[:, :3], axis=0, return_inverse=True)[1].ravel()
    x, y = (
        each - mean_by(cell, each, cell.max() + 1)[cell] for each in (log_lanes, level + 0 * lanes)
    )
    is_freeway = kind == RoadClass.FREEWAY
    # An interstate past a small Montana town is no urban freeway.
    usable = ~(is_freeway & (urban == 1) & (place == 1 + MAIN_PLACES.index("Montana")))
    for each, area in product((RoadClass.UNKNOWN, *THROUGH), (0, 1)):
        own = ((kind == each) if each else ~is_freeway) & (urban == area) & usable
        alike = is_freeway if each == RoadClass.FREEWAY else ~is_freeway & (urban == area)
        alike = alike & ~np.isnan(lanes)
        slope = _balanced(place[alike], (x * y)[alike]) / _balanced(place[alike], x[alike] ** 2)
        at_usual_lanes = level - slope * (log_lanes - np.log(2 * USUAL_LANES_EACH_WAY[each]))
        for column, values in ((0, level), (2, at_usual_lanes)):
            rows = own & ~np.isnan(values)
            mean = _balanced(place[rows], values[rows])
            scatter = _balanced(place[rows], (values[rows] - mean) ** 2) ** 0.5
            levels[each, area, column : column + 2] = (
                np.exp(mean),
                np.hypot(scatter, BETWEEN_PLACES),
            )
        levels[each, area, 4] = slope
    levels[RoadClass.UNKNOWN, :, :2] = np.nan  # without class or lanes, nothing is known
    levels[np.isnan(levels[:, :, 2]).any(axis=1), :, 2:] = np.nan
    return levels


def fit(without=()):
    """The model from every place but these."""
    streets = [name for name in STREET_PLACES if name not in without]
    levels, found = class_levels(main_road_sites(without)), {}
    for tier, with_homes in (("local_without_homes", False), ("local", True)):
        slope, sigma = slopes(streets, LOCAL, with_homes)
        centre, level = street_level(streets, with_homes, slope)
        # Both tiers share one level, so the other's is carried by the center of its first trait.
        found[tier] = centre, slope, level
    for tier, (centre, slope, own_level) in found.items():
        centre[1] += (level - own_level) / slope[1]
        found[tier] = dict(zip(TRAITS, zip(centre, slope)))
    slope = slopes([name for name in MAIN_PLACES if name not in without], MAIN, False)[0]
    found["main"] = dict(zip(TRAITS, zip(0 * slope, slope)))
    collector = levels[RoadClass.MAJOR_COLLECTOR]
    # No source has rural local roads or minor collectors, so those follow the major collectors.
    of_a_collector = np.exp(level) / collector[1, 0]
    levels[RoadClass.LOCAL, :, 0] = collector[:, 0] * of_a_collector
    levels[RoadClass.LOCAL, :, 1] = collector[0, 1], np.hypot(sigma, BETWEEN_PLACES)
    levels[RoadClass.MINOR_COLLECTOR] = collector
    levels[RoadClass.MINOR_COLLECTOR, :, 0:3:2] *= of_a_collector**0.5
    levels[[RoadClass.FRONTAGE, RoadClass.MANAGED, RoadClass.RAMP]] = collector
    return replace(_BLANK, levels=levels, slopes=found)


@contextmanager
def unseen(*names):
    """While it lasts, the plugin's shipped model is one that was fitted without these places."""
    original, fitted = network_model.shipped_model, fit(names)
    network_model.shipped_model = lambda: fitted
    try:
        yield
    finally:
        network_model.shipped_model = original


def write(model):
    with (shipped.FOLDER / "levels.csv").open("w", newline="", encoding="utf-8") as file:
        out = csv.writer(file, lineterminator="\n")
        out.writerow(["road_class", "area", *shipped.LEVEL_COLUMNS])
        for each in (each for each in RoadClass if not np.isnan(model.levels[each]).all()):
            for area, row in zip(shipped.AREAS, model.levels[each]):
                values = ("" if np.isnan(x) else f"{float(f'{x:.3g}'):g}" for x in row)
                out.writerow([each.label, area, *values])
    with (shipped.FOLDER / "slopes.csv").open("w", newline="", encoding="utf-8") as file:
        out = csv.writer(file, lineterminator="\n")
        out.writerow(["tier", "trait", "center", "slope"])
        for tier in shipped.TIERS:
            out.writerows(
                [tier, name, f"{c:.3f}", f"{s:.3f}"] for name, (c, s) in model.slopes[tier].items()
            )


if __name__ == "__main__":
    write(fit())
