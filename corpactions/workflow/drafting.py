"""Preparing an action: typing it in, and changing it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields
from datetime import date
from decimal import Decimal

from django.contrib.auth.models import User
from django.db import transaction

from backoffice.actors import Actor
from backoffice.audit.trail import Operation, operation, snapshot
from backoffice.errors import Problems, Refusal
from backoffice.message import Message
from backoffice.values import PRICE, check_year
from corpactions import rules
from corpactions.actions import validation
from corpactions.actions.scope import check_identifiers
from corpactions.actions.status import lock_action, set_action_status, update_hold
from corpactions.adjustment.correction_run import correction_dry_run
from corpactions.models import CorporateAction, Notice
from corpactions.rules.fields import Incomplete, Stored
from corpactions.rules.kinds.formalities import WholeShareConversion
from corpactions.runoff.successors import check_code_is_free
from series.days import business_date, calendar_for
from series.identities import find_product
from series.keys import ProductType, parse_product_code
from series.models import Product, SeriesVersion, Underlying
from series.shares import lock_share, lock_shares

Status = CorporateAction.Status


@dataclass(frozen=True)
class ActionDetails:
    """All that an operator says about an action. A draft may leave gaps."""

    kind: str
    terms: Mapping[str, Stored | None]
    ex_date: date | None
    products: Sequence[str]
    successor_codes: Mapping[str, str] = field(default_factory=dict)
    skip_without_open_interest: bool = True
    suspend_empty_months: bool = True
    wait_for_successor: bool = True
    indicative_price: Decimal | None = None
    published_r: Decimal | None = None

    @classmethod
    def of(cls, action: CorporateAction) -> "ActionDetails":
        stored = {each.name: getattr(action, each.name) for each in fields(cls)}
        # A correction starts from the book as it was before the ex-date.
        day = action.dates[0] if action.corrects_id or action.has_run else date.max
        return cls(**{**stored, "products": [product.on(day).code for product in action.products.all()]})


def draft_action(actor: Actor, share: Underlying, particulars: ActionDetails) -> CorporateAction:
    user = actor.require_person("corpactions.add_corporateaction", "prepare actions")
    with operation(actor) as op:
        return write_draft(op, user, lock_share(share.pk), particulars)


def edit_action(
    actor: Actor, action: CorporateAction, revision: int, particulars: ActionDetails, reason: str = ""
) -> CorporateAction:
    """Any change makes it a draft again, and so voids an approval."""
    user = actor.require_person("corpactions.change_corporateaction", "change actions")
    with operation(actor, reason) as op:
        action = lock_action(action, "changed", *CorporateAction.OPEN)
        action.check_revision(revision)
        before = snapshot(action)
        _fill(action, particulars)
        if snapshot(action) != before:
            action.revision += 1
            action.editors.add(user)
            set_action_status(op, action, Status.DRAFT, "changed", before)
    return action


def write_draft(
    op: Operation, user: User, share: Underlying, particulars: ActionDetails, notice: Notice | None = None
) -> CorporateAction:
    action = CorporateAction(underlying=share, prepared_by=user, notice=notice)
    _fill(action, particulars)
    update_hold(action)
    op.record("drafted", action, after=snapshot(action))
    return action


def revise_draft(
    op: Operation, user: User, action: CorporateAction, particulars: ActionDetails | None, notice: Notice
) -> None:
    """A further notice voids an approval even if no value changes: the approver has not seen it.

    A cancellation brings no particulars. The caller holds the lock.
    """
    before = snapshot(action)
    if particulars:
        action.notice = notice
        _fill(action, particulars)
    action.revision += 1
    action.editors.add(user)
    set_action_status(op, action, Status.DRAFT, "changed", before)


def _fill(action: CorporateAction, given: ActionDetails) -> None:
    if action.corrects and given.ex_date != action.ex_date:
        raise Refusal(
            "A correction keeps the ex-date {ex_date}. For another one, reverse {corrects}.",
            ex_date=action.ex_date,
            corrects=action.corrects,
        )
    with correction_dry_run(action):
        products = _take_over(action, given)
    action.save()
    action.products.set(products)
    if action.corrects and (in_the_way := validation.blocking_errors(action)):
        raise Refusal(*in_the_way)
    with correction_dry_run(action):
        check_identifiers(action)


def _take_over(action: CorporateAction, given: ActionDetails) -> list[Product]:
    """Check the particulars and set them on the instance. Returns the products."""
    problems, products = Problems(), []
    with problems.at():
        terms = rules.parse_terms(given.kind, given.terms, action.underlying.currency)
        action.kind, action.terms = given.kind, dict(terms.values)
        if given.indicative_price is not None:
            PRICE.check(given.indicative_price, "indicative price")
        trial = rules.Action(terms, given.ex_date or business_date(), given.indicative_price, given.published_r)
        with suppress(Incomplete):
            rules.adjust(trial, [], {})
    with problems.at():
        set_ex_date(action, given.ex_date)
    for code in dict.fromkeys(given.products):
        with problems.at():
            products.append(_product_on(action.underlying, parse_product_code(code)))
    with problems.at():
        action.successor_codes = _successor_codes(given.successor_codes, products)
    problems.refuse_if_any()
    for name in (*validation.SWITCHES, "indicative_price", "published_r"):
        setattr(action, name, getattr(given, name))
    return products


def set_ex_date(action: CorporateAction, ex_date: date | None) -> None:
    """The last cum day comes from the share's calendar, never from the notice."""
    action.ex_date = action.last_cum_date = ex_date
    if ex_date:
        check_year(ex_date)
        calendar = calendar_for(action.underlying)
        calendar.check_open(ex_date, Message("The ex-date"))
        action.last_cum_date = calendar.before(ex_date)


def _product_on(share: Underlying, code: str) -> Product:
    product = find_product(code)
    if product.underlying_id != share.pk:
        raise Refusal(
            "{code} is a product on {share}, not on {share2}.", code=code, share=product.underlying, share2=share
        )
    return product


def _successor_codes(given: Mapping[str, str], products: Sequence[Product]) -> dict[str, str]:
    futures = {product.code: product for product in products if not product.is_option}
    codes = {parse_product_code(old): parse_product_code(new) for old, new in given.items()}
    for old, new in codes.items():
        if old not in futures:
            raise Refusal("{old} cannot have a successor here: it is not one of this action's futures.", old=old)
        if list(codes.values()).count(new) > 1:
            raise Refusal("The successor code {new} is given to two products.", new=new)
        check_code_is_free(new, futures[old])
    return codes


def draft_conversions(actor: Actor, ex_date: date) -> list[CorporateAction]:
    """One draft for each share with options whose size is still fractional, unless one is under way."""
    live = SeriesVersion.objects.live_on(ex_date).filter(contract__product__in=Product.objects.live_on(ex_date))
    options = live.filter(contract__product__type=ProductType.OPTION)
    share_ids = {terms.contract.product.underlying_id for terms in options if terms.contract_size % 1}
    under_way = CorporateAction.objects.filter(kind=WholeShareConversion.kind, status__in=CorporateAction.OPEN).values(
        "underlying"
    )
    with transaction.atomic():
        shares = lock_shares(share_ids - {row["underlying"] for row in under_way}).values()
        return [
            draft_action(
                actor,
                share,
                ActionDetails(
                    WholeShareConversion.kind, {}, ex_date, [each.code for each in share.products.live_on(ex_date)]
                ),
            )
            for share in shares
        ]
