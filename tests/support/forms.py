"""The many ways in which people save one table."""

from dataclasses import dataclass
from datetime import date, datetime

from hypothesis import strategies as st

from .count_files import write_text

_DATES = (
    *("%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%Y/%m/%d"),
    *("%d-%b-%Y", "%d-%b-%y", "%B %d, %Y", "%a %d %b %Y"),
)


@dataclass
class Form:
    encoding: str
    separator: str
    newline: str
    marks: tuple
    dates: str
    clock: str
    case: object
    title: list
    gaps: bool

    def save(self, path, rows, keep=()):
        """Texts in `keep`, such as ids, keep their letter case."""
        lines = list(self.title)
        for row in rows:
            lines.append([cell if cell in keep else self._spell(cell) for cell in row])
            lines += [[], [""] * len(row)] * self.gaps
        return write_text(path, lines, self.separator, self.encoding, self.newline)

    def _spell(self, cell):
        decimal, thousands = self.marks
        if isinstance(cell, date):
            cell = cell.strftime(self.dates + self.clock * isinstance(cell, datetime))
        if isinstance(cell, str):
            return self.case(cell)
        return f"{cell:,}".translate(str.maketrans({".": decimal, ",": thousands}))


FORMS = st.builds(
    Form,
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    separator=st.sampled_from(",;\t|"),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    marks=st.sampled_from([(".", ""), (",", ""), (".", ","), (",", "."), (",", "\xa0")]),
    dates=st.sampled_from(_DATES),
    clock=st.sampled_from([" %H:%M:%S", " %I:%M:%S %p"]),
    case=st.sampled_from([str, str.upper, str.lower]),
    title=st.sampled_from([[], [["Traffic survey, spring"], []], [["Printed:", "2020-01-31"]]]),
    gaps=st.booleans(),
)
