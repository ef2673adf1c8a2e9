"""The words for yes and no, in any field of any layer."""

from __future__ import annotations

import re

from .ids import as_text

YES = frozenset(("1", "yes", "y", "true", "t", "ja", "oui", "si", "sí"))
NO = frozenset(("0", "no", "n", "false", "f", "nein", "non"))


def yes_or_no(value: object) -> bool | None:
    """None for anything else, a blank too. Case does not matter, and 1.0 is 1."""
    word = re.sub(r"^([01])[.,]0+$", r"\1", as_text(value).casefold())
    return True if word in YES else False if word in NO else None
