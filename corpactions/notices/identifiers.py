"""Whom a notice is about: the company, its ISIN and the products, before and after."""

import re

from backoffice.errors import some_of
from backoffice.message import Message
from backoffice.values import parse_isin
from corpactions.notices import vocabulary as vocab
from corpactions.notices.reading import Span
from corpactions.notices.scan import Scan

Found = list[tuple[str, Span]]

TWO_COMPANIES = ("share_exchange", "cash_takeover", "spin_off")


def read_company(scan: Scan) -> None:
    titles = (
        title
        for title in vocab.TITLE.finditer(scan.lines)
        if not vocab.NOT_A_COMPANY.match(title[1])
        and any(words.search(title[2][:40]) for words in vocab.KINDS.values())
    )
    if match := vocab.COMPANY_IN_TABLE.search(scan.text) or next(titles, None):
        scan.reading.company = match[1]
        scan.mark("company", match.span(1))


def read_isins(scan: Scan, kind: str | None) -> Found:
    """Read the share's old and new ISIN, and return the others."""
    old, new, rows = _isin_table(scan)
    heads = {match.end() for match in vocab.COMPANY_IN_TABLE.finditer(scan.text)}
    loose: Found = []
    for match in vocab.ISIN.finditer(scan.text):
        found, lead = (match[0], match.span()), scan.before(match.start(), 120)
        if match.start() in rows:
            continue
        is_successor = loose and vocab.TO_ISIN.fullmatch(scan.text, loose[-1][1][1], match.start())
        if is_successor or vocab.NEW_ISIN.search(lead):
            new.append(found)
        else:
            (old if match.start() in heads else loose).append(found)
    if not old and kind in TWO_COMPANIES:  # an ISIN may be the other company's, unless it follows this one's name
        old = [each for each in loose if _follows_company(scan, each[1][0])]
        if loose and not old:
            scan.warn(Message("It is not clear whose ISIN {isin} is.", isin=loose[0][0]))
    elif not old:
        old = loose
    isin = scan.only(old, Message("ISIN"), "isin")
    scan.reading.isin = parse_isin(isin) if isin else None
    new = [each for each in new if each[0] != isin]
    if new and kind == "spin_off":
        doubt = Message(
            "The new ISIN {isin} may be a basket's or the distributed share's, so it was not taken.", isin=new[0][0]
        )
        scan.warn(doubt)
    elif new_isin := scan.only(new, Message("new ISIN"), "new_isin"):
        scan.reading.terms["new_isin"] = parse_isin(new_isin)
    return [each for each in loose if each[0] != isin]


def _follows_company(scan: Scan, position: int) -> bool:
    if not (name := scan.reading.company):
        return False
    start = max(0, position - len(name) - 24)
    return any(
        vocab.NAME_TO_ISIN.fullmatch(scan.text, start + match.end(), position)
        and not vocab.LONGER_NAME.search(scan.lines, max(0, start - 32), start + match.start())
        for match in re.finditer(re.escape(name), scan.text[start:position], re.IGNORECASE)
    )


def _isin_table(scan: Scan) -> tuple[Found, Found, set[int]]:
    """The share's old and new ISIN in each row, and where all of the table's ISINs start."""
    rows = list(vocab.ISIN_ROW.finditer(scan.text))
    cells = [[(cell[0], cell.span()) for cell in vocab.ISIN.finditer(scan.text, *row.span(3))] for row in rows]
    starts = {start for row in cells for _, (start, _) in row}
    head = scan.before(rows[0].start(), 300) if rows else ""
    old, new = vocab.OLD_COLUMN.search(head), vocab.NEW_COLUMN.search(head)
    share, product = vocab.SHARE_COLUMN.search(head), vocab.PRODUCT_COLUMN.search(head)
    if not (old and new and share) or new.start() < old.start():
        return [], [], starts
    first = 2 if product and product.start() < share.start() else 0
    pairs = [row[first : first + 2] for row in cells if len(row) == (4 if product else 2)]
    return [pair[0] for pair in pairs], [pair[1] for pair in pairs], starts


def read_new_names(scan: Scan) -> None:
    names = [(match[1], match.span(1)) for match in vocab.NEW_NAME.finditer(scan.text)]
    if name := scan.only(names, Message("new name"), "new_name"):
        scan.reading.terms["new_name"] = name
    codes = {}
    for match in [*vocab.ISIN_ROW.finditer(scan.text), *vocab.CODE_CHANGE.finditer(scan.text)]:
        if match[2] not in (None, match[1]):
            codes[match[1]] = match[2]
            scan.mark("new_product_codes", match.span(2))
    if codes:
        scan.reading.terms["new_product_codes"] = codes


def _codes(scan: Scan, pattern: re.Pattern[str], group: int = 1) -> Found:
    return [code for match in pattern.finditer(scan.text) for code in _codes_in(scan, match.span(group))]


def _codes_in(scan: Scan, span: Span) -> Found:
    return [(code[0], code.span()) for code in re.compile(vocab.CODE).finditer(scan.text, *span)]


def read_products(scan: Scan) -> None:
    options, futures = _codes(scan, vocab.OPTION_ROW), _codes(scan, vocab.FUTURES_ROW)
    if not options + futures:
        for match in vocab.PRODUCT_IN_PROSE.finditer(scan.text):
            (options if match[1] else futures).extend(_codes_in(scan, match.span(2)))
    successors = dict(_codes(scan, vocab.SUCCESSOR))
    listed = _codes(scan, vocab.PRODUCT_LIST) or options + futures
    listed += _codes(scan, vocab.ISIN_ROW) + _codes(scan, vocab.CODE_CHANGE)
    listed = [(code, span) for code, span in listed if code not in successors]
    for _, span in listed:
        scan.mark("products", span)
    products = scan.reading.products = list(dict.fromkeys(code for code, _ in listed))
    if not products:
        scan.warn(Message("The notice names no products."))
    replaced = set(products) & {code for code, _ in futures}
    if len(successors) == len(replaced) == 1:
        [(code, span)] = successors.items()
        scan.reading.successors = {replaced.pop(): code}
        scan.mark("successors", span)
    elif successors:
        scan.warn(Message("It is not clear which product is succeeded by {codes}.", codes=some_of(list(successors))))
