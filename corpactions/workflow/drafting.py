"""Preparing an action: typing it in, and changing it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields
from datetime import date
from decimal import Decimal

from django.contrib.auth.models import User
from django.db import transaction

from backoffice.actors import Actor
from backoffice.audit.trail import Operation, dry_run, operation, snapshot
from backoffice.errors import Problems, Refusal
from backoffice.message import Message
from backoffice.values import PRICE, check_year
from corpactions import rules
from corpactions.actions import validation
from corpactions.actions.identifiers import check_identifiers
from corpactions.actions.scope import Scope
from corpactions.actions.status import lock_action, record_edit, update_hold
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

# The preparer of drafts that no person brought in. No sign-in can have this name.
AUTOMATIC = "the inbox"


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
        day = action.dates.last_cum if action.is_backdated or action.has_run else date.max
        return cls(**{**stored, "products": [product.on(day).code for product in action.products.all()]})


def draft_action(actor: Actor, share: Underlying, details: ActionDetails) -> CorporateAction:
    """Save a new action on the share as a draft."""
    user = actor.require_person("corpactions.add_corporateaction", "prepare actions")
    with operation(actor) as op:
        return write_draft(op, user, lock_share(share.pk), details)


def edit_action(
    actor: Actor, action: CorporateAction, revision: int, details: ActionDetails, reason: str = ""
) -> CorporateAction:
    """Change an open action. Any change makes it a draft again, and so voids an approval."""
    user = actor.require_person("corpactions.change_corporateaction", "change actions")
    with operation(actor, reason) as op:
        action = lock_action(action, "changed", *CorporateAction.OPEN)
        action.check_revision(revision)
        before = snapshot(action)
        change_details(action, details)
        if snapshot(action) != before:
            record_edit(op, action, user, before)
    return action


def automatic_user(op: Operation) -> User:
    user, is_new = User.objects.get_or_create(username=AUTOMATIC, defaults={"is_active": False, "password": "!"})
    if is_new:
        op.record("added", user, after=snapshot(user))
    return user


def write_draft(
    op: Operation, user: User, share: Underlying, details: ActionDetails, notice: Notice | None = None
) -> CorporateAction:
    return record_draft(op, CorporateAction(underlying=share, prepared_by=user, notice=notice), details)


def record_draft(op: Operation, action: CorporateAction, details: ActionDetails) -> CorporateAction:
    change_details(action, details)
    update_hold(action)
    op.record("drafted", action, after=snapshot(action))
    return action


def revise_draft(
    op: Operation, user: User, action: CorporateAction, details: ActionDetails | None, notice: Notice
) -> None:
    """Update an open action from a notice, which voids an approval.

    A cancellation brings no details. The caller holds the lock.
    """
    before = snapshot(action)
    if details:
        action.notice = notice
        change_details(action, details)
    record_edit(op, action, user, before)


def objections_to(action: CorporateAction, details: ActionDetails) -> Sequence[str]:
    """Why a saved action could not have these details. It changes nothing."""
    try:
        with dry_run():
            change_details(CorporateAction.objects.get(pk=action.pk), details)
    except Refusal as refusal:
        return refusal.sentences
    return ()


def change_details(action: CorporateAction, given: ActionDetails) -> None:
    """Check and save them. The caller holds the lock, and records the step."""
    if action.corrects and given.ex_date != action.ex_date:
        kept = {"day": action.ex_date, "action": action.corrects, "way_out": action.corrects.get_absolute_url()}
        raise Refusal("A correction keeps the ex-date {day}. For another one, reverse {action}.", **kept)
    action.is_late = action.is_late and given.ex_date == action.ex_date
    with correction_dry_run(action):
        products = _set_details(action, given)
    action.save()
    action.products.set(products)
    errors = validation.blocking_errors(Scope(action)) if action.corrects else []
    if errors:
        raise Refusal(*errors)
    with correction_dry_run(action):
        check_identifiers(Scope(action))


def _set_details(action: CorporateAction, given: ActionDetails) -> list[Product]:
    """Check the details and set them on the instance. Returns the products."""
    problems, products, terms = Problems(), [], None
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
        action.successor_codes = _successor_codes(given.successor_codes, products, terms)
    problems.refuse_if_any()
    for name in (*validation.SWITCHES, "indicative_price", "published_r"):
        setattr(action, name, getattr(given, name))
    return products


def set_ex_date(action: CorporateAction, ex_date: date | None) -> None:
    """Set both dates. The last cum day comes from the share's calendar, never from the notice."""
    if action.corrects_id:  # it keeps the days that its action ran with, whatever the calendar has come to say
        return
    action.ex_date = action.last_cum_date = ex_date
    if ex_date:
        check_year(ex_date)
        calendar = calendar_for(action.underlying)
        calendar.check_open(ex_date, Message("The ex-date"))
        action.last_cum_date = calendar.before(ex_date)


def _product_on(share: Underlying, code: str) -> Product:
    product = find_product(code)
    if product.underlying_id != share.pk:
        other = product.underlying
        raise Refusal("{code} is a product on {other}, not on {share}.", code=code, other=other, share=share)
    return product


def _successor_codes(
    given: Mapping[str, str], products: Sequence[Product], terms: rules.Terms | None
) -> dict[str, str]:
    """There are no `terms` if they were refused."""
    for_options = terms is None or terms.lists_anew
    eligible = {product.code: product for product in products if for_options or not product.is_option}
    codes = {parse_product_code(old): parse_product_code(new) for old, new in given.items()}
    for old, new in codes.items():
        if old not in eligible and for_options:
            raise Refusal("{old} cannot have a successor here: it is not one of this action's products.", old=old)
        if old not in eligible:
            raise Refusal("{old} cannot have a successor here: it is not one of this action's futures.", old=old)
        if list(codes.values()).count(new) > 1:
            raise Refusal("The successor code {new} is given to two products.", new=new)
        check_code_is_free(new, eligible[old], terms)
    return codes


def draft_conversions(actor: Actor, ex_date: date) -> list[CorporateAction]:
    """Draft a conversion to whole shares for each share with fractional option sizes, unless one is under way."""
    live = SeriesVersion.objects.live_on(ex_date).filter(contract__product__in=Product.objects.live_on(ex_date))
    options = live.filter(contract__product__type=ProductType.OPTION)
    share_ids = {terms.contract.product.underlying_id for terms in options if terms.contract_size % 1}
    kind, drafts = WholeShareConversion.kind, []
    under_way = CorporateAction.objects.filter(kind=kind, status__in=CorporateAction.OPEN)
    with transaction.atomic():
        for share in lock_shares(share_ids - set(under_way.values_list("underlying", flat=True))).values():
            codes = [product.code for product in share.products.live_on(ex_date)]
            drafts.append(draft_action(actor, share, ActionDetails(kind, {}, ex_date, codes)))
    return drafts
