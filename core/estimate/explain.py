"""The arithmetic behind a line's figure, step by step, as text."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from math import isnan, sqrt

from ..language import tr
from .combine import Setting
from .figure import Figure, Working
from .results import Result


@dataclass(frozen=True)
class Step:
    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Explanation:
    """`line` is the line's place in the road layer."""

    line: int
    result: Result
    steps: list[Step]


def steps_of(figure: Figure, setting: Setting, result: Result) -> list[Step]:
    if isnan(result.aadt_est):
        return [Step(tr("AADT"), tr("none"), result.aadt_src)]
    return [
        *(_working(figure.working, setting, result) if figure.working else ()),
        Step(tr("AADT"), f"{result.aadt_est:,.0f}", result.aadt_src),
        Step(tr("90% interval"), f"{result.aadt_lo:,.0f} – {result.aadt_hi:,.0f}"),
    ]


def _working(working: Working, setting: Setting, result: Result) -> Iterator[Step]:
    if ground := working.ground:
        growth = setting.lookup.growth(setting.group, ground.year, setting.year)
        yield Step(tr("Ground source"), f"{ground.aadt:,.0f}", ground.label)
        yield Step(tr("Growth"), f"× {growth.factor:.4f}", setting.lookup.name(setting.group))
        yield Step(tr("σ of the ground"), f"{sqrt(working.ground_variance):.1%}")
    if seen := working.seen:
        yield Step(tr("Vehicles"), f"{seen.vehicles:.4g}")
        yield Step(tr("AADT from photos"), f"{result.aadt_img:,.0f}")
        yield Step(tr("Weight of photos"), f"{result.w_img:.3f}")
