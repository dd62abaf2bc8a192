"""Writing a plan into the book. Each step looks at what the plan holds, never at the kind of action."""

from collections.abc import Callable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from functools import cache, partial
from itertools import chain, groupby
from operator import itemgetter

from backoffice.audit.trail import Operation
from backoffice.database.bulk import Stream
from backoffice.errors import Refusal
from backoffice.message import Message, capitalised, joined
from backoffice.rounding import CONTRACT_SIZE, EX_PRICE
from backoffice.values import show
from corpactions.adjustment.plan import PRODUCT_TRAITS, Plan, ProductPlan, SeriesChange
from corpactions.models import Adjustment
from corpactions.rules import Outcome
from corpactions.rules.series import CASH_PART, OWN_SHARE
from positions.models import CashEntry, Position
from positions.orders import append_deletions
from series.baskets import baskets_on, set_basket
from series.days import business_date, calendar_for
from series.identities import change_identity, find_share
from series.listing import append_contracts
from series.models import Basket, ClosingPrice, ExPrice, SeriesVersion
from series.models.products import Product, ProductStatus, Underlying
from series.products import Status, set_status
from series.shares import note_adjusted, reopen_margin

# A run writes too many rows to build a model of each.
Values = tuple[object, ...]
NEW_TERMS = ("version", "strike", "contract_size", "deliverable_shares")
NEW_FIGURES = ("cum_price", "adjusted_price", "equalisation", "fair_value")
VERSION_COLUMNS = ("contract_id", "previous_id", *NEW_TERMS, *NEW_FIGURES)
PAYMENT_COLUMNS = (
    "account_id",
    "quantity",
    "amount",
    "contract_id",
    "kind",
    "currency",
    "size",
    "price",
    "base_price",
    "value_date",
)
CLOSE_OUT, EQUALISATION = CashEntry.Kind.CLOSE_OUT.value, CashEntry.Kind.EQUALISATION.value
DIVIDEND = CashEntry.Kind.DIVIDEND.value


def book_plan(op: Operation, plan: Plan, close: ClosingPrice | None) -> str:
    """Write the plan into the book. Returns a summary for the run's log."""
    return _Booking(op, plan).write(close)


def repackaged(
    basket: Basket | None, share: Underlying, package: Mapping[str, Decimal]
) -> tuple[dict[Underlying, Decimal], Decimal]:
    """A basket's new weights and cash. The package takes the share's place, and adds to the parts that are there."""
    weights = {other: weight for other, weight in basket.weights.items() if other != share} if basket else {}
    for part, units in package.items():
        if part != CASH_PART:
            added = share if part == OWN_SHARE else find_share(part)
            weights[added] = weights.get(added, 0) + units
    cash = (basket.cash if basket else Decimal()) + package.get(CASH_PART, 0)
    if basket and package and not (weights or cash):
        raise Refusal(
            "Nothing would be left in the basket of {product}. Terminate that product first.", product=basket.product
        )
    return weights, cash


def _next_version(change: SeriesChange) -> Values:
    """In the order of `VERSION_COLUMNS`."""
    new = change.new
    shares = change.old_deliverable_shares if new.contract_size == new.before.contract_size else int(new.contract_size)
    terms = new.key.version, new.key.strike, new.contract_size, shares
    figures = new.before.settlement_price, new.settlement_price, new.shown_equalisation, new.fair_value
    return change.contract_id, change.old_terms_id, *terms, *figures


def _payments(change: SeriesChange, nets: Mapping[int, int], due_on: Callable[[str], date]) -> Iterator[Values]:
    """For these accounts' net positions, in the order of `PAYMENT_COLUMNS`."""
    new = change.new
    figures: tuple[Decimal | None, ...]
    if new.outcome == Outcome.CLOSED:
        kind, figures = CLOSE_OUT, (new.contract_size, new.fair_value, new.base_price)
    elif new.dividend is not None:
        kind, figures = DIVIDEND, (CONTRACT_SIZE.round(new.before.entitled_shares), EX_PRICE.round(new.dividend), None)
    else:
        kind, figures = EQUALISATION, (new.contract_size, new.before.settlement_price, new.base_price)
    currency = change.product.currency
    of_series = change.contract_id, kind, currency, *figures, due_on(currency)
    return (paid + of_series for paid in zip(nets, nets.values(), new.payments(nets.values()), strict=True))


