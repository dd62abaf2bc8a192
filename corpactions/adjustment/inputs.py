"""The inputs that a run needs from the last cum day."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.conf import settings
from django.db.models import Exists, OuterRef, Q, QuerySet

from backoffice.database.batches import grouped
from backoffice.errors import Waiting, some_of
from backoffice.message import Message
from backoffice.ways_out import to_form, to_page
from corpactions.actions.record import Record
from corpactions.actions.waiting_notices import waits_for_inbox
from corpactions.adjustment.plan import Plan
from corpactions.models import CorporateAction
from corpactions.rules import AdjustedSeries
from positions.statements import missing_positions, positions_to_come
from series.closing_prices import Precedents, closes_on, too_far
from series.models import ClosingPrice, Doubt, Product

MOST_NAMED = 10
DRIFT_TOLERANCES = 3  # weeks can pass between an approval and its run


@dataclass(frozen=True)
class ClosingState:
    """The closing price for R, and why a second person must confirm it, if one must."""

    price: ClosingPrice | None = None
    doubt: str | None = None
    is_needed: bool = True


def with_unconfirmed_close() -> QuerySet[CorporateAction]:
    """The open actions whose closing price may need a second person. No other price needs one."""
    closes = ClosingPrice.objects.filter(underlying=OuterRef("underlying"), business_date=OuterRef("last_cum_date"))
    unconfirmed = closes.filter(confirmation=None)
    actions = CorporateAction.objects.filter(Exists(unconfirmed), status__in=CorporateAction.OPEN)
    return actions.select_related("underlying").order_by("ex_date", "pk")


def closing_state(action: CorporateAction) -> ClosingState:
    return closing_states([action])[action]


def closing_states(actions: Iterable[CorporateAction]) -> dict[CorporateAction, ClosingState]:
    states = dict.fromkeys(actions, ClosingState(is_needed=False))
    wanted = {each: (each.underlying, each.dates.last_cum) for each in states if each.parsed_terms().uses_closing_price}
    closes = closes_on(wanted.values())
    precedents = Precedents(closes.values())
    return states | {action: _judged(action, closes.get(which), precedents) for action, which in wanted.items()}


def _judged(action: CorporateAction, close: ClosingPrice | None, precedents: Precedents) -> ClosingState:
    if close is None or close.is_confirmed or action.corrected_price:  # the approval confirms a corrected price
        return ClosingState(close)
    doubt = precedents.doubt_about(close, action.indicative_price)
    # A run of wrong closes, such as a file in cents, agrees with itself but not with what the approver saw.
    if seen := action.indicative_price or action.approved_price:
        doubt = doubt or too_far(close.price, seen, Message("approved price"), DRIFT_TOLERANCES)
    if not doubt and action.status == CorporateAction.Status.APPROVED and not precedents.has_witness(close):
        # One person may have entered every close since the approval, so those prove nothing about each other.
        unseen = Message("nobody else has seen a price of this share")
        approved = action.approved_price
        doubt = too_far(close.price, approved, Message("approved price")) if approved else unseen
    if not doubt and settings.CONFIRM_EVERY_CLOSE and close.sources.count() < 2:
        doubt = Message("no second source agrees with it yet")
    return ClosingState(close, doubt)


def missing_for_plan(action: CorporateAction, closing: ClosingState) -> list[str]:
    """What a run lacks before it can even plan: sources that agree, the closing price, and the positions."""
    share, day = action.underlying, action.dates.last_cum
    missing = [each.wait for each in Record(action).conflicts] + waits_for_inbox(action)
    if closing.price is None and closing.is_needed:
        enter = to_form("series_closingprice_add", "series.add_closingprice", underlying=share.pk, day=day)
        missing.append(Message("the closing price of {share} for {day}", share=share, day=day, way_out=enter))
    elif closing.doubt:
        price, why = closing.price, closing.doubt
        assert price is not None
        confirm = to_form("series_closingprice_confirm", "series.confirm_closingprice", price.pk)
        missing.append(
            Message("a second person to confirm the {price}, because {why}", price=price, why=why, way_out=confirm)
        )
    positions = missing_positions(share, day) if action.products.exists() else None
    return [*missing, positions] if positions else missing


def missing_in_plan(plan: Plan) -> list[str]:
    """What a plan shows to be lacking: market figures that decide a skip, and the figures that money depends on."""
    deciding = [each for each in plan.products if each.is_changed and each.basket_weight is None]
    unknown = [each.product for each in deciding if each.open_interest is None and plan.inputs.skips]
    held = [change.new for change in plan.series if change.new.lacks and change.contract_id in plan.held_contracts]
    positions = positions_to_come([(share, plan.action.dates.last_cum) for share in plan.other_paid_shares])
    return [*positions.values(), *missing_in_words(plan.action, unknown, held), *_unconfirmed(plan)]


def _unconfirmed(plan: Plan) -> list[str]:
    """The doubtful figures that the plan's money rests on. An option's price counts only where it is paid on."""
    day = plan.action.dates.last_cum
    counting = Q(figure=Doubt.Figure.SETTLEMENT, business_date=day)
    counting |= Q(figure=Doubt.Figure.POSITION, business_date__lte=day)
    doubts = Doubt.objects.open().filter(counting, contract__product__in=plan.changed_products)
    if not doubts:
        return []
    paid_on = plan.held_contracts if plan.result.rulebook.equalises else frozenset()
    priced = {each.contract_id for each in plan.changes if not each.new.before.is_option or each.contract_id in paid_on}
    missing: list[str] = [
        Message(
            "a second person to confirm {subject}, because {why}",
            subject=each.subject,
            why=each.why,
            way_out=to_page(each),
        )
        for each in doubts.order_by("pk")
        if each.figure == Doubt.Figure.POSITION or each.contract_id in priced
    ]
    return missing[:MOST_NAMED]


def wait_for(missing: list[str]) -> None:
    if missing:
        raise Waiting(*(Message("Waiting for {what}.", what=each) for each in missing))


def missing_in_words(action: CorporateAction, unknown: Sequence[Product], held: Iterable[AdjustedSeries]) -> list[str]:
    """Phrases for the products whose open interest is `unknown`, and for what the `held` series lack."""
    day, missing = action.dates.last_cum, list[str]()
    if unknown:
        missing.append(Message("the market's open interest in {codes} for {day}", codes=some_of(unknown), day=day))
    for name, keys in grouped((row.lacks, row.before.key) for row in held if row.lacks).items():
        figure, names = Message(name), some_of(keys, 10)
        missing.append(Message("the {figure} for {day} of {keys}", figure=figure, day=day, keys=names))
    return missing
