"""The page that each study writes: its tables, charts and warnings."""

from __future__ import annotations

from typing import Any

from ..language import tr
from ..pages.page import Page
from ..units import DisplayUnit, units
from .shapes import Rows

MOST_CHARTS, MOST_TABLE_ROWS = 12, 300


def groups(rows: list[dict[str, Any]], *names: str) -> list[tuple[Any, list[dict[str, Any]]]]:
    """The rows by their values in these fields, in the order first met."""
    found: dict[Any, list[dict[str, Any]]] = {}
    for row in rows:
        found.setdefault(tuple(row.get(name) for name in names), []).append(row)
    return list(found.items())


def title(*parts: object) -> str:
    return ", ".join(str(part) for part in parts if part not in (None, ""))


def speed_unit() -> DisplayUnit:
    """A study measures speeds more finely than a sign gives them."""
    return units().speed._replace(decimals=1)


def with_unit(name: str, unit: DisplayUnit) -> str:
    return f"{name}, {unit.symbol}"


class TrafficStudyPage(Page):
    def rows(self, result: Rows, **columns: str | tuple[str, str | DisplayUnit]) -> None:
        """A column is its title, with a format if it holds numbers or else a word for NULL.

        With a unit in place of the format, its numbers are converted.
        Columns with nothing in them are left out.
        """
        header: list[str] = []
        cells, figures = [], []
        for name, column in columns.items():
            heading, form = (column, "") if isinstance(column, str) else column
            values = [_known(row.get(name)) for row in result.rows[:MOST_TABLE_ROWS]]
            if all(value is None for value in values):
                continue
            if isinstance(form, DisplayUnit):
                figures.append(len(header))
                cells.append(["" if value is None else form.number(value) for value in values])
                heading = with_unit(heading, form)
            elif result.fields[name] is str:
                cells.append([value or form for value in values])
            else:
                figures.append(len(header))
                cells.append(["" if value is None else format(value, form) for value in values])
            header.append(heading)
        self.table(header, zip(*cells), figures=figures)
        if len(result.rows) > MOST_TABLE_ROWS:
            message = tr("These are the first {n} rows of {all:,}. The layer has them all.")
            self.paragraph(message.format(n=MOST_TABLE_ROWS, all=len(result.rows)))

    def finished(self, warnings: list[str]) -> str:
        if warnings:
            self.heading(tr("Warnings"))
        for warning in warnings:
            self.warning("; ".join(warning.split("\n  ")).replace(":;", ":").replace(".;", "."))
        return self.html()


def _known(value: Any) -> Any:
    return None if value != value else value


def charted(page: Page, items: list[Any]) -> list[Any]:
    """The first few. The page says so if there are more."""
    if len(items) > MOST_CHARTS:
        page.paragraph(
            tr("Only the first {n} of {all} are charted.").format(n=MOST_CHARTS, all=len(items))
        )
    return items[:MOST_CHARTS]


StudyPage = TrafficStudyPage  # its name in release 0.2.0
