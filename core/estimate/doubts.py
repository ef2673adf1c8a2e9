"""Notes in `aadt_src` that call for a look, each with the warning that lists its roads."""

from ..factors._date_doubts import LOCKDOWN, PANDEMIC
from ..language import tr

DOUBLED = "one direction doubled"
OTHER_SIDE_ASSUMED = "directions taken as equal"
LOPSIDED = "one direction nearly empty"
PAIRED = "taken as a carriageway"
OWN_SIDE = "counted on this carriageway alone"
SAME_PHOTO = "equal snapshots on both carriageways taken as one"
DAYS_DISAGREE = "the count's days disagree"
SOURCES_DISAGREE = "sources disagree"
PHOTO_DISAGREES = "photo and ground disagree"
RECOUNT = "recount this road"
ONLY_EMPTY = "no vehicle seen"
QUEUE = "photo shows a queue"
QUEUE_AS_GIVEN = "photo shows a queue, taken as flowing"
MAYBE_QUEUE = "dense photo, lanes unknown"
HOUR_UNKNOWN = "photo's hour unknown"
OVER_CAPACITY = "more than its lanes can carry"
EACH_TWO_WAY = "each roadway's count taken as two-way"
AT_CAPACITY = "cut to what its lanes can carry"
SIGNALS = "photo of a road with signals"
MAYBE_SIGNALS = "photo of a slow road, perhaps with signals"
RECORDER_FILLED = "recorder's gaps filled in"
RECORDER_STEPS = "recorder's volume steps"
RECORDER_PROVISIONAL = "recorder's AADT is provisional"

WARNINGS = {
    DOUBLED: tr(
        "Only one direction at a time was seen on these roads, and it was doubled. "
        "If a road is one-way, say so in a one-way field:"
    ),
    OTHER_SIDE_ASSUMED: tr(
        "Only one direction of these divided highways was seen, and the other is taken to carry as "
        "much. Count the other direction to be sure:"
    ),
    LOPSIDED: tr(
        "Over 90% of the traffic counted on these roads goes one way. Unless they are one-way, the "
        "other direction was not counted properly and the estimate is too low. Mark them one-way, "
        "or count them again:"
    ),
    PAIRED: tr(
        "These lines are taken as roadways of divided highways, and each gets its share of the "
        "two-way traffic. If one is not, give a route field, or mark it “no” in a one-way field:"
    ),
    OWN_SIDE: tr(
        "Both roadways of these divided highways have evidence without a direction, which is taken "
        "as each line's own traffic. If it is for both ways, VMT is doubled: keep it on one line."
    ),
    SAME_PHOTO: tr(
        "Both roadways of these divided highways have the same photo count, which is taken as one "
        "count of both ways. If each row is of its own side, the AADT is halved: give them "
        "directions."
    ),
    DAYS_DISAGREE: tr(
        "On these roads, one day of the count gives over twice the AADT of another. "
        "Look for a counter fault, or a total for part of a day:"
    ),
    SOURCES_DISAGREE: tr(
        "On these roads, one continuous count, short-duration count or prior-year AADT is over "
        "twice another. Check that each is on the right road:"
    ),
    PHOTO_DISAGREES: tr(
        "On these roads, the photo and the ground counts differ far beyond their errors, so the "
        "interval cannot be trusted. Check the photo count, or count the road again:"
    ),
    ONLY_EMPTY: tr(
        "These roads have only photos with no vehicle on them. Their AADT says little more than "
        "that it is under aadt_hi. Count them, or photograph a longer segment:"
    ),
    QUEUE: tr(
        "On these roads a photo is as dense as a queue. Its speed was lowered to what such traffic "
        "can keep, and it counts for little. Check lanes and speed_kmh in the photo counts:"
    ),
    MAYBE_QUEUE: tr(
        "On these roads a photo would show a queue if there were one lane each way, and the "
        "estimate would be far too high. Give the lanes, in the photo counts or the road layer:"
    ),
    OVER_CAPACITY: tr(
        "The counts or prior-year AADT of these roads are more than their class and lanes can "
        "carry. Check that each is on the right road:"
    ),
    EACH_TWO_WAY: tr(
        "Both roadways of these divided highways have a count point without a direction, and each "
        "is taken as of both ways. If each is of its own roadway, the AADT is halved: give them "
        "directions."
    ),
    AT_CAPACITY: tr(
        "The photos of these roads give more traffic than their lanes can carry, so the estimate "
        "was cut to that. Check the time, length and speed of the photo counts:"
    ),
    QUEUE_AS_GIVEN: tr(
        "On these roads a photo is as dense as a queue. This method takes speed_kmh "
        "as it is given, so the AADT is far too high. Use the recommended method:"
    ),
    SIGNALS: tr(
        "Signals bunch the traffic on these roads and hold it still, so a photo "
        "says little of its flow. Observe for a few minutes, or count the road:"
    ),
    MAYBE_SIGNALS: tr(
        "These roads are slow enough to have signals, where a photo says little of "
        "the flow. Count them on the ground. Or, for an interval that allows for signals, run "
        "Estimate AADT from the toolbox with its advanced signals field:"
    ),
    RECORDER_FILLED: tr(
        "These roads take a year of continuous counts whose gaps were filled in. It is off if the "
        "road's seasons are unlike its group's. Look at that year in the Stations tab:"
    ),
    RECORDER_STEPS: tr(
        "These roads take a year of continuous counts in which the volume steps suddenly, which "
        "may be a fault. Look at that year in the Stations tab:"
    ),
    RECORDER_PROVISIONAL: tr(
        "These roads take a continuous count station that counted only part of that year. The "
        "other months are from another year. Look at that year in the Stations tab:"
    ),
    LOCKDOWN: tr(
        "These roads were counted or photographed in the pandemic lockdown of March to May 2020, "
        "when many carried half their usual traffic. Unless the factors are of 2020, the estimate "
        "is far too low. Count them again:"
    ),
    PANDEMIC: tr(
        "These roads were counted or photographed during the pandemic, from June 2020 to February "
        "2021, and the factors are not of that year. The estimate may be 10% too low or more. "
        "Count them again, or use factors of that year:"
    ),
}
