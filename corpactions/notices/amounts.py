"""Reading a notice's amounts: which is the special dividend, the subscription price or the cash."""

from collections import defaultdict
from decimal import Decimal

from backoffice.errors import some_of
from backoffice.message import Message
from corpactions.notices import ratios, vocabulary as vocab
from corpactions.notices.figures import AMOUNT, Money, amounts
from corpactions.notices.scan import Scan, label_of

NAME_REACH = 80  # characters between a name and its amount
DIVIDENDS = ("regular_dividend", "special_dividend")

# By kind: each term, and the names in `vocabulary.AMOUNTS` that it goes by.
_WITH_CASH: dict[str, tuple[str, ...]] = {"cash": ("repayment", "special_dividend", "cash")}
TERMS: dict[str, dict[str, tuple[str, ...]]] = {
    "special_dividend": {name: (name,) for name in DIVIDENDS},
    "capital_repayment": {"cash": ("repayment", "cash")},
    "split": _WITH_CASH,
    "consolidation": _WITH_CASH,
    "spin_off": _WITH_CASH,
    "rights_issue": {
        "subscription_price": ("subscription_price", "price"),
        "dividend_disadvantage": ("dividend_disadvantage",),
    },
    "share_exchange": {"cash": ("cash",)},
    "cash_takeover": {"offer_price": ("offer_price", "price", "cash")},
}


def read_amounts(scan: Scan, kind: str) -> None:
    named: dict[str, list[Money]] = defaultdict(list)
    for start, end in scan.sentences:
        for name, money in _named(scan.text, start, end, list(amounts(scan.text, scan.german, start, end))):
            if not _is_step(scan, money):
                named[name].append(money)
    found = {term: [money for name in names for money in named[name]] for term, names in TERMS.get(kind, {}).items()}
    values = {
        term: _amount(scan, term, mentions) if _check_basis(scan, kind, term, mentions) else None
        for term, mentions in found.items()
        if mentions or kind == "capital_repayment" or term not in ("cash", "dividend_disadvantage")
    }
    used = [money for mentions in found.values() for money in mentions]
    currencies = list(dict.fromkeys(money.currency for money in used if money.currency))
    if len(currencies) > 1:
        scan.warn(Message("The notice gives more than one currency: {currencies}.", currencies=some_of(currencies)))
        values = dict.fromkeys(values)
    elif currencies:
        scan.reading.currency = currencies[0]
    if not all(money.currency for money in used):
        scan.warn(Message("An amount has no currency. Check its unit."))
    scan.reading.terms.update(values)
    if kind == "special_dividend":
        _check_dividends(scan, values, named)
    elif left := [money.written for name in (*DIVIDENDS, "") for money in named[name] if not _is_taken(kind, name)]:
        scan.warn(Message("The notice also gives {amount}, which was not taken into the terms.", amount=left[0]))
    is_resizing = kind in ("split", "consolidation") and values.get("cash")
    if is_resizing and any(vocab.PER_NEW_SHARE.match(scan.text, money.end) for money in used):
        scan.reading.terms["cash_per"] = "new_share"


def _is_change(scan: Scan, money: Money) -> bool:
    return bool(vocab.CHANGE_BY.search(scan.before(money.start, 30)))


def _is_step(scan: Scan, money: Money) -> bool:
    """Whether it is the first amount of "by EUR 2 to EUR 43", where the second says it all."""
    link = vocab.TO.match(scan.text, money.end)
    return bool(link and AMOUNT.match(scan.text, link.end())) and _is_change(scan, money)


def _check_basis(scan: Scan, kind: str, term: str, found: list[Money]) -> bool:
    """Whether each is the whole amount for one share, as a term must be. Warns of doubts."""
    in_words = ratios.worded(scan, kind) if term == "cash" and kind in ratios.TERMS else ()
    beside = {scan.sentence_at(span[0]): (ratio, span) for ratio, span in in_words}
    for money in found:
        names = {"amount": money.written, "term": label_of(term)}
        if _is_change(scan, money):
            scan.warn(Message("{amount} is a change of the {term}, not its amount. Enter the new amount.", **names))
            return False
        ratio, (start, end) = beside.get(scan.sentence_at(money.start), (None, (0, 0)))
        shares_basis = ratio and ratio.per != 1 and (kind == "share_exchange" or start <= money.start < end)
        is_for_several = shares_basis or vocab.PER_SEVERAL.match(scan.text, money.end)
        if is_for_several and not vocab.PER_SHARE.match(scan.text, money.end):
            scan.warn(Message("{amount} seems to be for several shares. Enter the {term} for one share.", **names))
            return False
    if kind == "share_exchange" and found and not any(scan.sentence_at(money.start) in beside for money in found):
        cash = found[0].written
        doubt = Message(
            "The cash of {cash} stands apart from the ratio. Check that it is paid for each old share.", cash=cash
        )
        scan.warn(doubt)
    return True


def _check_dividends(scan: Scan, values: dict[str, str | None], named: dict[str, list[Money]]) -> None:
    total = sum(Decimal(value) for value in values.values() if value)
    if other := [money.written for money in named["total"] if money.value and Decimal(money.value) != total]:
        doubt = Message("The notice's total of {sum} is not the sum of the dividends that were read.", sum=other[0])
        scan.warn(doubt)
    regular, special = ({scan.sentence_at(money.start) for money in named[name]} for name in DIVIDENDS)
    if any(vocab.OWN_DAY.search(scan.text, *sentence) for sentence in regular - special):
        scan.warn(Message("The regular dividend may go ex on another day. If it does, enter 0."))


