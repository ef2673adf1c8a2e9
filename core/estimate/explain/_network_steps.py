"""The steps from what the network expects to the figure of a line with no count."""

from __future__ import annotations

from collections.abc import Iterator
from math import exp, isnan

from ...language import tr
from ..equations import Z_90
from ..figure import Working
from ..fill import sources
from ..layer._from_network import Modeled
from ..results import Result
from .photo_steps import photo_steps
from .step import Step, times, volume


def network_steps(
    modeled: Modeled, at: int, share: float, result: Result, working: Working | None, source: str
) -> Iterator[Step]:
    """`share` is the line's part of a two-way level, and `source` names the factors."""
    before, own = modeled.before, modeled.own
    basis = sources.basis_text(before.basis[at])
    if before.basis[at] <= sources.BY_CLASS:
        note = tr("By its class, its lanes and the trips routed over it")
        yield Step(tr("Usual for such a road"), volume(exp(before.usual[at]) * share), note)
        yield Step(
            tr("Counted roads near it"), times(exp(before.level[at] - before.usual[at])), basis
        )
    else:
        yield Step(tr("Usual for such a road"), volume(exp(before.level[at]) * share), basis)
    if own.level[at] != before.level[at]:
        yield Step(tr("Photos along its road"), times(exp(own.level[at] - before.level[at])))
    note = tr("Nine in ten such roads are within × or ÷ {factor:.1f} of this")
    spread = exp(Z_90 * own.sigma[at])
    yield Step(tr("AADT from the network"), volume(result.aadt_net), note.format(factor=spread))
    if working and working.seen and not isnan(result.w_img):
        yield from photo_steps(working.seen, working.year, source)
        note = tr(
            "{seen:.4g} vehicles were seen, where {due:.3g} were due with any false or parked ones"
        )
        moved = times(result.aadt_est / result.aadt_net)
        yield Step(
            tr("Its own photos"), moved, note.format(seen=modeled.seen[at], due=modeled.due[at])
        )
        note = tr("The share of the network's variance that they remove")
        yield Step(tr("Weight of photos, w"), f"{result.w_img:.4f}", note)
