"""Counted local streets, hidden whole and estimated from the rest and the homes."""

import numpy as np
from qgis.core import QgsFeatureRequest, QgsField, QgsVectorLayer
from qgis.PyQt.QtCore import QVariant

from accuracy.road_levels import unseen
from support import SHARED, places
from support.headless import run

YEAR = 2023
FIELDS = ("aadt_est", "aadt_lo", "aadt_hi", "vmt_day", "length_m")
TRIALS = {
    "a fifth hidden": [lambda fold, k=k: fold // 2 == k for k in range(5)],
    "nine tenths hidden": [lambda fold, k=k: fold != k for k in range(0, 10, 2)],
    "all hidden": [lambda fold: fold >= 0],
}


class Streets:
    """A place's road layer, in which any of the counts can be shown."""

    def __init__(self, name):
        self.place, self._path = places.load(name), SHARED / "roads" / places.street_file(name)
        self.layer = QgsVectorLayer(f"{self._path}|layername=roads").materialize(
            QgsFeatureRequest()
        )
        self.layer.dataProvider().addAttributes(
            [QgsField(each, QVariant.Double) for each in ("shown", "yr")]
        )
        self.layer.updateFields()
        self.kind = np.array([row["road_class"] for row in self.place.rows])

    def inputs(self, hidden, *, homes=True):
        at, shown = (
            self.layer.fields().lookupField("shown"),
            np.where(hidden, np.nan, self.place.aadt),
        )
        values = ({at: None if np.isnan(each) else each, at + 1: YEAR} for each in shown.tolist())
        self.layer.dataProvider().changeAttributeValues(dict(enumerate(values, 1)))
        given = {"ROADS": self.layer, "ID_FIELD": "id", "YEAR": YEAR, "ROUTE_FIELD": "name"}
        given |= {"AADT_FIELD": "shown", "AADT_YEAR_FIELD": "yr", "CLASS_FIELD": "road_class"}
        return given | (
            {"HOMES": f"{self._path}|layername=homes", "HOMES_FIELD": "households"} if homes else {}
        )

    def estimate(self, hidden, **how):
        return figures(run("aadt:estimate", **self.inputs(hidden, **how)).output)


def figures(layer, names=FIELDS):
    return np.array(
        [[each[name] or np.nan for name in names] for each in layer.getFeatures()], float
    )


def report(_):
    print("The shipped levels and slopes are fitted without the place that is scored.")
    print("| Place | Counts | Homes | Error | Hold | × or ÷ | VMT | Under 300 | Collectors |")
    print("|---|---|---|---|---|---|---|---|---|")
    for name in places.STREET_FILES:
        streets = Streets(name)
        truth, fold = streets.place.aadt, streets.place.fold
        with unseen(name):
            for trial, homes in [*((each, True) for each in TRIALS), ("a fifth hidden", False)]:
                runs = [(fold >= 0) & hides(fold) for hides in TRIALS[trial]]
                found = np.concatenate([streets.estimate(each, homes=homes)[each] for each in runs])
                true, kind = (
                    np.concatenate([x[each] for each in runs]) for x in (truth, streets.kind)
                )
                print(f"| {name} | {trial} | {homes} | {scores(found, true, kind)} |", flush=True)


def scores(found, truth, kind):
    aadt, low, high, miles, metres = found.T
    error, local = np.abs(aadt / truth - 1), kind == "local"
    holds = np.mean(((low <= truth) & (truth <= high))[local])
    vmt = np.nansum(miles[local]) / (truth * metres / 1609.344)[local].sum()
    quiet = (aadt / truth)[local & (truth < 300)]
    return (
        f"{np.nanmedian(error[local]):.1%} | {holds:.1%} | "
        f"{np.nanmedian((high / aadt)[local]):.2f} | "
        f"{vmt - 1:+.0%} | {f'× {np.nanmedian(quiet):.1f}' if len(quiet) else ''} | "
        f"{np.nanmedian(error[kind == 'collector']):.1%}"
    )
