"""Later activity that rests on an applied action, and so stands in the way of undoing it."""

from datetime import date

from django.db.models import Q, QuerySet

from backoffice.errors import some_of, some_sentences
from backoffice.message import Message
from corpactions.actions.scope import affected_underlyings
from corpactions.models import CorporateAction
from positions.models import CashEntry, Exercise, Position
from series.models import Basket, Contract, FormerProduct, Product, SeriesVersion

MOST_NAMED = 20


def reversal_blockers(action: CorporateAction, correction: CorporateAction | None = None) -> list[str]:
    """What keeps the action from being undone, a sentence for each. See also `withdrawal_blockers`."""
    found = [*_later_actions(action, correction), *_exercises(action, correction), *_taken_codes(action)]
    if correction and correction.parsed_terms().stops_listing:
        found += _still_trading(correction)
    return found


def withdrawal_blockers(contracts: QuerySet[Contract]) -> list[str]:
    """The open positions that keep these contracts from being withdrawn."""
    held = Position.objects.open_on(date.max).filter(contract__in=contracts).order_by("contract", "account")
    first = [
        Message(
            "{account} holds {key}, which would be withdrawn. Close that position first.",
            account=each.account,
            key=each.contract,
        )
        for each in held.select_related("account", "contract__product")[:MOST_NAMED]
    ]
    return some_sentences(first, MOST_NAMED, held.count())


def _later_actions(action: CorporateAction, correction: CorporateAction | None) -> list[str]:
    later = Q(ex_date__gt=action.ex_date)
    if action.status == CorporateAction.Status.APPLIED:
        later |= Q(ex_date=action.ex_date, adjustment__pk__gt=action.adjustment.pk)
    shares = affected_underlyings(correction or action)
    # An action on any other part of a basket has built on that basket too.
    baskets = Basket.objects.filter(product__underlying__in=shares).values("operation")
    related = Q(underlying__in=shares) | Q(adjustment__operation__in=baskets)
    applied = CorporateAction.objects.filter(later, related, status=CorporateAction.Status.APPLIED)
    return [
        Message(
            "{other} on {share} was applied after it, for the ex-date {ex_date}. Reverse that first.",
            other=other,
            share=other.underlying,
            ex_date=other.ex_date,
        )
        for other in applied.order_by("-ex_date", "-pk")
    ]


def _exercises(action: CorporateAction, correction: CorporateAction | None) -> list[str]:
    """An exercise has delivered under the terms that the contract had on its day."""
    written = {"operation": action.adjustment.operation}
    changed = (
        Q(contract__in=SeriesVersion.objects.filter(previous__isnull=False, **written).values("contract"))
        | Q(contract__product__in=Basket.objects.filter(**written).values("product"))
        | Q(contract__product__in=FormerProduct.objects.filter(**written).values("product"))
    )
    if correction:
        changed |= Q(contract__product__in=correction.products.all(), contract__listed_date__lt=action.ex_date)
    exercises = Exercise.objects.filter(changed, business_date__gte=action.ex_date).order_by("pk")
    first = [
        Message("The {exercise} on {day} was settled under the present terms.", exercise=each, day=each.business_date)
        for each in exercises[:MOST_NAMED]
    ]
    return some_sentences(first, MOST_NAMED, exercises.count())


def _taken_codes(action: CorporateAction) -> list[str]:
    formers = FormerProduct.objects.standing().filter(operation=action.adjustment.operation)
    return [
        Message("The old code {old} of {new} now belongs to another product.", old=former.code, new=former.product)
        for former in formers
        if Product.objects.filter(code=former.code).exclude(pk=former.product_id).exists()
    ]


def _still_trading(correction: CorporateAction) -> list[str]:
    """Closing out at the ex-date would leave later positions and margin standing."""
    since = {"contract__product__in": correction.products.all(), "business_date__gte": correction.ex_date}
    own = [Position.Source.TAKEOVER, Position.Source.REVERSAL]
    codes = {
        *Position.objects.filter(**since).exclude(source__in=own).values_list("contract__product__code", flat=True),
        *CashEntry.objects.filter(cause="", **since).values_list("contract__product__code", flat=True),
    }
    if not codes:
        return []
    names = some_of(sorted(codes))
    return [
        Message("The book has positions or margin in {codes} since the ex-date, so it cannot close then.", codes=names)
    ]
