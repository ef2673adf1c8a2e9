"""The analyst's choices of days for a run of aadt:factors: those given, and those in its file."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from ....core.errors import InputError
from ....core.ids import match_ids
from ....core.language import tr
from ...layers.paths import file_of

if TYPE_CHECKING:
    from ....core.counts.overrides import Overrides
    from ....core.counts.rows import CountRows
    from ....core.review.choices import Choices
    from ..run import Run


def gather_choices(
    run: Run, counts: CountRows, output: Path | None
) -> tuple[Choices, Overrides | None]:
    """Where both name a day, the given table decides."""
    from ....core.counts.overrides import OVERRIDES_LAYOUT, read_overrides
    from ....core.review.choices import CHOICE_FIELDS, choice_records, read_choices
    from ....core.tables.dates import DateOrder
    from ....core.tables.table import read_body
    from ...layers.factors.day_choices import CHOICES, stored_choices
    from ...layers.sources import read_table

    choices = read_choices(stored_choices(output)) if output else {}
    if choices:
        message = tr("The choices of days that are stored in the output apply: {count:,}.")
        run.info(message.format(count=len(choices)))
    if source := run.optional_table("OVERRIDES"):
        given = read_choices(read_table(source, OVERRIDES_LAYOUT, run), run.date_order())
        known = match_ids((site for site, _ in given), counts.sites)
        choices.update({(known.get(site, site), day): each for (site, day), each in given.items()})
    elif not choices:
        _warn_of_choices_elsewhere(run, counts)
    if not choices:
        return {}, None
    rows = enumerate((list(record.values()) for record in choice_records(choices)), 1)
    table = read_body(CHOICES, list(CHOICE_FIELDS), rows, list(CHOICE_FIELDS), "row")
    return choices, read_overrides(table, counts, DateOrder.DETECT, run)


def _warn_of_choices_elsewhere(run: Run, counts: CountRows) -> None:
    from ...layers.factors.day_choices import stored_choices

    project = run.context.project()
    sources = [layer.source() for layer in project.mapLayers().values()] if project else []
    for path in {file_of(each) for each in sources if each.endswith("|layername=station_years")}:
        with suppress(InputError):
            table = stored_choices(path)
            if table and match_ids(table.texts("site"), counts.sites):
                message = tr(
                    "The days that you excluded or restored in {name} do not apply to this run. "
                    "To use them, give its table day_choices as “Days to exclude or keep”."
                )
                run.warn(message.format(name=path.name))
