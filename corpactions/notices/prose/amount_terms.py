"""A kind's amounts, from those that the notice names."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from backoffice.errors import some_of
from backoffice.message import Message
from corpactions.notices.prose.figures import Money
from corpactions.notices.prose.findings import Findings, Mention, label_of
from corpactions.notices.prose.ratios import Stated
from corpactions.notices.prose.vocabulary import amount_words

Tiers = tuple[tuple[str, ...], ...]

_PAYOUT: Tiers = (("repayment", "special_dividend"), ("cash", "distribution"))
# By kind: each term, and the names in `amount_words.AMOUNTS` that it goes by. The first tier with an amount counts.
TERMS: dict[str, dict[str, Tiers]] = {
    "special_dividend": {
        "regular_dividend": (("regular_dividend",),),
        "special_dividend": (("special_dividend",), ("repayment", "distribution")),
    },
    "regular_dividend": {"regular_dividend": (("regular_dividend",),)},
    "termination": {"settlement_value": (("settlement_value",),)},
    "capital_repayment": {"cash": (("repayment",), ("cash", "distribution", "special_dividend"))},
    "split": {"cash": _PAYOUT},
    "consolidation": {"cash": _PAYOUT},
    "spin_off": {"cash": _PAYOUT},
    "rights_issue": {
        "subscription_price": (("subscription_price",), ("offer_price", "price", "offer")),
        "dividend_disadvantage": (("dividend_disadvantage",),),
    },
    "share_exchange": {"cash": (("cash",),)},
    "cash_takeover": {"offer_price": (("offer_price",), ("price", "cash", "offer"))},
}
# The amount that a kind cannot do without.
MAIN = {
    "special_dividend": "special_dividend",
    "regular_dividend": "regular_dividend",
    "termination": "settlement_value",
    "capital_repayment": "cash",
    "rights_issue": "subscription_price",
    "cash_takeover": "offer_price",
}
PENCE = {("GBP", "GBX"): 2, ("GBX", "GBP"): -2}


def in_currency(money: Money, currency: str) -> Money | None:
    """The amount in that currency, if it is, or has none, or is pounds for pence or the reverse."""
    if places := PENCE.get((money.currency, currency)):
        values = tuple(Decimal(f"{value.scaleb(places):f}") for value in money.values)
        return replace(money, values=values, currency=currency)
    return money if money.currency in ("", currency) else None


def read_amounts(findings: Findings, kind: str, amounts: Sequence[Money], ratios: Sequence[Stated]) -> None:
    found = {term: _first_tier(amounts, tiers) for term, tiers in TERMS.get(kind, {}).items()}
    if kind == "special_dividend":
        _sort_dividends(findings, found, amounts)
    elif kind == "share_exchange":
        found["cash"] = _cash_beside_ratio(findings, found["cash"], amounts, ratios)
    elif (
        "cash" in found and kind not in MAIN and not found["cash"] and amount_words.PAYS_OUT.search(findings.page.text)
    ):
        found["cash"] = [each for each in amounts if not each.name]
    if (main := MAIN.get(kind)) and not found[main]:
        taken = {each for mentions in found.values() for each in mentions}
        left = [each for each in amounts if each.name != "dividend" or each not in taken]
        found[main] = _only_amount(findings, kind, left)
    terms = findings.reading.terms
    terms.update(dict.fromkeys(term for term in found if kind == "special_dividend" or term == main or found[term]))
    found = _in_one_currency(findings, found)
    for term, mentions in found.items():
        if mentions and _is_for_one_share(findings, term, mentions, ratios):
            terms[term] = _amount(findings, term, mentions)
    if main and not found[main] and main not in findings.reading.candidates:
        findings.warn(Message("The notice gives no clear amount for the {term}.", term=label_of(main)))
    if kind == "special_dividend":
        _check_total(findings, amounts)
    if kind in ("split", "consolidation") and terms.get("cash"):
        _read_basis(findings, found["cash"])


def _read_basis(findings: Findings, cash: list[Money]) -> None:
    """Whether the cash is paid for each old share or each new one, if the words next to it say so."""
    page = findings.page
    for money in cash[:5]:
        basis = amount_words.BASIS_AFTER.match(page.after(money.end, 70)) or amount_words.BASIS_BEFORE.search(
            page.before(money.start, 70)
        )
        if basis:
            findings.reading.terms["cash_per"] = "new_share" if basis["new"] else "old_share"


def _first_tier(amounts: Sequence[Money], tiers: Tiers) -> list[Money]:
    return next(filter(None, ([each for each in amounts if each.name in names] for names in tiers)), [])


def _only_amount(findings: Findings, kind: str, amounts: Sequence[Money]) -> list[Money]:
    """Without a label, an amount is the term if the notice has no other that could be."""
    term, page = MAIN[kind], findings.page
    regular = {each.values for each in amounts if each.name == "regular_dividend"}
    names = ("", "cash", "dividend") if kind in ("special_dividend", "capital_repayment") else ("",)
    free = [each for each in amounts if each.name in names and each.values not in regular]
    if steps := [each for each in amounts if each.name == "step" and not free]:
        if kind == "capital_repayment":  # the nominal value falls by what is paid back
            return steps
        change = {"amount": page.written(steps[0].span), "term": label_of(term)}
        findings.doubt(
            term, [], Message("{amount} is a change of the {term}, not its amount. Enter the new amount.", **change)
        )
    if free and kind == "special_dividend" and not _is_plainly_special(findings, free[0], amounts):
        reason = Message(
            "The notice does not call {amount} the special dividend. Check that no regular dividend is part of it.",
            amount=page.written(free[0].span),
        )
        findings.doubt(term, [f"{value:f}" for each in free for value in each.values], reason)
    return free


def _is_plainly_special(findings: Findings, money: Money, amounts: Sequence[Money]) -> bool:
    page = findings.page
    is_alone = not amount_words.AMOUNTS["regular_dividend"].search(page.text) and money.name != "dividend"
    is_other_named = any(each.name == "regular_dividend" for each in amounts) and money.name == "cash"
    return is_alone or is_other_named or page.says(amount_words.BESIDES_REGULAR, money.start)


def _cash_beside_ratio(
    findings: Findings, cash: list[Money], amounts: Sequence[Money], ratios: Sequence[Stated]
) -> list[Money]:
    page = findings.page
    sentences = {page.sentence_at(each.span[0]) for each in ratios}
    beside = [each for each in amounts if page.sentence_at(each.start) in sentences]
    cash = cash or [
        each for each in beside if each.name in ("", "offer", "offer_price", "price") and _is_added(findings, each)
    ]
    if cash and page.says(amount_words.CHOICE, cash[0].start):
        reason = Message("Holders seem to have a choice between cash and shares. Enter what the contracts follow.")
        findings.doubt("cash", [f"{value:f}" for each in cash for value in each.values], reason)
        return []
    if cash and not {each.span for each in cash} & {each.span for each in beside}:
        reason = Message(
            "The cash of {cash} stands apart from the ratio. Check that it is paid for each old share.",
            cash=page.written(cash[0].span),
        )
        findings.doubt("cash", [f"{value:f}" for value in cash[0].values], reason)
    return cash


def _is_added(findings: Findings, money: Money) -> bool:
    page = findings.page
    return bool(
        amount_words.PLUS_BEFORE.search(page.before(money.start, 30))
        or amount_words.PLUS_AFTER.match(page.after(money.end, 40))
    )


def _sort_dividends(findings: Findings, found: dict[str, list[Money]], amounts: Sequence[Money]) -> None:
    """Decide whether a plain "dividend" is the regular one, and whether the regular one goes ex on the same day."""
    page, special = findings.page, {each.values for each in found["special_dividend"]}
    plain = [each for each in amounts if each.name == "dividend" and each.values not in special]
    if plain and not found["regular_dividend"] and (special or page.says(amount_words.BESIDES_SPECIAL, plain[0].start)):
        found["regular_dividend"] = plain
        if not any(page.says(amount_words.ADDITION, each.start) for each in (plain[0], *found["special_dividend"][:1])):
            reason = Message(
                "{amount} was read as the regular dividend. Check that it does not include the special one.",
                amount=page.written(plain[0].span),
            )
            findings.doubt("regular_dividend", [f"{value:f}" for value in plain[0].values], reason)
    earlier = {each.values for each in found["regular_dividend"] if _has_own_day(findings, each, found)}
    if earlier:
        found["regular_dividend"] = [each for each in found["regular_dividend"] if each.values not in earlier]
    if earlier and not found["regular_dividend"]:
        reason = Message("The regular dividend seems to go ex on another day. If it does, enter 0.")
        findings.doubt("regular_dividend", ["0", *sorted(f"{each[0]:f}" for each in earlier if each)], reason)
    elif not found["regular_dividend"] and not any(each.name == "total" for each in amounts):
        findings.warn(
            Message(
                "The notice gives no clear amount for the {term}, which does not prove that there is none.",
                term=label_of("regular_dividend"),
            )
        )


def _has_own_day(findings: Findings, regular: Money, found: dict[str, list[Money]]) -> bool:
    page = findings.page
    if page.says(amount_words.SAME_DAY, regular.start):
        return False
    around = f"{page.before(regular.start, 60)} | {page.after(regular.end, 90)}"
    is_apart = all(
        page.sentence_at(each.start) != page.sentence_at(regular.start) for each in found["special_dividend"][:5]
    )
    return bool(
        amount_words.PAID_EARLIER.search(around) or (is_apart and page.says(amount_words.OWN_DAY, regular.start))
    )


def _in_one_currency(findings: Findings, found: dict[str, list[Money]]) -> dict[str, list[Money]]:
    """The amounts in the first currency in which all terms are stated."""
    used = [each for term in reversed(found) for each in found[term]]
    currencies = list(dict.fromkeys(each.currency for each in used if each.currency))
    if used and not all(each.currency for each in used):
        findings.warn(Message("An amount has no currency. Check its unit."))
    for currency in currencies:
        kept = {term: list(filter(None, (in_currency(each, currency) for each in found[term]))) for term in found}
        if all(kept[term] for term in found if found[term]):
            findings.reading.currency = currency
            return kept
    if not currencies:
        return found
    reason = Message("The notice gives more than one currency: {currencies}.", currencies=some_of(currencies))
    for term in filter(found.get, found):
        findings.doubt(term, [findings.page.written(each.span) for each in found[term]], reason)
    return {term: [] for term in found}


def _is_for_one_share(findings: Findings, term: str, found: list[Money], ratios: Sequence[Stated]) -> bool:
    page = findings.page
    several = {page.sentence_at(each.span[0]): each.span for each in ratios if not each.is_bare and each.ratio.per != 1}
    for money in found:
        start, end = several.get(page.sentence_at(money.start), (0, 0)) if term == "cash" else (0, 0)
        is_in_ratio = end and (findings.reading.kind == "share_exchange" or start <= money.start < end)
        is_for_several = is_in_ratio or amount_words.PER_SEVERAL.match(page.text, money.end)
        if is_for_several and term != "subscription_price" and not amount_words.PER_SHARE.match(page.text, money.end):
            names = {"amount": page.written(money.span), "term": label_of(term)}
            reason = Message("{amount} seems to be for several shares. Enter the {term} for one share.", **names)
            findings.doubt(term, [f"{value:f}" for value in money.values], reason)
            return False
    return True


def _amount(findings: Findings, term: str, found: list[Money]) -> str | None:
    label, plain = label_of(term), {each.values[0] for each in found if len(each.values) == 1}
    # Another mention may write the same number plainly.
    if unclear := [each for each in found if len(each.values) != 1 and not plain.intersection(each.values)]:
        written = findings.page.written(unclear[0].span)
        reason = Message('The {term} "{amount}" can be read in more than one way.', term=label, amount=written)
        findings.doubt(term, [f"{value:f}" for value in unclear[0].values], reason)
        return None
    value = findings.settle(
        [Mention(each.values[0], each.span) for each in found if len(each.values) == 1], label, term
    )
    if value is not None and not any(each.is_sure for each in found):
        findings.doubt(term, [value], Message("The layout leaves open which figure is the {term}.", term=label))
    return None if value is None else f"{value:f}"


def _check_total(findings: Findings, amounts: Sequence[Money]) -> None:
    """A stated total confirms the two dividends, or gives the regular one."""
    reading, page = findings.reading, findings.page
    totals = [in_currency(each, reading.currency or "") for each in amounts if each.name == "total"]
    total = next((each for each in totals if each and len(each.values) == 1), None)
    special, regular = (Decimal(str(reading.terms[name] or 0)) for name in ("special_dividend", "regular_dividend"))
    if total is None or not special:
        return
    rest, written = total.values[0] - special, page.written(total.span)
    if sums := [each for each in totals if each and special + regular in each.values]:
        findings.mark("total", sums[0].span)
        if regular:
            for name in ("special_dividend", "regular_dividend"):
                reading.candidates.pop(name, None)
    elif not regular and rest > 0 and "regular_dividend" not in reading.candidates:
        reading.terms["regular_dividend"] = f"{rest:f}"
        findings.mark("regular_dividend", total.span)
        reason = Message(
            "The regular dividend was taken as the total of {sum} less the special one. "
            "Check that all of it goes ex on the same day.",
            sum=written,
        )
        findings.doubt("regular_dividend", [f"{rest:f}", "0"], reason)
    else:
        reason = Message("The notice's total of {sum} is not the sum of the dividends that were read.", sum=written)
        findings.doubt("regular_dividend", [f"{each:f}" for each in (regular, rest) if each > 0], reason)
