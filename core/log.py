"""How the engine talks to whoever runs it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice

from .language import tr

MOST_LISTED = 20


class Listing(str):
    """A message about many cases of one cause. It reads as plain text, and knows all its cases.

    `summary` says what is wrong and what to do, and `size` is the number of cases. Where they are
    features of a QGIS layer, `layer_id` names it and `feature_ids` holds every one of them.
    """

    summary = ""
    size = 0
    layer_id = ""
    feature_ids: Sequence[int] = ()

    def of_features(self, layer_id: str, feature_ids: Sequence[int]) -> Listing:
        return self._copy(self, layer_id=layer_id, feature_ids=feature_ids)

    def with_size(self) -> Listing:
        """Opens with the number of cases, unless the summary stands alone and gives it itself."""
        if self.size < 2 or not self.startswith(self.summary + "\n"):
            return self
        return self._copy(tr("{count:,} cases. {warning}").format(count=self.size, warning=self))

    def _copy(self, text: str, **changes: object) -> Listing:
        copy = Listing(text)
        vars(copy).update(vars(self), **changes)
        return copy


def listing(summary: str, items: Iterable[str], count: int) -> Listing:
    """A summary with its first few cases below it. Only those few are drawn from `items`."""
    lines = [summary, *(f"  {item}" for item in islice(items, MOST_LISTED))]
    if count > MOST_LISTED and len(lines) > 1:
        lines.append(tr("  … and {count:,} more").format(count=count - MOST_LISTED))
    message = Listing("\n".join(lines))
    message.summary, message.size = summary, count
    return message


def headline(message: str) -> str:
    """The summary of a `listing`, without its cases."""
    return message.partition("\n")[0].rstrip(":")


class Log:
    """Collects messages. The QGIS subclass shows them, and raises Cancelled from `progress`."""

    def __init__(self) -> None:
        self.warnings: list[str] = []

    def info(self, message: str) -> None:
        """Something worth knowing that needs no action."""

    def warn(self, message: str) -> None:
        """Something was left out or assumed."""
        self.warnings.append(message)

    def progress(self, done: float) -> None:
        """The share of the current stage that is done."""

    def warn_about(self, summary: str, items: list[str]) -> None:
        """One warning for many cases of a kind, and none for none."""
        if items:
            self.warn(listing(summary, items, len(items)))
