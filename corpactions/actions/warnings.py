"""What may be right about an action, but which its approver must acknowledge. The rules add warnings of their own."""

from collections.abc import Iterator
from datetime import timedelta

from backoffice.audit.trail import history
from backoffice.errors import some_of
from backoffice.message import ApprovalWarning, Message
from backoffice.values import show
from corpactions.actions.dates import calendar_warnings
from corpactions.actions.dividends import REGULAR, UNDER_A_MONTH, dividend_payers, dividend_warnings, reach_for
from corpactions.actions.notice_warnings import notice_warnings
from corpactions.actions.published_figures import has_lapsed_figures, published_values_of
from corpactions.actions.scope import Scope
from corpactions.actions.stated_values import as_text, is_same
from corpactions.actions.validation import omitted_products
from corpactions.actions.waiting_notices import inbox_warnings
from corpactions.models import CorporateAction, SuccessorListing
from series.closing_prices import typed_close_doubt
from series.days import stored_business_date
from series.models import Contract
from series.references import close_doubt, close_references

NEARBY, VERY_NEAR = timedelta(days=60), timedelta(days=7)  # for the same terms, and for any
FAR_BEHIND, FAR_AHEAD = timedelta(days=14), timedelta(days=183)
SEASON_AHEAD = timedelta(days=366)  # a calendar of regular dividends covers a year


def approval_warnings(action: CorporateAction) -> list[str]:
    warnings: list[str] = [
        ApprovalWarning(
            "likely_duplicate",
            "Likely duplicate: {other} ({status}) is for the same share and ex-date. "
            "If both are approved, both are applied.",
            other=other,
            status=Message(other.status),
        )
        for other in likely_duplicates(action)
    ]
    if action.ex_date:
        warnings += [*_about_nearby_actions(action), *_about_dates(action), *_about_products(action)]
        warnings += _about_same_dividend(action)
    checks = calendar_warnings, notice_warnings, inbox_warnings, _about_terms, _about_prices, _about_rejection
    return [*warnings, *(warning for check in (*checks, dividend_warnings) for warning in check(action))]


def likely_duplicates(action: CorporateAction) -> list[CorporateAction]:
    """The other actions for the same share and ex-date that are open or applied."""
    if action.ex_date is None or action.status in CorporateAction.VOID:
        return []
    others = action.underlying.actions.filter(ex_date=action.ex_date).exclude(status__in=CorporateAction.VOID)
    return list(others.exclude(pk__in=[action.pk, action.corrects_id or 0]).order_by("pk"))


def _about_nearby_actions(action: CorporateAction) -> Iterator[str]:
    """The same event, entered again with another ex-date. A correction's own predecessor was asked about already."""
    ex_date = action.dates.ex
    reach = reach_for(action.underlying, without=ex_date) if action.kind == REGULAR else NEARBY
    around = action.underlying.actions.filter(kind=action.kind, ex_date__range=(ex_date - reach, ex_date + reach))
    others = around.exclude(ex_date=ex_date).exclude(status__in=CorporateAction.VOID)
    for other in [] if action.corrects_id else others.order_by("pk"):
        if abs(other.dates.ex - ex_date) <= VERY_NEAR or _has_same_terms(action, other):
            yield ApprovalWarning(
                "nearby_duplicate",
                "Likely duplicate: {other} is the same kind of action on this share, with the ex-date {day}. "
                "If only the date has moved, keep one of the two.",
                other=other,
                day=other.ex_date,
            )


def _about_same_dividend(action: CorporateAction) -> Iterator[str]:
    """A regular dividend that is also in an action of another kind, some days apart, would be paid twice."""
    share, ex_date = action.underlying, action.dates.ex
    if action.corrects_id or not action.parsed_terms().has_regular_dividend:
        return
    for other in dividend_payers(share):
        is_other_kind = other.kind != action.kind and REGULAR in (other.kind, action.kind)
        if is_other_kind and timedelta() < abs(other.dates.ex - ex_date) <= UNDER_A_MONTH:
            yield ApprovalWarning(
                "nearby_dividend",
                "{other} pays a regular dividend too, with the ex-date {day}. If it is the same, it is paid twice.",
                other=other,
                day=other.ex_date,
            )


