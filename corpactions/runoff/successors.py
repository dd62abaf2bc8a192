"""Listing the successor of a futures product in run-off, under four eyes."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.utils import timezone

from backoffice.actors import Actor
from backoffice.audit.records import change_record
from backoffice.audit.refusals import records_refusal
from backoffice.audit.trail import Operation, operation, required_reason, snapshot
from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.values import SIZE, check_year
from corpactions.models import CorporateAction, SuccessorListing
from corpactions.rules import Outcome
from series.days import calendar_for
from series.identities import change_identity
from series.keys import ProductType, SeriesKey, parse_product_code
from series.listing import NewContract, append_contracts
from series.models import Product, ProductStatus, Underlying
from series.products import save_product, set_status
from series.shares import announce_inputs, lock_share

Status = SuccessorListing.Status


def check_code_is_free(code: str, predecessor: Product) -> None:
    holder = Product.objects.filter(code=code).exclude(predecessor=predecessor).first()
    if holder and holder != _withdrawn(predecessor, code):
        raise Refusal(
            "The successor code {code} is in use by a product on {share}.", code=code, share=holder.underlying
        )
    pending = SuccessorListing.objects.filter(code=code, status__in=SuccessorListing.PENDING)
    if rival := pending.exclude(predecessor=predecessor).first():
        raise Refusal(
            "The successor code {code} is in use for the successor of {predecessor}.",
            code=code,
            predecessor=rival.predecessor,
        )


def _withdrawn(predecessor: Product, code: str) -> Product | None:
    """A successor that a reversal took back. It can be listed again under its code."""
    if predecessor.successor_listings.filter(code=code, status=Status.WITHDRAWN).exists():
        alike = Product.objects.filter(code=code, predecessor=None)
        return alike.in_status(date.max, ProductStatus.Status.RETIRED).first()
    return None


def keep_reserved_code(code: str, **kwargs: Any) -> None:
    """Adding a successor as an ordinary product would bypass the four eyes, and its predecessor could never retire."""
    pending = SuccessorListing.objects.filter(code=code, status__in=SuccessorListing.PENDING)
    waiting = CorporateAction.objects.exclude(status__in=CorporateAction.VOID).exclude(successor_codes={})
    reserved = [listing.predecessor_id for listing in pending]
    for action in (each for each in waiting if code in each.successor_codes.values()):
        outcomes = action.adjustment.outcomes if hasattr(action, "adjustment") else {}
        for product in action.products.all():
            old = product.on(action.last_cum_date or date.max).code
            if action.successor_codes.get(old) == code and outcomes.get(old, Outcome.ADJUSTED) == Outcome.ADJUSTED:
                reserved.append(product.pk)
    if old_product := Product.objects.filter(pk__in=reserved, successor=None).first():
        raise ValidationError(
            Message(
                "{code} is kept for the successor of {old_product}. Add it as a successor listing.",
                code=code,
                old_product=old_product,
            )
        )


def propose(
    actor: Actor, predecessor: Product, code: str, first_trading_date: date, contract_size: Decimal | None = None
) -> SuccessorListing:
    """It may come before the run, so that the successor can start on the ex-date."""
    user = actor.require_person("corpactions.add_successorlisting", "list successors")
    size = _standard_size(predecessor) if contract_size is None else contract_size
    SIZE.check(size, "contract size")
    check_year(first_trading_date)
    with operation(actor) as op:
        lock_share(predecessor.underlying_id)
        listing = SuccessorListing(
            predecessor=predecessor,
            code=parse_product_code(code),
            first_trading_date=first_trading_date,
            contract_size=size,
            prepared_by=user,
        )
        if pending := predecessor.successor_listings.filter(status__in=SuccessorListing.PENDING).first():
            raise Refusal(
                "{code} is already proposed as the successor of {predecessor}. Cancel that first.",
                code=pending.code,
                predecessor=predecessor,
            )
        _check(listing, may_be_ahead=True)
        try:
            with transaction.atomic():
                listing.save()
        except IntegrityError:
            raise Refusal(
                "The successor code {code} has just been taken for another share.", code=listing.code
            ) from None
        op.record("submitted", listing, after=snapshot(listing))
    return listing


def _standard_size(predecessor: Product) -> Decimal:
    """A new standard size is for contracts on the share, so dividend futures keep theirs."""
    actions = predecessor.actions.exclude(status__in=CorporateAction.VOID).order_by("-pk")
    sizes = (
        action.parsed_terms().standard_size for action in actions if predecessor.type != ProductType.DIVIDEND_FUTURE
    )
    return next(filter(None, sizes), predecessor.contract_size)


@records_refusal
def approve(actor: Actor, listing: SuccessorListing, reason: str = "") -> SuccessorListing:
    user = actor.require_person("corpactions.approve_successorlisting", "approve successors")
    with operation(actor, reason) as op:
        listing = _lock(listing, "approved", Status.SUBMITTED)
        listing.check_second_person(user)
        _check(listing, may_be_ahead=True)
        change_record(op, listing, "approved", status=Status.APPROVED, approved_by=user, approved_at=timezone.now())
        announce_inputs([listing.predecessor.underlying_id])
    return listing


def reject(actor: Actor, listing: SuccessorListing, reason: str) -> None:
    actor.require_person("corpactions.approve_successorlisting", "reject successors")
    with operation(actor, required_reason(reason)) as op:
        change_record(op, _lock(listing, "rejected", *SuccessorListing.PENDING), "rejected", status=Status.REJECTED)


def cancel(actor: Actor, listing: SuccessorListing, reason: str) -> None:
    actor.require_person("corpactions.cancel_successorlisting", "cancel successors")
    with operation(actor, required_reason(reason)) as op:
        change_record(op, _lock(listing, "cancelled", *SuccessorListing.PENDING), "cancelled", status=Status.CANCELLED)


def list_due_successors(op: Operation, share: Underlying, next_day: date) -> None:
    """List those that start by the next day. One whose predecessor was not adjusted after all lapses."""
    due = SuccessorListing.objects.filter(
        predecessor__underlying=share, status=Status.APPROVED, first_trading_date__lte=next_day
    )
    for listing in due.order_by("pk"):
        try:
            _check(listing, may_be_ahead=False)
        except Refusal as refusal:
            with operation(op.actor, str(refusal)) as lapse:
                change_record(lapse, listing, "cancelled", status=Status.CANCELLED)
        else:
            _list(op, listing)


def successor_months(listing: SuccessorListing) -> list[date]:
    """The standard months of the old product that are still to expire."""
    listed = listing.predecessor.contracts.not_withdrawn()
    contracts = listed.filter(is_flexible=False, expiry_date__gte=listing.first_trading_date)
    return sorted(set(contracts.values_list("expiry_date", flat=True)))


def _list(op: Operation, listing: SuccessorListing) -> None:
    old, day = listing.predecessor, listing.first_trading_date
    again = _withdrawn(old, listing.code)
    if again:  # it may have been listed on an acquirer
        change_identity(op, again, {"underlying_id": old.underlying_id}, day, "")
    product = again or Product(code=listing.code, underlying=old.underlying, type=old.type, currency=old.currency)
    product.contract_size, product.price_decimals, product.predecessor = listing.contract_size, old.price_decimals, old
    active = ProductStatus(status=ProductStatus.Status.ACTIVE, effective_date=day)
    save_product(op, product, active)
    if again:
        set_status(op, product, active)
    months = [SeriesKey(product.code, expiry) for expiry in successor_months(listing)]
    append_contracts(op, [NewContract(product, key, product.contract_size) for key in months], day)
    change_record(op, listing, "carried out", status=Status.LISTED)


def withdraw_successor(op: Operation, predecessor: Product, day: date | None) -> None:
    """The predecessor's run-off was undone. A successor that was listed ends on `day`, or else never began."""
    for listing in predecessor.successor_listings.filter(status__in=SuccessorListing.ALIVE):
        if listing.status == Status.LISTED:
            change_record(op, listing, "withdrew", status=Status.WITHDRAWN)
        else:
            change_record(op, listing, "cancelled", status=Status.CANCELLED)
    if successor := Product.objects.filter(predecessor=predecessor).first():
        change_record(op, successor, "changed", predecessor=None)
        day = day or successor.statuses.earliest("effective_date").effective_date
        set_status(op, successor, ProductStatus(status=ProductStatus.Status.RETIRED, effective_date=day), "withdrew")


