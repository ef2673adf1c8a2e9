"""An HTML page that needs no other file. Everything given to it is taken as plain text."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from html import escape

_STYLE = """
body { font: 15px/1.45 "Segoe UI", Helvetica, Arial, sans-serif; color: #222; background: #fff;
       max-width: 60em; margin: 1.5em auto; padding: 0 1em; overflow-wrap: break-word; }
h1 { margin-bottom: 0.2em; }
h2 { margin: 1.6em 0 0.4em; border-bottom: 2px solid #2c728e; }
h3 { margin: 1.4em 0 0.3em; color: #1d5066; }
p, ul { margin: 0.6em 0; }
table { border-collapse: collapse; margin: 0.8em 0; }
th, td { border-bottom: 1px solid #ccc; padding: 0.25em 0.7em; text-align: left;
         vertical-align: top; }
th { vertical-align: bottom; }
.figure { text-align: right; white-space: nowrap; }
th.figure { white-space: normal; max-width: 7.5em; }
.total td { font-weight: bold; }
.answer { font-size: 16px; font-weight: bold; }
.note { color: #555; font-size: 13px; }
.warning { background: #fff4ce; padding: 0.5em 0.8em; }
.cards { display: flex; flex-wrap: wrap; gap: 0.8em; margin: 1em 0; }
.cards div { flex: 1 1 11em; background: #eef4f6; padding: 0.7em 1em; }
.cards b { display: block; font-size: 1.9em; line-height: 1.25; color: #1d5066; }
summary { cursor: pointer; color: #1d5066; }
details td:first-child { min-width: 14em; }
img { max-width: 100%; }
@page { margin: 16mm; @bottom-right { content: counter(page); font: 9pt sans-serif; } }
@media print {
  body { font-size: 10pt; max-width: none; margin: 0; padding: 0; }
  table, .note { font-size: 9pt; }
  .answer { font-size: 10pt; }
  .cards, .warning { print-color-adjust: exact; -webkit-print-color-adjust: exact; }
  h2, h3, summary, h2 + p { break-after: avoid; }
  section, tr, p, .cards { break-inside: avoid; }
  img { max-height: 150mm; }
  details:not([open]) { display: none; }
  summary { list-style: none; font-weight: bold; }
}
"""


class Page:
    def __init__(self, title: str) -> None:
        self._title = title
        self._parts: list[str] = []

    def heading(self, text: str, level: int = 2) -> None:
        self._parts.append(f"<h{level}>{escape(text)}</h{level}>")

    def paragraph(self, text: str) -> None:
        self._parts.append(f"<p>{escape(text)}</p>")

    def answer(self, text: str) -> None:
        self._parts.append(f'<p class="answer">{escape(text)}</p>')

    def note(self, text: str) -> None:
        self._parts.append(f'<p class="note">{escape(text)}</p>')

    def warning(self, text: str) -> None:
        self._parts.append(f'<p class="warning">{escape(text)}</p>')

    def bullets(self, texts: Iterable[str]) -> None:
        self._parts.append(f"<ul>{''.join(f'<li>{escape(each)}</li>' for each in texts)}</ul>")

    def cards(self, cards: Iterable[tuple[str, str, str]]) -> None:
        """Headline figures side by side, each with a label above it and a remark below."""
        form = '<div>{}<b>{}</b><span class="note">{}</span></div>'
        boxes = "".join(form.format(*map(escape, each)) for each in cards)
        self._parts.append(f'<div class="cards">{boxes}</div>')

    def picture(self, png: bytes, description: str, *, kind: str = "png") -> None:
        source = f"data:image/{kind};base64,{b64encode(png).decode()}"
        self._parts.append(f'<p><img alt="{escape(description)}" src="{source}"></p>')

    def table(
        self,
        header: Sequence[str],
        rows: Iterable[Sequence[str]],
        *,
        figures: Sequence[int] = (),
        ends_with_total: bool = False,
    ) -> None:
        """The columns listed in `figures` are aligned right."""

        def line(tag: str, cells: Sequence[str]) -> str:
            return "".join(
                f'<{tag} class="{"figure" if at in figures else "text"}">{escape(cell)}</{tag}>'
                for at, cell in enumerate(cells)
            )

        lines = [f"<tr>{line('td', row)}</tr>" for row in rows]
        if ends_with_total and lines:
            lines[-1] = lines[-1].replace("<tr>", '<tr class="total">', 1)
        head = f"<table><thead><tr>{line('th', header)}</tr></thead>"
        self._parts.append("\n".join([head, *lines, "</table>"]))

    @contextmanager
    def folded(self, summary: str, *, is_open: bool = False) -> Iterator[None]:
        """What is added in the block opens on a click, without a script. It prints only if open."""
        start = "<details open>" if is_open else "<details>"
        self._parts.append(f"{start}<summary>{escape(summary)}</summary>")
        yield
        self._parts.append("</details>")

    @contextmanager
    def kept_together(self) -> Iterator[None]:
        """What is added in the block is printed on one page, if it fits."""
        self._parts.append("<section>")
        yield
        self._parts.append("</section>")

    def html(self) -> str:
        title = escape(self._title)
        fit = '<meta name="viewport" content="width=device-width, initial-scale=1">'
        head = f'<meta charset="utf-8">{fit}<title>{title}</title><style>{_STYLE}</style>'
        body = "\n".join([f"<h1>{title}</h1>", *self._parts])
        return f"<!DOCTYPE html>\n<html><head>{head}</head>\n<body>{body}</body></html>\n"
