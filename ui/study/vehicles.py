"""Marking vehicles on the photo in hand, and reviewing those that the detector proposes."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ...core.counting._progress import DONE
from ...core.counting.vehicles import CONFIRMED, PROPOSED, REJECTED
from ...core.detection.quality import DOUBTFUL_SCORE
from ...core.language import tr
from ...core.roads.lines import in_space
from . import progress
from .rows import Row, point_geometry
from .store import Gesture
from .workbench import Workbench

SAME_VEHICLE_M = 2.5
_SAME_TRUCK_SHARE = 0.4  # of a long proposal's length


def shown(bench: Workbench) -> list[Row]:
    rows = bench.study.rows("vehicles", bench.photo["photo"]) if bench.study and bench.photo else []
    return [row for row in rows if row.values.get("status") != REJECTED]


def nearest(bench: Workbench, lon_lat: np.ndarray, metres: float) -> Row | None:
    rows = shown(bench)
    if not rows:
        return None
    offsets = in_space(np.array([row.lon_lat for row in rows])) - in_space(lon_lat[None])
    distances = np.nan_to_num(np.linalg.norm(offsets, axis=1), nan=np.inf)
    return rows[distances.argmin()] if distances.min() <= metres else None


def add(
    bench: Workbench,
    lon_lat: np.ndarray,
    veh_class: str,
    *,
    parked: bool,
    looked: progress.Looked | None = None,
) -> None:
    """Its segment is then partly counted at least. `looked` is what has been counted with it."""
    (study, photo), segment = bench.need_photo(), progress.segment_at(bench, lon_lat)
    with study.gesture(tr("Add a vehicle")) as edit:
        values = {
            "photo": photo["photo"],
            "veh_class": veh_class,
            "parked": parked,
            "status": CONFIRMED,
        }
        edit.add("vehicles", values, point_geometry(lon_lat))
        if segment:
            progress.record(bench, edit, {segment.fid: (), **(looked or {})})
    bench.choose_stretch(segment.fid if segment else None)


def change(bench: Workbench, row: Row, **values: Any) -> None:
    """Any change confirms a proposal."""
    with bench.need_study().gesture(tr("Change a vehicle")) as edit:
        edit.update(row, {**values, "status": CONFIRMED})


def move(bench: Workbench, row: Row, lon_lat: np.ndarray) -> None:
    with bench.need_study().gesture(tr("Move a vehicle")) as edit:
        edit.update(row, {"status": CONFIRMED}, point_geometry(lon_lat))
        if row["score"] is not None:
            # Or the detector would propose it again where it was.
            left = {"photo": row["photo"], "status": REJECTED, "score": row["score"]}
            edit.add("vehicles", left, row.geometry)


def delete(bench: Workbench, row: Row) -> None:
    """One that the detector found is kept as rejected, so that it is not proposed again."""
    with bench.need_study().gesture(tr("Delete a vehicle")) as edit:
        edit.delete(row) if row["score"] is None else edit.update(row, {"status": REJECTED})


def proposals(bench: Workbench) -> list[Row]:
    return [row for row in shown(bench) if row.values.get("status") == PROPOSED]


def doubtful(bench: Workbench) -> list[Row]:
    """In order along the road. Those that would not count need no look."""
    rows = [
        row for row in proposals(bench) if (row["score"] or 0) < DOUBTFUL_SCORE and row["stretch"]
    ]
    return sorted(rows, key=lambda row: (row["stretch"], row["position_m"]))


def propose(
    bench: Workbench,
    photo: str,
    found: Sequence[tuple[Mapping[str, Any], np.ndarray]],
    count_cv: float,
    false_km: float = 0,
    searched: Collection[int] | None = None,
) -> None:
    """Replaces the earlier proposals. None is made where the analyst has had a say.

    The `searched` segments, or else all of the photo's, are done.
    """
    study = bench.need_study()
    decided = [
        row
        for row in study.rows("vehicles", photo)
        if row["status"] != PROPOSED and not row.geometry.isEmpty()
    ]
    tree = cKDTree(in_space(np.array([row.lon_lat for row in decided]).reshape(-1, 2)))
    is_new = False
    with study.gesture(tr("Detect vehicles")) as edit:
        for row in study.rows("vehicles", photo):
            if row["status"] == PROPOSED:
                edit.delete(row)
        for values, lon_lat in found:
            reach = max(SAME_VEHICLE_M, _SAME_TRUCK_SHARE * (values["length_m"] or 0))
            if not tree.query_ball_point(in_space(lon_lat[None])[0], reach):
                edit.add(
                    "vehicles",
                    {**values, "photo": photo, "status": PROPOSED},
                    point_geometry(lon_lat),
                )
                is_new = True
        for row in study.rows("stretches", photo):
            if (searched is None or row.fid in searched) and progress.state_of(row) != DONE:
                progress.set_state(edit, row, DONE)
                is_new = True
        if is_new or not decided:
            _set_count_error(bench, edit, photo, count_cv)
            for row in study.rows("photos", photo):
                edit.update(row, {"false_km": false_km})


def accept_all(bench: Workbench) -> None:
    """The analyst vouches for the whole count, so the detector's error no longer applies."""
    study, photo = bench.need_photo()
    with study.gesture(tr("Accept the proposals")) as edit:
        for row in proposals(bench):
            edit.update(row, {"status": CONFIRMED})
        _set_count_error(bench, edit, photo["photo"], None)


def _set_count_error(bench: Workbench, edit: Gesture, photo: str, count_cv: float | None) -> None:
    for row in bench.need_study().rows("stretches", photo):
        edit.update(row, {"count_cv": count_cv})
