"""A factor group's seasonal, day-of-week and hourly factors, as charts."""

from __future__ import annotations

from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtWidgets import QComboBox, QFormLayout, QHBoxLayout, QVBoxLayout, QWidget

from ....core.factors._curves import traffic_curves
from ....core.factors.factor_set import FactorSet
from ....core.ids import loose_key
from ....core.language import tr
from .curve_chart import CurveChart
from .layers import fill
from .year_view import plain_label


class FactorsView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._factors: FactorSet | None = None
        self._problem = ""
        self.group, self.year, self.about = QComboBox(), QComboBox(), plain_label(lines=2)
        self.group.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.year.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        months = [QLocale().standaloneMonthName(at) for at in range(1, 13)]
        days = [QLocale().standaloneDayName(at) for at in range(1, 8)]
        hours = [f"{hour}:00" for hour in range(24)]
        self.months = CurveChart(
            tr("Seasonal factor (AADT ÷ traffic)"), months, [m[:1] for m in months], 1, "{:.2f}"
        )
        self.weekdays = CurveChart(
            tr("Day-of-week factor (AADT ÷ traffic)"), days, [d[:3] for d in days], 1, "{:.2f}"
        )
        ticks = [name * (hour % 6 == 0) for hour, name in enumerate(hours)]
        self.hours = CurveChart(tr("Each hour's share of a workday"), hours, ticks, 0, "{:.1%}")
        choice, form, layout = QHBoxLayout(), QFormLayout(), QVBoxLayout(self)
        choice.addWidget(self.group, 1)
        choice.addWidget(self.year)
        form.addRow(tr("Group"), choice)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        layout.addLayout(form)
        layout.addWidget(self.about)
        for chart in (self.months, self.weekdays, self.hours):
            layout.addWidget(chart, 10)
        layout.addStretch(1)
        self.group.activated.connect(self._show)
        self.year.activated.connect(self._show)

    def show_factors(self, factors: FactorSet | None, problem: str) -> None:
        """`problem` says why there are none."""
        if factors is not self._factors or factors is None:
            self._factors, self._problem = factors, problem
            self._show()

    def _show(self, *_: object) -> None:
        factors, charts = self._factors, (self.months, self.weekdays, self.hours)
        groups = sorted({*factors.days, *factors.hours}, key=loose_key) if factors else []
        for widget in (self.group, self.year):
            widget.setEnabled(bool(groups))
        for chart in charts:
            chart.setVisible(bool(groups))
        if factors is None or not groups:
            self.about.setText(
                self._problem or tr("This file has no seasonal or hour-of-day factors.")
            )
            return
        group = fill(self.group, groups, 0)
        years = {*factors.days.get(group, ()), *factors.hours.get(group, ())}
        names = {str(year or tr("Any year")): year or 0 for year in years}
        year = names[fill(self.year, sorted(names, key=names.__getitem__), -1)]
        curves = {each: traffic_curves(factors, each, year) for each in groups}
        drawn = {name: (1 / c.months, 1 / c.weekdays, c.hours) for name, c in curves.items()}
        own = drawn.pop(group)
        for at, chart in enumerate(charts):
            chart.show_curves(own[at], [each[at] for each in drawn.values()])
        self.about.setText(_about(factors, group, year, has_others=bool(drawn)))


def _about(factors: FactorSet, group: str, year: int, *, has_others: bool) -> str:
    lines = []
    if summary := factors.summaries.get(group, {}).get(year or None):
        if summary.stations >= 0:
            lines.append(tr("Stations: {count:.0f}.").format(count=summary.stations))
        lines.append(tr("σ of a 48-hour count: {sigma:.1%}.").format(sigma=summary.sigma_c))
        if summary.fallback:
            lines.append(f"{summary.fallback}.")
        if summary.sigma_year >= 0:
            message = tr("Provisional: only months {first:.0f} to {last:.0f} were counted.")
            lines.append(message.format(first=summary.first_month, last=summary.last_month))
    if year in factors.unusual_years(group):
        lines.append(tr("An unusual year, which serves no other."))
    if has_others:
        lines.append(tr("The gray lines are the other groups."))
    return " ".join(lines)
