"""An HTML page that needs no other file. Everything given to it is taken as plain text."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from html import escape

_STYLE = """
body { font: 15px/1.45 sans-serif; color: #222; background: #fff; max-width: 60em;
       margin: 1.5em auto; padding: 0 1em; }
table { border-collapse: collapse; margin: 0.8em 0; }
th, td { border-bottom: 1px solid #ccc; padding: 0.25em 0.7em; text-align: left;
         vertical-align: top; }
.figure { text-align: right; white-space: nowrap; }
th.figure { white-space: normal; }
.warning { background: #fff4ce; padding: 0.5em 0.8em; }
summary { cursor: pointer; }
details td:first-child { min-width: 14em; }
img { max-width: 100%; }
"""


class Page:
    def __init__(self, title: str) -> None:
        self._title = title
        self._parts: list[str] = []

    def heading(self, text: str, level: int = 2) -> None:
        self._parts.append(f"<h{level}>{escape(text)}</h{level}>")

    def paragraph(self, text: str) -> None:
        self._parts.append(f"<p>{escape(text)}</p>")

    def warning(self, text: str) -> None:
        self._parts.append(f'<p class="warning">{escape(text)}</p>')

    def picture(self, png: bytes, description: str) -> None:
        source = f"data:image/png;base64,{b64encode(png).decode()}"
        self._parts.append(f'<p><img alt="{escape(description)}" src="{source}"></p>')

    def table(
        self, header: Sequence[str], rows: Iterable[Sequence[str]], *, figures: Sequence[int] = ()
    ) -> None:
        """The columns listed in `figures` are aligned right."""

        def line(tag: str, cells: Sequence[str]) -> str:
            return "".join(
                f'<{tag} class="{"figure" if at in figures else "text"}">{escape(cell)}</{tag}>'
                for at, cell in enumerate(cells)
            )

        lines = [line("th", header), *(line("td", row) for row in rows)]
        self._parts.append("<table><tr>" + "</tr>\n<tr>".join(lines) + "</tr></table>")

    @contextmanager
    def folded(self, summary: str, *, is_open: bool = False) -> Iterator[None]:
        """What is added in the block opens on a click, without a script."""
        start = "<details open>" if is_open else "<details>"
        self._parts.append(f"{start}<summary>{escape(summary)}</summary>")
        yield
        self._parts.append("</details>")

    def html(self) -> str:
        title = escape(self._title)
        head = f'<meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style>'
        body = "\n".join([f"<h1>{title}</h1>", *self._parts])
        return f"<!DOCTYPE html>\n<html><head>{head}</head>\n<body>{body}</body></html>\n"
