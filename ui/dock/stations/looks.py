"""The colours and words for a day's state."""

from __future__ import annotations

from datetime import date, timedelta

from qgis.PyQt.QtCore import QDate, QLocale
from qgis.PyQt.QtGui import QColor, QPalette

from ....core.language import tr
from ....core.review.days import Day, State

NAMES = {
    State.GOOD: tr("Good"),
    State.PART: tr("Part-day"),
    State.EXCLUDED: tr("Excluded by a rule"),
    State.EXCLUDED_BY_ANALYST: tr("Excluded by you"),
    State.KEPT_BY_ANALYST: tr("Restored by you"),
    State.NOT_COUNTED: tr("Not counted"),
}
# From Okabe and Ito's colours, for a light window and for a dark one.
_COLOURS = {
    State.GOOD: ("#0072b2", "#56b4e9"),
    State.PART: ("#e69f00", "#f0e442"),
    State.EXCLUDED: ("#d55e00", "#ff7a29"),
    State.EXCLUDED_BY_ANALYST: ("#b0408a", "#e08fc0"),
    State.KEPT_BY_ANALYST: ("#009e73", "#2fd1a0"),
    State.NOT_COUNTED: ("#999999", "#777777"),
}
LEFT_OUT = (State.EXCLUDED, State.EXCLUDED_BY_ANALYST)


def colour_of(state: State, palette: QPalette) -> QColor:
    return QColor(_COLOURS[state][_is_dark(palette)])


def ink_of(palette: QPalette) -> QColor:
    """Not the palette's text colour, which QGIS's dark themes leave black."""
    return QColor("#dddddd" if _is_dark(palette) else "#111111")


def _is_dark(palette: QPalette) -> bool:
    return bool(palette.color(QPalette.ColorRole.Window).lightness() < 128)


def glyph_of(state: State) -> str:
    return "_" if state == State.NOT_COUNTED else "□" if state in LEFT_OUT else "■"


def faint(colour: QColor, alpha: int) -> QColor:
    return QColor(colour.red(), colour.green(), colour.blue(), alpha)


def date_of(day: Day) -> date:
    return date(1970, 1, 1) + timedelta(day.number)


def date_text(day: Day) -> str:
    return QLocale().toString(QDate(date_of(day)), "ddd d MMM")


def describe_day(day: Day) -> str:
    if day.state == State.NOT_COUNTED:
        return f"{date_text(day)}: {NAMES[day.state]}"
    message = tr("{date}: {volume} vehicles")
    if day.hours_counted < 24:
        message = tr("{date}: {volume} vehicles in {hours} h")
    volume = f"{day.volume:,.0f}"
    counted = message.format(date=date_text(day), volume=volume, hours=day.hours_counted)
    lines = [f"{counted}. {NAMES[day.state]}."]
    for each in day.findings:
        where = ", ".join(filter(None, (each.direction, each.hours)))
        lines.append(f"{each.reason.capitalize()} ({where}).")
    if day.state == State.EXCLUDED and not day.can_be_kept:
        lines.append(tr("Only better counts can restore it."))
    if day.choice is not None and day.choice.note:
        lines.append(f"“{day.choice.note}”")
    return lines[0] + "\n" * (len(lines) > 1) + " ".join(lines[1:])


def describe_days(days: list[Day]) -> str:
    if len(days) < 2:
        return describe_day(days[0]) if days else tr("Click a day, or drag across several.")
    message = tr("{count} days, from {first} to {last}.")
    span = message.format(count=len(days), first=date_text(days[0]), last=date_text(days[-1]))
    reasons = dict.fromkeys(each.reason for day in days for each in day.findings)
    return "\n".join(filter(None, (span, "; ".join(reasons).capitalize())))
