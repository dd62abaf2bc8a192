"""Listing the successor of a futures product in run-off, or of a product that has become a basket, under four eyes."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction

from backoffice.actors import Actor
from backoffice.audit.records import change_record
from backoffice.audit.trail import Operation, operation
from backoffice.errors import Refusal, Waiting
from backoffice.four_eyes import FourEyes, Rehearsal
from backoffice.message import ApprovalWarning, Message
from backoffice.values import SIZE, check_year, show
from corpactions.models import CorporateAction, SuccessorListing
from corpactions.rules import Outcome, Terms
from corpactions.runoff.plain_products import applied_spin_off, coming_spin_off, first_option_series, gives_up_code
from series.days import OPENING_DATE, business_date, calendar_for
from series.identities import change_identity
from series.keys import ProductType, SeriesKey, parse_product_code
from series.listing import NewContract, append_contracts
from series.models import FormerProduct, Product, ProductStatus, Underlying
from series.models.products import EXERCISE_TERMS
from series.products import Status as Stage, save_product, set_status
from series.shares import announce_inputs, lock_share

Status = SuccessorListing.Status
FAR_AHEAD = timedelta(days=183)
INHERITED = ("price_decimals", "strike_decimals", "strike_step", "strikes_either_side", *EXERCISE_TERMS)


def propose(
    actor: Actor, predecessor: Product, code: str, first_trading_date: date, contract_size: Decimal | None = None
) -> SuccessorListing:
    """Ask for a successor to be listed. It may come before the run, so that the successor can start on the ex-date."""
    return SUCCESSORS.propose(actor, new_listing(predecessor, code, first_trading_date, contract_size))


def new_listing(
    predecessor: Product, code: str, first_trading_date: date, contract_size: Decimal | None
) -> SuccessorListing:
    size = _standard_size(predecessor) if contract_size is None else contract_size
    return SuccessorListing(
        predecessor=predecessor, code=code, first_trading_date=first_trading_date, contract_size=size
    )


class SuccessorApproval(FourEyes[SuccessorListing]):
    model = SuccessorListing
    step_names = {
        "propose": Message("list successors"),
        "approve": Message("approve successors"),
        "reject": Message("reject successors"),
        "cancel": Message("cancel successors"),
    }
    rejectable = cancellable = SuccessorListing.PENDING

    def lock_shares(self, listing: SuccessorListing) -> None:
        lock_share(listing.predecessor.underlying_id)

    def check_proposal(self, listing: SuccessorListing) -> None:
        SIZE.check(listing.contract_size, "contract size")
        check_year(listing.first_trading_date)
        listing.code, old = parse_product_code(listing.code), listing.predecessor
        if rival := old.successor_listings.filter(status__in=SuccessorListing.PENDING).first():
            code = rival.code
            raise Refusal(
                "{code} is already proposed as the successor of {old}. Cancel that first.", code=code, old=old
            )

    def rehearse(self, listing: SuccessorListing) -> Rehearsal:
        try:
            _check(listing, may_be_ahead=True)
        except Refusal as refusal:
            return Rehearsal(refusal.sentences)
        return Rehearsal(warnings=list(successor_warnings(listing)))

    def save_proposal(self, listing: SuccessorListing) -> None:
        try:
            with transaction.atomic():
                listing.save()
        except IntegrityError:
            raise Refusal(
                "The successor code {code} has just been taken for another share.", code=listing.code
            ) from None

    def carry_out(self, op: Operation, listing: SuccessorListing) -> None:
        """The end of day lists it, which may be due already."""
        announce_inputs([listing.predecessor.underlying_id])


SUCCESSORS = SuccessorApproval()
approve, reject, cancel = SUCCESSORS.approve, SUCCESSORS.reject, SUCCESSORS.cancel


def announced_code(predecessor: Product) -> tuple[str, CorporateAction] | None:
    """The successor's code, and the latest action that gives one."""
    for action in predecessor.actions.exclude(status__in=CorporateAction.VOID).order_by("-pk"):
        if code := action.successor_codes.get(predecessor.on(action.last_cum_date or date.max).code):
            return code, action
    return None


