"""Keeping users' text from being run as a formula when a spreadsheet opens a CSV file."""

from __future__ import annotations

import re

# Depending on its locale, a spreadsheet starts a new cell after any of these.
_CELL_START = r"(?<![^,;|\t\r\n])"
_FORMULA = r'(?=[ "]*[=+\-@])'
_SIGNED_NUMBER = r" *[+-][\d.,]*(?:[eE][+-]?\d+)?%?\s*\Z"
_UNMARKED = re.compile(f"{_CELL_START}{_FORMULA}(?!{_SIGNED_NUMBER})")
_MARK = re.compile(f"{_CELL_START}'{_FORMULA}")


def mark_as_text(text: str) -> str:
    """Puts an apostrophe before whatever could be a formula. A negative number is none."""
    return _UNMARKED.sub("'", text)


def without_text_marks(text: str) -> str:
    """Undoes `mark_as_text`."""
    return _MARK.sub("", text)
