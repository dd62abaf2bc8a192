"""Which share and which action a notice is about."""

from collections.abc import Iterator
from datetime import timedelta

from backoffice.errors import Refusal, some_of
from corpactions.actions.dividends import REGULAR, reach_for
from corpactions.actions.record import Record
from corpactions.actions.waiting_notices import may_be_about
from corpactions.inbox.dividends import is_about_regular, is_paid_to_anyone, reading_for
from corpactions.inbox.events import is_other_event
from corpactions.models import CorporateAction
from corpactions.notices import Book, Purpose, Reading
from corpactions.notices.prose.identifiers import isins_in, plain_words, short_name
from series.days import business_date, calendar_for
from series.identities import find_share
from series.keys import ProductType
from series.models import Product, Underlying

Status = CorporateAction.Status

# An ex-date that moves stays within the first of these. Within the second, other terms may be the same event too.
MOVED, VERY_NEAR = timedelta(days=60), timedelta(days=14)


class NotOurs(Refusal):
    """The notice concerns no share of ours, or no contract."""


def desks_book() -> Book:
    products = list(Product.objects.values_list("code", "underlying__isin", "type"))
    return Book(
        isins=set(Underlying.objects.values_list("isin", flat=True)),
        products={code: isin for code, isin, _ in products},
        futures={code for code, _, sort in products if sort != ProductType.OPTION},
        is_open=calendar_for().is_open,
    )


def share_of(reading: Reading, chosen: Underlying | None) -> Underlying:
    """By ISIN, by product code or by name, in that order. A person's choice must not contradict the ISIN."""
    of_codes = dict(Product.objects.filter(code__in=reading.products[:200]).values_list("code", "underlying"))
    by_code = next((Underlying.objects.get(pk=of_codes[code]) for code in reading.products if code in of_codes), None)
    try:
        by_isin = find_share(reading.isin) if reading.isin else None
    except Refusal as unknown:
        if chosen:
            return chosen
        if similar := by_code or next(iter(_named(reading.company)), None):
            about = {"isin": reading.isin, "share": similar}
            raise Refusal(
                "No share has the ISIN {isin}, but the notice may be about {share}. Choose the share.", **about
            ) from None
        raise NotOurs(*unknown.sentences) from None
    if by_isin and chosen not in (None, by_isin):
        about = {"share": by_isin, "isin": by_isin.isin, "chosen": chosen}
        raise Refusal("The notice is about {share} ({isin}), not {chosen}.", **about)
    named = [] if by_isin or chosen or by_code else _named(reading.company)
    is_sure = "company" not in reading.candidates
    # Ordinary and preference shares can have one name.
    if share := by_isin or chosen or by_code or (named[0] if len(named) == 1 and is_sure else None):
        return share
    if named or not (reading.company or reading.products) or _may_be_ours(reading):
        raise Refusal("The notice names neither an ISIN nor a known product. Choose the share.")
    names = some_of(list(filter(None, [reading.company, *reading.products])))
    raise NotOurs("The book has no share or product that the notice names: {names}.", names=names)


def _named(company: str | None) -> list[Underlying]:
    if not (name := short_name(company or "")):
        return []
    return [share for share in Underlying.objects.only("name", "isin").order_by("pk") if short_name(share.name) == name]


def _may_be_ours(reading: Reading) -> bool:
    """A name may be written in many ways, and an ISIN may be ours although it is not clear whose it is."""
    if Underlying.objects.filter(isin__in=reading.candidates.get("isin", [])).exists():
        return True
    names = [reading.company or "", *reading.candidates.get("company", [])]
    words = {word for name in names for word in short_name(name).split()[:1] if len(word) > 2}
    return any(words & set(short_name(name).split()) for name in Underlying.objects.values_list("name", flat=True))


def share_mentioned(text: str) -> Underlying | None:
    """A share of ours whose ISIN or name is in a text that announces nothing, as far as it could be read."""
    isins = list(dict.fromkeys(isins_in(text)))[:200]
    if share := Underlying.objects.filter(isin__in=isins).first():
        return share
    words = f" {plain_words(text)} "
    shares = Underlying.objects.only("name", "isin").order_by("pk")
    return next((share for share in shares if f" {short_name(share.name)} " in words), None)


