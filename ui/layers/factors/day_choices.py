"""Storing the analyst's choices of days in the factors file."""

from __future__ import annotations

from pathlib import Path

from ....core.log import Log
from ....core.review._stored import CHOICES, choices_table, stored_choices
from ....core.review.choices import Choices
from .update import replace_tables

__all__ = ["CHOICES", "choices_table", "store_choices", "stored_choices"]


def store_choices(factors: Path, choices: Choices) -> None:
    replace_tables(factors, choices_table(choices), Log())