def _check(listing: SuccessorListing, *, may_be_ahead: bool) -> None:
    old, day = listing.predecessor, listing.first_trading_date
    if old.is_option:
        raise Refusal("{old} is an option. It gets new series, not a successor.", old=old)
    applied = old.underlying.actions.filter(status=CorporateAction.Status.APPLIED)
    if any(action.parsed_terms().stops_listing for action in applied):
        raise Refusal("{share} was taken over, so {old} gets no successor.", share=old.underlying, old=old)
    if existing := Product.objects.filter(predecessor=old).first():
        raise Refusal("{old} already has a successor, {existing}, and gets no second one.", old=old, existing=existing)
    check_code_is_free(listing.code, old)
    calendar_for(old.underlying).check_open(day, Message("The first trading day"))
    # A successor that starts before an ex-date would have had to be adjusted with its share.
    later = old.underlying.actions.filter(status=CorporateAction.Status.APPLIED, ex_date__gt=day).first()
    if later:
        raise Refusal(
            "{code} cannot start before {ex_date}, the ex-date of {later}.",
            code=listing.code,
            ex_date=later.ex_date,
            later=later,
        )
    began = old.statuses.filter(status=ProductStatus.Status.RUN_OFF, effective_date__lte=day).exists()
    ran_off = began and not Product.objects.filter(pk=old.pk).in_status(day, ProductStatus.Status.ACTIVE).exists()
    coming = old.actions.filter(ex_date__lte=day, status__in=CorporateAction.OPEN)
    if not ran_off and not (may_be_ahead and coming.exists()):
        raise Refusal("{old} is not in run-off on {day}, so it gets no successor.", old=old, day=day)


def _lock(listing: SuccessorListing, step: str, *allowed: Status) -> SuccessorListing:
    lock_share(listing.predecessor.underlying_id)
    listing = SuccessorListing.objects.get(pk=listing.pk)
    if listing.status not in allowed:
        raise Refusal(
            "The listing of {code} is {status}, so it cannot be {step}.",
            code=listing.code,
            status=listing.status,
            step=step,
        )
    return listing
