"""One step of the arithmetic, and the steps that counts and photos have in common."""

from __future__ import annotations

from dataclasses import dataclass
from math import exp, sqrt

import numpy as np

from ...factors.kriging import Scaling
from ...factors.lookup import Growth
from ...language import tr

RECORDERS_NAMED = 5


@dataclass(frozen=True)
class Step:
    label: str
    value: str
    note: str = ""


def volume(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.4g}"


def times(factor: float) -> str:
    return f"× {factor:.4f}"


def sigma(variance: float) -> str:
    return f"{sqrt(variance):.2%}"


def growth_step(growth: Growth, start: int, end: int, source: str) -> Step:
    label = tr("Growth, {start} to {end}").format(start=start, end=end)
    return Step(label, times(growth.factor), "; ".join((source, *growth.notes)))


def recorders_note(scaling: Scaling) -> str:
    """The recorders that weigh most, each with its own ratio and its weight."""
    weights, kriging = scaling.weights(), scaling.kriging
    order = np.argsort(-weights, kind="stable")
    named, rest = order[:RECORDERS_NAMED], order[RECORDERS_NAMED:]
    listed = [
        f"{kriging.sites[at]}: {exp(kriging.logs[at]):.3f} ^ {weights[at]:.2f}" for at in named
    ]
    if len(rest):
        others = exp(weights[rest] @ kriging.logs[rest])
        listed.append(tr("{count} others: {ratio:.3f}").format(count=len(rest), ratio=others))
    note = tr("Actual over expected at similar stations, as a product of ratio ^ weight. {list}")
    return note.format(list="; ".join(listed))
