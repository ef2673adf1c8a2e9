"""The results of a whole layer, held by column."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..results import RESULT_FIELDS, VOLUME_FIELDS, Result

_KINDS = {float: float, int: np.int64, str: object}
# Beside the output: the vehicles behind a truck share from photos, the trucks' peak hour ratio,
# whether a line's figure is its own direction's alone, and whether its share was counted.
_WORKING = ("vehicles_seen", "peak_ratio", "own_figure", "split_counted")


class ResultColumns(dict):
    """An array for each field of Result, by name."""

    @classmethod
    def empty(cls, size: int) -> ResultColumns:
        found = cls({name: np.full(size, np.nan) for name in _WORKING})
        for name, kind in RESULT_FIELDS.items():
            found[name] = np.full(size, np.nan if kind is float else kind(), _KINDS[kind])
        return found

    def copied(self) -> ResultColumns:
        return ResultColumns({name: values.copy() for name, values in self.items()})

    def put(self, lines: Sequence[int] | np.ndarray, results: Sequence[Result]) -> None:
        """One result for each line, or one for all."""
        for name, values in zip(RESULT_FIELDS, zip(*results)):
            self[name][lines] = values if len(values) > 1 else values[0]

    def copy_rows(self, lines: np.ndarray, sources: np.ndarray) -> None:
        for values in self.values():
            values[lines] = values[sources]

    def scale(self, lines: np.ndarray, factors: np.ndarray) -> None:
        for name in VOLUME_FIELDS:
            self[name][lines] *= factors

    def note(self, lines: np.ndarray, text: str) -> None:
        self["aadt_src"][lines] += f"; {text}"

    def results(self, lines: Sequence[int] | slice = slice(None)) -> list[Result]:
        return list(map(Result._make, zip(*(self[name][lines].tolist() for name in RESULT_FIELDS))))
