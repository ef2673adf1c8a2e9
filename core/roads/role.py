"""What a line of a road layer can be."""

from __future__ import annotations

from enum import IntEnum

import numpy as np


class Role(IntEnum):
    """OPEN is for a line that no field speaks of, until its shape and neighbors have."""

    OPEN = 0
    TWO_WAY = 1
    ONE_WAY = 2
    INVENTORY = 3
    NON_INVENTORY = 4
    ONE_WAY_PAIR = 5
    RAMP = 6
    FRONTAGE = 7
    MANAGED = 8
    ROUNDABOUT = 9
    REPEAT = 10
    DRIVEWAY = 11
    NO_VEHICLES = 12


# As the field `role` stores them, indexed by role. They are never translated.
ROLE_WORDS = (
    *("", "two-way", "one-way", "divided, inventory", "divided, non-inventory", "one-way pair"),
    *("ramp", "frontage road", "managed lanes", "roundabout", "repeat", "driveway", "no vehicles"),
)
DIVIDED = (Role.INVENTORY, Role.NON_INVENTORY)
NOT_ROADS = (Role.DRIVEWAY, Role.NO_VEHICLES)
ONE_DIRECTION = (Role.ONE_WAY, Role.ONE_WAY_PAIR, Role.RAMP, Role.MANAGED, Role.ROUNDABOUT)


def role_words(role: np.ndarray) -> list[str]:
    return [ROLE_WORDS[code] for code in role.tolist()]
