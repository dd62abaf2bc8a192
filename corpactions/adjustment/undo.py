"""Taking an adjustment out of the book again, by further rows only.

The rows take effect from the ex-date, so the book then reads as if the action had never run. What was known
meanwhile stays on record. The caller holds the shares' locks and has looked for `undo_blockers`.
"""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cache, cached_property, partial
from uuid import UUID

from django.db.models import Exists, Max, OuterRef, Q, QuerySet

from backoffice.audit.trail import Operation
from corpactions.actions.later import next_undone_ex_date
from corpactions.actions.scope import affected_underlyings
from corpactions.adjustment.plan import Plan
from corpactions.models import Adjustment, CorporateAction, Revocation, SuccessorListing
from corpactions.rules import Outcome
from corpactions.runoff import successors
from corpactions.runoff.plain_products import applied_spin_off, code_put_aside, gives_up_code, put_code_aside
from positions.models import CashEntry, Order, Position
from positions.orders import append_deletions
from series.baskets import basket_before, set_basket
from series.days import business_date, calendar_for
from series.identities import restore_identity
from series.keys import ProductType
from series.models import Basket, Contract, ExPrice, FormerProduct, FormerShare, SeriesVersion, ShareProgress
from series.models.products import Product, ProductStatus, Underlying
from series.products import Status, lift_suspensions, restore_status
from series.shares import announce_inputs, reopen_margin

TERMS = ("version", "strike", "contract_size", "deliverable_shares")
PAYMENT = ("account_id", "contract_id", "business_date", "kind", "currency", "size", "price", "base_price", "cause")


