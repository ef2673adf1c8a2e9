"""The XML inside a workbook, an element at a time, in little memory and without entities."""

from __future__ import annotations

import zipfile
from collections.abc import Iterator
from typing import Any
from xml.parsers import expat

from ..errors import InputError
from ..language import tr
from ..log import Log
from .delimited import MOST_LINE_CHARACTERS

_BLOCK_BYTES = 2**16
_INLINE = ("text:span", "text:a", "text:s", "text:line-break")

Event = tuple[str, dict[str, str], str]  # a closed element: its tag, attributes and own text


def elements_of(book: zipfile.ZipFile, part: str, name: str, log: Log) -> Iterator[Event]:
    closed: list[Event] = []
    opened: list[tuple[dict[str, str], list[str]]] = []

    def start(_: str, attributes: dict[str, str]) -> None:
        opened.append((attributes, []))

    def end(tag: str) -> None:
        attributes, text = opened.pop()
        if tag in _INLINE and opened:
            opened[-1][1].append("".join(text) or " ")
        else:
            closed.append((tag.rpartition(":")[2], attributes, "".join(text)))

    def refuse_entities(*_: Any) -> None:
        raise ValueError("DOCTYPE")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda text: opened[-1][1].append(text)
    parser.StartDoctypeDeclHandler = refuse_entities
    size, unclosed = book.getinfo(part).file_size, 0
    with book.open(part) as file:
        while True:
            block = file.read(_BLOCK_BYTES)
            try:
                parser.Parse(block, not block)
            except (expat.ExpatError, LookupError) as error:
                raise ValueError(error) from None
            unclosed = 0 if closed else unclosed + len(block)
            if unclosed > 4 * MOST_LINE_CHARACTERS or len(opened) > 100:
                message = tr("{name} has a cell longer than {most:,} characters.")
                raise InputError(message.format(name=name, most=MOST_LINE_CHARACTERS))
            yield from closed
            closed.clear()
            if not block:
                return
            log.progress(file.tell() / size)
