"""What a step does to each account, read from the rows that it has written."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from django.db.models import Max, QuerySet

from backoffice.database.batches import grouped
from backoffice.errors import some_sentences
from backoffice.message import Figure, Message, joined
from backoffice.models import Fact
from positions.holdings import in_words
from positions.models import Account, CashEntry, Delivery, Position
from positions.timeline import Step, step_on, steps_of
from series.models import Contract, Product, Underlying

MOST_LINES = 5  # about one account's positions

# An account, and then its cash, its shares and its positions. Each cell is a list of lines.
EffectRow = list[list[str]]


@dataclass
class _Effect:
    cash: dict[str, Decimal] = field(default_factory=lambda: defaultdict(Decimal))
    shares: dict[int, int] = field(default_factory=lambda: defaultdict(int))
    positions: list[str] = field(default_factory=list)


class EffectOnAccounts:
    """Make it under the shares' locks, take the step, and then ask for `rows`."""

    def __init__(self, shares: Iterable[Underlying]) -> None:
        self._products = list(Product.objects.filter(underlying__in=shares).values_list("pk", flat=True))
        models: list[type[Fact]] = [CashEntry, Delivery, Position]
        self._last = {model: model.objects.aggregate(last=Max("pk"))["last"] or 0 for model in models}

    def rows(self) -> list[EffectRow]:
        """One for each account that is affected. Cash and shares are positive when it receives them."""
        effects = defaultdict[int, _Effect](_Effect)
        for account, currency, amount in self._new(CashEntry).values_list("account", "currency", "amount").iterator():
            effects[account].cash[currency] += amount
        deliveries = self._new(Delivery, "exercise__").values_list("exercise__account", "underlying", "shares")
        for account, share, count in deliveries:
            effects[account].shares[share] += count
        for account, line in self._positions():
            effects[account].positions.append(line)

        shares, rows = Underlying.objects.in_bulk({share for _, share, _ in deliveries}), list[EffectRow]()
        for account in (each for each in Account.objects.all() if each.pk in effects):
            effect = effects[account.pk]
            cells: EffectRow = [
                [joined([Figure(f"{amount:+.2f}"), code], " ") for code, amount in effect.cash.items() if amount],
                [joined([f"{count:+}", shares[pk]], " ") for pk, count in effect.shares.items() if count],
                some_sentences(effect.positions, MOST_LINES),
            ]
            if any(cells):
                rows.append([[joined([account.code])], *cells])
        return rows

    def _new(self, model: type[Fact], path: str = "") -> QuerySet[Any]:
        ours = {f"{path}contract__product__in": self._products}
        return model.objects.filter(pk__gt=self._last[model], **ours).order_by("pk")

    def _positions(self) -> Iterator[tuple[int, str]]:
        new = self._new(Position).order_by()
        rows = Position.objects.filter(contract__in=new.values("contract"), account__in=new.values("account"))
        columns = rows.order_by("pk").values_list(
            "contract", "account", "pk", "business_date", "long", "short", "source"
        )
        contracts = Contract.objects.filter(pk__in=new.values("contract")).select_related("product")
        by_id = {each.pk: each for each in contracts.prefetch_related("versions", "product__formers")}
        for (contract, account), history in sorted(grouped((row[:2], row[2:]) for row in columns).items()):
            before = steps_of(row[1:] for row in history if row[0] <= self._last[Position])
            after, told = steps_of(row[1:] for row in history), (Step()[:2], Step()[:2])
            for day in sorted({*before, *after}):
                old, now = step_on(before, day)[:2], step_on(after, day)[:2]
                if (old, now) != told and (old != now or told[0] != told[1]):
                    about = {
                        "key": by_id[contract].terms_on(day),
                        "day": day,
                        "new": in_words(now),
                        "old": in_words(old),
                    }
                    if old == now:
                        yield account, Message("{key} from {day}: {new}, as before", **about)
                    else:
                        yield account, Message("{key} from {day}: {new} in place of {old}", **about)
                told = old, now
