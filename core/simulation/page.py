"""The study's findings as a page."""

from __future__ import annotations

from math import isinf

import numpy as np

from ..language import tr
from ..pages.charts import COLOURS, new_figure, png
from ..pages.page import Page
from .study import SimulationStudy, rms

_WIDEST_RATIO = 3


def verdict(study: SimulationStudy) -> str:
    replaced = study.counts_replaced(study.weighted)
    if isinf(replaced):
        worth = tr("Not even {counts:,} short-duration counts would do as well.")
        replaced = study.budgets[-1]
    elif replaced > 0:
        worth = tr("The photos are worth about {counts:,} more short-duration counts a year.")
    else:
        worth = tr("The photos replace no counts.")
    change = tr("Simulated VMT error is {ground:.1%} without photos and {photos:.1%} with them.")
    change = change.format(ground=rms(study.ground), photos=rms(study.weighted))
    return f"{change} {worth.format(counts=replaced)}"


def study_page(study: SimulationStudy, pattern_name: str) -> str:
    page = Page(tr("What photos add to a VMT estimate: a simulation"))
    page.paragraph(verdict(study))
    page.warning(
        tr(
            "Everything here is simulated. The roads share one seasonal pattern, counts and "
            "photos are placed at random, and errors are independent. A photo that is always "
            "too high or too low is worth less than this."
        )
    )
    labels = [tr("Root mean square error"), tr("Bias"), tr("Runs in which photos help")]
    labels += [tr("Median R_pcd"), tr("Counts replaced")]
    columns = [labels, [*_errors(study.ground), "", "", ""]]
    for _, errors in _with_photos(study):
        ratios, replaced = study.r_pcd(errors), study.counts_replaced(errors)
        most = study.budgets[-1] - study.scenario.counts
        counts = tr("over {most:,}").format(most=most) if isinf(replaced) else f"{replaced:,}"
        helped = [f"{np.mean(ratios < 1):.0%}", f"{np.nanmedian(ratios):.2f}"]
        columns.append([*_errors(errors), *helped, counts])
    header = ["", tr("Counts alone"), *(name for name, _ in _with_photos(study))]
    page.table(header, zip(*columns), figures=(1, 2, 3))
    page.heading(tr("Run by run"))
    page.paragraph(tr("R_pcd is the error with photos over that without. Below 1, photos helped."))
    page.picture(_histogram(study), tr("Histograms of R_pcd"))
    page.heading(tr("Photos against more counts"))
    page.paragraph(
        tr("Where the curve flattens, the error is the factors': add continuous count stations.")
    )
    page.picture(_curve(study), tr("VMT error against the number of short-duration counts"))
    page.heading(tr("The scenario"))
    page.table([tr("Setting"), tr("Value")], _settings(study, pattern_name))
    page.paragraph(tr("After McCord, Merry and Goel (1998), section 4."))
    return page.html()


def _errors(errors: np.ndarray) -> list[str]:
    return [f"{rms(errors):.1%}", f"{round(errors.mean(), 3) + 0:+.1%}"]


def _with_photos(study: SimulationStudy) -> list[tuple[str, np.ndarray]]:
    return [
        (tr("Photos, equal weights (1998)"), study.equal),
        (tr("Photos, weights by variance"), study.weighted),
    ]


def _histogram(study: SimulationStudy) -> bytes:
    figure = new_figure(height_in=3)
    edges = np.linspace(0, _WIDEST_RATIO + 0.2, 17)
    panels = figure.subplots(1, 2, sharey=True)
    for axes, colour, (name, errors) in zip(panels, COLOURS[1::-1], _with_photos(study)):
        ratios = np.fmin(study.r_pcd(errors), _WIDEST_RATIO + 0.1)
        shares = np.full(len(ratios), 100 / len(ratios))
        axes.hist(ratios, edges, weights=shares, color=colour, edgecolor="white")
        axes.axvline(1, color="black", linewidth=1, linestyle="--")
        axes.set_xticks([0, 1, 2, _WIDEST_RATIO + 0.1])
        axes.set_xticklabels(["0", "1", "2", f"≥ {_WIDEST_RATIO}"])
        axes.set_title(name, fontsize=10)
        axes.set_xlabel("R_pcd")
    panels[0].set_ylabel(tr("% of runs"))
    return png(figure)


def _curve(study: SimulationStudy) -> bytes:
    figure = new_figure()
    axes = figure.subplots()
    axes.plot(study.budgets, 100 * study.curve, color=COLOURS[-1], label=tr("Counts alone"))
    counts = study.scenario.counts
    axes.plot(counts, 100 * rms(study.ground), "o", color=COLOURS[-1])
    for colour, (name, errors) in zip(COLOURS[1::-1], _with_photos(study)):
        axes.axhline(100 * rms(errors), color=colour, linewidth=1, linestyle=":")
        axes.plot(counts, 100 * rms(errors), "o", color=colour, label=name)
    axes.set_xscale("symlog", linthresh=1, linscale=0.3)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.set(xlim=(0, study.budgets[-1]), ylim=(0, None))
    axes.set(
        xlabel=tr("Short-duration counts a year"), ylabel=tr("Root mean square error of VMT (%)")
    )
    axes.legend(frameon=False)
    return png(figure)


def _settings(study: SimulationStudy, pattern_name: str) -> list[tuple[str, str]]:
    scenario = study.scenario
    noise = tr("as printed, above 1") if scenario.unscaled_noise else "1"
    return [
        (tr("Segments"), f"{scenario.segments:,}"),
        (tr("Continuous count stations"), f"{scenario.recorders:,}"),
        (tr("48-hour counts a year"), f"{scenario.counts:,}"),
        (tr("Segments seen in a pass"), f"{100 * scenario.coverage:g}%"),
        (tr("Days between passes"), f"{scenario.revisit_days:g}"),
        (tr("AADT"), "{:,.0f} – {:,.0f}".format(*scenario.aadt_range)),
        (tr("σ of a counted day"), f"{scenario.sigma_day:.3g}"),
        (tr("σ of a photo"), f"{scenario.sigma_photo:.3g}"),
        (tr("Mean of the noise"), noise),
        (tr("Months and weekdays"), pattern_name),
        (tr("Runs"), f"{scenario.runs:,}"),
        (tr("Seed"), str(scenario.seed)),
    ]
