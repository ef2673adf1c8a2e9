"""How far the count of a photographed segment has got, and how that is stored."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..language import tr
from .chain import Span, joined

NOT_COUNTED, PARTLY, DONE = "not counted", "partly counted", "done"
STATE_TITLES = {NOT_COUNTED: tr("Not counted"), PARTLY: tr("Partly counted"), DONE: tr("Done")}
_SPAN = re.compile(r"\s*(\d{1,9}(?:\.\d+)?)\s*-\s*(\d{1,9}(?:\.\d+)?)\s*", re.ASCII)


def read_state(text: str | None) -> str | None:
    """None for an unknown word. A segment drawn with QGIS's own tools has no state yet."""
    state = (text or "").strip().casefold() or NOT_COUNTED
    return state if state in STATE_TITLES else None


def spans_text(spans: Sequence[Span]) -> str:
    """Like "0.00-150.50; 300.00-420.00", in meters from the line's start."""
    return "; ".join(f"{max(start, 0):.2f}-{end:.2f}" for start, end in spans)


def read_spans(text: str | None) -> list[Span] | None:
    """None if it is not as `spans_text` writes it."""
    spans = []
    for part in filter(str.strip, (text or "").split(";")):
        match = _SPAN.fullmatch(part)
        if match is None or float(match[1]) > float(match[2]):
            return None
        spans.append((float(match[1]), float(match[2])))
    return joined(spans)
