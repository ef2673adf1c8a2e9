"""The output fields of a line."""

from __future__ import annotations

from math import isnan, nan, sqrt
from typing import NamedTuple, get_type_hints

import numpy as np

from ..language import tr
from ..roads.lines import METRES_PER_MILE
from .figure import Figure
from .fill.uncounted import Filled
from .line import NO_ESTIMATE, NO_EVIDENCE
from .setting import Setting


class Result(NamedTuple):
    """The output fields of one line, in order. NaN stands for NULL."""

    aadt_est: float
    aadt_lo: float
    aadt_hi: float
    aadt_gnd: float
    aadt_img: float
    w_img: float
    aadt_trk: float
    aadt_su: float
    aadt_cu: float
    k_est: float
    d_est: float
    aadt_src: str
    length_m: float
    vmt_day: float
    cv_shared: float = nan
    err_group: str = ""
    err_road: int = 0
    est_year: int = 0


RESULT_FIELDS = get_type_hints(Result)


def total_vmt(results: list[Result]) -> float:
    return float(np.nansum([result.vmt_day for result in results]))


def summary(results: list[Result]) -> str:
    estimated = sum(not isnan(result.aadt_est) for result in results)
    miles = total_vmt(results)
    return tr(
        "{estimated:,} of {count:,} lines have an estimate. They carry {miles:,.0f} "
        "vehicle-miles ({metres_per_mile:,.0f} vehicle-kilometres) a day."
    ).format(
        estimated=estimated,
        count=len(results),
        miles=miles,
        metres_per_mile=miles * METRES_PER_MILE / 1000,
    )


def result_of(figure: Figure, setting: Setting, length_m: float, road: int) -> Result:
    """`road` is the first line that rests on the same evidence."""
    shares = (nan, nan, nan) if figure.truck_shares is None else figure.truck_shares.tolist()
    trucks, single_unit, combination = (figure.aadt * share for share in shares)
    k_factor, d_factor = setting.lookup.k_and_d(setting.group, setting.year)
    return Result(
        aadt_est=figure.aadt,
        aadt_lo=figure.low,
        aadt_hi=figure.high,
        aadt_gnd=figure.ground,
        aadt_img=figure.photo,
        w_img=figure.weight,
        aadt_trk=trucks,
        aadt_su=single_unit,
        aadt_cu=combination,
        k_est=k_factor,
        d_est=d_factor,
        aadt_src="; ".join(dict.fromkeys(figure.notes)),
        length_m=length_m,
        vmt_day=_vehicle_miles(figure.aadt, length_m),
        cv_shared=sqrt(figure.shared_variance),
        err_group=setting.lookup.own_group(setting.group),
        err_road=road + 1,
        est_year=setting.year,
    )


def scaled(unit: Result, old_aadt: float, length_m: float, road: int) -> Result:
    """The result of a line with only an old AADT, from that of its like whose old AADT is 1."""
    aadt = unit.aadt_est * old_aadt
    figures = aadt, unit.aadt_lo * old_aadt, unit.aadt_hi * old_aadt, unit.aadt_gnd * old_aadt
    miles = _vehicle_miles(aadt, length_m)
    return Result._make((*figures, *unit[4:12], length_m, miles, *unit[14:16], road + 1, unit[17]))


def with_fill(bare: Result, filled: Filled) -> Result:
    """The result of a line with no evidence, once the counted roads round it have been asked."""
    if isnan(filled.aadt):
        return bare._replace(aadt_src=f"{bare.aadt_src}; {filled.source}")
    rejected = bare.aadt_src.removeprefix(NO_ESTIMATE)
    return bare._replace(
        aadt_est=filled.aadt,
        aadt_lo=filled.low,
        aadt_hi=filled.high,
        aadt_src=filled.source if rejected == NO_EVIDENCE else f"{filled.source}; {rejected}",
        vmt_day=_vehicle_miles(filled.aadt, bare.length_m),
        cv_shared=filled.cv_shared,
        err_group=filled.err_group,
        err_road=filled.err_road + 1,
    )


def _vehicle_miles(aadt: float, length_m: float) -> float:
    return aadt * length_m / METRES_PER_MILE if length_m else nan
