"""Turning tube counts of axle pairs into vehicles."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..counts.calendar import month_of, year_of
from ..counts.rows import CountRows, in_axle_pairs
from ..factors.axles import AxleFactor
from ..factors.lookup import FactorLookup
from ..language import tr


def axle_factors(
    counts: CountRows, groups: Sequence[str], lookup: FactorLookup
) -> dict[int, AxleFactor]:
    """The factor of each row that is in axle pairs. `groups` has one for each row of the table."""
    pairs = counts.take(in_axle_pairs(counts.table)[counts.row])
    advice = tr("A vehicle class is counted in vehicles. Clear the unit of these rows.")
    counts.table.refuse(pairs.in_table(pairs.veh_class > 0), "unit", advice)
    rows = zip(pairs.row.tolist(), year_of(pairs.day).tolist(), month_of(pairs.day).tolist())
    found = {row: lookup.axle_factor(groups[row], year, month + 1) for row, year, month in rows}
    counts.table.refuse(
        pairs.in_table(np.array([each is None for each in found.values()], bool)),
        "unit",
        tr(
            "These counts are axle pairs, and no axle factor fits their group and month. Add one "
            "to the table axle of the factors file, or convert them to vehicles. If the axle "
            "factors are by group, give a group field."
        ),
    )
    return {row: each for row, each in found.items() if each}
