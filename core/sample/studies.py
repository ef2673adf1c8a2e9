"""Simulated input for the traffic studies, in metres east and north of the sample's centre."""

from __future__ import annotations

from datetime import datetime, timedelta
from typing import Any

import numpy as np

Record = dict[str, Any]
START = datetime(2016, 5, 17, 8, 15)
ROAD_M, PHOTO_SECONDS = 600, range(0, 40, 2)
# Metres north of the line, metres a second eastward, and the mean headway in seconds.
LANES = ((-3.5, 29.0, 2.6), (-7.1, 25.0, 3.2), (3.5, -17.0, 2.0), (7.1, -14.0, 2.3))
CYCLE_S, FREE_S, LINK_S = 70, 8.0, 32.0
# Each approach: its stop line, the way its queue grows, its green, and its mean headway.
APPROACHES = {
    "Main eastbound": ((-12, -402), (-1, 0), (0, 36), 6.0),
    "Mill southbound": ((-2, -388), (0, 1), (40, 66), 10.0),
}
DESTINATIONS = {"left": (400, -370), "through": (430, -402), "right": (400, -430)}
LOTS = {"Library": (0, 6, 0.5), "Station": (70, 8, 0.95), "Mall": (140, 10, 0.3)}
_LENGTHS_M = {"car": 4.6, "rv": 7.0, "su_truck": 9.0, "cu_truck": 19.0}


def _time(seconds: float) -> str:
    return (START + timedelta(seconds=float(seconds))).isoformat(" ", "milliseconds")


def freeway() -> dict[str, list[Record]]:
    """Twenty photos of a freeway, whose westbound traffic is slow, and a recorder halfway."""
    rng, vehicles, tracks, recorder = np.random.default_rng(8), [], [], []
    for north, speed, headway in LANES:
        for passes in np.cumsum(1.2 + rng.exponential(headway - 1.2, 120)) - 70:
            kind = str(rng.choice(list(_LENGTHS_M), p=[0.82, 0.04, 0.08, 0.06]))
            length, sway = _LENGTHS_M[kind] * rng.uniform(0.9, 1.1), rng.uniform(0, 6.3)
            way = "E" if speed > 0 else "W"
            recorder.append({"time": _time(passes), "veh_class": kind, "direction": way})
            for seconds in PHOTO_SECONDS:
                since = seconds - passes
                ahead = speed * since + 3 * (np.sin(since / 4 + sway) - np.sin(sway))
                if abs(ahead) < ROAD_M / 2:
                    xy = np.array([ahead, north]) + rng.normal(0, 0.2, 2)
                    seen = {"veh_class": kind, "length_m": round(length, 1), "xy": xy}
                    vehicles.append({"photo": f"F{seconds // 2 + 1:02}", **seen})
                    tracks.append({"track": len(recorder), "time": _time(seconds), **seen})
    photos = [{"photo": f"F{at + 1:02}", "time": _time(s)} for at, s in enumerate(PHOTO_SECONDS)]
    road = {"site": "Bypass", "lanes": 4, "xy": np.array([[-ROAD_M, -0.1], [ROAD_M, 0.1]]) / 2}
    recorder.sort(key=lambda row: row["time"])
    known = {"tracks": tracks, "recorder": recorder}
    return {"vehicles": vehicles, "photos": photos, "road": [road], **known}


def intersection() -> list[Record]:
    """Twenty minutes at a signal, and at the next intersection to the east."""
    rng, events = np.random.default_rng(9), []

    def log(event: str, seconds: float, place: str, xy: Any, **more: Any) -> None:
        events.append({"time": _time(seconds), "event": event, "place": place, "xy": xy, **more})

    for (place, (stop, back, green, headway)), eastward, shares in zip(
        APPROACHES.items(), ("through", "left"), ([0.1, 0.75, 0.15], [0.45, 0.3, 0.25])
    ):
        line, arrivals = np.array(stop), np.cumsum(1 + rng.exponential(headway - 1, 400))
        arrivals, departures = arrivals[arrivals < 1200], [0.0]
        for arrives in arrivals:
            leaves = max(arrives + FREE_S, departures[-1] + 2)
            if not green[0] + 2 <= leaves % CYCLE_S < green[1]:
                leaves += (green[0] + 2 - leaves) % CYCLE_S
            departures.append(leaves)
            turn = eastward if rng.random() < 0.7 else "right"
            log("arrive", arrives, place, line + 110 * np.array(back), lane=1)
            log("depart", leaves, place, line, lane=1, movement=turn)
            if turn == eastward:
                goes = str(rng.choice(list(DESTINATIONS), p=shares))
                log("origin", leaves, place, line + 20 * np.array(back))
                reaches = leaves + LINK_S + rng.normal(0, 1)
                log("destination", reaches, "Depot Road", DESTINATIONS[goes], movement=goes)
        for seconds in range(0, 1200, 10):
            count = int(
                np.sum((arrivals + FREE_S < seconds) & (np.array(departures[1:]) > seconds))
            )
            for at in range(max(count, 1)):
                spot = line + (3 + 7 * at) * np.array(back)
                log("queue", seconds, place, spot, lane=1, vehicles=min(count, 1))
    return sorted(events, key=lambda row: row["time"])


def parking() -> dict[str, list[Record]]:
    """Three lots, photographed five times in a day."""
    rng, lots, parked = np.random.default_rng(10), [], []
    for name, (east, rows, peak) in LOTS.items():
        corner = np.array([east - 100, -250])
        outline = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]) * [54, 9 * rows]
        lots.append({"lot": name, "spaces": 20 * rows, "xy": corner + outline})
        for hours, busy in zip(range(0, 10, 2), (0.5, 0.9, 1.0, 0.85, 0.55)):
            share = peak * busy + (name == "Mall") * hours / 16
            for row, space in np.argwhere(rng.random((rows, 20)) < share):
                xy = corner + np.array([2.7 * space + 1.35, 9 * row + 4.5])
                parked.append(
                    {"photo": f"P{hours // 2 + 1}", "time": _time(3600 * hours), "xy": xy}
                )
    return {"lots": lots, "parked": parked}
