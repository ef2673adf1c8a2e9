"""What the panel says above its chart."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProcessingUtils

from ....core.counts.station_years import FILLED, PROVISIONAL
from ....core.factors.factor_set import FactorSet
from ....core.language import tr
from .review import Review


def summary_of(review: Review, site: str, year: int, is_waiting: bool) -> str:
    if review.problems:
        return "\n".join(review.problems.values())[:600]
    if review.jobs.is_running("counts") or (review.factors and review.verdicts is None):
        return tr("Reading…")
    if not site:
        return tr("Add a table of continuous counts to the project: Import counts makes one.")
    if review.factors is None or review.verdicts is None:
        return tr(
            "Run Factors from continuous counts on these counts, to see which days it excludes."
        )
    if (site, year) not in review.verdicts.years:
        return tr("These factors were made without this station and year.")
    aadt, note = review.verdicts.years[site, year]
    lines = [note[:1].upper() + note[1:]]
    if aadt > 0:
        message = tr("AADT {aadt} before your changes") if is_waiting else tr("AADT {aadt}")
        figure = message.format(aadt=f"{aadt:,.0f}")
        has_caveat = (
            FILLED in note or PROVISIONAL in note or ";" in note
        )  # plain gaps show in the chart
        lines = [f"{figure}: {note}" if has_caveat else figure]
    if review.choices and Path(QgsProcessingUtils.tempFolder()) in review.factors.parents:
        lines.append(tr("These factors are temporary, and so are your choices in them."))
    return "\n".join(lines)


def factors_to_chart(review: Review) -> tuple[FactorSet | None, str]:
    """The groups' factors, or else why there are none."""
    if isinstance(review.group_factors, FactorSet):
        return review.group_factors, ""
    if review.factors is None:
        return None, tr(
            "Run Factors from continuous counts or Import published factors, to chart them."
        )
    return None, (review.problems.get("factors") or review.group_factors or tr("Reading…"))[:600]
