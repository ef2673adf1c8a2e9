"""The study's photos in order of time: stepping through them, and aligning them."""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime
from itertools import count
from pathlib import Path

from ....core.counting._progress import DONE
from ....core.errors import InputError
from ....core.flow.columns import natural
from ....core.imagery.align import NotAligned
from ....core.imagery.crs import Crs
from ....core.imagery.placement import Placement
from ....core.imagery.sequence import FrameChain, read_frame
from ....core.imagery.transforms import Transform
from ....core.language import tr
from ....core.log import Log
from ....core.photos.clock import time_from_text
from ...study import progress, stretches
from ...study.placing import Placed, mapping_of, record_placed, write_placed
from ...study.rows import Row
from ...study.store import Study
from ...study.workbench import Workbench

ALIGNING = "align frames"
_LONGEST_BREAK_S = 120
_Mapping = tuple[Crs, Transform]


def frames(bench: Workbench) -> list[Row]:
    """Photos with no time come last, by name."""

    def order(photo: Row) -> tuple:
        return time_from_text(photo["time"]) or datetime.max, natural(photo["photo"] or "")

    return sorted(bench.study.rows("photos"), key=order) if bench.study else []


def beside(bench: Workbench, steps: int) -> Row | None:
    """The frame so many after the one in hand, or as near to that as there is another."""
    ordered, photo = frames(bench), bench.photo
    if photo is None:
        return None
    other = ordered[min(max(ordered.index(photo) + steps, 0), len(ordered) - 1)]
    return None if other is photo else other


def step(bench: Workbench, steps: int) -> None:
    if other := beside(bench, steps):
        bench.choose_photo(other.fid)


def flight(bench: Workbench) -> list[Row]:
    """The frames that lead to and from the one in hand without a long break."""
    runs: list[list[Row]] = []
    last = None
    for photo in frames(bench):
        time = time_from_text(photo["time"]) or datetime.max
        if last is None or (time - last).total_seconds() > _LONGEST_BREAK_S:
            runs.append([])
        runs[-1].append(photo)
        last = time
    return next((run for run in runs if bench.photo in run), [])


def copy_stretches(bench: Workbench) -> None:
    """From the nearest frame that has some, as far as this one shows them."""
    (study, photo), run = bench.need_photo(), flight(bench)
    others = [each for each in run if each is not photo and study.rows("stretches", each["photo"])]
    if not others:
        raise InputError(
            tr("No other frame has a photographed segment. Mark one in the Workbench tab.")
        )
    nearest = min(others, key=lambda each: abs(run.index(each) - run.index(photo)))
    marked = (row.stretch for row in study.rows("stretches", nearest["photo"]) if row.stretch)
    fresh = (replace(each, speed_src="assumed", count_cv=float("nan"), frame="") for each in marked)
    stretches.add(bench, [shown for each in fresh if (shown := each.within(photo.area))])


def finish_frame(bench: Workbench) -> None:
    """Every vehicle on the segments of this frame is marked."""
    study, photo = bench.need_photo()
    rows = study.rows("stretches", photo["photo"])
    if not rows:
        raise InputError(tr("This frame has no segment. Copy them from another frame."))
    with study.gesture(tr("Finish a frame")) as edit:
        for row in rows:
            progress.set_state(edit, row, DONE)


def align_flight(bench: Workbench) -> None:
    """Outwards from the frame in hand. Frames with their own control points are kept."""
    study, photo = bench.need_photo()
    run = [each for each in flight(bench) if each["source"]]
    anchors = {
        each.fid: mapping
        for each in run
        if (each is photo or _is_surveyed(study, each)) and (mapping := mapping_of(study, each))
    }
    if photo.fid not in anchors:
        raise InputError(tr("Step to a frame that is georeferenced, and is a file."))
    if len(anchors) == len(run):
        raise InputError(tr("No other frame within two minutes of this one needs aligning."))
    at, path = run.index(photo), study.path

    def done(found: list[tuple[Row, Placement, Placed]], warnings: list[str]) -> None:
        with study.gesture(tr("Align frames")) as edit:
            for each in found:
                record_placed(study, edit, *each)
        bench.warn_of(warnings)

    walks = [run[at:], run[at::-1]]
    bench.jobs.start(
        ALIGNING, tr("Aligning frames"), lambda log: _align(walks, anchors, path, log), done
    )


def _is_surveyed(study: Study, photo: Row) -> bool:
    points = study.rows("control_points", photo["photo"])
    return photo["fit"] == "as given" or any(row["enabled"] for row in points)


def _align(
    walks: list[list[Row]], anchors: dict[int, _Mapping], study_path: Path, log: Log
) -> list[tuple[Row, Placement, Placed]]:
    found, failed, done = [], [], count()
    try:
        for walk in walks:
            for photo in walk:
                log.progress(next(done) / sum(map(len, walks)))
                source = study_path.parent / photo["source"]
                if photo.fid in anchors:
                    chain = FrameChain(read_frame(source), *anchors[photo.fid])
                    continue
                try:
                    placement = chain.place(read_frame(source))
                    found.append(
                        (photo, placement, write_placed(source, placement, study_path, Log()))
                    )
                except InputError as error:
                    reason = "" if isinstance(error, NotAligned) else f": {error}"
                    failed.append(photo["photo"] + reason)
    except BaseException:
        for _, _, (values, _) in found:
            (study_path.parent / values["raster"]).unlink()
        raise
    summary = tr(
        "These frames could not be aligned. Give one of them control points, and align again:"
    )
    log.warn_about(summary, failed)
    return found