class _Booking:
    def __init__(self, op: Operation, plan: Plan) -> None:
        self.op, self.plan, self.action, self.terms = op, plan, plan.action, plan.inputs.terms
        (self.last_cum_date, self.ex_date), self.cause = plan.action.dates, plan.action.reference
        # A correction restates the past, but its orders go and its money moves only now.
        self.today = max(self.ex_date, business_date()) if plan.action.is_backdated else self.ex_date

    def write(self, close: ClosingPrice | None) -> str:
        op, plan, method = self.op, self.plan, self.plan.result.method
        changes, new_series = plan.changes, plan.new_series()
        versions = Stream(map(_next_version, changes), len(changes))
        op.append_values(SeriesVersion, VERSION_COLUMNS, versions, effective_date=self.ex_date, cause=self.cause)
        payments, closings = self._settle_positions(changes)
        deleted = append_deletions(op, plan.orders, self.today, self.cause)
        append_contracts(op, new_series, self.ex_date, self.cause)
        if method.ex_price and not self.terms.acquirer_isin:
            op.append([ExPrice(underlying=self.action.underlying, ex_date=self.ex_date, price=method.ex_price)])
        adjustment = op.append_one(self._adjustment(close))
        counts = {
            "series_changed": len(changes),
            "series_listed": len(new_series),
            "orders_deleted": deleted,
            "positions_closed": closings,
            "payments": payments,
        }
        counts = {name: count for name, count in counts.items() if count}
        r_factor = show(method.r_factor, 8) if method.r_factor else None
        figures = {"closing_price": adjustment.price, "r_factor": r_factor, "products": adjustment.outcomes}
        op.record("adjusted the contracts for", self.action, after={**figures, **counts})

        for each in plan.products:
            self._repackage(each)
            self._change_status(each)
        self._change_identities()
        for share in (self.action.underlying, *plan.other_paid_shares):
            note_adjusted(share.pk, self.last_cum_date, self.ex_date)
        done = joined(joined([Message(name.replace("_", " ")), count], ": ") for name, count in counts.items())
        summary = joined([capitalised(done), "."], "") if counts else Message("No contract was changed.")
        return joined([Message("R = {r}.", r=r_factor), summary], " ") if r_factor else summary

    def _settle_positions(self, changes: list[SeriesChange]) -> tuple[int, int]:
        """Pays the holders, each rounded on its own, and closes the positions that end. Returns both numbers."""
        due = {
            change.contract_id: change
            for change in changes
            if change.new.equalisation or change.new.dividend or change.new.outcome == Outcome.CLOSED
        }
        if not due:
            return 0, 0
        held = Position.objects.open_on(self.last_cum_date).filter(contract__product__in=self.plan.changed_products)
        rows = sorted(held.values_list("contract", "account", "long", "short"))
        nets = {
            contract: {account: long - short for _, account, long, short in group if long != short}
            for contract, group in groupby(rows, itemgetter(0))
            if contract in due
        }
        due_on = cache(partial(calendar_for().value_date, day=self.today))
        payments = Stream(
            chain.from_iterable(_payments(due[contract], of_series, due_on) for contract, of_series in nets.items()),
            count=sum(map(len, nets.values())),
        )
        ending = {contract for contract in nets if due[contract].new.outcome == Outcome.CLOSED}
        closings = [(contract, account) for contract, account, _, _ in rows if contract in ending]
        self.op.append_values(CashEntry, PAYMENT_COLUMNS, payments, cause=self.cause, business_date=self.ex_date)
        closed = {"business_date": self.ex_date, "source": Position.Source.TAKEOVER}
        self.op.append_values(Position, ("contract_id", "account_id"), closings, **closed)
        return len(payments), len(closings)

    def _adjustment(self, close: ClosingPrice | None) -> Adjustment:
        return Adjustment(
            action=self.action,
            rulebook=self.plan.result.rulebook.name,
            closing_price=close,
            r_factor=self.plan.result.method.r_factor,
            inputs=self.plan.inputs.to_json(),
            products={each.product.code: self._as_found(each) for each in self.plan.products},
        )

    def _as_found(self, each: ProductPlan) -> dict[str, object]:
        """All that it takes to calculate the product's series again, and its R if that is not the action's."""
        product, result = each.product, self.plan.result
        found = {
            "id": product.pk,
            **{name: getattr(product, name) for name in PRODUCT_TRAITS},
            "open_interest": each.open_interest,
            "basket_weight": show(each.basket_weight) if each.basket_weight else None,
            "follows_share": each.follows_share,
            "outcome": each.outcome,
        }
        if each.is_listed_anew:
            found["is_listed_anew"] = True
        if each.cum_basket_weight is not None:
            found["cum_basket_weight"] = show(each.cum_basket_weight)
        if result.has_own_r_factor(product.code, product.type):
            r_factor = result.method_for(product.code, product.type).r_factor
            found["r_factor"] = show(r_factor, 8) if r_factor else None
        return found

    def _repackage(self, each: ProductPlan) -> None:
        if each.package:
            basket = baskets_on(self.ex_date, product=each.product).get(each.product.pk)
            weights, cash = repackaged(basket, self.action.underlying, each.package)
            set_basket(self.op, each.product, weights, cash, self.ex_date, self.cause)

    def _change_status(self, each: ProductPlan) -> None:
        if each.next_status is None:
            return
        status = ProductStatus(status=each.next_status, effective_date=self.ex_date, cause=self.cause)
        if each.next_status == Status.RUN_OFF:
            status.suspend_empty_months = self.action.suspend_empty_months
            status.wait_for_successor = self.action.wait_for_successor
        set_status(self.op, each.product, status)

    def _change_identities(self) -> None:
        share, terms = self.action.underlying, self.terms
        acquirer = find_share(terms.acquirer_isin) if terms.acquirer_isin else None
        adjusted = {each.product.pk for each in self.plan.products if each.outcome == Outcome.ADJUSTED}
        for product in Product.objects.filter(underlying=share):
            changes: dict[str, object] = {"code": terms.new_product_codes.get(product.code, product.code)}
            new_isin = terms.new_identity.get("isin")
            if acquirer and product.pk in adjusted:
                changes["underlying_id"], new_isin = acquirer.pk, acquirer.isin
            if new_isin and product.isin == share.isin:  # an option product often goes by its share's ISIN
                changes["isin"] = new_isin
            if terms.standard_size and product.is_option and product.pk in adjusted:
                changes["contract_size"] = terms.standard_size
            change_identity(self.op, product, changes, self.ex_date, self.cause)
        change_identity(self.op, share, terms.new_identity, self.ex_date, self.cause)
        if acquirer:  # its margin from the ex-date on now has more to cover
            reopen_margin([acquirer.pk], self.last_cum_date, self.cause)