def successor_warnings(listing: SuccessorListing) -> Iterator[str]:
    """Both people see them: one before submitting, and the other before approving."""
    code, day, today = listing.code.upper(), listing.first_trading_date, business_date()
    announced = announced_code(listing.predecessor)
    if announced and announced[0] != code:
        about = {"action": announced[1], "announced": announced[0], "code": code}
        yield ApprovalWarning("other_code", "{action} gives the successor's code as {announced}, not {code}.", **about)
    if day < today:
        yield ApprovalWarning("starts_in_the_past", "The first trading day {day} is before the business date.", day=day)
    elif day > today + FAR_AHEAD:
        yield ApprovalWarning("starts_far_ahead", "The first trading day {day} is far from the business date.", day=day)
    formers = (
        FormerProduct.objects.standing().filter(code=code, until_date__gt=OPENING_DATE).exclude(product__code=code)
    )
    if spin_off := applied_spin_off(listing.predecessor):  # undoing it takes the successor out of the way
        formers = formers.exclude(product=listing.predecessor, operation=spin_off.adjustment.operation)
    if former := formers.order_by("pk").last():
        yield ApprovalWarning(
            "former_code",
            "{code} was the code of {product} before {day}. Once it is in use again, that change cannot be undone.",
            code=code,
            product=former.product,
            day=former.until_date,
        )
    if listing.contract_size != (standard := _standard_size(listing.predecessor)):
        sizes = {"size": show(listing.contract_size), "standard": show(standard)}
        yield ApprovalWarning("other_size", "The size {size} is not the standard size of {standard}.", **sizes)


def _standard_size(predecessor: Product) -> Decimal:
    """A new standard size is for contracts on the share, so dividend futures keep theirs."""
    if predecessor.type != ProductType.DIVIDEND_FUTURE:
        for action in predecessor.actions.exclude(status__in=CorporateAction.VOID).order_by("-pk"):
            if size := action.parsed_terms().standard_size:
                return size
    return predecessor.contract_size


def _check(listing: SuccessorListing, *, may_be_ahead: bool) -> None:
    old, day = listing.predecessor, listing.first_trading_date
    spin_off = applied_spin_off(old) or (coming_spin_off(old) if may_be_ahead else None)
    if old.is_option and not spin_off:
        raise Refusal("{old} is an option. It gets new series, not a successor.", old=old)
    applied = old.underlying.actions.filter(status=CorporateAction.Status.APPLIED)
    if any(action.parsed_terms().stops_listing for action in applied):
        raise Refusal(
            "The contracts on {share} were settled early, so {old} gets no successor.", share=old.underlying, old=old
        )
    if existing := Product.objects.filter(predecessor=old).first():
        raise Refusal("{old} already has a successor, {code}, and gets no second one.", old=old, code=existing)
    check_code_is_free(listing.code, old, spin_off.parsed_terms() if spin_off and spin_off.is_open else None)
    calendar_for(old.underlying).check_open(day, Message("The first trading day"))
    # A successor that starts before an ex-date would have had to be adjusted with its share.
    if later := applied.filter(ex_date__gt=day).first():
        about = {"code": listing.code, "day": later.ex_date, "action": later}
        raise Refusal("{code} cannot start before {day}, the ex-date of {action}.", **about)
    began = old.statuses.filter(status=Stage.RUN_OFF, effective_date__lte=day).exists()
    ran_off = began and not Product.objects.filter(pk=old.pk).in_status(day, Stage.ACTIVE).exists()
    coming = old.actions.filter(ex_date__lte=day, status__in=CorporateAction.OPEN)
    others = coming.exclude(pk=spin_off.pk) if spin_off else coming
    if ran_off or (may_be_ahead and not old.is_option and others.exists()):
        return
    if not spin_off:
        raise Refusal("{old} is not in run-off on {day}, so it gets no successor.", old=old, day=day)
    if day <= spin_off.dates.ex:
        about = {"code": listing.code, "day": spin_off.ex_date, "action": spin_off}
        raise Refusal("{code} can start only after {day}, the ex-date of {action}.", **about)


def check_code_is_free(code: str, predecessor: Product, coming: Terms | None = None) -> None:
    """Refuse a successor code that another product keeps under the `coming` terms, or that another successor wants."""
    owner = Product.objects.filter(code=code).exclude(predecessor=predecessor).first()
    is_given_up = coming is not None and gives_up_code(predecessor, code, coming)
    if owner and not is_given_up and owner != _withdrawn(predecessor, code):
        raise Refusal("The successor code {code} is in use by a product on {share}.", code=code, share=owner.underlying)
    pending = SuccessorListing.objects.filter(code=code, status__in=SuccessorListing.PENDING)
    if rival := pending.exclude(predecessor=predecessor).first():
        old = rival.predecessor
        raise Refusal("The successor code {code} is in use for the successor of {old}.", code=code, old=old)


