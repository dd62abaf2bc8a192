"""What an action does to each account's positions: as its run wrote it, or as a preview expects it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields, replace
from datetime import date
from decimal import Decimal

from django.db.models import Q

from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.values import AMOUNT, SIZE, join_pairs, padded
from corpactions.adjustment.account_effects import AccountEffects
from corpactions.adjustment.report import Report
from corpactions.models import Adjustment, CorporateAction
from corpactions.rules import Outcome
from positions.models import CashEntry, Position
from series.models import Basket, FormerProduct, Product, SeriesVersion


@dataclass(frozen=True)
class PositionChange:
    account: str
    contract_before: str | None  # None if an undoing brings the position back
    contract_after: str | None  # None if the position was closed
    long_before: int
    short_before: int
    long_after: int
    short_after: int
    size_before: Decimal | None
    size_after: Decimal | None
    basket_after: str | None
    cash: Decimal | None = None  # positive when the account receives it
    currency: str | None = None
    cash_kind: str | None = None
    value_date: date | None = None

    def cells(self) -> dict[str, object]:
        return asdict(self)

    def undone(self) -> "PositionChange":
        """The way back, without the cash."""
        contracts, sizes = (self.contract_after, self.contract_before), (self.size_after, self.size_before)
        quantities = self.long_after, self.short_after, self.long_before, self.short_before
        return PositionChange(self.account, *contracts, *quantities, *sizes, None)


COLUMNS = tuple(field.name for field in fields(PositionChange))


def position_changes(action: CorporateAction) -> list[PositionChange]:
    """One line for each position whose contract was restated, closed or renamed, by account."""
    if action.status in action.UNDONE:
        about = {"action": action, "status": Message(action.status)}
        raise Refusal("{action} was {status}, so its changes no longer stand. Its evidence pack lists them.", **about)
    if not action.has_run:
        raise Refusal("{action} has not been applied, so no position has changed.", action=action)
    return changes_of_run(action)


def changes_of_run(action: CorporateAction) -> list[PositionChange]:
    """The position changes of the action's run, whether or not they still stand."""
    (last_cum_date, ex_date), adjustment = action.dates, action.adjustment
    written, new_codes = {"operation": adjustment.operation}, action.parsed_terms().new_product_codes
    formers = FormerProduct.objects.filter(code__in=new_codes, **written)
    renamed = dict(formers.values_list("product", "code"))
    codes = adjustment.codes | renamed
    terms = _terms(adjustment, list(codes), list(renamed))
    baskets = {basket.product_id: join_pairs(basket.pairs_on(ex_date)) for basket in Basket.objects.filter(**written)}
    payments = {(entry.account_id, entry.contract_id): entry for entry in CashEntry.objects.filter(**written)}

    def line(position: Position) -> PositionChange:
        old, new = terms[position.contract_id]
        code, stays = codes[old.contract.product_id], new.fair_value is None
        change = PositionChange(
            account=position.account.code,
            contract_before=str(replace(old.key, product=code)),
            contract_after=str(replace(new.key, product=new_codes.get(code, code))) if stays else None,
            long_before=position.long,
            short_before=position.short,
            long_after=position.long if stays else 0,
            short_after=position.short if stays else 0,
            size_before=padded(old.contract_size, SIZE.places),
            size_after=padded(new.contract_size, SIZE.places) if stays else None,
            basket_after=baskets.get(old.contract.product_id),
        )
        paid = payments.get((position.account_id, position.contract_id))
        if paid is None:
            return change
        cash = padded(paid.amount, AMOUNT.places)
        return replace(change, cash=cash, currency=paid.currency, cash_kind=paid.kind, value_date=paid.value_date)

    order = {contract: index for index, contract in enumerate(terms)}
    held = Position.objects.open_on(last_cum_date).filter(contract__product__in=codes).select_related("account")
    touched = [position for position in held if position.contract_id in terms]
    return [line(each) for each in sorted(touched, key=lambda each: (each.account.code, order[each.contract_id]))]


