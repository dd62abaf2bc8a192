"""What an action does to the value of each account's contracts, in a preview or after the run.

A contract's value is its size times its strike, or for a future its settlement price. A LEPO keeps its strike, so
its value is its size times what the share is worth above that. Without rounding, an adjustment would keep them all.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import QuerySet

from backoffice.rounding import CASH
from corpactions import rules
from corpactions.adjustment.report import Report
from corpactions.rules.method import Method
from corpactions.rules.ratio import RatioMethod
from positions.models import Account, Position

Holding = tuple[rules.AdjustedSeries, int, int]  # long and short


@dataclass(frozen=True)
class AccountEffect:
    """Values count long less short. A figure is None while a price that it needs is missing."""

    account: Account
    currency: str
    long: int
    short: int
    value_before: Decimal | None
    value_after: Decimal | None
    cash: Decimal | None  # positive when the account receives it

    @property
    def residue(self) -> Decimal | None:
        return None if self.value_before is None or self.value_after is None else self.value_after - self.value_before


class AccountEffects:
    """Accounts are listed apart from their sums, so that a page reads only its own positions."""

    def __init__(self, report: Report, last_cum_date: date) -> None:
        self.result = report.result
        self.changes = {each.contract_id: each for each in report.series if each.new.outcome.is_change}
        products = {each.product.pk for each in self.changes.values()}
        positions = Position.objects.open_on(last_cum_date)
        self.held = positions.filter(contract__product__in=products, contract__expiry_date__gt=last_cum_date)

    def accounts(self) -> QuerySet[Account]:
        return Account.objects.filter(pk__in=self.held.values("account"))

    def of(self, accounts: Iterable[Account]) -> list[AccountEffect]:
        """One for each account and currency."""
        by_id = {account.pk: account for account in accounts}
        groups: dict[tuple[int, str], list[Holding]] = defaultdict(list)
        positions = self.held.filter(account__in=by_id).values_list("account", "contract", "long", "short")
        for account, contract, long, short in positions:
            if change := self.changes.get(contract):
                groups[account, change.product.currency].append((change.new, long, short))
        effects = [self._sum(by_id[account], currency, holdings) for (account, currency), holdings in groups.items()]
        return sorted(effects, key=lambda effect: (effect.account.code, effect.currency))

    def _sum(self, account: Account, currency: str, holdings: list[Holding]) -> AccountEffect:
        nets = [(row, long - short) for row, long, short in holdings if long != short]
        values = [(net, *_contract_values(row, self.result.method_of(row.before))) for row, net in nets]
        lacks_cash = any(row.lacks and self._lacks_cash(row) for row, _ in nets)
        return AccountEffect(
            account,
            currency,
            long=sum(long for _, long, _ in holdings),
            short=sum(short for _, _, short in holdings),
            value_before=_total((net, before) for net, before, _ in values),
            value_after=_total((net, after) for net, _, after in values),
            cash=None if lacks_cash else sum((row.payment(net) for row, net in nets), Decimal("0.00")),
        )

    def _lacks_cash(self, row: rules.AdjustedSeries) -> bool:
        """A future that is only adjusted pays nothing, whatever price it lacks."""
        is_unpaid = self.result.pays_dividend_to(row.before.type) and row.dividend is None
        return row.before.is_option or row.outcome == rules.Outcome.CLOSED or is_unpaid


def _contract_values(row: rules.AdjustedSeries, method: Method) -> tuple[Fraction | None, Fraction | None]:
    old = row.before
    prices: tuple[Decimal | Fraction | None, Decimal | Fraction | None]
    if old.key.strike is None:
        is_restated = row.outcome == rules.Outcome.ADJUSTED
        prices = old.settlement_price, row.settlement_price if is_restated else old.settlement_price
    elif old.key.lepo and row.outcome == rules.Outcome.ADJUSTED:
        assert isinstance(method, RatioMethod)
        cum_price, ex_price = method.lepo_prices(old)
        prices = cum_price - Fraction(old.key.strike), ex_price - old.key.strike
    else:
        prices = old.key.strike, row.key.strike
    before, after = (
        None if price is None else Fraction(price) * Fraction(size)
        for price, size in zip(prices, (old.contract_size, row.contract_size), strict=True)
    )
    return before, Fraction() if row.outcome == rules.Outcome.CLOSED else after


def _total(values: Iterable[tuple[int, Fraction | None]]) -> Decimal | None:
    total = Fraction()
    for net, value in values:
        if value is None:
            return None
        total += net * value
    return CASH.round(total)