class AdjustmentUndo:
    """What there is to undo of one action, and undoing it.

    `restore` comes first. A correction is planned after it, and tells `withdraw` what it would list too.
    """

    def __init__(self, action: CorporateAction, keeps_held: bool = False) -> None:
        """A correction leaves listed whatever has been held. With `keeps_held`, so does a reversal."""
        self.action, self.written = action, Q(operation=action.adjustment.operation)
        self.keeps_held = keeps_held
        self.last_cum_date, self.ex_date = action.dates
        self.calendar, self.today = calendar_for(action.underlying), max(self.ex_date, business_date())

    # What there is to undo

    @property
    def versions(self) -> QuerySet[SeriesVersion]:
        return SeriesVersion.objects.filter(self.written, previous__isnull=False).order_by("pk")

    @property
    def payments(self) -> QuerySet[CashEntry]:
        return CashEntry.objects.filter(self.written).order_by("pk")

    @property
    def closings(self) -> QuerySet[Position]:
        return Position.objects.filter(self.written)

    @property
    def deleted_orders(self) -> QuerySet[Order]:
        """By the run, by what followed from it, and by undoing it."""
        undone = Revocation.objects.filter(adjustment=self.action.adjustment).values("operation")
        wound_down = Q(contract__product__in=self.ended_run_offs(), deletion__cause__in=["suspension", "retirement"])
        return Order.objects.filter(
            Q(deletion__operation=self.action.adjustment.operation)
            | Q(deletion__operation__in=undone)
            | wound_down & Q(deletion__effective_date__gte=self.ex_date)
        )

    @property
    def withdrawn_count(self) -> int:
        if revocation := Revocation.objects.filter(adjustment=self.action.adjustment).first():
            return SeriesVersion.objects.filter(operation=revocation.operation, is_withdrawn=True).count()
        return self.listings().count()

    @cached_property
    def statuses(self) -> list[ProductStatus]:
        return list(ProductStatus.objects.filter(self.written).select_related("product").order_by("pk"))

    def ended_run_offs(self, plan: Plan | None = None) -> list[Product]:
        """The products whose successors go. One stays if the correction calls for the very same."""
        if not (unwanted := self._losing_successors(plan)):
            return []
        held = self.held_listings(plan).values("product")
        kept = set(Product.objects.filter(pk__in=held).values_list("predecessor", flat=True))
        return [product for product in unwanted if product.pk not in kept]

    def _losing_successors(self, plan: Plan | None) -> list[Product]:
        """The products that it gave a successor, and that the plan does not. A basket owes its own to the spin-off."""
        began = [row.product for row in self.statuses if row.status == Status.RUN_OFF]
        began = [product for product in began if not applied_spin_off(product)]
        began += Product.objects.filter(pk__in=self.action.adjustment.listed_anew)
        return [product for product in began if not (plan and self._keeps_successor(product, plan))]

    def _keeps_successor(self, product: Product, plan: Plan) -> bool:
        old, new = self.action.parsed_terms(), plan.inputs.terms
        line = next((each for each in plan.products if each.product == product), None)
        already = Product.objects.filter(pk=product.pk).in_status(self.ex_date, Status.RUN_OFF)
        if line is None or not (line.next_status == Status.RUN_OFF or line.is_listed_anew or already.exists()):
            return False
        if (aside := code_put_aside(product)) and not gives_up_code(line.product, aside.code, new):
            return False
        listings = product.successor_listings.filter(status__in=SuccessorListing.ALIVE)
        code = plan.action.successor_codes.get(line.product.code)
        has_other_code = bool(code) and listings.exclude(code=code).exists()
        return (old.acquirer_isin, old.standard_size) == (new.acquirer_isin, new.standard_size) and not has_other_code

    def listings(self, plan: Plan | None = None) -> QuerySet[Contract]:
        """What has to go: the new series and the successors' months, less what is still wanted or has been held."""
        unwanted = self._unwanted_listings(plan)
        if not (plan or self.keeps_held):
            return unwanted
        held = unwanted.filter(_ever_held())
        whole_successors = held.filter(product__predecessor__in=self._losing_successors(plan)).values("product")
        return unwanted.exclude(_ever_held()).exclude(product__in=whole_successors)

    def held_listings(self, plan: Plan | None = None) -> QuerySet[Contract]:
        """What stays listed only because it has been held."""
        return (
            self._unwanted_listings(plan).filter(_ever_held()) if plan or self.keeps_held else Contract.objects.none()
        )

    def _unwanted_listings(self, plan: Plan | None) -> QuerySet[Contract]:
        if self.action.status != CorporateAction.Status.APPLIED:
            return Contract.objects.none()
        planned = plan.wanted_series() if plan else []
        wanted = {(new.product.pk, new.key.expiry, new.key.terms, new.contract_size) for new in planned}
        first_terms = SeriesVersion.objects.filter(operation__in=list(self._runs()), previous=None)
        listed = first_terms.with_keys_of(self.ex_date)
        new = [terms.contract_id for terms in listed if (*_name(terms), terms.contract_size) not in wanted]
        of_successors = Contract.objects.filter(product__predecessor__in=self._losing_successors(plan))
        months = of_successors.values_list("pk", flat=True)
        return Contract.objects.not_withdrawn().filter(pk__in=[*new, *months, *self._namesakes(plan)])

    def _namesakes(self, plan: Plan | None) -> list[int]:
        """Contracts that were listed since under a key which the action had freed, and which now comes back."""
        earlier = SeriesVersion.objects.filter(next__in=self.versions)
        freed = earlier.exclude(contract__product__in=plan.changed_products if plan else [])
        since = SeriesVersion.objects.filter(
            contract__product__in=freed.values("contract__product"),
            contract__listed_date__gte=self.ex_date,
            contract__listed_date__lt=next_undone_ex_date(self.action),
            previous=None,
            cause="",
        ).with_keys_of(self.ex_date)
        names = set(map(_name, freed.with_keys_of(self.ex_date))) if since else set()
        return [terms.contract_id for terms in since if _name(terms) in names]

    def _runs(self) -> Iterator[UUID]:
        """A correction keeps series that the corrected action listed, so they are its own."""
        action: CorporateAction | None = self.action
        while action:
            yield action.adjustment.operation
            action = action.corrects

    # Undoing it

    def restore(self, op: Operation, cause: str = "") -> None:
        """Give back the earlier terms, positions, baskets, statuses and names, and offset the payments.

        `cause` is what the margin corrections will name.
        """
        counts = {
            "series_restored": self._restore_terms(op),
            "payments_offset": self._offset_payments(op),
            "positions_reopened": self._reopen_positions(op),
        }
        self._restore_ex_price(op)
        op.append([Revocation(adjustment=self.action.adjustment)])
        op.record("undid the adjustment for", self.action, after={name: n for name, n in counts.items() if n})
        for basket in Basket.objects.filter(self.written).order_by("pk"):
            before = basket_before(basket)
            weights, cash = (before.weights, before.cash) if before else ({}, Decimal())
            set_basket(op, basket.product, weights, cash, self.ex_date, self.action.reference)
        for row in self.statuses:
            before_it = row.product.statuses.filter(pk__lt=row.pk, effective_date__lte=self.ex_date).latest("pk")
            restore_status(op, before_it, "restored the status of")
            if row.status == Status.RUN_OFF:
                lift_suspensions(op, row.product, self.ex_date)
        shares = affected_underlyings(self.action)  # before products move back from an acquirer
        for product in FormerProduct.objects.filter(self.written):
            if product.product_id in self.action.adjustment.listed_anew:
                put_code_aside(op, product)
            restore_identity(op, product)
        for share in FormerShare.objects.filter(self.written):
            restore_identity(op, share)
        for affected in shares:
            ShareProgress.objects.filter(underlying=affected).update(adjusted_date=latest_ex_date(affected))
        recalculate_variation_margin(shares, self.last_cum_date, cause or self.action.reference)

    def withdraw(self, op: Operation, contracts: QuerySet[Contract], plan: Plan | None = None) -> None:
        """Withdraw these `listings`, delete the orders placed since, and end the successors.

        What was never held was never listed. What was held stays listed for those days.
        """
        positions = Position.objects.filter(contract__in=contracts).standing()
        ended = self.ended_run_offs(plan)
        ever_held = positions.filter(contract__in=positions.exclude(long=0, short=0).values("contract"))
        last_days = dict(ever_held.values_list("contract").annotate(Max("business_date")))
        withdrawals, last_of_product = [], dict[int, date]()
        for terms in SeriesVersion.objects.filter(contract__in=contracts, next=None).select_related("contract"):
            contract, day = terms.contract, last_days.get(terms.contract_id)
            if day and not contract.call_put:  # a future still gets that day's margin
                day = self.calendar.after(day)
            if day:
                last_of_product[contract.product_id] = max(day, last_of_product.get(contract.product_id, day))
            kept = {name: getattr(terms, name) for name in TERMS}
            end = {"effective_date": day or contract.listed_date, "cause": self.action.reference, "is_withdrawn": True}
            withdrawals.append(SeriesVersion(contract=contract, previous_id=terms.pk, **kept, **end))
        # Orders placed since were meant for other terms. A correction's run deletes those of its own products.
        then = self.action.adjustment.products.values()
        only_paid = [each["id"] for each in then if each["outcome"] == Outcome.COMPENSATED]
        changed = Product.objects.filter(contracts__versions__in=self.versions).exclude(pk__in=only_paid)
        stale = Order.objects.filter(Q(contract__product__in=changed) | Q(contract__in=contracts))
        orders = stale.exclude(contract__product__in=plan.changed_products if plan else [])
        deleted = append_deletions(op, orders, self.today, self.action.reference)
        op.append(withdrawals)
        counts = {"series_withdrawn": len(withdrawals), "orders_deleted": deleted}
        if any(counts.values()):
            op.record("withdrew what followed from", self.action, after={name: n for name, n in counts.items() if n})
        for product in ended:
            successor = Product.objects.filter(predecessor=product).first()
            successors.withdraw_successor(op, product, last_of_product.get(successor.pk) if successor else None)

    def _restore_terms(self, op: Operation) -> int:
        """Copied from the earlier row. Dividing by R would not find the way back through the rounding."""
        contracts = self.versions.values("contract")
        latest = dict(SeriesVersion.objects.filter(contract__in=contracts, next=None).values_list("contract", "pk"))
        old_terms = (f"previous__{name}" for name in TERMS)
        earlier = self.versions.values_list("contract", "previous", "previous__restores", *old_terms)
        rows = [(contract, latest[contract], original or pk, *terms) for contract, pk, original, *terms in earlier]
        names = ("contract_id", "previous_id", "restores_id", *TERMS)
        op.append_values(SeriesVersion, names, rows, effective_date=self.ex_date, cause=self.action.reference)
        return len(rows)

    def _offset_payments(self, op: Operation) -> int:
        paid = self.payments.values_list("pk", "amount", "quantity", "currency", *PAYMENT)
        due_on = cache(partial(self.calendar.value_date, day=self.today))
        rows = [(pk, -amount, -quantity, due_on(currency), *rest) for pk, amount, quantity, currency, *rest in paid]
        op.append_values(CashEntry, ("offsets_id", "amount", "quantity", "value_date", *PAYMENT), rows)
        return len(rows)

    def _reopen_positions(self, op: Operation) -> int:
        """A takeover closed every position in its contracts."""
        held = Position.objects.open_on(self.last_cum_date).filter(contract__in=self.closings.values("contract"))
        names = ("account_id", "contract_id", "long", "short")
        rows = list(held.order_by("contract", "account").values_list(*names))
        op.append_values(Position, names, rows, business_date=self.ex_date, source=Position.Source.REVERSAL)
        return len(rows)

    def _restore_ex_price(self, op: Operation) -> None:
        """The next close is expected where it was before: at an earlier action's ex price, or at the cum close."""
        if own := ExPrice.objects.filter(self.written).first():
            earlier = own.underlying.ex_prices.filter(ex_date=self.ex_date, pk__lt=own.pk).order_by("pk").last()
            price = earlier.price if earlier else self.action.adjustment.price
            if price:
                op.append([ExPrice(underlying=own.underlying, ex_date=self.ex_date, price=price)])


def _ever_held() -> Exists:
    return Exists(Position.objects.filter(contract=OuterRef("pk")).standing().exclude(long=0, short=0))


def _name(terms: SeriesVersion) -> tuple[int, date, str]:
    """Its key, whatever the product's code is."""
    return terms.contract.product_id, terms.key.expiry, terms.key.terms


def latest_ex_date(share: Underlying) -> date | None:
    """Of the standing runs that rest on the share's book: its own, and those that paid its baskets a dividend."""
    tracking = Product.objects.filter(underlying=share, type=ProductType.TRACKING_FUTURE)
    written = SeriesVersion.objects.filter(contract__product__in=tracking).values("operation")
    related = Adjustment.objects.filter(Q(action__underlying=share) | Q(operation__in=written), revocation=None)
    actions = (each.action for each in related.select_related("action__underlying"))
    resting = (each for each in actions if each.underlying == share or each.parsed_terms().has_regular_dividend)
    return max((each.dates.ex for each in resting), default=None)


def recalculate_variation_margin(shares: list[Underlying], after: date, cause: str = "") -> None:
    """Have the end of day work out the margin after that day again, and book the difference."""
    ids = [share.pk for share in shares]
    reopen_margin(ids, after, cause)
    announce_inputs(ids)
