"""The steps from vehicles on a segment to the photos' estimate."""

from __future__ import annotations

from collections.abc import Iterator

from ...language import tr
from ...units import units
from ..photo_estimate import PhotoEstimate
from ..sightings import Sighting
from ..snapshots import Snapshot
from .step import Step, growth_step, recorders_note, sigma, times, volume


def photo_steps(seen: PhotoEstimate, year: int, source: str) -> Iterator[Step]:
    several = len(seen.sightings) > 1
    for each in seen.sightings:
        yield from _sighting_steps(each, year, source)
        if several:
            aadt = each.photo.vehicles * each.aadt_per_vehicle
            note = tr("It shares its vehicles with other photos") if each.share < 1 else ""
            yield Step(tr("AADT from this photo"), volume(aadt))
            yield Step(tr("Weight of this photo"), f"{each.weight:.4f}", note)
    note = tr("Each photo × its weight, added") if several else ""
    yield Step(tr("AADT from photos"), volume(seen.aadt), note)
    if seen.clutter_aadt:
        note = tr("Expected among the detector's marks")
        yield Step(tr("False and parked vehicles"), f"− {volume(seen.clutter_aadt)}", note)
    scaled = any(each.scaling for each in seen.sightings)
    note = tr("The error at similar stations") if scaled else "√(σ_D² + σ_H²)"
    yield Step(tr("σ of the photos' factors"), sigma(seen.factor_variance), note)
    if seen.growth_variance:
        yield Step(tr("σ of the photos' growth"), sigma(seen.growth_variance))
    if seen.allowed_variance:
        causes = {name: None for each in seen.sightings for name in each.allowances}
        yield Step(tr("σ allowed besides"), sigma(seen.allowed_variance), ", ".join(causes))


def _sighting_steps(seen: Sighting, year: int, source: str) -> Iterator[Step]:
    photo = seen.photo
    for row in photo.rows:
        yield from _row_steps(row)
    note = tr("Vehicles ÷ length × speed")
    if len(photo.rows) > 1:
        note = tr("Vehicles over length ÷ speed, each added along the road; directions added")
    flow = tr("{flow} an hour").format(flow=volume(photo.vehicles / photo.hours))
    yield Step(tr("Flow"), flow, note)
    if seen.doubled:
        yield Step(tr("Both directions"), "× 2", tr("One direction of two was seen"))
    yield Step(tr("Hours in a day"), "× 24")
    yield Step(tr("Hour-of-day factor"), times(seen.hour_factor), source)
    yield Step(tr("Seasonal factor"), times(seen.day_factor), source)
    if seen.scaling:
        label = tr("Similar stations, in that hour")
        yield Step(label, f"÷ {seen.scaling.ratio:.4f}", recorders_note(seen.scaling))
    if photo.time.year != year:
        yield growth_step(seen.growth, photo.time.year, year, source)


def time_taken(row: Snapshot, clock: str = "%H:%M") -> str:
    """A photo with only a date is not given an hour."""
    first = f"{row.time:%Y-%m-%d}"
    if row.time_end is None:
        return f"{first} {row.time:{clock}}"
    if row.time_end.date() == row.time.date():
        return tr("an unknown hour of {date}").format(date=first)
    last = f"{row.time_end:%Y-%m-%d}"
    return tr("an unknown time from {first} to {last}").format(first=first, last=last)


def _row_steps(row: Snapshot) -> Iterator[Step]:
    where = ", ".join(filter(None, (time_taken(row, "%H:%M:%S"), row.photo, row.direction)))
    if row.duration_s:
        where += tr("; the mean over {seconds:g} s").format(seconds=row.duration_s)
    yield Step(tr("Vehicles"), f"{row.on_stretch:.5g}", where)
    yield Step(tr("Length"), units().length.text(row.length_m, 4), units().short.text(row.length_m))
    note = tr("Measured") if row.measured else tr("Assumed")
    if row.queued_from:
        note = tr("Lowered from {speed}, as the traffic is too dense for that")
    if row.waiting:
        note = tr("The mean, as {share:.0%} of the time here is spent waiting at an intersection")
    yield Step(
        tr("Speed"),
        units().speed.text(row.speed_kmh, 2),
        note.format(speed=units().speed.text(row.queued_from), share=row.waiting),
    )
