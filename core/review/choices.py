"""The days that the analyst excluded or kept."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..counts.calendar import day_text
from ..counts.rows import read_sites
from ..factors.schema import Record
from ..language import tr
from ..log import Log
from ..tables.dates import DateOrder, read_days
from ..tables.table import Table

EXCLUDE, KEEP = "exclude", "keep"
CHOICE_FIELDS = dict.fromkeys(("site", "date", "action", "note"), str)


class DayChoice(NamedTuple):
    action: str
    note: str = ""


Choices = dict[tuple[str, int], DayChoice]  # by site and day


def read_choices(table: Table | None, order: DateOrder = DateOrder.DETECT) -> Choices:
    if not table:
        return {}
    actions = table.texts(table.require("action"), str.casefold)
    table.refuse(~np.isin(actions, (EXCLUDE, KEEP)), "action", tr("Write exclude or keep."))
    days = list(zip(read_sites(table), read_days(table, "date", order, Log()).tolist()))
    choices = dict(zip(days, map(DayChoice, actions, table.texts("note"))))
    both = {day for day, action in zip(days, actions) if choices[day].action != action}
    advice = tr("These days are both excluded and kept. Delete one row of each.")
    table.refuse(np.array([day in both for day in days]), "action", advice)
    return choices


def choice_records(choices: Choices) -> list[Record]:
    return [
        {"site": site, "date": day_text(day), **choice._asdict()}
        for (site, day), choice in sorted(choices.items())
    ]


Choice = DayChoice  # its name in release 0.2.0
