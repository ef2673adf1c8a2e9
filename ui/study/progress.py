"""Recording how much of each photographed segment the analyst has counted."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...core.counting._progress import DONE, NOT_COUNTED, PARTLY, STATE_TITLES, spans_text
from ...core.counting.chain import Span, joined
from ...core.counting.stretch import Stretch
from ...core.counting.vehicles import Vehicles
from ...core.errors import InputError
from ...core.language import tr
from ...core.units import units
from .rows import Row, stretch_row
from .store import Gesture
from .workbench import Workbench

Looked = Mapping[int, Sequence[Span]]  # by a segment's fid, along its stored line


def road_rows(bench: Workbench, site: str) -> list[Row]:
    """The segments of a road and of its opposing roadway, on the photo in hand."""
    study, road_map = bench.need_study(), bench.ground.network_roads
    sites = road_map.twin_sites(site) if road_map else {site}
    fids = [fid for fid, each in bench.count.stretches.items() if each.site in sites]
    return [row for fid in fids if (row := study.row("stretches", fid))]


def finish(bench: Workbench, *, is_empty: bool = False, with_rest: bool = False) -> None:
    """The segment in hand is done.

    Two claims must be made expressly: that it `is_empty`, and that a count by pieces that has
    stopped short holds `with_rest` of the segment too.
    """
    row = _in_hand(bench)
    if not is_empty and not bench.count.marked(row.fid):
        raise InputError(
            tr("No vehicle is marked on this segment. If it is empty, press No vehicles here.")
        )
    if not with_rest and row.stretch and stopped_short(row.stretch):
        raise InputError(tr("Pieces of this segment are left. Go on with N, or press Done."))
    with bench.need_study().gesture(tr("Finish a count")) as edit:
        set_state(edit, row, DONE)
    _take_next(bench, row)


def finish_counted_part(bench: Workbench) -> None:
    """The segment in hand is cut down to what was looked at."""
    row = _in_hand(bench)
    if part := row.stretch and row.stretch.counted_part:
        with bench.need_study().gesture(tr("Keep the counted part")) as edit:
            edit.update(row, *stretch_row(replace(part, state=DONE, looked_at=())))
        _take_next(bench, row)


def stopped_short(stretch: Stretch) -> bool:
    return stretch.counted_part is not None and bool(stretch.left_to_count)


def start_again(bench: Workbench) -> None:
    """The marks stay, but none of the segment is evidence until it is counted again."""
    row = _in_hand(bench)
    with bench.need_study().gesture(tr("Reopen a count")) as edit:
        set_state(edit, row, PARTLY if bench.count.marked(row.fid) else NOT_COUNTED)


def state_of(row: Row) -> str:
    return row.stretch.state if row.stretch else NOT_COUNTED


def set_state(edit: Gesture, row: Row, state: str, looked_at: Sequence[Span] = ()) -> None:
    edit.update(row, {"cnt_state": state, "cnt_part": spans_text(looked_at)})


def segment_at(bench: Workbench, lon_lat: np.ndarray) -> Row | None:
    """The one that a vehicle there would count on."""
    count = bench.count
    if count.counter is None:
        return None
    (at,) = count.counter.tally(Vehicles(lon_lat[None], np.zeros(1, int), np.ones(1, bool))).stretch
    return bench.need_study().row("stretches", list(count.stretches)[at]) if at >= 0 else None


def record(bench: Workbench, edit: Gesture, looked: Looked, *, may_finish: bool = False) -> None:
    """Adds to what was looked at. A segment with no vehicle never becomes done this way."""
    for fid, spans in looked.items():
        row = bench.need_study().row("stretches", fid)
        if row and row.stretch and row.stretch.state != DONE:
            earlier = row.stretch.looked_at if row.stretch.state == PARTLY else ()
            now = replace(row.stretch, state=PARTLY, looked_at=joined([*earlier, *spans]))
            if may_finish and not now.left_to_count and bench.count.marked(fid):
                set_state(edit, row, DONE)
            else:
                set_state(edit, row, PARTLY, now.looked_at)


def state_text(stretch: Stretch) -> str:
    if stretch.state != PARTLY or stretch.counted_part is None:
        return STATE_TITLES[stretch.state]
    return tr("Partly counted: {part} of {whole}").format(
        part=units().short.number(stretch.counted_part.length_m),
        whole=units().short.text(stretch.length_m),
    )


def _take_next(bench: Workbench, done: Row) -> None:
    left = [each for each in road_rows(bench, done["site"] or "") if state_of(each) != DONE]
    bench.choose_stretch(left[0].fid if left else None)


def _in_hand(bench: Workbench) -> Row:
    row = bench.need_study().row("stretches", bench.stretch_fid)
    if row is None:
        raise InputError(tr("Mark a segment of road first."))
    return row
