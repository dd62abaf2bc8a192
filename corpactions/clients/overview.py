"""Whom many actions affect, and who has been told, in the same few queries for any number of actions.

`News` answers the same for one action, with every figure. Each action here is the last of its corrections to have run.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Exists, F, OuterRef, Subquery

from backoffice.database.batches import grouped
from backoffice.errors import Refusal
from backoffice.models import is_last_known
from corpactions.actions.scope import Scope, product_states
from corpactions.clients.news import Kind, stage_of
from corpactions.clients.owed import AGAIN
from corpactions.models import ClientDocument, CorporateAction
from corpactions.rules import Outcome
from corpactions.rules.products import ProductState, decide_product, expected_result
from corpactions.rules.series import CHANGES
from positions.models import Position
from series.models import FormerProduct, Product, SeriesVersion

# The ways from a position to an action that may change it.
NAMED = "contract__product__actions"
IN_BASKET = "contract__product__baskets__parts__underlying__actions"
ON_SHARE = "contract__product__underlying__actions"


class Holding(NamedTuple):
    """A client held contracts of this product and size on an action's last cum day."""

    action: int
    client: int
    product: int
    size: Decimal
    was_restated: bool
    former_code: str | None  # if the run changed anything about the product itself


def clients_affected(actions: Collection[CorporateAction]) -> dict[int, set[int]]:
    """The ids of `affected_clients` by the action's id. Only an approved or an applied action has an entry."""
    scopes = {each.pk: Scope(each) for each in actions if stage_of(each) in (Kind.ADVICE, Kind.CONFIRMATION)}
    renaming = [pk for pk, scope in scopes.items() if scope.terms.new_product_codes]
    named, in_baskets, on_share = _held(NAMED, scopes), _held(IN_BASKET, scopes), _held(ON_SHARE, renaming)
    everything = named | in_baskets | on_share
    ahead = [each for each in everything if not scopes[each.action].action.has_run]
    products = Product.objects.in_bulk({each.product for each in ahead})
    wanted = grouped((scopes[action], products[pk]) for action, pk in {(each.action, each.product) for each in ahead})
    states = product_states(wanted)
    outcomes = {(scope, each): _outcome(scope, state) for scope in states for each, state in states[scope].items()}

    def is_affected(holding: Holding) -> bool:
        scope = scopes[holding.action]
        if scope.action.has_run:
            return holding.was_restated or holding.former_code in scope.terms.new_product_codes
        product = products[holding.product]
        if holding in on_share and product.code in scope.terms.new_product_codes:
            return True
        if holding not in named and states[scope][product].basket_weight is None:
            return False
        outcome = outcomes[scope, product]
        return holding.size % 1 != 0 if outcome == Outcome.CONVERTED else outcome in CHANGES

    found: dict[int, set[int]] = {pk: set() for pk in scopes}
    for holding in filter(is_affected, everything):
        found[holding.action].add(holding.client)
    return found


def _held(way: str, actions: Collection[int]) -> set[Holding]:
    """Each action has its own last cum day, so this cannot be `open_on`."""
    joined = {"action_id": way, "day": f"{way}__last_cum_date", "ex_date": f"{way}__ex_date"}
    joined["run"] = f"{way}__adjustment__operation"
    rows: Any = Position.objects.annotate(**{name: F(path) for name, path in joined.items()})
    is_last = is_last_known(Position.about, business_date=F("day"))
    rows = rows.filter(action_id__in=list(actions), account__client__isnull=False).exclude(long=0, short=0)
    rows = rows.filter(is_last, business_date__lte=F("day"), contract__expiry_date__gte=F("ex_date"))
    terms = SeriesVersion.objects.filter(contract=OuterRef("contract"))
    size = Subquery(terms.order_by("-pk").values("contract_size")[:1])
    restated = terms.filter(operation=OuterRef("run"), previous__isnull=False)
    formers = FormerProduct.objects.filter(product=OuterRef("contract__product"), operation=OuterRef("run"))
    former_code = Subquery(formers.values("code")[:1])
    columns = "action_id", "account__client", "contract__product", size, Exists(restated), former_code
    return set(map(Holding._make, rows.order_by().values_list(*columns).distinct()))


def _outcome(scope: Scope, state: ProductState) -> str:
    with suppress(Refusal):  # the action's page says why it cannot run as it is
        return decide_product(state, scope.terms, expected_result(scope.action.for_rules(None))).outcome
    return Outcome.ADJUSTED


def clients_told(actions: Mapping[int, CorporateAction]) -> Iterator[tuple[CorporateAction, int, bool]]:
    """Each client who has a document about an action, and whether the latest news has reached them.

    `actions` has each under the id of the first action of its corrections.
    """
    documents = ClientDocument.objects.filter(first_action__in=list(actions))
    standing = documents.exclude(status=ClientDocument.Status.SUPERSEDED).order_by("pk")
    latest = defaultdict[int, dict[int, tuple[str, str]]](dict)
    for first, client, kind, status in standing.values_list("first_action", "client", "kind", "status"):
        latest[first][client] = kind, status
    for first, by_client in latest.items():
        stage = stage_of(actions[first])
        news = (stage, AGAIN.get(stage)) if stage else ()
        for client, (kind, status) in by_client.items():
            yield actions[first], client, kind in news and status == ClientDocument.Status.DELIVERED
