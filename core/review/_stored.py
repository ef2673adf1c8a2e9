"""The analyst's choices of days, which live in the factors file and outlast its other tables."""

from __future__ import annotations

from pathlib import Path

from .._geopackage import NewTable, has_content, read_tables
from ..counts.overrides import Overrides, read_overrides
from ..counts.rows import CountRows
from ..factors._file import FACTORS
from ..ids import match_ids
from ..language import tr
from ..log import Log
from ..tables.dates import DateOrder
from ..tables.table import Table, read_body
from .choices import CHOICE_FIELDS, Choices, choice_records, read_choices

CHOICES = "day_choices"


def stored_choices(factors: Path) -> Table | None:
    if not has_content(factors):
        return None
    return read_tables(factors, FACTORS, {CHOICES: tuple(CHOICE_FIELDS)}).get(CHOICES)


def choices_table(choices: Choices) -> dict[str, NewTable]:
    return {CHOICES: NewTable(CHOICE_FIELDS, choice_records(choices))}


def choices_to_apply(
    counts: CountRows, output: Path | None, given: Table | None, order: DateOrder, log: Log
) -> tuple[Choices, Overrides | None]:
    """Those stored in the output, and those given. Where both name a day, the given one decides."""
    choices = read_choices(stored_choices(output)) if output else {}
    if choices:
        message = tr("The choices of days that are stored in the output apply: {count:,}.")
        log.info(message.format(count=len(choices)))
    new = read_choices(given, order)
    known = match_ids((site for site, _ in new), counts.sites)
    choices.update({(known.get(site, site), day): each for (site, day), each in new.items()})
    if not choices:
        return {}, None
    rows = enumerate((list(record.values()) for record in choice_records(choices)), 1)
    table = read_body(CHOICES, list(CHOICE_FIELDS), rows, list(CHOICE_FIELDS), "row")
    return choices, read_overrides(table, counts, DateOrder.DETECT, log)
