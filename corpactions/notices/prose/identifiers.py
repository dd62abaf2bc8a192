"""Whom a notice is about: the share's ISIN, before and after, and its new name."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal

from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.values import parse_isin
from corpactions.notices.prose.book import Book
from corpactions.notices.prose.findings import Findings, Mention
from corpactions.notices.prose.page import Page
from corpactions.notices.prose.vocabulary import name_words, product_words

Found = list[Mention[str]]

TWO_COMPANIES = ("share_exchange", "cash_takeover", "spin_off")


def isins_in(text: str) -> list[str]:
    return name_words.ISIN.findall(text)


def plain_words(text: str) -> str:
    """The words in lower case, without accents and punctuation."""
    letters = (each for each in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(each))
    return " ".join(re.findall(r"[^\W_]+", "".join(letters)))


def short_name(company: str) -> str:
    """A company's name in the form in which two ways to write it are equal."""
    return plain_words(name_words.LEGAL_ENDING.sub("", company))


def _valid(findings: Findings, field: str, isin: str | None) -> str | None:
    try:
        return parse_isin(isin) if isin else None
    except Refusal as refusal:
        findings.doubt(field, [isin], refusal.sentences[0])
        return None


def read_isins(findings: Findings, book: Book) -> Found:
    """Read the share's old and new ISIN, and return those of other shares."""
    page, reading = findings.page, findings.reading
    old, new, in_tables = _isin_table(page)
    heads = {match.end() for match in name_words.COMPANY_IN_TABLE.finditer(page.text)}
    if name_words.UNDERLYING_COLUMN.search(page.lines):
        heads |= {row.start(2) for row in product_words.TYPED_ROW.finditer(page.lines)}
    loose: Found = []
    for match in name_words.ISIN.finditer(page.text):
        found, lead = Mention(match[0], match.span()), page.before(match.start(), 120)
        is_own_row = match.start() in heads or _has_own_row(page, match.start())
        if match.start() in in_tables or (name_words.OTHER_ISIN.search(lead) and not is_own_row):
            continue
        is_successor = loose and name_words.TO_ISIN.fullmatch(page.text, loose[-1].span[1], match.start())
        if is_successor or name_words.NEW_ISIN.search(lead) or name_words.NEW_ISIN_AFTER.match(page.text, match.end()):
            new.append(found)
        elif loose and name_words.FORMER_ISIN.fullmatch(page.text, loose[-1].span[1], match.start()):
            old.append(found)
            new.append(loose.pop())
        else:
            (old if match.start() in heads or name_words.OLD_ISIN.search(lead) else loose).append(found)
    old = old or _own(findings, loose, book)
    reading.isin = _valid(findings, "isin", isin := findings.settle(old, Message("ISIN"), "isin"))
    new = [each for each in new if each.value != isin]
    if new and reading.kind == "spin_off":
        reason = Message(
            "The new ISIN {isin} may be a basket's or the distributed share's, so it was not taken.", isin=new[0].value
        )
        findings.warn(reason)
    elif new and reading.kind in ("rights_issue", "bonus_issue") and not name_words.ISIN_CHANGES.search(page.text):
        pass  # the new shares have an ISIN of their own for a while
    elif new_isin := _valid(findings, "new_isin", findings.settle(new, Message("new ISIN"), "new_isin")):
        reading.terms["new_isin"] = new_isin
    return [each for each in loose if each.value != isin]


def _has_own_row(page: Page, position: int) -> bool:
    """Whether it stands under or beside a plain "ISIN" in a table, after a line that is complete."""
    return bool(name_words.ISIN_ROW_LABEL.search(page.lines, max(0, position - 60), position))


def _own(findings: Findings, loose: Found, book: Book) -> Found:
    """Those that are the company's. Where another company is involved, standing alone is not enough."""
    page, reading = findings.page, findings.reading
    is_alone = len({each.value for each in loose}) == 1
    if not loose or (is_alone and reading.kind not in TWO_COMPANIES):
        return loose
    of_products = {book.products[code] for code in reading.products if code in book.products}
    clues = (
        [each for each in loose if each.value in of_products],
        [each for each in loose if _follows_company(page, reading.company, each.span[0])],
        [each for each in loose if _follows_company(page, (reading.company or "").partition(" ")[0], each.span[0])],
        [each for each in loose if _has_own_row(page, each.span[0])][:1],
        [each for each in loose if each.value in book.isins and reading.kind not in TWO_COMPANIES],
    )
    own = next(filter(None, clues), [])
    if not own:
        findings.doubt("isin", [each.value for each in loose], _whose(loose[0].value))
    return own


def _whose(isin: str) -> str:
    return Message("It is not clear whose ISIN {isin} is.", isin=isin)


def _follows_company(page: Page, company: str | None, position: int) -> bool:
    if not company:
        return False
    name = name_words.LEGAL_ENDING.sub("", company)
    start = max(0, position - len(name) - 110)
    return any(
        name_words.NAME_TO_ISIN.fullmatch(page.text, start + match.end(), position)
        and not name_words.LONGER_NAME.search(page.lines, max(0, start - 32), start + match.start())
        for match in re.finditer(re.escape(name), page.text[start:position], re.IGNORECASE)
    )


