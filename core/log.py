"""How the engine talks to whoever runs it."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice

from .language import tr

MOST_LISTED = 20


def listing(summary: str, items: Iterable[str], count: int) -> str:
    """A summary with its first few cases below it. Only those few are drawn from `items`."""
    lines = [summary, *(f"  {item}" for item in islice(items, MOST_LISTED))]
    if count > MOST_LISTED:
        lines.append(tr("  … and {count:,} more").format(count=count - MOST_LISTED))
    return "\n".join(lines)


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
