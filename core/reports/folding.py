"""A page whose long parts open on a click, without a script."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from html import escape

from ..pages.page import Page

_STYLE = "summary { cursor: pointer; } details td:first-child { min-width: 14em; }"


class FoldingPage(Page):
    @contextmanager
    def folded(self, summary: str, *, is_open: bool = False) -> Iterator[None]:
        start = "<details open>" if is_open else "<details>"
        self._parts.append(f"{start}<summary>{escape(summary)}</summary>")
        yield
        self._parts.append("</details>")

    def html(self) -> str:
        return super().html().replace("</style>", f"{_STYLE}</style>", 1)
