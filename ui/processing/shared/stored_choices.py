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
    from ....core.counts.overrides import OVERRIDES_LAYOUT
    from ....core.review._stored import choices_to_apply
    from ...layers.sources import read_table

    source = run.optional_table("OVERRIDES")
    given = read_table(source, OVERRIDES_LAYOUT, run) if source else None
    choices, overrides = choices_to_apply(counts, output, given, run.date_order(), run)
    if not source and not choices:
        _warn_of_choices_elsewhere(run, counts)
    return choices, overrides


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
