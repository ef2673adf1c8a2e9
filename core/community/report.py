"""A calibration in words, as a page, and count by count."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..language import tr
from ..log import Log
from ..pages.page import Page
from ..units import units
from .calibrate import KS, TURNS_M, Calibration
from .estimate import USUAL_TRIP_RATES

FEW_COUNTS = 20
CHECK_FIELDS: dict[str, type] = {
    **dict.fromkeys(("feature", "community", "through"), int),
    **dict.fromkeys(("counted", "est_short", "est_turn", "est_prob", "est_mean"), float),
}
_FORMS = ("{:.2f}", "{:g}", "{:g}", "{:,}", "{:,.0f}", "{:,.0f}", "{:.0f}%", "{:+.0f}%", "{:.2f}")


def checks(calibration: Calibration, community: np.ndarray) -> list[tuple[Any, ...]]:
    """Rows of CHECK_FIELDS. `community` is that of every street."""
    counts = calibration.streets
    columns = [counts.feature, community[counts.street] + 1, counts.through, counts.aadt]
    return list(zip(*columns, *(fit.left_out for fit in calibration.fits)))


def tell(calibration: Calibration, log: Log) -> None:
    for line in _findings(calibration):
        log.info(line)
    for fit in calibration.fits:
        if not math.isnan(fit.error):
            message = tr("{model}: {error:,.0f} vehicles a day off, on counts left out of the fit.")
            log.info(message.format(model=fit.name, error=fit.error))
    for line in _doubts(calibration):
        log.warn(line)


def page(calibration: Calibration) -> str:
    report = Page(tr("Calibration of residential streets"))
    for line in _findings(calibration):
        report.paragraph(line)
    for line in _doubts(calibration):
        report.warning(line)
    header = [
        tr("Model"),
        tr("Trip rate"),
        tr("T ({unit})").format(unit=units().short.symbol),
        "K",
        tr("Counts"),
    ]
    header += [tr("Mean error, fitted"), tr("Mean error, left out"), tr("Median error, left out")]
    header += [tr("Bias, left out"), tr("Error factor")]
    rows = []
    for fit in calibration.fits:
        name, rate, _, *others = fit.scores()
        figures = [rate, round(units().short.shown(fit.turn_m), 1), *others]
        cells = ("" if each != each else form.format(each) for form, each in zip(_FORMS, figures))
        rows.append([str(name), *cells])
    report.table(header, rows, figures=range(1, len(header)))
    report.paragraph(
        tr(
            "Mean errors are in vehicles a day. Judge the models by the errors on counts left out "
            "of the fit. The sample mean gives every street the mean of the other counts. Nine in "
            "ten counts should lie within the error factor of their estimate."
        )
    )
    report.picture(_chart(calibration), tr("Counts against households, and against estimates"))
    return report.html()


def _findings(calibration: Calibration) -> list[str]:
    entrances, fit = calibration.entrances, calibration.fits[2]
    if len(entrances.aadt):
        rate = tr("Trip rate: {rate:.3f} a household, from {count} counted communities.")
    else:
        rate = tr("Trip rate: {rate:.3f} as given, since no entrance is counted.")
    lines = [rate.format(rate=fit.trip_rate, count=len(entrances.aadt))]
    if len(entrances.aadt) > 1:
        message = tr("A community left out of that fit is missed by a median {error:.0%}.")
        miss = np.median(np.abs(entrances.left_out() / entrances.aadt - 1))
        lines.append(message.format(error=miss))
    if len(fit.counts):
        fitted = tr("Probability model: T = {turn} and K = {k:g}, from {count} street counts.")
    else:
        fitted = tr("T = {turn} and K = {k:g} are the paper's, since no street is counted.")
    lines.append(
        fitted.format(turn=units().short.text(fit.turn_m, 1), k=fit.k, count=len(fit.counts))
    )
    return lines


def _doubts(calibration: Calibration) -> list[str]:
    *models, common = calibration.fits
    fit, through = models[2], calibration.streets.through
    low, high = USUAL_TRIP_RATES
    doubts = {
        tr(
            "No model beats giving every street the sample mean. Residents do not explain these "
            "counts: do not use the models on such streets."
        ): min(each.error for each in models) >= common.error,
        tr("Every model misses most counts by more than half. Do not rely on single streets."): min(
            each.median_miss for each in models
        )
        > 0.5,
        tr(
            "The trip rate is not {low} to {high}. Look for missing homes or through traffic."
        ): not low <= fit.trip_rate <= high,
        tr(
            "{through} of the {count} counts are on streets open to through traffic, which the "
            "models leave out."
        ): through.any(),
        tr("With under {few} street counts, T, K and the errors are rough."): (
            0 < len(through) < FEW_COUNTS
        ),
        tr(
            "All street counts are in one community, so streets are left out, not communities. "
            "Expect larger errors elsewhere."
        ): len(through) > 0 and not calibration.by_community,
        tr("T or K is at the end of the range tried, so the counts do not settle it."): (
            fit.turn_m == max(TURNS_M) or fit.k in (min(KS), max(KS))
        ),
    }
    figures = {"low": low, "high": high, "few": FEW_COUNTS, "count": len(through)}
    return [
        text.format(through=through.sum(), **figures) for text, holds in doubts.items() if holds
    ]


def _chart(calibration: Calibration) -> bytes:
    from ..pages.charts import COLOURS, new_figure, png

    entrances, fit, through = (
        calibration.entrances,
        calibration.fits[2],
        calibration.streets.through,
    )
    has_entrances, has_streets = len(entrances.aadt) > 0, len(fit.counts) > 0
    figure = new_figure(4.2 * (has_entrances + has_streets))
    panels = list(figure.subplots(1, has_entrances + has_streets, squeeze=False)[0])
    if has_entrances:
        axes, most = panels[0], 1.05 * entrances.households.max()
        axes.plot((0, most), (0, most * fit.trip_rate), color=COLOURS[-1], linewidth=1)
        axes.scatter(entrances.households, entrances.aadt, color=COLOURS[0])
        axes.set(xlabel=tr("Households"), ylabel=tr("Counted at the entrances"))
    if has_streets:
        axes, most = panels[-1], 1.05 * fit.counts.max()
        is_tested = not math.isnan(fit.error)
        estimates = fit.left_out if is_tested else fit.fitted
        axes.plot((0, most), (0, most), color=COLOURS[-1], linewidth=1)
        kinds = ((~through, tr("Residents only")), (through, tr("Open to through traffic")))
        for (rows, label), colour in zip(kinds, COLOURS):
            axes.scatter(fit.counts[rows], estimates[rows], 18, colour, label=label)
        title = tr("Probability model, left out") if is_tested else tr("Probability model, fitted")
        axes.set(xlabel=tr("Counted on the street"), ylabel=title)
        axes.legend(frameon=False)
    return png(figure)
