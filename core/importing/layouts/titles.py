"""What the rows above a table say about it: its site, its direction, its month or first day."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ...tables.dates import month_named
from ...tables.grid import Grid
from ..days import is_date
from .columns import squeezed
from .measures import direction_named, is_direction

MOST_TITLE_ROWS = 60
_SITE_LABELS = (
    *("locationid", "siteid", "stationid", "sitecode", "site", "station", "sitenames", "sitename"),
    *("sitenumber", "stationnumber", "siteno", "stationno", "counterid", "atr", "localid"),
)
_DAY_LABELS = ("startdate", "datestart", "begindate", "countdate", "date", "start", "datetime")
_WEEK = re.compile(r"(?i)week (?:of|starting|beginning|commencing):?\s*(.{6,30})$")
_MONTH = re.compile(r"\b([a-z]{3,9})\.?[\s,/-]*((?:19|20)\d\d)\b")
_PRINTED = re.compile(r"(?i)created|printed|generated|exported|run on|download|erstellt|updated")
_DATE = re.compile(
    r"\b(?:\d{1,4}[./-]\w{1,3}[./-]\d{2,4}"
    r"|\d\d?\.? [^\W\d]{3,9},? \d{4}|[^\W\d]{3,9} \d\d?, \d{4})\b"
)
_NUMBERED_MONTH = re.compile(r"(\d\d?)[/.-](\d{4})|(\d{4})[/.-](\d\d?)")


@dataclass
class Title:
    site: str = ""
    direction: str | None = None
    month: tuple[int, int] | None = None
    first_day: str = ""

    def following(self, earlier: Title) -> Title:
        """A table with no title of its own is a new page of the one above it."""
        if self == Title():
            return earlier
        return Title(
            self.site or earlier.site, self.direction, self.month or earlier.month, self.first_day
        )


def read_title(grid: Grid, rows: range) -> Title:
    lines = [list(filter(None, grid.texts(row))) for row in rows[-MOST_TITLE_ROWS:]]
    said = {label: value for line in lines for label, value in _labelled(line) if value}
    for names, values in zip(lines, lines[1:]):  # a small table, with its labels above
        is_table = len(names) == len(values) > 2 and not re.search(r"[\d:]", "".join(names))
        if is_table and {*map(squeezed, names)} & {*_SITE_LABELS}:
            said.update(zip(map(squeezed, names), values))
    site = next((said[label] for label in _SITE_LABELS if label in said), "")
    # A report's heading may start with its direction: "POS, Monthly Hourly Volume".
    single = (line for line in lines if sum(map(is_direction, line)) < 2)
    starts = (re.split(r"[,:]| - ", line[0])[0].strip() for line in single)
    heading = next((each for each in starts if len(each) > 1 and _names_way(each)), "")
    direction = said.get("direction") or said.get("dir") or heading
    if (
        len(
            {
                direction_named(each)
                for each in re.findall(r"\w{3,}", direction)
                if is_direction(each)
            }
        )
        > 1
    ):
        direction = "both"  # "North bound A>B, South bound B>A"
    if not direction and len(grid.sheet) > 1 and _names_way(grid.sheet):
        direction = grid.sheet
    texts = [" ".join(line) for line in lines]
    months = [*filter(None, map(_month, [*texts, said.get("month", "")]))]
    month = months[0] if months else _month(grid.sheet)
    weeks = (found[1] for text in texts if (found := _WEEK.search(text)))
    days = (*(said.get(label, "") for label in _DAY_LABELS), *weeks)
    first_day = next(filter(is_date, days), "") or _only_date(texts)
    return Title(site, direction_named(direction) if direction else None, month, first_day)


def _only_date(lines: list[str]) -> str:
    """The one date that a title has under any label, leaving aside when it was printed."""
    dates = {
        text for line in lines if not _PRINTED.search(line) for text in _DATE.findall(line[:300])
    }
    dates = set(filter(is_date, dates))
    return dates.pop() if len(dates) == 1 else ""


def _names_way(text: str) -> bool:
    is_both = direction_named(text) == "" and not text.casefold().startswith(("total", "sum"))
    return is_direction(text) or is_both


def _labelled(cells: list[str]) -> list[tuple[str, str]]:
    """A value follows its label in the same cell after a colon, or in the next cell."""
    pairs = []
    for cell, following in zip(cells, [*cells[1:], ""]):
        label, _, value = cell.partition(":")
        value = value.strip() or ("" if following.endswith(":") else following)
        pairs.append((squeezed(label), value))
    return pairs


def _month(text: str) -> tuple[int, int] | None:
    text = text.casefold()
    if _PRINTED.search(text):
        return None
    if numbered := _NUMBERED_MONTH.fullmatch(text):
        return int(numbered[2] or numbered[3]), int(numbered[1] or numbered[4])
    named = ((int(year), month_named(word)) for word, year in _MONTH.findall(text))
    return next(((year, month) for year, month in named if month), None)
