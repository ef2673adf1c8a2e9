"""The AADT layers as the totals see them: each line's figure, and whom it shares its error with."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import ratio
from ..errors import InputError
from ..estimate.equations import Z_90
from ..estimate.fill.sources import PREFIX
from ..language import tr
from ..log import Log
from ..roads._stored import STORED_COLUMNS
from ..tables.numbers import DAILY_CEILING, read_column, read_counts_of_vehicles
from ..tables.table import Table, is_blank

COLUMNS = (
    *("aadt_est", "aadt_lo", "aadt_hi", "aadt_src"),
    *("cv_shared", "err_group", "err_road", "community"),
    *("aadt_mean", "aadt_gnd", "vmt_day", "length_m", *STORED_COLUMNS),
)
STREETS, NO_CLASS, MAIN_ROADS = "community streets", "(no class)", "roads"
# What a figure rests on. Where two lines lie on one road, the first of these counts.
MEASURED, MODELLED, FILLED, MISSING = range(4)


@dataclass
class LineEstimates:
    """One entry a line. Errors are standard deviations in vehicles a day.

    `shared` is common to the lines of one `group`, and `own` to those of one `road`.
    `mean` is above `aadt` where that is a median. `assumed` marks a line that had no interval.
    """

    aadt: np.ndarray
    mean: np.ndarray
    shared: np.ndarray
    own: np.ndarray
    group: np.ndarray
    road: np.ndarray
    basis: np.ndarray
    assumed: np.ndarray
    road_class: np.ndarray

    @staticmethod
    def joined(layers: list[LineEstimates]) -> LineEstimates:
        return LineEstimates(*map(np.concatenate, zip(*(vars(each).values() for each in layers))))


def not_an_aadt_layer(name: str) -> InputError:
    message = tr(
        "{layer} has no field aadt_est. Choose the output of “Estimate AADT”, which can also "
        "take an AADT that you have already, or of the community model."
    )
    return InputError(message.format(layer=name))


def read_aadt(table: Table) -> np.ndarray:
    aadt = read_counts_of_vehicles(table, ["aadt_est"])[:, 0]
    table.refuse(aadt > DAILY_CEILING, "aadt_est", tr("No road carries this much."))
    return aadt


def is_filled(table: Table) -> np.ndarray:
    return np.array([text.startswith(PREFIX) for text in table.texts("aadt_src")], bool)


def read_figures(
    table: Table, classes: list[str] | None, assumed: float, log: Log, *, streets: bool = False
) -> LineEstimates:
    """`table` holds the results. A figure with no interval is taken to be right within the
    factor `assumed`, all such figures erring together."""
    if not len(table):
        message = tr("{layer} has no lines, so it adds no VMT. Check its filter or selection.")
        log.warn(message.format(layer=table.name))
    aadt = read_aadt(table)
    known = ~np.isnan(aadt)
    aadt = np.nan_to_num(aadt)
    sigma, error = _errors(table, aadt, log)
    lacking = known & np.isnan(error)
    if lacking.any():
        message = tr(
            "{lines:,} lines of {layer} have no interval. The totals assume that together they "
            "are right within a factor of {factor:g}. If you know better, change the error factor."
        ).format(lines=lacking.sum(), layer=table.name, factor=assumed)
        log.warn(table.pointing_at(lacking, message))
    assumed_cv = np.sqrt(np.expm1((np.log(assumed) / Z_90) ** 2))
    error = np.nan_to_num(np.where(lacking, aadt * assumed_cv, error)) * known
    if streets:
        # One trip rate serves every community, and the rest of the error is each one's own.
        shared, group, road = error / np.sqrt(2), [STREETS] * len(table), table.texts("community")
    else:
        shared = aadt * read_column(table, "cv_shared")
        group, road = table.texts("err_group"), table.texts("err_road")
        if (unshared := np.isnan(shared) & (aadt > 0) & ~lacking).any():
            message = tr(
                "{lines:,} lines of {layer} lack cv_shared, so they are taken to err together and "
                "the intervals are too wide. Run “Estimate AADT” again."
            ).format(lines=unshared.sum(), layer=table.name)
            log.warn(table.pointing_at(unshared, message))
    shared = np.where(lacking, error, np.fmin(np.abs(shared), error))
    filled = is_filled(table) & known
    mean = _expected(table, aadt, sigma, filled)
    shared, error = (each * np.nan_to_num(ratio(mean, aadt), nan=1) for each in (shared, error))
    classes = classes or [STREETS if streets else MAIN_ROADS] * len(table)
    return LineEstimates(
        aadt=aadt,
        mean=mean,
        shared=shared,
        own=np.sqrt(error**2 - shared**2),
        group=np.array(group, object),
        road=np.array([f"{streets} {name or -at}" for at, name in enumerate(road, 1)], object),
        basis=np.select([~known, filled], [MISSING, FILLED], MODELLED if streets else MEASURED),
        assumed=lacking,
        road_class=np.array([NO_CLASS if is_blank(name) else name for name in classes], object),
    )


def _expected(table: Table, aadt: np.ndarray, sigma: np.ndarray, filled: np.ndarray) -> np.ndarray:
    """The expected value of a line with no count, unless the analyst has edited its figure."""
    low, high, mean, ground = (
        read_column(table, f"aadt_{each}") for each in ("lo", "hi", "mean", "gnd")
    )
    # As it was written, a modeled figure lies midway between its limits; an empty photo's has none.
    as_written = (np.abs(np.sqrt(low * high) - aadt) <= 1e-3 * aadt + 1) | (
        (low == 0) & (mean < 2.3 * aadt)
    )
    by_interval = aadt * np.where(filled, np.exp(np.nan_to_num(sigma) ** 2 / 2), 1)
    return np.where(
        as_written & np.isnan(ground),
        np.fmax(np.where(np.isnan(mean), by_interval, mean), aadt),
        aadt,
    )


def _errors(table: Table, aadt: np.ndarray, log: Log) -> tuple[np.ndarray, np.ndarray]:
    """σ of the log, and the standard deviation in vehicles. NaN without a usable interval."""
    low, high = (read_counts_of_vehicles(table, [name])[:, 0] for name in ("aadt_lo", "aadt_hi"))
    outside = (aadt > 0) & ((aadt < low - 1) | (aadt > high + 1) | (low > high))
    summary = tr(
        "These estimates lie outside their own intervals, which are therefore not used. If you "
        "edited aadt_est, edit aadt_lo and aadt_hi too:"
    )
    table.warn(log, outside, "aadt_est", summary)
    high = np.where(outside, np.nan, high)
    positive = (low > 0) & (high >= low)
    sigma = np.log(np.where(positive, high, np.nan) / np.where(positive, low, 1)) / (2 * Z_90)
    sigma = np.minimum(sigma, 2)
    error = np.where(positive, aadt * np.sqrt(np.expm1(sigma**2)), np.abs(high - aadt) / Z_90)
    return sigma, error


Figures = LineEstimates  # its name in release 0.2.0
