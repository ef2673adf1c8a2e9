"""What `aadt_src` and the log say about a line that was filled in."""

from __future__ import annotations

import numpy as np

from ...language import tr

PREFIX = "no count: "
NOTHING_COUNTED = "no other road has a figure to lend"
NO_LENDER = "no counted road on its route or of its class"
NO_GEOMETRY = "no geometry to find its neighbours by"

NOTHING_KNOWN = "its class is not known, and it continues no counted road"

BY_ROUTE, BY_CHAIN, BY_CLASS, BY_SHIPPED, BY_HOMES, BY_FRONTAGE, BY_ENTRANCE, BY_HOST = range(8)
BY_TWIN = 8
OTHER_CLASS, NO_CLASS, FEW_COUNTS = range(1, 4)
_BASES = (
    "filled in from counted roads on its route",
    "filled in from counted roads connected to it",
    "filled in from counted roads of its class nearby",
    "built-in level for its class and lanes, from other places",
    "homes behind its single way in",
    "street frontage behind its single way in",
    "its part of the counted way in",
    "a usual part of the road that it serves",
    "as much as the opposing roadway",
)
_DOUBTS = ("", "lent by another class of road", "class unknown", "few counts in its class")


def basis_text(basis: int) -> str:
    return _BASES[basis]


def describe(basis: np.ndarray, one_way: np.ndarray, doubt: np.ndarray) -> list[str]:
    texts = [
        "; ".join(filter(None, (PREFIX + source, side, note)))
        for source in _BASES
        for side in ("", "its share of the two-way traffic")
        for note in _DOUBTS
    ]
    return [texts[code] for code in ((basis * 2 + one_way) * len(_DOUBTS) + doubt).tolist()]


def summary(basis: np.ndarray) -> str:
    tally = np.bincount(basis, minlength=len(_BASES))
    along = [BY_ROUTE, BY_CHAIN, BY_HOST, BY_TWIN]
    homes = [BY_HOMES, BY_FRONTAGE, BY_ENTRANCE]
    ways = {
        tr("{count:,} along their route or road"): tally[along].sum(),
        tr("{count:,} from their class nearby"): tally[BY_CLASS],
        tr("{count:,} from the homes behind a single way in"): tally[homes].sum(),
        tr("{count:,} from built-in levels"): tally[BY_SHIPPED],
    }
    return tr(
        "{lines:,} lines have no count and were filled in from the network: {ways}. Their "
        "intervals are wide, and aadt_src starts with “no count”. “Plan the next counts” says "
        "which to count first."
    ).format(
        lines=len(basis),
        ways=", ".join(text.format(count=count) for text, count in ways.items() if count),
    )


def groups_stand_in(lines: int | None = None) -> str:
    warning = tr(
        "The factor groups stand in for road classes. If a group holds both main roads and side "
        "streets, the side streets are filled in too high: give a class field."
    )
    if lines is None:
        return warning
    return tr("{warning} It bears on {lines:,} lines.").format(warning=warning, lines=lines)


def warnings() -> dict[int, str]:
    return {
        OTHER_CLASS: tr(
            "These lines were filled in from roads of a much busier or quieter class, or their "
            "own class has no count. Check them, or count one:"
        ),
        NO_CLASS: tr(
            "These lines have no class, so they were filled in from whatever counted roads are "
            "near. A side street beside a freeway gets far too much, and so does VMT. Give a class "
            "field, or switch the filling off:"
        ),
        FEW_COUNTS: tr(
            "Few roads of these lines' class are counted. If those were counted because they are "
            "busy, these estimates and VMT are too high. Count a few ordinary ones:"
        ),
    }
