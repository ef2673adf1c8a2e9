"""Which column of a table plays which role, going by its heading or by what the user says."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence

# Patterns, the likeliest first. They are compared without spaces, accents and letter case.
_HEADINGS = {
    "site": """site siteid station stationid stationno stationnumber siteno sitenumber sitecode
        stationcode locationid locid localid countstation countpointid counterid counter atr atrid
        atrno recorder recorderid ccs stn sta segmentid roadid linkid zst zaehlstelle zahlstelle
        mqname mqkurzname detectorid detector sensorid sensor vds sitename stationname
        [a-z]{1,12}(station|site)(id|no)? countid location id""",
    "county": "county countyid countycode countyname",
    "state": "statecode",
    "direction": """direction dir traveldir
        (travel|federal|fhwa|count|flow|lane)?dir(ection)?(oftravel|code|name|id)?
        dirn richtung bound channel approach""",
    "lane": "lane travellane laneoftravel lanecode laneno lanenumber laneid spur fahrstreifen",
    "class": "vehclass vehicleclass class fhwaclass vehicletype vehtype classification",
    "date": """date countdate datum datetime timestamp startdate startdatetime dateandtime
        datetimelocal localdatetime localtime intervalstart begindate surveydate fecha tag day""",
    "time": """time starttime timestart begintime hour hr hourbeginning hourstart starthour
        hourofday hourrecord hh stunde uhrzeit zeit hora heure interval period timeperiod
        hourending endtime timeending hourend endhour intervalend""",
    "end": "endtime timeend enddate dateend enddatetime end stoptime",
    "duration": "duration durationh(ours|rs)? hours hourscounted days dayscounted",
    "year": "year yearrecord yr yyyy jahr",
    "month": "month monthrecord mon mo monat m",
    "day": "day dayrecord dayofmonth dd tag d",
    "minute": "minute minutes min mm",
    "weekday": "weekday dayofweek dow dayname wotag wochentag day",
    "part": "timeincrement",
    "status": "qcstatus status restrictions restriction",
    "unit": "unit units",
    "number": "vehno vehicleno vehiclenumber vehicleid vehid",
    "lat": "lat latitude breite latdd latwgs84 latitudewgs84 breitewgs84",
    "lon": "lon long lng longitude lange laenge londd lonwgs84 longitudewgs84 langewgs84",
    "f_system": "fsystem functionalclass funcclass fclass",
    "description": "stationlocation location description strasse roadwayname roadname",
}
ROLES = {role: list(map(re.compile, headings.split())) for role, headings in _HEADINGS.items()}


def plain(text: str) -> str:
    """In lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def squeezed(text: str) -> str:
    return re.sub(r"[\W_]+", "", plain(text))


def column_named(name: str, header: Sequence[str]) -> int | None:
    keys = list(map(squeezed, header))
    return keys.index(squeezed(name)) if squeezed(name) in keys else None


def columns_given(role: str, name: str, header: Sequence[str]) -> list[int]:
    """The columns that a user means by a heading or a position from 1; for a site, by several
    with commas between. Empty if the header lacks any of them."""
    column = column_named(name, header)
    # An hour's heading may be a number, but only a volume could be meant by that.
    if name.isdecimal() and 0 < int(name[:9]) <= len(header):
        return [column if column is not None and role == "volume" else int(name) - 1]
    if column is not None or role != "site" or not re.search("[,;]", name):
        return [] if column is None else [column]
    parts = [columns_given(role, each.strip(), header) for each in re.split("[,;]", name)]
    return [part[0] for part in parts] if all(parts) else []


def guess_roles(header: Sequence[str], named: Mapping[str, str]) -> dict[str, int]:
    """Each role's column. A name that this header lacks is passed over, since a folder may mix
    layouts."""
    given = {role: columns_given(role, named[role], header) for role in named if role in ROLES}
    roles = {role: columns[0] for role, columns in given.items() if columns}
    keys = list(map(squeezed, header))
    # "Date (local)" is a date column.
    short = [squeezed(re.sub(r"[(\[].*", "", each)) for each in header]
    for role, headings in ROLES.items():
        taken = set(roles.values())
        if role in ("day", "weekday"):  # "Day" may be any of three things
            taken -= {roles.get("date", -1), roles.get("day", -1)}
        places = (
            at
            for heading in headings
            for spelling in (keys, short)
            for at, key in enumerate(spelling)
            if heading.fullmatch(key)
        )
        place = next((at for at in places if at not in taken), None)
        if role not in roles and place is not None:
            roles[role] = place
    return roles