def _has_same_terms(action: CorporateAction, other: CorporateAction) -> bool:
    return all(is_same(as_text(action.terms.get(name)), as_text(other.terms.get(name))) for name in action.terms)


def _about_dates(action: CorporateAction) -> Iterator[str]:
    today, about = stored_business_date(), {"day": action.ex_date}
    ahead = SEASON_AHEAD if action.kind == REGULAR else FAR_AHEAD
    if action.is_late:
        yield ApprovalWarning("late", "It is applied late. The book is restated from the ex-date {day} on.", **about)
    elif today and not action.corrects_id and not today - FAR_BEHIND <= action.dates.ex <= today + ahead:
        yield ApprovalWarning("far_ex_date", "The ex-date {day} is far from the business date. Is it right?", **about)


def _about_prices(action: CorporateAction) -> Iterator[str]:
    share, day = action.underlying, action.last_cum_date
    if day and action.corrected_price and (why := typed_close_doubt(share, day, action.corrected_price)):
        about = {"price": show(action.corrected_price, 2), "why": why}
        yield ApprovalWarning("corrected_price", "Check the corrected closing price {price}, because {why}.", **about)
    if day and action.indicative_price and not action.corrects_id:
        why = close_doubt(action.indicative_price, share.pk, day, close_references([share.pk], day))
        if why:
            about = {"price": show(action.indicative_price, 2), "why": why}
            yield ApprovalWarning("indicative_price", "Check the indicative price {price}, because {why}.", **about)


def _about_rejection(action: CorporateAction) -> Iterator[str]:
    if entry := history(action).filter(event="rejected").last():
        about = {"person": entry.actor, "reason": entry.reason}
        yield ApprovalWarning("rejected_before", "{person} rejected it before, with this reason: {reason}", **about)


def _about_products(action: CorporateAction) -> Iterator[str]:
    share, omitted = action.underlying, omitted_products(Scope(action))
    if omitted and action.products.exists():
        names = {"codes": some_of(omitted), "share": share}
        yield ApprovalWarning("omitted_products", "The action leaves out {codes}, also listed on {share}.", **names)
    pending = SuccessorListing.objects.filter(predecessor__underlying=share, status__in=SuccessorListing.PENDING)
    for listing in pending.filter(first_trading_date__lte=action.dates.last_cum):
        start = {"code": listing.code, "day": listing.first_trading_date}
        yield ApprovalWarning(
            "successor_to_add", "{code} starts on {day}. Add it to the action once it is listed.", **start
        )
    later = Contract.objects.filter(product__actions=action, listed_date__gte=action.ex_date, versions__cause="")
    if contracts := list(later.distinct().prefetch_related("versions", "product__formers")):
        yield ApprovalWarning(
            "listed_too_late", "Listed from the ex-date or later, and so not adjusted: {keys}.", keys=some_of(contracts)
        )


def _about_terms(action: CorporateAction) -> Iterator[str]:
    if action.corrects and _repeats(action, action.corrects):
        yield ApprovalWarning(
            "nothing_corrected", "The terms and the price are the same as those of {action}.", action=action.corrects
        )
    if has_lapsed_figures(action):
        yield ApprovalWarning(
            "lapsed_figures", "Amounts that were loaded for earlier terms have lapsed. Load the exchange's new list."
        )


def _repeats(correction: CorporateAction, corrected: CorporateAction) -> bool:
    price = corrected.adjustment.price
    return (
        correction.for_rules(correction.corrected_price or price) == corrected.for_rules(price)
        and set(correction.products.all()) == set(corrected.products.all())
        and published_values_of(correction) == published_values_of(corrected)
    )
