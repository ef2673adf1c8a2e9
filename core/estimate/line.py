"""From the evidence on a road to the traffic on one of its lines.

A road's figure is worked out for both directions and then shared between its carriageways, so
that one line or two give the same VMT.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import isnan

from ..directions import ONE_DIRECTION, Split
from ..roads.divided import Carriageway
from . import doubts
from .blend import Blend
from .carriageways import share_of, split_is_known
from .combine import estimate_road
from .evidence import Evidence
from .figure import Figure
from .ground import OLD_AADT, RECORDER, GroundEstimate, from_recorder
from .setting import Setting
from .short_counts import from_count

DAILY_SPLIT_SIGMA = 0.06  # of twice one direction's daily volume, against both directions
NO_ESTIMATE = "no estimate: "
NO_EVIDENCE = "no recorder, count, old AADT or photo"


@dataclass
class Line:
    """`old` is the line's old AADT, which is its own traffic unless `old_is_two_way`.

    `own_evidence` is what was filed under a carriageway's own id, if its twin has another.
    """

    evidence: Evidence
    old: GroundEstimate | None
    old_is_two_way: bool
    carriageway: Carriageway | None = None
    own_evidence: Evidence | None = None


def estimate_line(line: Line, setting: Setting) -> Figure:
    evidence = line.evidence
    figure = estimate_road(_grounds(line, setting), evidence.photos, setting)
    blend = figure.working.ground if figure.working else None
    ground = blend.best if blend else None
    if isnan(figure.aadt):
        figure.notes = figure.notes[:1] or [NO_ESTIMATE + (evidence.rejected or NO_EVIDENCE)]
        return figure
    one_sided_ground = ground is not None and ground.split.one_direction and ground.kind != OLD_AADT
    one_sided_photo = figure.weight > 0 and any(each.one_direction for each in evidence.photos)
    directions = []
    if line.carriageway:
        directions = _share_out(figure, line.carriageway, ground)
        own = line.own_evidence or Evidence()
        if (one_sided_ground and not (own.counts or own.recorders)) or (
            one_sided_photo and not own.photos
        ):
            directions.append(doubts.OTHER_SIDE_ASSUMED)
        if evidence.own_side:
            directions.append(doubts.OWN_SIDE)
        if evidence.each_two_way:
            directions.append(doubts.EACH_TWO_WAY)
        if evidence.same_photo:
            directions.append(doubts.SAME_PHOTO)
    elif setting.two_way and (one_sided_ground or one_sided_photo):
        directions = [doubts.DOUBLED]
    if setting.two_way and ground and ground.split.lopsided:
        directions.append(doubts.LOPSIDED)
    as_given = [each.ground for each in blend.parts] if blend and not figure.weight else []
    untouched = as_given and all(
        each.kind in (RECORDER, OLD_AADT) and each.year == setting.year for each in as_given
    )
    factors = [] if untouched else [setting.lookup.name(setting.group)]
    figure.notes[:0] = [_sources(blend, evidence, figure, setting.year), *directions, *factors]
    return figure


def _grounds(line: Line, setting: Setting) -> list[GroundEstimate]:
    """Every ground source, as a figure for the whole road."""
    grounds = [from_recorder(each) for each in line.evidence.recorders]
    grounds += [from_count(each, setting) for each in line.evidence.counts]
    if setting.two_way:
        grounds = [_both_ways(each) for each in grounds]
    if line.old and line.carriageway and not line.old_is_two_way:
        whole = line.old.aadt / share_of(line.carriageway, Split())
        return [*grounds, replace(line.old, aadt=whole, split=ONE_DIRECTION, doubled=True)]
    return [*grounds, line.old] if line.old else grounds


def _both_ways(ground: GroundEstimate) -> GroundEstimate:
    if not ground.split.one_direction:
        return ground
    variance = ground.extra_variance + DAILY_SPLIT_SIGMA**2
    return replace(ground, aadt=2 * ground.aadt, extra_variance=variance, doubled=True)


def _sources(blend: Blend | None, evidence: Evidence, figure: Figure, year: int) -> str:
    grounds = [part.ground for part in blend.parts if part.weight] if blend else []
    parts = [each.label + ("" if each.year == year else ", grown") for each in grounds]
    photos = len(evidence.photos)
    if figure.weight > 0:
        parts.append("1 photo" if photos == 1 else f"{photos} photos")
    return " + ".join(parts)


def _share_out(
    figure: Figure, carriageway: Carriageway, ground: GroundEstimate | None
) -> list[str]:
    """Scale the figure to the line's share, and return the notes that say so."""
    split = ground.split if ground else Split()
    if not split.one_direction and not split_is_known(carriageway, split):
        figure.widen(DAILY_SPLIT_SIGMA**2)
    share = share_of(carriageway, split)
    figure.scale(share)
    if figure.working:
        figure.working.share = share
    if ground and ground.kind == OLD_AADT and split.one_direction and not figure.weight:
        return []
    return ["its share of a divided road" if carriageway.certain else doubts.PAIRED]
