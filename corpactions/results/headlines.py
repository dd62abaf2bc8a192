"""Compares the figures that belong to no product: the closing prices, R, the exchange rate and the ex-date."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from backoffice.message import Message, joined
from backoffice.values import show
from corpactions.results import vocabulary
from corpactions.results.book import Book
from corpactions.results.claims import Claim, Expiry, Topic, as_figures
from corpactions.results.findings import Finding, Verdict

OTHER_CLOSE = Message("closing price of the other share")
OTHER_PRICES = ("distributed_price", "acquirer_price")  # among an action's terms


def compare_headlines(book: Book, claims: Sequence[Claim]) -> Iterator[Finding]:
    plain = [claim for claim in claims if not claim.is_in_prose]
    stated = {claim.terms.topic for claim in plain}
    others = _other_companies(book, [claim for claim in plain if claim.terms.topic == Topic.CLOSING_PRICE])
    for claim in claims:
        topic = claim.terms.topic
        if topic == Topic.CLOSING_PRICE and _name(claim.company) in others and not claim.is_in_prose:
            yield _other_close(book, claim)
            continue
        if topic == Topic.R_FACTOR and (by_product := list(_product_factors(book, claim, plain))):
            yield from by_product
            continue
        theirs, ours, agrees = COMPARISONS[topic](book, claim)
        if not ours:
            verdict = Verdict.NOT_OURS
        elif agrees:
            verdict = Verdict.MATCH
        elif claim.is_in_prose and (topic in stated or topic == Topic.CLOSING_PRICE):
            is_background = claim.is_aside and topic == Topic.CLOSING_PRICE and topic in stated
            if is_background or claim.terms.new in _other_prices(book):
                continue
            verdict = Verdict.POST_ONLY  # it may be another day's, or an estimate
        else:  # a rate may be quoted the other way round
            verdict = Verdict.POST_ONLY if topic == Topic.EXCHANGE_RATE else Verdict.BREAK
        yield Finding(verdict, claim.line, topic.value, theirs, ours, claim.part)


def _product_factors(book: Book, claim: Claim, claims: Sequence[Claim]) -> Iterator[Finding]:
    """The findings of a factor that is some product's own, in the post or in the book. The action's R gives none."""
    stated, own = claim.terms.new, book.own_factors
    codes = [code for code in claim.products if code in book.factors]
    factors = [each for each in claims if each.terms.topic == Topic.R_FACTOR]
    has_general = any(each.terms.new == book.r_factor for each in factors)
    is_of_stranger = claim.products and book.codes.isdisjoint(claim.products)
    if is_of_stranger and has_general and stated not in (book.r_factor, *own.values()):
        subject = joined(["/".join(claim.products), Topic.R_FACTOR.value], " ")
        yield Finding(Verdict.POST_ONLY, claim.line, subject, claim.terms.figures, part=claim.part)
        return
    if not codes and stated != book.r_factor:  # a heading may still name the product above, so the figure goes first
        codes = [code for code in own if own[code] == stated] or [code for code in claim.heading if code in own]
    if own.keys().isdisjoint(codes) and (stated == book.r_factor or not has_general):
        return
    for code in codes:
        ours = book.factors[code] or Decimal(1)
        verdict = Verdict.MATCH if stated == ours else Verdict.BREAK
        subject = joined([code, Topic.R_FACTOR.value], " ")
        yield Finding(verdict, claim.line, subject, claim.terms.figures, as_figures(show(ours, 8)), claim.part)


def announced_figures(book: Book) -> set[Decimal | None]:
    """The figures that a sentence may repeat without saying anything new: the action's terms, and the year."""
    action, known = book.action, set[Decimal | None]()
    for value in action.terms.values.values():
        for each in value.values() if isinstance(value, Mapping) else [value]:
            if re.fullmatch(r"[0-9]+(?:\.[0-9]+)?", str(each)):
                known |= {Decimal(each).scaleb(places) for places in (0, 2, -2)}  # amounts may be in cents
    return known | {action.closing_price, book.r_factor, *(Decimal(action.ex_date.year + step) for step in (-1, 0, 1))}