def _isin_table(page: Page) -> tuple[Found, Found, set[int]]:
    """The share's old and new ISIN in each row, and where all of the table's ISINs start."""
    for line in page.rows_of_old_and_new():
        if pair := name_words.SHARES_ISINS.fullmatch(page.text, line.start, line.end):
            return [Mention(pair[1], pair.span(1))], [Mention(pair[2], pair.span(2))], {pair.start(1), pair.start(2)}
    rows = [
        row
        for row in product_words.ISIN_ROW.finditer(page.text)
        if row[1] or name_words.ISIN_HEAD.search(page.text[max(0, row.start() - 80) : row.start()])
    ]
    cells = [
        [Mention(cell[0], cell.span()) for cell in name_words.ISIN.finditer(page.text, *row.span(3))] for row in rows
    ]
    starts = {cell.span[0] for row in cells for cell in row}
    starts |= {match.start(1) for match in name_words.STRAY_CELL.finditer(page.text)}
    columns = _columns(page.lines[max(0, rows[0].start() - 300) : rows[0].start()]) if rows else []
    if not {"old", "new"} <= set(columns):
        return [], [], starts
    whole = [row for row in cells if len(row) == len(columns)]
    pairs = [(row[columns.index("old")], row[columns.index("new")]) for row in whole]
    # A dividend future has a dummy underlying, which stays.
    pairs = [(old, new) for old, new in pairs if old.value != new.value] or pairs
    return [old for old, _ in pairs], [new for _, new in pairs], starts


def _columns(head: str) -> list[str]:
    """What each column of ISINs holds: the share's `old` or `new` one, or a `product`'s."""
    flat = name_words.CODE_COLUMNS.sub("", head.replace("\n", " "))
    flat = flat[flat.rfind(". ", 0, flat.rfind("ISIN")) + 1 : flat.rfind("ISIN") + 40]
    ages = ["new" if match["new"] else "old" for match in name_words.AGE.finditer(flat)]
    owners = ["product" if match["product"] else "share" for match in name_words.ISIN_OWNER.finditer(flat)]
    ages = ages[-4:] if "product" in owners and "share" in owners else ages[-2:]
    owners = owners[-len(ages) :] or ["share"]
    if len(owners) < len(ages):  # one heading above an old and a new column
        owners = [owner for owner in owners for _ in range(len(ages) // len(owners))]
    return [age if owner == "share" else owner for owner, age in zip(owners, ages, strict=False)]


def other_share(findings: Findings, found: Found, beside: Sequence[int], term: str) -> str | None:
    """The share that holders get: the one other ISIN, or else the one in a sentence with the ratio."""
    sentences = {findings.page.sentence_at(position) for position in beside}
    near = [each for each in found if findings.page.sentence_at(each.span[0]) in sentences]
    reading = findings.reading
    if not reading.isin:  # then it must stand after another name than the company's
        own = short_name(reading.company or "").split()[:1]
        found = near = [
            each for each in near if own and own[0] not in plain_words(findings.page.before(each.span[0], 45))
        ]
        if found and set(reading.candidates.get("isin", ())) <= {each.value for each in found}:
            findings.drop_doubt("isin", _whose(found[0].value))
    return _valid(findings, term, findings.settle(near or found, Message("ISIN of another share"), term))


def listed_components(findings: Findings) -> dict[str, str]:
    """The distributed shares of a basket, if a table or a list gives several of them for each single share."""
    components = {}
    for match in _component_table(findings) or _component_list(findings.page):
        if match["isin"] != findings.reading.isin and _valid(findings, "components", match["isin"]):
            components[match["isin"]] = match["count"].replace(",", ".")
            findings.mark("components", match.span("count"))
    return components if len(components) > 1 else {}


def _component_table(findings: Findings) -> list[re.Match[str]]:
    """It is for one share if it has the share itself once."""
    head = name_words.COMPONENT_HEAD.search(findings.page.text)
    rows = list(name_words.COMPONENT_ROW.finditer(findings.page.lines, head.end())) if head else []
    own = [Decimal(row["count"].replace(",", ".")) for row in rows if row["isin"] == findings.reading.isin]
    return rows if own == [1] else []


def _component_list(page: Page) -> list[re.Match[str]]:
    items = name_words.COMPONENT.finditer(page.lines)
    return [
        each for each in items if name_words.FOR_ONE_SHARE.search(page.text, max(0, each.start() - 400), each.start())
    ]


def read_new_name(findings: Findings) -> None:
    page = findings.page
    in_table = (name_words.SHARES_NAMES.fullmatch(page.text, row.start, row.end) for row in page.rows_of_old_and_new())
    matches = [*filter(None, in_table), *name_words.NEW_NAME.finditer(page.text)]
    names = [Mention(match["name"], match.span("name")) for match in matches]
    others = [each for each in names if each.value != findings.reading.company] or names
    if name := findings.settle(others, Message("new name"), "new_name"):
        findings.reading.terms["new_name"] = name
