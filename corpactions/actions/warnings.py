"""What may be right about an action, but which its approver must acknowledge. The rules add warnings of their own."""

from collections.abc import Iterator
from datetime import date

from backoffice.errors import some_of
from backoffice.message import ApprovalWarning, Message
from corpactions.actions.published_figures import has_lapsed_figures, published_values_of
from corpactions.actions.scope import Scope
from corpactions.actions.validation import omitted_products
from corpactions.models import CorporateAction, SuccessorListing
from corpactions.notices import Purpose
from series.models import Contract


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
        warnings += _about_products(action)
    return [*warnings, *_about_cancellation(action), *_about_terms(action)]


def likely_duplicates(action: CorporateAction) -> list[CorporateAction]:
    """The other actions for the same share and ex-date that are open or applied."""
    if action.ex_date is None or action.status in CorporateAction.VOID:
        return []
    others = action.underlying.actions.filter(ex_date=action.ex_date).exclude(status__in=CorporateAction.VOID)
    return list(others.exclude(pk__in=[action.pk, action.corrects_id or 0]).order_by("pk"))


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


def _about_cancellation(action: CorporateAction) -> Iterator[str]:
    latest = action.receipts.order_by("pk").last()
    if latest and latest.notice.reading["purpose"] == Purpose.CANCELLATION:
        notice = latest.notice
        yield ApprovalWarning("cancellation", "The latest notice, {notice}, reads as a cancellation.", notice=notice)
        if action.corrects and action.corrects.status == CorporateAction.Status.APPLIED:
            yield ApprovalWarning(
                "original_stays",
                "Cancelling this correction leaves {action} applied. Reverse that afterwards.",
                action=action.corrects,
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
    stated = action.notice.reading["last_cum_date"] if action.notice else None
    if stated and action.last_cum_date and stated != str(action.last_cum_date):
        days = {"stated": date.fromisoformat(stated), "day": action.last_cum_date}
        yield ApprovalWarning(
            "other_last_cum_day", "The notice gives {stated} as the last cum day, but the calendar gives {day}.", **days
        )


def _repeats(correction: CorporateAction, corrected: CorporateAction) -> bool:
    price = corrected.adjustment.price
    return (
        correction.for_rules(correction.corrected_price or price) == corrected.for_rules(price)
        and set(correction.products.all()) == set(corrected.products.all())
        and published_values_of(correction) == published_values_of(corrected)
    )
