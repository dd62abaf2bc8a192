"""Every figure in a text with its value, so that a person can pick one for a field."""

from collections.abc import Iterator
from dataclasses import dataclass

from corpactions.notices.prose.figures import find_amounts, find_dates, numbers, thousands_mark
from corpactions.notices.prose.page import Page, masked
from corpactions.notices.prose.parts import Part
from corpactions.notices.prose.vocabulary import amount_words, name_words
from corpactions.notices.reading import Span

MOST_FIGURES, LONGEST_TEXT = 400, 50_000  # a page must not wait for a text that is no notice


@dataclass(frozen=True, order=True)
class Pick:
    span: Span  # in the text as it was given
    sort: str  # date, isin, amount or number
    value: str
    currency: str = ""


def figures_in(original: str) -> list[Pick]:
    """Those that can be read in one way only, in the order of the text. Lists of strikes are left out."""
    page, picks, end = Page(original[:LONGEST_TEXT]), [], 0
    for pick in sorted(_found(page)):
        if pick.span[0] >= end:
            picks.append(Pick(page.origin(pick.span), pick.sort, pick.value, pick.currency))
            end = pick.span[1]
    return picks[:MOST_FIGURES]


def _found(page: Page) -> Iterator[Pick]:
    days, isins = find_dates(page), list(name_words.ISIN.finditer(page.text))
    yield from (Pick(each.span, "date", each.values[0].isoformat()) for each in days if len(each.values) == 1)
    yield from (Pick(each.span(), "isin", each[0]) for each in isins)
    text = masked(page.text, [*(each.span for each in days), *(each.span() for each in isins)])
    amounts = list(find_amounts(page, text))
    for money in amounts:
        if len(money.values) == 1 and not money.is_sum:
            yield Pick(money.span, "amount", f"{money.values[0]:f}", money.currency)
    mark = thousands_mark(page)
    strikes = [span for span in page.spans_of(Part.RESULT) if amount_words.ARROW.search(page.text, *span)]
    for match in amount_words.ANY_NUMBER.finditer(masked(text, [*(each.span for each in amounts), *strikes])):
        if len(values := numbers(match[0], mark)) == 1:
            yield Pick(match.span(), "number", f"{values[0]:f}")
