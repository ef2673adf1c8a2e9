"""A road's arithmetic on a page: the answer and three lines, and then every step."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..estimate._source_kinds import in_analysts_words
from ..estimate.explain._brief import brief_of
from ..estimate.explain.line_steps import Explanation
from ..estimate.explain.step import Step
from ..language import tr
from ..pages.page import Page
from ..units import aadt_text


def arithmetic_html(
    title: str, roadways: Sequence[Explanation], notes: Iterable[str] = (), *, detail: bool = False
) -> str:
    """For a Qt text browser, which cannot fold: the steps are there only with `detail`.

    `roadways` is one line, or both roadways of a divided highway.
    """
    page = Page(title)
    if roadways:
        add_brief(page, roadways)
    if len(roadways) > 1:
        sides = " + ".join(aadt_text(each.result.aadt_est) for each in roadways)
        page.paragraph(tr("By roadway: {sides}.").format(sides=sides))
    for note in notes:
        page.warning(note)
    for number, each in enumerate(roadways if detail else (), 1):
        if len(roadways) > 1:
            page.heading(tr("Roadway {number}").format(number=number), 3)
        add_steps(page, each.steps)
    return page.html()


def add_brief(page: Page, roadways: Sequence[Explanation]) -> None:
    brief = brief_of(roadways)
    page.answer(brief.answer)
    page.bullets(brief.lines)


def add_steps(page: Page, steps: Iterable[Step]) -> None:
    rows = [(step.label, step.value, in_analysts_words(step.note)) for step in steps]
    page.table([tr("Step"), tr("Value"), tr("From")], rows, figures=[1])
