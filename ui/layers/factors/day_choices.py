"""The analyst's choices of days, which live in the factors file and outlast its other tables."""

from __future__ import annotations

from pathlib import Path

from ....core.log import Log
from ....core.review.choices import CHOICE_FIELDS, Choices, choice_records
from ....core.tables.table import Table
from ..factors_file import FACTORS
from ..geopackage import NewTable, has_content, read_tables
from .update import replace_tables

CHOICES = "day_choices"


def stored_choices(factors: Path) -> Table | None:
    if not has_content(factors):
        return None
    return read_tables(factors, FACTORS, {CHOICES: tuple(CHOICE_FIELDS)}).get(CHOICES)


def choices_table(choices: Choices) -> dict[str, NewTable]:
    return {CHOICES: NewTable(CHOICE_FIELDS, choice_records(choices))}


def store_choices(factors: Path, choices: Choices) -> None:
    replace_tables(factors, choices_table(choices), Log())
