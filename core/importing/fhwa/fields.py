"""Fields of many records at once, as arrays of characters whose last axis runs along a field."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TextIO

import numpy as np

from ...errors import InputError
from ...language import tr
from ...log import Log
from ...tables.delimited import MOST_LINE_CHARACTERS
from ...tables.table import refuse_too_many

BLANK, BAD = -1, -2
SPACE = ord(" ")
_BLOCK_CHARACTERS = 2**20


def line_blocks(file: TextIO, name: str, size: int, log: Log) -> Iterator[tuple[int, str]]:
    """Whole lines a block at a time, with the number of each block's first line."""
    file.seek(0)
    line, read = 1, 0
    while block := file.read(_BLOCK_CHARACTERS):
        rest = file.readline(MOST_LINE_CHARACTERS)
        block = (block + rest).rstrip("\x1a").removesuffix("\n") + "\n"
        steps = range(0, len(block), MOST_LINE_CHARACTERS)
        if len(rest) == MOST_LINE_CHARACTERS or any(
            block.find("\n", at, at + MOST_LINE_CHARACTERS) < 0 for at in steps
        ):
            message = tr("{name} has a line longer than {most:,} characters, which is no record.")
            raise InputError(message.format(name=name, most=MOST_LINE_CHARACTERS))
        yield line, block
        line, read = line + block.count("\n"), read + len(block)
        refuse_too_many(name, line - 2)
        log.progress(min(read / size, 1))


def integers(characters: np.ndarray) -> np.ndarray:
    """BLANK for an empty field or -1, and BAD for anything else that is not a whole number."""
    shape = characters.shape[:-1]
    value = np.zeros(shape, np.int32)
    begun, ended, bad, minus = (np.zeros(shape, bool) for _ in range(4))
    for character in np.ascontiguousarray(np.moveaxis(characters, -1, 0)):
        digit = character - np.uint8(ord("0"))
        is_digit, is_space = digit < 10, character == SPACE
        is_minus = (character == ord("-")) & (value == 0) & ~minus
        bad |= ~(is_digit | is_space | is_minus) | (ended & is_digit)
        ended |= begun & is_space
        begun |= is_digit
        minus |= is_minus
        value *= is_digit * np.uint8(9) + np.uint8(1)
        value += digit * is_digit
    bad |= minus & (value != 1)
    value[~begun | minus] = BLANK
    value[bad] = BAD
    return value


def labels(characters: np.ndarray) -> tuple[list[str], np.ndarray]:
    """Each distinct text, and each record's index into them."""
    texts = np.ascontiguousarray(characters).view(f"S{characters.shape[-1]}").ravel()
    distinct, codes = np.unique(texts, return_inverse=True)
    return [text.decode("utf-8", "replace").strip() for text in distinct.tolist()], codes
