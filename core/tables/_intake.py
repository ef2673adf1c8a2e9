"""What is said of every input table, whoever has read it."""

from __future__ import annotations

from ..language import tr
from ..log import Log
from .table import Table


def taken_in(table: Table, log: Log) -> Table:
    """The table without its empty rows. The log tells if none is left, and of unused columns."""
    table = table.without_empty_rows()
    if not len(table):
        log.warn(tr("{name} has no rows.").format(name=table.name))
    if unread := [
        name for name in table.header if name not in ("", "fid") and not table.find(name)
    ]:
        log.info(
            tr("Columns of {name} that are not used: {unread}.").format(
                name=table.name, unread=", ".join(unread[:40])
            )
        )
    return table