def _is_taken(kind: str, name: str) -> bool:
    return any(name in names for names in TERMS.get(kind, {}).values())


def _amount(scan: Scan, term: str, found: list[Money]) -> str | None:
    label = label_of(term)
    if not found and term in DIVIDENDS:
        doubt = Message(
            "The notice gives no clear amount for the {term}, which does not prove that there is none.", term=label
        )
        scan.warn(doubt)
    elif not found:
        scan.warn(Message("The notice gives no clear amount for the {term}.", term=label))
    if doubtful := [money.written for money in found if money.value is None]:
        scan.warn(Message('The {term} "{amount}" can be read in more than one way.', term=label, amount=doubtful[0]))
        return None
    value = scan.only(((Decimal(each.value), (each.start, each.end)) for each in found if each.value), label, term)
    return None if value is None else f"{value:f}"


def _named(text: str, start: int, end: int, found: list[Money]) -> list[tuple[str, Money]]:
    """In one sentence, each amount takes the name that directly follows it, or else the one before it."""
    edges = [start, *(edge for money in found for edge in (money.start, money.end)), end]
    gaps = [text[left:right] for left, right in zip(edges[::2], edges[1::2], strict=True)]
    following = [_name_at_start(gap) for gap in gaps[1:]]
    if all(following):
        return list(zip(following, found, strict=True))
    is_free = _free_names(gaps[1:], following)
    names: list[str] = []
    taken = 0  # how much of this gap named the amount before it
    for gap, rest, after, free in zip(gaps, gaps[1:], following, is_free, strict=False):
        lead = gap[taken:][-NAME_REACH:]
        before = _names(lead)
        if set(DIVIDENDS) <= set(before) and vocab.JOINED_NAMES.search(gap):
            return []  # "both dividends are X and Y", or their sum
        name = before[-1] if before else ""
        taken = 0
        if after and (vocab.NAMED_AS.match(rest) or (free and not _ends_in_label(lead))):
            name, taken = after, _matches(rest[:NAME_REACH])[0][1]
        elif vocab.ON_TOP_OF.search(gap[-NAME_REACH:]) and names and name in ("", "regular_dividend"):
            names[-1], name = names[-1] or "special_dividend", "regular_dividend"
        elif after == "cash" and name in ("", "offer_price"):
            name = after
        elif not name and names and vocab.RIVAL_AMOUNT.search(gap):
            name = names[-1]  # "EUR 1 instead of EUR 2": two amounts for one name
        elif not name and names and vocab.SHARE_CLASS.search(lead + rest[:NAME_REACH]):
            name = names[-1]  # one for each class of shares, and the text does not tell which is ours
        if names[-1:] == ["regular_dividend"]:
            names[-1], name = _after_regular(lead, name)
        names.append(name)
    return list(zip(names, found, strict=True))


def _after_regular(lead: str, name: str) -> tuple[str, str]:
    """The names of a "regular dividend" and of the next amount, either of which may be the sum of both."""
    if vocab.INCLUDED.search(lead) or (name != "regular_dividend" and vocab.OF_WHICH.search(lead)):
        return "total", name
    return "regular_dividend", "total" if vocab.TOTALLING.search(lead) else name


def _free_names(rests: list[str], following: list[str]) -> list[bool]:
    """Whether the name after each amount is not needed as the next amount's label, as it is in a table."""
    free: list[bool] = []
    for rest, name in zip(reversed(rests), reversed(following), strict=True):
        is_term = name not in ("", "cash", "offer_price", "price", "other")
        is_needed = is_term and free[-1:] == [False] and vocab.LEADS_ON.fullmatch(rest, _matches(rest)[0][1])
        free.append(is_term and not is_needed)
    return free[::-1]


def _ends_in_label(text: str) -> bool:
    return any(vocab.LEADS_ON.fullmatch(text, end) for _, end, _ in _matches(text))


def _matches(text: str) -> list[tuple[int, int, str]]:
    return sorted((*match.span(), name) for name, words in vocab.AMOUNTS.items() for match in words.finditer(text))


def _name_at_start(text: str) -> str:
    if text.startswith((" in cash", " per share in cash")):
        return "cash"
    leading = (name for start, _, name in _matches(text[:NAME_REACH]) if vocab.NAME_FOLLOWS.fullmatch(text[:start]))
    return next((name for name in leading if name != "total"), "")


def _names(text: str) -> list[str]:
    if vocab.INCLUDED.search(text):
        return ["total"]
    matches = _matches(text)
    # "Besides the regular dividend, it pays EUR 1" does not give the regular dividend.
    names = [
        name
        for start, end, name in matches
        if not vocab.BESIDES.search(text, 0, start) or vocab.LEADS_TO_AMOUNT.fullmatch(text, end)
    ]
    if names and names[-1] != "total" and vocab.ANY_DIVIDEND.search(text, max(end for _, end, _ in matches)):
        return []  # "besides the special dividend, a dividend of EUR 2"
    if names[-1:] == ["total"] and vocab.ANY_DIVIDEND.search(text, matches[-1][0]):
        return names  # "with the special dividend, the total dividend is EUR 2"
    # "A special dividend in cash, in a total amount of EUR 2" is still the special dividend.
    return [name for name in names if name not in ("total", "cash")] or names
