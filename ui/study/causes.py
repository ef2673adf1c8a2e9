"""Warnings, grouped by their cause."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ...core.log import Listing, headline


class Cause(NamedTuple):
    """`summary` says what is wrong and what to do, and `cases` lists the first few.

    `layer` is the role or the result that `feature_ids` belong to: a layer's id would not last.
    """

    summary: str
    size: int
    cases: str
    layer: str
    feature_ids: list[int]


def by_cause(warnings: Iterable[str], layer_ids: Mapping[str, str]) -> list[Cause]:
    """`layer_ids` gives the id of each role or result."""
    names = {layer_id: name for name, layer_id in layer_ids.items()}
    causes: dict[tuple[str, str], Cause] = {}
    for warning in dict.fromkeys(warnings):
        cause = Cause(headline(warning), 0, warning.partition("\n")[2], "", [])
        if isinstance(warning, Listing):
            layer = names.get(warning.layer_id, "")
            ids = list(warning.feature_ids) if layer else []
            size = warning.size if cause.cases else 0  # a summary that stands alone gives its own
            cause = Cause(headline(warning.summary), size, cause.cases, layer, ids)
        if same := causes.get((cause.summary, cause.layer)):
            ids = sorted({*same.feature_ids, *cause.feature_ids})
            cases = "\n".join(filter(None, (same.cases, cause.cases)))
            cause = Cause(same.summary, len(ids) or same.size + cause.size, cases, same.layer, ids)
        causes[cause.summary, cause.layer] = cause
    return list(causes.values())
