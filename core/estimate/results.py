"""The output fields of a line."""

from __future__ import annotations

from math import isnan, nan, sqrt
from typing import TYPE_CHECKING, NamedTuple, get_type_hints

import numpy as np

from ..language import tr
from ..roads.lines import METRES_PER_MILE
from ..units import travel_text
from .figure import Figure
from .line import NO_ESTIMATE, NO_EVIDENCE
from .setting import Setting

if TYPE_CHECKING:
    from .fill.uncounted import Filled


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
    aadt_net: float = nan
    aadt_mean: float = nan
    trk_lo: float = nan
    trk_hi: float = nan
    trk_peak: float = nan
    role: str = ""
    twin: str = ""
    road_share: float = nan
    share_lo: float = nan
    share_hi: float = nan


RESULT_FIELDS = get_type_hints(Result)
VOLUME_FIELDS = (
    *("aadt_est", "aadt_lo", "aadt_hi", "aadt_gnd", "aadt_img", "aadt_net", "aadt_mean"),
    *("aadt_trk", "aadt_su", "aadt_cu", "trk_lo", "trk_hi"),
)


def total_vmt(results: list[Result]) -> float:
    return vmt_of(np.array([result.vmt_day for result in results], float))


def vmt_of(vmt_day: np.ndarray) -> float:
    """Vehicle-miles a day in all, and NaN if no line has a figure."""
    return nan if np.isnan(vmt_day).all() else float(np.nansum(vmt_day))


def summary(results: list[Result]) -> str:
    return summary_of(
        *np.array([(each.aadt_est, each.vmt_day) for each in results]).reshape(-1, 2).T
    )


def summary_of(aadt: np.ndarray, vmt_day: np.ndarray) -> str:
    miles = vmt_of(vmt_day)
    if isnan(miles):
        return tr("No line has an estimate, so there is no VMT.")
    return tr(
        "{estimated:,} of {count:,} lines have an estimate. They carry {travel} a day."
    ).format(
        estimated=np.sum(~np.isnan(aadt)),
        count=len(aadt),
        travel=travel_text(miles),
    )


def result_of(figure: Figure, setting: Setting, length_m: float, road: int) -> Result:
    """`road` is the first line that rests on the same evidence."""
    shares = (nan, nan, nan) if figure.truck_shares is None else figure.truck_shares.tolist()
    trucks, single_unit, combination = (figure.aadt * share for share in shares)
    lookup = setting.lookup
    # Another state's design hour says nothing of these roads.
    k_factor, d_factor = (
        (nan, nan) if lookup.is_generic else lookup.k_and_d(setting.group, setting.year)
    )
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
        aadt_mean=figure.aadt,
        road_share=figure.working.share if figure.working else nan,
    )


def scaled(unit: Result, old_aadt: float, length_m: float, road: int) -> Result:
    """The result of a line with only an old AADT, from that of its like whose old AADT is 1."""
    volumes = {name: getattr(unit, name) * old_aadt for name in VOLUME_FIELDS}
    miles = _vehicle_miles(volumes["aadt_est"], length_m)
    return unit._replace(**volumes, length_m=length_m, vmt_day=miles, err_road=road + 1)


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
