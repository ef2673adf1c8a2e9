"""The steps from a road's two estimates to the figure of one of its lines."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import exp, isnan, log

from ...language import tr
from ..equations import Z_90
from ..figure import Working
from ..results import Result
from ..setting import Method, Setting
from .ground_steps import ground_steps
from .photo_steps import photo_steps
from .step import Step, growth_step, sigma, times, volume


@dataclass(frozen=True)
class Explanation:
    """`line` is the line's place in the road layer, and `working` is of its whole road."""

    line: int
    result: Result
    steps: list[Step]
    working: Working | None = field(default=None, compare=False)


def steps_of(working: Working | None, setting: Setting, result: Result) -> list[Step]:
    if isnan(result.aadt_est):
        return [Step(tr("AADT"), tr("none"), result.aadt_src)]
    steps = list(_working_steps(working, setting, result)) if working else []
    steps.append(Step(tr("AADT"), volume(result.aadt_est), result.aadt_src))
    note = tr("Poisson limits for the vehicles seen, widened by the other errors")
    if not working or working.ground:
        spread = log(result.aadt_hi / result.aadt_est) / Z_90 if result.aadt_est else 0
        steps.append(Step(tr("σ of the AADT"), sigma(exp(spread**2) - 1), _sigma_note(working)))
        note = tr("AADT ÷ and × exp(1.645 × √ln(1 + σ²))")
    limits = f"{volume(result.aadt_lo)} – {volume(result.aadt_hi)}"
    steps.append(Step(tr("90% interval"), limits, note))
    if result.aadt_mean > 1.005 * result.aadt_est:
        note = tr("Above the median, as the interval is wide. VMT is from this")
        steps.append(Step(tr("Expected value"), volume(result.aadt_mean), note))
    if result.aadt_trk >= 0 and result.aadt_est:
        note = tr("{share:.2%} of the AADT").format(share=result.aadt_trk / result.aadt_est)
        steps.append(Step(tr("Trucks"), volume(result.aadt_trk), note))
    return steps


def _sigma_note(working: Working | None) -> str:
    if not working:
        return tr("The error of such estimates at counted roads")
    causes = [tr("σ of the ground counts")]
    if working.weighing:
        causes = [tr("(1 − w) × σ of the ground counts"), tr("w × σ of the photos")]
    if working.onward.variance:
        causes.append(tr("σ of the later growth"))
    if working.share != 1:
        causes.append(tr("any error of the split"))
    return tr("Added in squares: {causes}").format(causes=", ".join(causes))


def _working_steps(working: Working, setting: Setting, result: Result) -> Iterator[Step]:
    source = setting.lookup.name(setting.group)
    if working.ground:
        yield from ground_steps(working.ground, working.year, source)
    if working.seen:
        yield from photo_steps(working.seen, working.year, source)
    if working.ground and working.seen:
        yield from _weighing_steps(working, setting.method, result.w_img)
    if working.year != setting.year:
        yield growth_step(working.onward, working.year, setting.year, source)
        yield Step(tr("σ of the later growth"), sigma(working.onward.variance))
    if working.share != 1:
        yield Step(tr("This line's share"), times(working.share), tr("Of a divided highway"))


def _weighing_steps(working: Working, method: Method, weight: float) -> Iterator[Step]:
    label = tr("Weight of photos, w")
    if not (working.weighing and working.seen and working.ground):
        yield Step(label, "0", tr("The year's own continuous count stands as it is"))
        return
    seen, ground = working.seen, working.ground.aadt
    note = tr("(1 − length ÷ speed) ÷ {vehicles:.4g} vehicles expected, under the root")
    yield Step(
        tr("σ of chance"),
        sigma(max(working.photo_variance - seen.beyond_sampling, 0)),
        note.format(vehicles=ground / seen.aadt_per_vehicle),
    )
    yield Step(tr("σ of the photos"), sigma(working.photo_variance), tr("Those above, in squares"))
    note = "{ground}² ÷ ({ground}² + {photos}²)".format(
        ground=sigma(working.weighing[0]), photos=sigma(working.weighing[1])
    )
    if method != Method.RECOMMENDED:
        note += tr(", with the σ values of the 2011 report")
    yield Step(label, f"{weight:.4f}", note)
    combined = volume(weight * seen.net_aadt + (1 - weight) * ground)
    yield Step(tr("Combined"), combined, tr("w × photos + (1 − w) × ground"))
