"""What stands in the way of undoing an applied action. Each sentence says how to get past it."""

from collections.abc import Iterable
from datetime import date

from django.db.models import QuerySet

from backoffice.errors import some_sentences
from backoffice.message import Message
from backoffice.ways_out import to_form, to_page
from corpactions.actions.later import later_actions
from corpactions.models import CorporateAction, Reversal
from positions.models import Position
from series.models import Contract, FormerProduct, Product
from series.ways_out import to_book_change

MOST_NAMED = 20


def backdating_blockers(action: CorporateAction) -> list[str]:
    """What keeps the book from being restated from the action's ex-date on."""
    found = under_way(later_actions(action))
    if action.is_open and action.parsed_terms().stops_listing:
        found += _still_trading(action)
    return found


def under_way(actions: Iterable[CorporateAction]) -> list[str]:
    """The open corrections and reversals of these actions. An action can have only one at a time."""
    found: list[str] = []
    for action in actions:
        for correction in action.corrections.filter(status__in=CorporateAction.OPEN):
            names = {"other": correction, "action": action, "way_out": to_page(correction)}
            found.append(
                Message(
                    "{other} is already under way as the correction of {action}. Finish or cancel that first.", **names
                )
            )
        for reversal in action.reversals.filter(status=Reversal.Status.SUBMITTED):
            names = {"action": action, "way_out": to_page(reversal)}
            found.append(
                Message("A reversal of {action} waits for its approval. Finish or cancel that first.", **names)
            )
    return found


def withdrawal_blockers(contracts: QuerySet[Contract]) -> list[str]:
    """The open positions that keep these contracts from being withdrawn."""
    held = Position.objects.open_on(date.max).filter(contract__in=contracts).order_by("contract", "account")
    first = [
        Message(
            "{account} holds {key}, which would be withdrawn. Close that position first.",
            account=each.account,
            key=each.contract,
            way_out=to_form(
                "positions_position_add", "positions.add_position", account=each.account_id, contract=each.contract_id
            ),
        )
        for each in held.select_related("account", "contract__product")[:MOST_NAMED]
    ]
    return some_sentences(first, MOST_NAMED, held.count())


def taken_codes(action: CorporateAction) -> list[tuple[Product, Product]]:
    """Each product whose code the action gave up, with the one that has that code now.

    A basket's plain successor is not among them, since it makes way by itself.
    """
    formers = FormerProduct.objects.standing().filter(operation=action.adjustment.operation).select_related("product")
    return [
        (former.product, owner)
        for former in formers
        for owner in Product.objects.filter(code=former.code).exclude(pk=former.product_id)
        if not (owner.predecessor_id == former.product_id and former.product_id in action.adjustment.listed_anew)
    ]


def code_blockers(action: CorporateAction) -> list[str]:
    """They keep it from being reversed. An action that is booked again only borrows its old codes; see `Rewind`."""
    return [code_is_taken(owner.code, product, owner) for product, owner in taken_codes(action)]


def code_is_taken(code: str, product: Product, owner: Product) -> str:
    return Message(
        "The old code {old} of {new} now belongs to another product. Give that product another code first.",
        old=code,
        new=product,
        way_out=to_form("series_product_change", "series.change_product", owner.pk),
    )


def _still_trading(action: CorporateAction) -> list[str]:
    """Closing out at the ex-date would wipe out positions that were stated later."""
    last_cum_date, ex_date = action.dates
    rows = Position.objects.filter(contract__product__in=action.products.all())
    closed_out = set(rows.as_of(last_cum_date).values_list("account", "contract", "long", "short"))
    stated = rows.filter(business_date__gte=ex_date, source__in=[Position.Source.LOADED, Position.Source.TYPED])
    columns = stated.standing().values_list("business_date", "account", "contract", "long", "short")
    return [
        Message(
            "The book has positions in {share} for {day}, so its contracts cannot close before that. "
            "Withdraw those positions first.",
            share=action.underlying,
            day=day,
            way_out=to_book_change("statement", underlying=action.underlying_id, day=day),
        )
        for day in sorted({row[0] for row in columns if row[1:] not in closed_out})[:MOST_NAMED]
    ]
