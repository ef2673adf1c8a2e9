"""What the user chooses about an estimate."""

from __future__ import annotations

from dataclasses import dataclass

from ..tables.dates import DateOrder
from .setting import Method


@dataclass(frozen=True)
class EstimateOptions:
    year: int
    method: Method = Method.RECOMMENDED
    snap_m: float = 50.0
    divided_m: float = 100.0
    old_aadt_is_two_way: bool = False
    date_order: DateOrder = DateOrder.DETECT
    fill: bool = True


Options = EstimateOptions  # its name in release 0.2.0
