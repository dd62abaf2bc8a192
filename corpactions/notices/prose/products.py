"""The products that a notice names, their new codes and their successors."""

import re
from collections.abc import Iterator

from backoffice.errors import some_of
from backoffice.message import Message
from corpactions.notices.prose.book import Book
from corpactions.notices.prose.findings import Findings, Mention
from corpactions.notices.prose.page import Page
from corpactions.notices.prose.parts import Part
from corpactions.notices.prose.vocabulary import layout_words, product_words
from corpactions.notices.reading import Span

Found = list[Mention[str]]

MOST_SUCCESSORS = 20
NO_PRODUCTS = Message("The notice names no products.")


def _codes_in(page: Page, span: Span) -> Found:
    return [Mention(code[0], code.span()) for code in product_words.ONE_CODE.finditer(page.text, *span)]


def _codes(page: Page, pattern: re.Pattern[str]) -> Found:
    return [code for match in pattern.finditer(page.text) for code in _codes_in(page, match.span(1))]


def read_products(findings: Findings, book: Book) -> None:
    page, reading = findings.page, findings.reading
    old, renamed = _old_and_new(findings)
    placed = {*renamed, *renamed.values(), *reading.successors, *reading.successors.values()}
    successors = [each for each in _codes(page, product_words.SUCCESSOR) if each.value not in placed]
    in_brackets = [
        each for each in _codes(page, product_words.IN_BRACKETS) if _follows_product_word(page, each.span[0])
    ]
    listed = [*_codes(page, product_words.PRODUCT_LIST), *in_brackets, *_codes(page, product_words.AFTER_PRODUCT_WORD)]
    typed = [Mention(row[1], row.span(1)) for row in product_words.TYPED_ROW.finditer(page.lines)]
    listed += [*old, *_in_result(page), *typed]
    # A code of the book counts wherever it stands, once another shows that its share is the one.
    shares = {book.products.get(each.value) for each in listed} - {None}
    listed += [each for each in _codes_in(page, (0, len(page.text))) if book.products.get(each.value) in shares]
    successors += [each for each in _introduced(page, listed) if each.value not in placed]
    new = {each.value for each in successors} | {*renamed.values(), *reading.successors.values()}
    listed = sorted((each for each in listed if each.value not in new), key=lambda each: each.span)
    for each in listed:
        findings.mark("products", each.span)
    reading.products = list(dict.fromkeys(each.value for each in listed))
    if not listed:
        findings.warn(NO_PRODUCTS)
    if renamed:
        reading.terms["new_product_codes"] = renamed
    _pair_successors(findings, successors, listed, book)


def _introduced(page: Page, listed: Found) -> Found:
    """Codes that first appear in a sentence about new contracts, one letter away from a code that came before it."""
    first = {each.value: each for each in reversed(_codes_in(page, (0, len(page.text))))}
    old = [first[code] for code in dict.fromkeys(each.value for each in listed) if code in first][:MOST_SUCCESSORS]
    return [
        new
        for new in first.values()
        if page.says(product_words.NEW_CONTRACT, new.span[0])
        and any(
            _differ_in_one_letter(each.value, new.value) and each.span < page.sentence_at(new.span[0]) for each in old
        )
        and not product_words.EXISTING.search(page.before(new.span[0], 60))
    ][::-1]


def _follows_product_word(page: Page, position: int) -> bool:
    """Whether a code in brackets is a product's, and not a company's short name or an abbreviation."""
    return bool(product_words.PRODUCT_WORD.search(page.before(position, 200)))


def _in_result(page: Page) -> Found:
    """Every code in the result block, which has hardly any other words in capitals."""
    rows = (row for row in page.rows if row.part == Part.RESULT and not product_words.NAMES_SHARE.search(row.text))
    return [code for row in rows for code in _codes_in(page, (row.start, row.end)) if not _is_name(page, code)]


def _is_name(page: Page, code: Mention[str]) -> bool:
    return bool(
        product_words.NAME_GOES_ON.match(page.text, code.span[1])
        or product_words.ON_SHARE.search(page.before(code.span[0], 20))
    )


