"""Writing an agency's published factors to a factors file."""

from __future__ import annotations

from pathlib import Path

from ....core._geopackage import NewTable, check_writable
from ....core.factors.schema import TABLES, Records
from ....core.language import tr
from ....core.log import Log
from ..factors_file import FACTORS, write_factors
from .update import replace_tables


def write_published_factors(path: Path, records: Records, log: Log) -> None:
    """Axle factors alone are added to an earlier file, since recorders cannot measure them."""
    check_writable(path, FACTORS)
    if records.keys() != {"about", "axle"} or not (path.exists() and path.stat().st_size):
        if "day_factors" not in records:
            log.warn(tr("There are no monthly factors, so estimates will use the generic ones."))
        write_factors(path, records, log)
        return
    replace_tables(path, {"axle": NewTable(TABLES["axle"], records["axle"])}, log)
    log.info(
        tr("The axle factors were added to {name}. Its other tables are as they were.").format(
            name=path.name
        )
    )
