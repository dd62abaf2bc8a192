"""The applied actions that have built on another one, and so are applied again when it changes."""

from collections.abc import Iterable
from datetime import date

from django.db.models import Min, Q

from corpactions.actions.scope import affected_underlyings
from corpactions.models import CorporateAction
from series.keys import ProductType
from series.models import Basket, Product, SeriesVersion, Underlying

Status = CorporateAction.Status


def later_actions(action: CorporateAction) -> list[CorporateAction]:
    """For an applied action, a correction or a late one, in the order in which they were applied."""
    found, waiting = dict[int, CorporateAction](), [action]
    while waiting:
        new = [each for each in _next_on_its_shares(waiting.pop()) if each.pk not in found]
        found |= {each.pk: each for each in new}
        waiting += new
    return in_order_of_runs(found.values())


def with_later_actions(actions: Iterable[CorporateAction]) -> list[CorporateAction]:
    return in_order_of_runs({each for action in actions for each in (action, *later_actions(action))})


def in_order_of_runs(actions: Iterable[CorporateAction]) -> list[CorporateAction]:
    return sorted(actions, key=lambda action: (action.dates.ex, action.adjustment.pk))


def shares_to_lock(action: CorporateAction) -> list[Underlying]:
    """Those that it affects. Changing the past also reaches those of the later actions."""
    later = later_actions(action) if action.is_backdated or action.has_run else []
    return list(dict.fromkeys(share for each in (action, *later) for share in affected_underlyings(each)))


def next_undone_ex_date(action: CorporateAction) -> date:
    """The first ex-date of the later actions that are undone for the moment. What is listed since is theirs."""
    undone = action.underlying.actions.filter(status=Status.APPLIED, adjustment__revocation__isnull=False)
    return undone.filter(ex_date__gt=action.ex_date).aggregate(day=Min("ex_date"))["day"] or date.max


def _next_on_its_shares(action: CorporateAction) -> list[CorporateAction]:
    if action.ex_date is None:
        return []
    later, in_book = Q(ex_date__gt=action.ex_date), action if action.has_run else action.corrects
    if in_book and in_book.status == Status.APPLIED:
        later |= Q(ex_date=action.ex_date, adjustment__pk__gt=in_book.adjustment.pk)
    shares = affected_underlyings(action)
    # An action on any other part of a basket has built on that basket too.
    baskets = Basket.objects.filter(product__underlying__in=shares).values("operation")
    # So has a dividend that was paid on one, although it left the basket as it was.
    tracking = Product.objects.filter(underlying__in=shares, type=ProductType.TRACKING_FUTURE)
    paid = SeriesVersion.objects.filter(contract__product__in=tracking).values("operation")
    related = Q(underlying__in=shares) | Q(adjustment__operation__in=baskets) | Q(adjustment__operation__in=paid)
    return list(CorporateAction.objects.filter(later, related, status=Status.APPLIED).select_related("adjustment"))
