"""The steps from stations, counts and prior-year AADTs to the ground estimate."""

from __future__ import annotations

from collections.abc import Iterator

from ...counts.calendar import WEEKDAYS, day_text, weekday_of
from ...language import tr
from ..blend import Blend, Part
from ..ground import Expansion, GroundEstimate
from .step import Step, growth_step, recorders_note, sigma, times, volume


def ground_steps(blend: Blend, year: int, source: str) -> Iterator[Step]:
    several = len(blend.parts) > 1
    for part in blend.parts:
        yield from _source_steps(part.ground, source)
        yield from _growth_steps(part, year, source)
        if several:
            note = tr("By its variance, less the error that it shares with the other sources")
            yield Step(tr("Weight of this source"), f"{part.weight:.4f}", note)
    for part in blend.left_out:
        note = tr("{source}: too old or too far from the best source to add to it")
        yield Step(tr("Not used"), volume(part.aadt), note.format(source=part.ground.label))
    note = tr("Each source × its weight, added") if several else ""
    yield Step(tr("AADT from ground counts"), volume(blend.aadt), note)
    note = tr("Of the weighted sum") if several else tr("√(σ of the source² + σ of growth²)")
    yield Step(tr("σ of the ground counts"), sigma(blend.variance), note)


def _source_steps(ground: GroundEstimate, source: str) -> Iterator[Step]:
    for member in ground.members:
        yield from _source_steps(member, source)
    if not ground.members:
        if ground.expansion:
            yield from _count_steps(ground.expansion, source)
        if ground.doubled:
            yield Step(tr("Both directions"), "", tr("The source is of one, and is scaled up"))
    yield Step(tr("AADT of {year}").format(year=ground.year), volume(ground.aadt), ground.label)
    variance = ground.variance + ground.extra_variance
    scaled = ground.expansion and ground.expansion.scalings
    note = tr("The error at similar stations, each left out in turn") if scaled else ""
    yield Step(tr("σ of the source"), sigma(variance), note)


def _count_steps(count: Expansion, source: str) -> Iterator[Step]:
    for factor in sorted({each.factor for each in count.axles}):
        note = tr("Vehicles for each axle pair. The volumes below include it")
        yield Step(tr("Axle factor"), f"{factor:.4f}", note)
    ends = {min(run.stop, len(count.day)) - 1: (run, scaling) for run, scaling in count.scalings}
    for at, day in enumerate(count.day.tolist()):
        label = tr("Counted on {weekday} {date}")
        part = count.share_of_day[at]
        note = "" if part == 1 else tr("{share:.2%} of the day, by the hour-of-day factors")
        yield Step(
            label.format(weekday=WEEKDAYS[weekday_of(day)], date=day_text(day)),
            volume(count.vehicles[at]),
            note.format(share=part),
        )
        yield Step(tr("Seasonal factor"), times(count.day_factor[at]), source)
        if at in ends:
            run, scaling = ends[at]
            label = tr("Similar stations, from {date}").format(date=day_text(count.day[run.start]))
            yield Step(label, f"÷ {scaling.ratio:.4f}", recorders_note(scaling))
    note = tr("The days above are added, and divided by this")
    yield Step(tr("Days counted"), f"÷ {count.share_of_day.sum():.4f}", note)
    if count.truck_factor != 1:
        note = tr("From the truck factors: the year's truck share over that of these hours")
        yield Step(tr("Factor for the truck share"), f"{count.truck_factor:.4f}", note)


def _growth_steps(part: Part, year: int, source: str) -> Iterator[Step]:
    if part.ground.year == year:
        return
    yield growth_step(part.growth, part.ground.year, year, source)
    if part.scaling:
        label = tr("Growth at similar stations")
        yield Step(label, times(part.scaling.ratio), recorders_note(part.scaling))
    yield Step(tr("Grown to {year}").format(year=year), volume(part.aadt))
    yield Step(tr("σ of growth"), sigma(part.growth_variance))
