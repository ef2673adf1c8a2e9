"""A saved description of a layout: which rows are the header, and what each column holds."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..language import tr
from .kinds import CLASSES, NOT_MOTOR, UNCLASSIFIED

FORMAT, VERSION = "Aerial AADT import profile", 1
ROLES = (
    *("site", "date", "time", "end", "year", "month", "day", "minute", "half", "part", "weekday"),
    *("direction", "lane", "class", "volume", "site volume", "hour", "total"),
    *("coverage", "status", "duration", "unit", "number", "lat", "lon"),
    *("county", "state", "f_system", "description"),
)
KINDS = (*CLASSES, UNCLASSIFIED, NOT_MOTOR)
_MOST_BYTES = 2**20


@dataclass(frozen=True)
class ProfileColumn:
    """`position` counts from 1. `direction`, `lane` and `kind` say what a volume is of."""

    position: int
    heading: str
    role: str
    direction: str = ""
    lane: str = ""
    kind: str = ""


@dataclass(frozen=True)
class ImportProfile:
    """With no `columns`, their roles are recognized as usual.

    The data start on `first_line`, or 0 to work that out, below `header_rows` rows of headings.
    Those of `columns` are looked for in each file.
    `classes` gives one of KINDS for a label in the class column.
    `first_day` dates a table that has times alone, and holds only for the file called `file`.
    """

    columns: tuple[ProfileColumn, ...] = ()
    header_rows: int = 1
    first_line: int = 0
    classes: dict[str, str] = field(default_factory=dict)
    volumes_are: str = ""  # "counts", "rates", or empty to work it out
    time_zone: str = ""
    site: str = ""
    date_order: int = 0
    times_mark: int = 0
    axle_pairs: bool = False
    first_day: str = ""
    file: str = ""

    def places(self, header: Sequence[str]) -> list[int] | None:
        """Where each of `columns` stands under these headings, or None if one is missing."""
        names = [" ".join(name.casefold().split()) for name in header]
        uses, places = Counter(names), []
        for column in self.columns:
            name, at = " ".join(column.heading.casefold().split()), column.position - 1
            if names[at : at + 1] != [name] and not (name and uses[name] == 1):
                return None
            places.append(at if names[at : at + 1] == [name] else names.index(name))
        return places

    def as_json(self) -> str:
        """The text of a profile's file."""
        stored = {"format": FORMAT, "version": VERSION, **asdict(self)}
        stored["columns"] = [
            {key: value for key, value in column.items() if value or key == "heading"}
            for column in stored["columns"]
        ]
        return json.dumps(stored, indent=1, ensure_ascii=False) + "\n"


def read_profile(path: Path) -> ImportProfile:
    """Anything but a profile of this version or an older one is refused."""
    try:
        with path.open("rb") as file:
            stored = json.loads(file.read(_MOST_BYTES))
        if not isinstance(stored, dict) or stored.pop("format", None) != FORMAT:
            raise ValueError("format")
        if stored.pop("version", VERSION) != VERSION:
            message = tr("{name} was saved by a newer Aerial AADT. Update the plugin.")
            raise InputError(message.format(name=path.name))
        columns = tuple(_checked(ProfileColumn, each) for each in stored.pop("columns", []))
        profile = _checked(ImportProfile, {**stored, "columns": columns})
        _check_values(profile)
    except InputError:
        raise
    except (OSError, ValueError, TypeError, RecursionError) as error:
        message = tr(
            "{name} is not an import profile that can be read ({why}). Save one from “Import "
            "counts with a preview”."
        )
        raise InputError(message.format(name=path.name, why=str(error)[:100])) from None
    return profile


def _checked(kind: Any, stored: Any) -> Any:
    made = kind(**stored)
    for each in fields(kind):
        if type(getattr(made, each.name)).__name__ != str(each.type).partition("[")[0]:
            raise ValueError(each.name)
    return made


def _check_values(profile: ImportProfile) -> None:
    kinds = [*profile.classes.values(), *(each.kind for each in profile.columns)]
    checks = {
        "role": all(each.role in ROLES for each in profile.columns),
        "position": all(each.position > 0 for each in profile.columns),
        "class": all(kind in KINDS for kind in kinds),
        "header_rows": profile.header_rows in (0, 1, 2),
        "volumes_are": profile.volumes_are in ("", "counts", "rates"),
        "date_order": profile.date_order in range(4),
        "times_mark": profile.times_mark in range(3),
    }
    for name, is_right in checks.items():
        if not is_right:
            raise ValueError(name)