def _old_and_new(findings: Findings) -> tuple[Found, dict[str, str]]:
    """The old codes that stand beside a new one, and which of them are renamed. The others get a successor."""
    old, renamed = [], dict[str, str]()
    for (first, *others), is_succession in _rows_of_codes(findings.page):
        old.append(first)
        if others and others[0].value != first.value:
            (findings.reading.successors if is_succession else renamed)[first.value] = others[0].value
            findings.mark("successors" if is_succession else "new_product_codes", others[0].span)
    return old, renamed


def _rows_of_codes(page: Page) -> Iterator[tuple[Found, bool]]:
    """Each old code with the new one beside it, and whether the words above speak of new contracts."""

    def cells(match: re.Match[str]) -> Found:
        return [Mention(match[number], match.span(number)) for number in (1, 2) if match[number]]

    def is_succession(start: int) -> bool:
        return bool(product_words.NEW_CONTRACT.search(page.text, max(0, start - 200), start))

    for pattern in (product_words.ISIN_ROW, product_words.CODE_CHANGE):
        yield from ((cells(match), False) for match in pattern.finditer(page.text) if match[1])
    for table in product_words.CODE_TABLE.finditer(page.text):
        for match in product_words.CODE_PAIR.finditer(page.text, *table.span(1)):
            yield cells(match), is_succession(table.start())
    for row in page.rows_of_old_and_new():
        if product_words.CODE_ROW.match(row.text) and len(codes := _codes_in(page, (row.start, row.end))) == 2:
            yield codes, is_succession(row.start)
    heading = None
    for row in page.rows:
        codes = _codes_in(page, (row.start, row.end)) if heading else []
        if heading and len(codes) > 1 and not layout_words.VERB.search(row.text):
            yield codes[:2], is_succession(heading.start) or bool(product_words.SIZE_COLUMN.search(heading.text))
        else:
            heading = row if product_words.CODE_HEADING.search(row.text) else None


def _pair_successors(findings: Findings, successors: Found, listed: Found, book: Book) -> None:
    """Each successor follows the one futures product that its sentence, its sort or its letters point to."""
    page, paired = findings.page, findings.reading.successors
    sorts: dict[str, str] = dict.fromkeys(book.futures, "future")
    for each in listed:
        if sort := _sort(page, each):
            sorts[each.value] = sort
    codes = [code for code in findings.reading.products if sorts.get(code) != "option"]
    sentences = {(each.value, page.sentence_at(each.span[0])) for each in _codes_in(page, (0, len(page.text)))}
    unclear = []
    for new in list({each.value: each for each in reversed(successors)}.values())[::-1][:MOST_SUCCESSORS]:
        fitting, sort = [code for code in codes if code not in paired], _sort(page, new) or "future"
        for clue in (
            {code for code in fitting if (code, page.sentence_at(new.span[0])) in sentences},
            {code for code in fitting if sorts.get(code) == sort},
            {code for code in fitting if _differ_in_one_letter(code, new.value)},
            {code for code in fitting if _is_next_letter(code, new.value) and sorts.keys().isdisjoint(fitting)},
        ):
            fitting = [code for code in fitting if code in clue] or fitting
        if len(fitting) == 1:
            paired[fitting[0]] = new.value
            findings.mark("successors", new.span)
        else:
            unclear.append(new.value)
    if unclear:
        reason = Message("It is not clear which product is succeeded by {codes}.", codes=some_of(unclear))
        findings.doubt("successors", unclear, reason)


def _differ_in_one_letter(code: str, other: str) -> bool:
    return len(code) == len(other) and sum(left != right for left, right in zip(code, other, strict=True)) == 1


def _is_next_letter(code: str, other: str) -> bool:
    return code[:-1] + chr(ord(code[-1]) + 1) == other


def _sort(page: Page, code: Mention[str]) -> str:
    """What a note after a code calls it, or else the last words before it: an option, a future or a dividend future."""
    note = product_words.NOTE_AFTER.match(page.text, code.span[1])
    found = list(product_words.PRODUCT_SORT.finditer(note[1])) if note else []
    found = found or list(product_words.PRODUCT_SORT.finditer(page.before(code.span[0], 160)))
    return (found[-1].lastgroup or "") if found else ""