def _withdrawn(predecessor: Product, code: str) -> Product | None:
    """A successor that a reversal took back. It can be listed again under its code."""
    if predecessor.successor_listings.filter(code=code, status=Status.WITHDRAWN).exists():
        return Product.objects.filter(code=code, predecessor=None).in_status(date.max, Stage.RETIRED).first()
    return None


def keep_reserved_code(code: str, **kwargs: Any) -> None:
    """Refuse a successor's code to an ordinary product, which would bypass the four eyes and stall the retirement."""
    if old := Product.objects.filter(pk__in=list(_predecessors_for(code)), successor=None).first():
        kept = Message("{code} is kept for the successor of {old}. Add it as a successor listing.", code=code, old=old)
        raise ValidationError(kept)


def _predecessors_for(code: str) -> Iterator[int]:
    pending = SuccessorListing.objects.filter(code=code, status__in=SuccessorListing.PENDING)
    yield from (listing.predecessor_id for listing in pending)
    waiting = CorporateAction.objects.exclude(status__in=CorporateAction.VOID).exclude(successor_codes={})
    for action in (each for each in waiting if code in each.successor_codes.values()):
        outcomes = action.adjustment.outcomes if hasattr(action, "adjustment") else {}
        anew = action.adjustment.listed_anew if outcomes else []
        for product in action.products.all():
            old = product.on(action.last_cum_date or date.max).code
            gets_one = product.pk in anew or outcomes.get(old, Outcome.ADJUSTED) == Outcome.ADJUSTED
            if action.successor_codes.get(old) == code and gets_one:
                yield product.pk


def list_due_successors(op: Operation, share: Underlying, next_day: date) -> list[str]:
    """List the approved successors that start by the next day. One whose predecessor was not adjusted lapses.

    Returns what any of them waits for.
    """
    waits: list[str] = []
    approved = SuccessorListing.objects.filter(predecessor__underlying=share, status=Status.APPROVED)
    for listing in approved.filter(first_trading_date__lte=next_day).order_by("pk"):
        try:
            _check(listing, may_be_ahead=False)
            keys = _first_keys(listing)
        except Waiting as waiting:
            waits += waiting.sentences
        except Refusal as refusal:
            with operation(op.actor, str(refusal)) as lapse:
                change_record(lapse, listing, "cancelled", status=Status.CANCELLED)
        else:
            _list(op, listing, keys)
    return waits


def successor_months(listing: SuccessorListing) -> list[date]:
    """The standard months of the old product that are still to expire."""
    listed = listing.predecessor.contracts.not_withdrawn()
    contracts = listed.filter(is_flexible=False, expiry_date__gte=listing.first_trading_date)
    return sorted(set(contracts.values_list("expiry_date", flat=True)))


def _first_keys(listing: SuccessorListing) -> list[SeriesKey]:
    if listing.predecessor.is_option:
        return first_option_series(listing)
    return [SeriesKey(listing.code, expiry) for expiry in successor_months(listing)]


def _list(op: Operation, listing: SuccessorListing, keys: list[SeriesKey]) -> None:
    old, day = listing.predecessor, listing.first_trading_date
    again = _withdrawn(old, listing.code)
    if again:  # it may have been listed on an acquirer
        change_identity(op, again, {"underlying_id": old.underlying_id}, day, "")
    product = again or Product(code=listing.code, underlying=old.underlying, type=old.type, currency=old.currency)
    product.contract_size, product.predecessor = listing.contract_size, old
    for name in INHERITED:
        setattr(product, name, getattr(old, name))
    active = ProductStatus(status=Stage.ACTIVE, effective_date=day)
    save_product(op, product, active)
    if again:
        set_status(op, product, active)
    append_contracts(op, [NewContract(product, key, product.contract_size) for key in keys], day)
    change_record(op, listing, "carried out", status=Status.LISTED)


def withdraw_successor(op: Operation, predecessor: Product, day: date | None) -> None:
    """End the successor of a product whose action was undone. It ends on `day`, or without one it never began."""
    for listing in predecessor.successor_listings.filter(status__in=SuccessorListing.ALIVE):
        if listing.status == Status.LISTED:
            change_record(op, listing, "withdrew", status=Status.WITHDRAWN)
        else:
            change_record(op, listing, "cancelled", status=Status.CANCELLED)
    if successor := Product.objects.filter(predecessor=predecessor).first():
        change_record(op, successor, "changed", predecessor=None)
        day = day or successor.statuses.earliest("effective_date").effective_date
        set_status(op, successor, ProductStatus(status=Stage.RETIRED, effective_date=day), "withdrew")
