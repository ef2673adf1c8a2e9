"""A simulated orthophoto of one road with known traffic, and aadt:countimagery's outputs."""

from collections import Counter
from functools import cache
from typing import NamedTuple

from . import aerial
from .aerial import FINE_M, Car
from .headless import Feedback, records, run

LENGTH, HEIGHT, DAY = 300, 70, "2016-05-17"
# Traffic keeps right: south of the line it goes east.
EASTBOUND = [Car(east, (-1.8, -5.4)[n % 2]) for n, east in enumerate(range(15, 300, 40))]
WESTBOUND = [Car(east, (5.4, 1.8)[n % 2]) for n, east in enumerate(range(32, 300, 60))]
TRAFFIC = {"E": len(EASTBOUND), "W": len(WESTBOUND)}


@cache
def _picture():
    return aerial.picture(EASTBOUND + WESTBOUND, LENGTH, HEIGHT)


def scene():
    """The pixels, to draw on: four lanes, 15 m wide, between grass verges."""
    return _picture().copy()


def patch(pixels, west, east, south=-HEIGHT / 2, north=HEIGHT / 2):
    """A view of the pixels between these metres."""
    top, bottom = (round((HEIGHT / 2 - each) / FINE_M) for each in (north, south))
    return pixels[top:bottom, round(west / FINE_M) : round(east / FINE_M)]


def traffic_outside(west, east):
    ways = {"E": EASTBOUND, "W": WESTBOUND}
    return {way: sum(not west < car.east < east for car in cars) for way, cars in ways.items()}


class Count(NamedTuple):
    rows: list
    vehicles: list
    coverage: list
    warnings: str
    notes: str
    outputs: dict

    def by(self, *fields):
        """Vehicles in the snapshots, by the values of some fields."""
        found = Counter()
        for row in self.rows:
            key = tuple(row[name] for name in fields)
            found[key if len(key) > 1 else key[0]] += row["cars"] + row["trucks"]
        return dict(found)

    def metres(self, *states):
        return sum(each["length_m"] for each in self.coverage if each["state"] in states)


def count(image, roads=None, **more):
    """Along the scene's own road unless told otherwise, with a date alone."""
    lines = aerial.centreline(speed_kmh=70, lanes=4) if roads is None else roads
    layers = dict.fromkeys(("VEHICLES", "COVERAGE"), "TEMPORARY_OUTPUT")
    given, feedback = {"ID_FIELD": "id", "TIME": DAY, **layers, **more}, Feedback()
    outcome = run("aadt:countimagery", feedback, IMAGE=image, ROADS=lines, **given)
    tables = (records(outcome.outputs[name]) for name in ("OUTPUT", *layers))
    return Count(*tables, outcome.warnings, "\n".join(feedback.notes), outcome.outputs)