def _ex_date(book: Book, claim: Claim) -> tuple[str, str, bool]:
    day, ex_date = claim.terms.expiry, book.action.ex_date
    theirs = joined([date(day.year, day.month, day.day) if day and day.day else day])
    return theirs, joined([ex_date]), day == Expiry.on(ex_date)


def _r_factor(book: Book, claim: Claim) -> tuple[str, str, bool]:
    ours = as_figures(show(book.r_factor, 8)) if book.r_factor else Message("none")
    return claim.terms.figures, ours, claim.terms.new == (book.r_factor or 1)


def _exchange_rate(book: Book, claim: Claim) -> tuple[str, str, bool]:
    rate = Decimal(book.action.terms.values.get("fx_rate", 0))
    return claim.terms.figures, as_figures(show(rate)) if rate else "", claim.terms.new == rate


def _close(book: Book, claim: Claim) -> tuple[str, str, bool]:
    theirs, price = as_figures(f"{claim.currency} {claim.terms.figures}"), book.action.closing_price
    currency = book.action.terms.currency
    if price is None:
        return theirs, "", False
    prices = [price]
    if (claim.currency, currency) == ("GBP", "GBX"):  # posts write GBP for pence as well as for pounds
        prices.append(price.scaleb(-2))
    elif claim.currency and currency and claim.currency != currency:
        prices = []
    return theirs, as_figures(f"{currency} {show(price, 2)}"), claim.terms.new in prices


COMPARISONS = {
    Topic.EX_DATE: _ex_date,
    Topic.R_FACTOR: _r_factor,
    Topic.EXCHANGE_RATE: _exchange_rate,
    Topic.CLOSING_PRICE: _close,
}


def _other_prices(book: Book) -> list[Decimal]:
    terms = book.action.terms.values
    return [Decimal(terms[name]) for name in OTHER_PRICES if name in terms]


def _other_close(book: Book, claim: Claim) -> Finding:
    terms, theirs = book.action.terms, as_figures(f"{claim.currency} {claim.terms.figures}")
    currency, prices = terms.values.get("cash_currency") or terms.currency, _other_prices(book)
    if not prices or (claim.terms.new not in prices and claim.currency not in ("", currency)):
        return Finding(Verdict.NOT_OURS, claim.line, OTHER_CLOSE, theirs, part=claim.part)
    verdict = Verdict.MATCH if claim.terms.new in prices else Verdict.BREAK
    return Finding(verdict, claim.line, OTHER_CLOSE, theirs, as_figures(f"{currency} {show(prices[0], 2)}"), claim.part)


def _name(company: str) -> frozenset[str]:
    """The words that tell a company from others."""
    return frozenset(word for word in re.findall(r"\w{2,}", company.lower()) if word not in vocabulary.LEGAL_FORMS)


def _other_companies(book: Book, closes: list[Claim]) -> set[frozenset[str]]:
    """Of the companies whose closes a post gives, all but ours. Their names tell, or else their prices."""
    prices = {_name(claim.company): claim.terms.new or Decimal() for claim in closes}
    own_name, codes = _name(book.company), {code.lower() for code in book.codes}
    price, other_prices = book.action.closing_price or Decimal(), _other_prices(book)

    def likeness(name: frozenset[str]) -> tuple[float, bool, Decimal]:
        shared = 1 if not name or name & codes else len(name & own_name) / len(name | own_name)
        return shared, prices[name] not in other_prices, -abs(prices[name] - price)

    if len(prices) < 2:
        return {name for name in prices if own_name and not likeness(name)[0] and prices[name] in other_prices}
    ours = max(prices, key=likeness)
    # A close without a name is ours, and the same company may then be named beside it.
    is_ours_too = {name for name in prices if not name or name & codes or name == own_name}
    if not ours and not other_prices:
        is_ours_too |= {name for name in prices if not own_name or name & own_name}
    return prices.keys() - is_ours_too - {ours}