def unchanged_positions(products: Iterable[Product], day: date, live_on: date | None = None) -> list[PositionChange]:
    """The positions of that day in these products, each as a line that changes nothing."""
    return [_unchanged(position, terms) for position, terms in _held(products, day, live_on or day)]


def expected_changes(action: CorporateAction, report: Report) -> list[PositionChange]:
    """The lines that the run would give for this preview, without their cash."""
    (last_cum_date, ex_date), new_codes = action.dates, action.parsed_terms().new_product_codes
    changes = AccountEffects(report, last_cum_date).changes
    deliverables = {line.product.pk: line.deliverable for line in report.products}
    renamed = Product.objects.filter(underlying=action.underlying_id, code__in=new_codes)
    lines = []
    for position, terms in _held({*renamed, *(each.product for each in changes.values())}, last_cum_date, ex_date):
        line, key, code = _unchanged(position, terms), terms.key, terms.key.product
        if change := changes.get(position.contract_id):
            old, key = change.new.before, change.new.key
            line = replace(line, contract_before=str(old.key), size_before=padded(old.contract_size, SIZE.places))
            size = padded(change.new.contract_size, SIZE.places)
            line = replace(line, size_after=size, basket_after=deliverables.get(change.product.pk))
        if change and change.new.outcome == Outcome.CLOSED:
            lines.append(replace(line, contract_after=None, long_after=0, short_after=0, size_after=None))
        elif change or code in new_codes:
            lines.append(replace(line, contract_after=str(replace(key, product=new_codes.get(code, code)))))
    return lines


def _held(products: Iterable[Product], day: date, live_on: date) -> list[tuple[Position, SeriesVersion]]:
    """Each position of `day` with its terms, by account, if the contract has not expired before `live_on`."""
    ours = Q(contract__product__in=list(products), contract__expiry_date__gte=live_on)
    positions = Position.objects.open_on(day).filter(ours)
    listed = SeriesVersion.objects.live_on(day).filter(ours, contract__in=positions.values("contract"))
    terms = {each.contract_id: (index, each) for index, each in enumerate(listed.in_listing_order())}
    held = [each for each in positions.select_related("account") if each.contract_id in terms]
    held.sort(key=lambda each: (each.account.code, terms[each.contract_id][0]))
    return [(each, terms[each.contract_id][1]) for each in held]


def _unchanged(position: Position, terms: SeriesVersion) -> PositionChange:
    key, sides, size = str(terms.key), (position.long, position.short), padded(terms.contract_size, SIZE.places)
    return PositionChange(position.account.code, key, key, *sides, *sides, size, size, None)


def _terms(
    adjustment: Adjustment, products: list[int], renamed: list[int]
) -> dict[int, tuple[SeriesVersion, SeriesVersion]]:
    """Before and after by contract, in listing order. A contract that was only renamed has the same row twice."""
    ex_date, own = adjustment.action.dates.ex, Q(operation=adjustment.operation)
    # A second action of the same day must not show here, so the time of the run counts as well as the date.
    known = SeriesVersion.objects.filter(
        own | Q(recorded_at__lte=adjustment.recorded_at),
        effective_date__lte=ex_date,
        contract__product__in=products,
        contract__expiry_date__gte=ex_date,
    )
    history = defaultdict(list)
    for version in known.with_keys_of(ex_date).in_listing_order():
        history[version.contract_id].append(version)
    found = {}
    for contract, versions in history.items():
        last = max(versions, key=lambda version: (version.effective_date, version.pk))
        previous = next((version for version in versions if version.pk == last.previous_id), None)
        if previous and last.operation == adjustment.operation:
            found[contract] = previous, last
        elif last.contract.product_id in renamed:
            found[contract] = last, last
    return found


def cash_by_account(changes: list[PositionChange]) -> list[tuple[str, str, Decimal]]:
    """The cash that each account receives, as its code, the currency and the sum."""
    sums: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for change in changes:
        if change.cash is not None and change.currency:
            sums[change.account, change.currency] += change.cash
    return [(account, currency, amount) for (account, currency), amount in sums.items()]