def action_of(share: Underlying, reading: Reading) -> CorporateAction | None:
    """The action that the notice is about, which may have been applied. None stands for a new one."""
    if (reading.kind is None and reading.purpose != Purpose.CANCELLATION) or reading.kind == REGULAR:
        if special := _special_of_the_day(share, reading):
            return special
        if not (is_about_regular(reading) and is_paid_to_anyone(share, reading)):
            raise NotOurs(
                "A regular dividend needs no adjustment, and the share has no tracking futures. "
                "It is taken up if a special one goes ex on the same day."
            )
        reading = reading_for(REGULAR, reading)
    alike = [each for each in share.actions.order_by("pk") if may_be_about(reading, each)]
    if reading.kind == REGULAR and reading.ex_date:  # the next one is often as high, and not far off
        reach = reach_for(share)
        alike = [each for each in alike if each.ex_date is None or _is_near(each, reading, reach)]
    elif reading.kind is None:  # a cancellation that names no kind is seldom about one of a season's dividends
        alike = [each for each in alike if each.kind != REGULAR or _is_same_day(each, reading)]
    standing = [each for each in alike if each.status not in CorporateAction.VOID]
    others = [each for each in standing if is_other_event(reading, each)]
    actions = [each for each in standing if each not in others]
    candidates = next(filter(None, _candidates(actions, reading)), [])
    if len(candidates) > 1:
        raise Refusal("The notice could be about {candidates}. Name the action.", candidates=some_of(candidates))
    if candidates:
        return candidates[0]
    if reading.purpose == Purpose.CANCELLATION and reading.references:
        raise NotOurs("The message cancels an event that has no action here.")
    if reading.purpose == Purpose.CANCELLATION:
        raise Refusal(
            "The notice reads as a cancellation, but {share} has no such open action. "
            "Name the action that it cancels or, if it is no cancellation, type the action in.",
            share=share,
        )
    _check_is_new(reading, alike, others)
    return None


def _check_is_new(reading: Reading, alike: list[CorporateAction], others: list[CorporateAction]) -> None:
    """A second draft for one event may be applied twice, so a person decides where that is possible."""
    for action in alike:
        purposes = {each.reading.purpose for each in Record(action).receipts}
        if action in others and _is_near(action, reading, VERY_NEAR):
            raise Refusal(
                "Its sender announced {action} under another reference. "
                "Say whether it replaces that event or is a further one.",
                action=action,
            )
        if action.status == Status.CANCELLED and Purpose.CANCELLATION in purposes and _is_same_day(action, reading):
            raise Refusal(
                "The event was called off, and {action} is cancelled. Say whether it goes ahead after all.",
                action=action,
            )
        reach = MOVED if Purpose.UPDATE in purposes else VERY_NEAR  # it may be what that update replaced
        if action.is_open and action not in others and _is_near(action, reading, reach):
            raise Refusal(
                "The notice has another ex-date and other terms than {action}. Say whether it is about that action.",
                action=action,
            )


def _candidates(alike: list[CorporateAction], reading: Reading) -> Iterator[list[CorporateAction]]:
    """The actions that the notice may be about, from the best claim to the weakest."""
    same_kind = [each for each in alike if reading.kind in (None, each.kind)]
    yield [each for each in same_kind if each.is_open and _is_same_day(each, reading)]
    yield [each for each in alike if each.is_open and _is_same_day(each, reading)]
    yield [each for each in alike if _is_same_day(each, reading)]
    yield [each for each in same_kind if each.is_open and _is_near(each, reading, MOVED) and _agrees(each, reading)]
    yield [each for each in alike if each.is_open and _had_the_day(each, reading)]
    # An announcement for another ex-date is another event, but an update may bring any date.
    is_news = reading.purpose in (Purpose.UPDATE, Purpose.CANCELLATION)
    is_new = reading.purpose == Purpose.ANNOUNCEMENT and reading.ex_date
    just_applied = [each for each in same_kind if not each.is_open and _is_near(each, reading, VERY_NEAR)]
    still_open = [each for each in same_kind if each.is_open and not (is_new and each.ex_date)]
    yield still_open + (just_applied if is_news else [])
    reach = MOVED if is_news else VERY_NEAR
    yield [each for each in same_kind if _is_near(each, reading, reach) and _agrees(each, reading)]
    yield [each for each in alike if each.is_open and not (is_new and each.ex_date)]


def _had_the_day(action: CorporateAction, reading: Reading) -> bool:
    """A source that is behind still has the ex-date from before a move."""
    return bool(reading.ex_date) and any(each.reading.ex_date == reading.ex_date for each in Record(action).receipts)


def _special_of_the_day(share: Underlying, reading: Reading) -> CorporateAction | None:
    same_day = share.actions.filter(kind="special_dividend", ex_date=reading.ex_date, ex_date__isnull=False)
    return same_day.exclude(status__in=CorporateAction.VOID).order_by("pk").last()


def _is_same_day(action: CorporateAction, reading: Reading) -> bool:
    return reading.ex_date is not None and action.ex_date == reading.ex_date


def _is_near(action: CorporateAction, reading: Reading, reach: timedelta) -> bool:
    """A notice without a date is of these days, as a result is."""
    return action.ex_date is not None and abs(action.ex_date - (reading.ex_date or business_date())) <= reach


def _agrees(action: CorporateAction, reading: Reading) -> bool:
    """Whether the two have terms in common, and those are equal."""
    record = Record(action)
    stated = record.values_in(reading)
    shared = (stated.keys() & record.entered.keys()) - {"kind", "purpose", "ex_date", "published_r"}
    return bool(shared) and all(stated[name] == record.entered[name] for name in shared)
