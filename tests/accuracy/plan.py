"""Counts chosen by aadt:plan against as many chosen at random, among the hidden ones."""

import numpy as np
from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProject

from accuracy.local_streets import Streets, figures
from accuracy.road_levels import unseen
from accuracy.uncounted import AGENCIES, Hider
from support.headless import records, run

DRAWS = 4


def trial(layer, inputs, truth, site, hidden, budget, random):
    """The errors on all the hidden lines: before, after the plan, and after random counts.

    `inputs` hides a mask of lines and gives the estimate's parameters.
    """

    def errors(shown):
        aadt = figures(run("aadt:estimate", **inputs(hidden & ~np.isin(site, shown))).output)[:, 0]
        miss = (aadt / truth)[hidden]
        error, weight = np.abs(np.log(miss)), np.sqrt(truth[hidden])
        weighted = np.nanmean(error * weight) / np.nanmean(0 * error + weight)
        return np.nanmedian(np.abs(miss - 1)), np.nanmean(error), weighted

    given = inputs(hidden)
    QgsProject.instance().addMapLayer(layer)
    layer.selectByIds((np.flatnonzero(hidden) + 1).tolist())
    chosen = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    planned = [
        row[given["ID_FIELD"]]
        for row in run("aadt:plan", **{**given, "ROADS": chosen}, BUDGET=budget).rows
    ]
    ids = np.array([row[given["ID_FIELD"]] for row in records(layer)])
    by_chance = [
        errors(random.choice(np.unique(site[hidden]), budget, replace=False)) for _ in range(DRAWS)
    ]
    return errors([]), errors(site[np.isin(ids, planned)]), np.mean(by_chance, axis=0)


def report(_):
    random = np.random.default_rng(1)
    montana, streets = Hider(AGENCIES[0]), Streets("Scarborough")
    fold, found = streets.place.fold, {}
    with unseen("Montana"):
        found["Montana, 70% of sites hidden, 200 counts"] = [
            trial(
                montana.layer,
                montana.inputs,
                montana.truth,
                montana.site,
                montana.hidden(seed, 0.7),
                200,
                random,
            )
            for seed in range(2)
        ]
    with unseen("Scarborough"):
        lines = np.arange(len(fold))
        found["Scarborough, nine tenths hidden, 60 counts"] = [
            trial(
                streets.layer,
                streets.inputs,
                streets.place.aadt,
                lines,
                (fold >= 0) & (fold != k),
                60,
                random,
            )
            for k in range(1, 10, 2)
        ]
    print("Over all the lines that were hidden: the median error; the mean absolute log error; and")
    print("that weighted by the root of the AADT, which is what the plan sets out to cut.")
    print("| Place | Before | Planned counts | Random counts |\n|---|---|---|---|")
    for name, runs in found.items():
        print(
            f"| {name} | "
            + " | ".join(f"{a:.1%}; {b:.3f}; {c:.3f}" for a, b, c in np.mean(runs, axis=0))
            + " |"
        )
