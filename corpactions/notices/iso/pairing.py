"""Two events that make one action: a special and a regular dividend, or rights and their exercise."""

from collections import defaultdict
from collections.abc import Hashable
from decimal import Decimal, localcontext

from backoffice.message import Message
from corpactions.notices.iso.cash import REGULAR_IS_UNKNOWN, REGULAR_NEEDS_NO_ADJUSTMENT
from corpactions.notices.iso.event import EXACT_DIGITS, Ratio, plain
from corpactions.notices.iso.findings import MOST_CANDIDATES, missing
from corpactions.notices.iso.rights import DISTRIBUTION_IS_MISSING, EXERCISE_IS_MISSING
from corpactions.notices.reading import Purpose, Reading

MOST_PARTNERS = 20  # more stay unpaired and keep their warnings, so that the time stays linear

_ANSWERED = (REGULAR_IS_UNKNOWN, REGULAR_NEEDS_NO_ADJUSTMENT, EXERCISE_IS_MISSING, DISTRIBUTION_IS_MISSING)


def pair_dividends(events: list[Reading]) -> list[Reading]:
    """Give each special dividend the regular one of its share and ex-date, which then is no event of its own."""
    regulars, specials = defaultdict(list), defaultdict(list)
    for event in events:
        if event.isin and event.ex_date and event.purpose != Purpose.CANCELLATION:
            if event.kind == "special_dividend":
                specials[event.isin, event.ex_date].append(event)
            elif event.is_regular_dividend:
                regulars[event.isin, event.ex_date].append(event)
    paired: set[int] = set()
    for key, same_day in specials.items():
        if len(same_day) + len(regulars[key]) > MOST_PARTNERS:
            continue
        for special in same_day:
            if len(_of_same_sender(special, same_day)) > 1:
                _warn(special, Message("The share has another special dividend on this ex-date. Add the two together."))
            partners = _of_same_sender(special, regulars[key]) or regulars[key]
            if partners and _take_regular(special, partners):
                paired.update(map(id, partners))
    return [event for event in events if id(event) not in paired]


def _take_regular(special: Reading, regulars: list[Reading]) -> bool:
    """Set the regular dividend if it is beyond doubt, and say whether it was."""
    amounts = [each.terms["regular_dividend"] for each in regulars if each.currency == special.currency]
    known = [Decimal(each) for each in amounts if isinstance(each, str)]
    if len(known) < len(regulars):
        _warn(
            special, Message("A regular dividend has the same ex-date, but in another currency or without an amount.")
        )
        return False
    # A reinvestment plan or another custodian repeats a dividend. Two cash dividends of one sender are two payments.
    payers = [each.references.get("sender") for each in regulars if each.references.get("event_type") == "DVCA"]
    if len(set(known)) > 1 or len(set(payers)) < len(payers):
        candidates = dict.fromkeys(map(plain, [sum(known, Decimal(0)), *known]))
        special.candidates["regular_dividend"] = list(candidates)[:MOST_CANDIDATES]
        _warn(special, Message("Several regular dividends have the same ex-date. Check whether they add up."))
        return False
    special.terms["regular_dividend"] = plain(known[0])
    _absorb(special, regulars[0])
    return True


def pair_rights(events: list[Reading]) -> list[Reading]:
    """Complete each RHDI with the EXRI for its rights, which then is no event of its own."""
    exercises: dict[Hashable, list[Reading]] = defaultdict(list)
    for event in events:
        if event.references.get("event_type") == "EXRI":
            exercises["right", event.rights.get("isin")].append(event)
            exercises["share", event.isin].append(event)
    for rivals in exercises.values():
        if len(rivals) > MOST_PARTNERS:
            rivals.clear()
    paired: set[int] = set()
    for event in events:
        if event.references.get("event_type") == "RHDI" and event.kind and (exercise := _exercise_of(event, exercises)):
            paired.add(id(exercise))
            if event.purpose != Purpose.CANCELLATION:
                _take_exercise(event, exercise)
    return [event for event in events if id(event) not in paired]


def _exercise_of(distribution: Reading, exercises: dict[Hashable, list[Reading]]) -> Reading | None:
    """The one EXRI on the same rights. While the rights have no ISIN, the one that credits the same share."""
    right = distribution.rights.get("isin")
    found = exercises["right", right] if right else []
    if not found and distribution.isin:
        found = [each for each in exercises["share", distribution.isin] if not right or "isin" not in each.rights]
    if distribution.purpose != Purpose.CANCELLATION:
        found = [each for each in found if each.purpose != Purpose.CANCELLATION]
    found = _of_same_sender(distribution, found) or found
    return found[0] if len(found) == 1 else None


def _take_exercise(distribution: Reading, exercise: Reading) -> None:
    distribution.rights = exercise.rights | distribution.rights
    if {"per_share", "shares_per_right"} <= distribution.rights.keys():
        with localcontext(prec=EXACT_DIGITS):
            per_share, per_right = (
                Ratio.parse(distribution.rights[name]) for name in ("per_share", "shares_per_right")
            )
            ratio = per_share.times(per_right)
        distribution.terms |= {"held": plain(ratio.held), "offered": plain(ratio.received)}
    _take_price(distribution, exercise)
    if exercise.isin and exercise.isin != distribution.isin:
        doubt = Message(
            "The rights buy shares with the ISIN {isin}. Check that they are of the same class.", isin=exercise.isin
        )
        _warn(distribution, doubt)
    if not distribution.ex_date and exercise.ex_date:
        distribution.candidates.setdefault("ex_date", [str(exercise.ex_date)])
    _absorb(distribution, exercise)
    if distribution.terms.get("subscription_price"):
        distribution.warnings = [each for each in distribution.warnings if each != missing("subscription_price")]


def _take_price(distribution: Reading, exercise: Reading) -> None:
    term = "subscription_price"
    early, final = distribution.terms.get(term), exercise.terms.get(term)
    if early and final and (early, distribution.currency) != (final, exercise.currency):
        distribution.terms[term] = None
        distribution.candidates[term] = list(dict.fromkeys([str(final), str(early)]))
        distribution.currency = exercise.currency if exercise.currency == distribution.currency else None
        _warn(distribution, Message("The messages about the rights and their exercise give different prices."))
    elif final or term in exercise.candidates:
        distribution.terms[term], distribution.currency = final, exercise.currency
        for name in (term, "currency"):
            distribution.candidates.pop(name, None)
            if name in exercise.candidates:
                distribution.candidates[name] = exercise.candidates[name]


def _of_same_sender(reading: Reading, others: list[Reading]) -> list[Reading]:
    return [each for each in others if each.references.get("sender") == reading.references.get("sender")]


def _absorb(action: Reading, other: Reading) -> None:
    """Carry over the other event's open warnings, and that it was replaced."""
    action.warnings = [each for each in dict.fromkeys([*action.warnings, *other.warnings]) if each not in _ANSWERED]
    if other.purpose == Purpose.UPDATE:
        action.purpose = Purpose.UPDATE


def _warn(reading: Reading, warning: Message) -> None:
    if warning not in reading.warnings:
        reading.warnings.append(warning)
