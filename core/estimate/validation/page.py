"""The trial as a page with a chart."""

from __future__ import annotations

from math import isnan

import numpy as np

from ...language import tr
from ...pages.charts import COLOURS, new_figure, png
from ...pages.page import Page
from ...units import units
from .scores import ALL_VOLUMES, BANDS, FHWA_BANDS, Score
from .trial import ESTIMATES, Trial

FEW_RECORDERS = 20


def page_of(trial: Trial, scores: list[Score]) -> str:
    page, design = Page(tr("The methods, tested on your continuous counts")), trial.design
    page.paragraph(verdict(scores))
    page.warning(
        tr(
            "The counts are real hours at your continuous count stations. The photos are emulated "
            "from those hours, so they have no miscounted vehicles, wrong speeds or queues. Real "
            "photos do worse."
        )
    )
    if scores[0].recorders < FEW_RECORDERS:
        page.warning(tr("With so few continuous count stations, these scores are rough."))
    page.picture(chart(scores), tr("Mean absolute error of each estimate, by volume band"))
    header = [tr("Estimate"), tr("Error"), tr("Within 10%"), tr("Wins"), tr("Bias"), tr("Coverage")]
    for band in dict.fromkeys(score.band for score in scores if score.band in BANDS):
        rows = [score for score in scores if score.band == band]
        title = tr("All volumes") if band == ALL_VOLUMES else tr("AADT {band}").format(band=band)
        counts = tr("{title} (stations: {recorders:,}, draws: {draws:,})")
        page.heading(counts.format(title=title, recorders=rows[0].recorders, draws=rows[0].draws))
        page.table(header, map(_cells, rows), figures=range(1, len(header)))
    _add_fhwa(page, [score for score in scores if score.band in FHWA_BANDS], design.age)
    page.heading(tr("How to read this"))
    page.paragraph(
        tr(
            "In Estimate AADT, method 0 is “Recommended”, method 1 is “2011 report, variance from "
            "the photo” and method 2 is “2011 report, fixed σ of 0.20”."
        )
    )
    page.paragraph(
        tr(
            "Each continuous count station was hidden from the factors in turn. It got {draws} "
            "draws of a 48-hour midweek count, and of a photo of {length} at {speed} on a weekday "
            "between 10:00 and 15:00. Years of count and photo: {years}. Truth is the station's "
            "AADT in the photo's year. Seed: {seed}."
        ).format(
            draws=design.draws,
            length=units().short.text(design.length_m),
            speed=units().speed.text(design.speed_kmh),
            years=", ".join(f"{then} → {now}" for then, now in trial.years),
            seed=design.seed,
        )
    )
    page.paragraph(
        tr(
            "Error is the mean of |estimate ÷ truth − 1|, ± its standard error between stations. "
            "Wins is the share of draws nearer the truth than count × group factors × growth. Bias "
            "is the mean signed error. Coverage is the share of 90% intervals that hold the truth, "
            "and should be near 90%."
        )
    )
    return page.html()


def _add_fhwa(page: Page, scores: list[Score], age: int) -> None:
    if not scores:
        return
    page.heading(tr("Against FHWA's benchmarks"))
    page.paragraph(
        tr(
            "For AADT from short-duration counts, FHWA's Traffic Monitoring Guide (2022, table "
            "3-3) gives the median error, and the error that 95% of estimates stay within. The "
            "median has its sign, and so shows bias. With few stations in a band it is mostly "
            "chance."
        )
    )
    if age:
        message = tr(
            "These counts are {age} years old, so their errors include growth. Set the count's "
            "age to 0 to judge the factoring alone."
        )
        page.warning(message.format(age=age))
    header = [tr("Estimate"), tr("Median error"), tr("95% within"), tr("Meets both")]
    for band in dict.fromkeys(score.band for score in scores):
        rows = [score for score in scores if score.band == band]
        title = tr("{band} (stations: {recorders:,})")
        page.heading(title.format(band=band, recorders=rows[0].recorders), 3)
        benchmark = [tr("FHWA"), f"±{rows[0].fhwa_med:.1f}%", f"{rows[0].fhwa_95:.0f}%", ""]
        page.table(header, [benchmark, *map(_fhwa_cells, rows)], figures=(1, 2))


def _fhwa_cells(score: Score) -> list[str]:
    meets = tr("yes") if score.meets_fhwa else tr("no")
    return [score.estimate, f"{score.median_err:+.1f}%", f"{score.error_95:.1f}%", meets]


def verdict(scores: list[Score]) -> str:
    usual, _, ours = scores[:3]
    return tr(
        "At {recorders:,} hidden continuous count stations, a count and an emulated photo err by "
        "{ours:.1f}% under method 0, the recommended one. Count × group factors × growth errs by "
        "{usual:.1f}%. Method 0's 90% intervals hold the truth {coverage:.0f}% of the time."
    ).format(recorders=ours.recorders, ours=ours.error, usual=usual.error, coverage=ours.coverage)


def chart(scores: list[Score]) -> bytes:
    """A photo alone errs so much more that it would flatten the rest, so it is left out."""
    scores = [score for score in scores if score.band in BANDS]
    figure = new_figure(height_in=4.2)
    axes = figure.add_subplot()
    names = [name for name, _, has_count, _ in ESTIMATES if has_count]
    bands, width = list(dict.fromkeys(score.band for score in scores)), 0.8 / len(names)
    for at, (name, colour) in enumerate(zip(names, COLOURS[-1:] + COLOURS[-2:-1] + COLOURS)):
        errors, spreads = np.array([(s.error, s.error_se) for s in scores if s.estimate == name]).T
        places = np.arange(len(bands)) + (at - (len(names) - 1) / 2) * width
        axes.bar(places, errors, width, yerr=np.nan_to_num(spreads), color=colour, label=name)
    axes.set_xticks(range(len(bands)))
    axes.set_xticklabels(bands)
    axes.set_xlabel(tr("True AADT"))
    axes.set_ylabel(tr("Mean absolute error, %"))
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncol=2, frameon=False)
    return png(figure)


def _cells(score: Score) -> list[str]:
    return [
        score.estimate,
        f"{score.error:.1f}%" + ("" if isnan(score.error_se) else f" ± {score.error_se:.1f}"),
        f"{score.within_10:.0f}%",
        "" if isnan(score.wins) else f"{score.wins:.0f}%",
        f"{score.bias:+.1f}%",
        f"{score.coverage:.0f}%",
    ]
