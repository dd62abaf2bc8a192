"""The futures positions that were carried into a day, and how their prices have moved since."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.db.models import Prefetch, Q

from backoffice.database.batches import as_records, grouped
from backoffice.database.lookups import written_out
from backoffice.errors import Waiting, some_of
from backoffice.message import Message
from backoffice.ways_out import to_form
from positions.models import Position
from series.days import calendar_for
from series.doubts import wait_for_confirmation
from series.keys import ProductType
from series.markets import is_market_holiday
from series.models import Contract, Doubt, FormerProduct, Product, SeriesVersion
from series.products import Status
from series.settlement_prices import prices_on
from series.ways_out import to_book_change

GROUP = 200  # shares that are read together, so that memory stays flat and locks are brief


class Held(NamedTuple):
    product_id: int
    contract_id: int
    expiry: date
    account_id: int
    long: int
    short: int


class Move(NamedTuple):
    previous: Decimal
    price: Decimal
    size: Decimal


class Carried:
    """It takes the same few queries for any number of shares. `previous_days` has the last margined day of each."""

    def __init__(self, previous_days: Mapping[int, date], day: date) -> None:
        found = Product.objects.of_shares(previous_days, day).exclude(type=ProductType.OPTION).with_status(day)
        formers = Prefetch("formers", FormerProduct.objects.standing(), to_attr="_formers")
        self.futures = grouped((each.on(day).underlying_id, each) for each in found.prefetch_related(formers))
        self._groups: dict[int, dict[date, list[Product]]] = {}
        for share_id, previous_day in previous_days.items():
            # A product that a takeover ended overnight has been paid at fair value.
            live = [each for each in self.futures[share_id] if each.status in (Status.ACTIVE, Status.RUN_OFF)]
            self._groups[share_id] = _by_previous_day(live, previous_day, day)
        groups = (group for of_share in self._groups.values() for group in of_share.items())
        products = grouped((since, product.pk) for since, some in groups for product in some)
        self._nights = {since: _Night(ids, since, day) for since, ids in products.items()}

    def waits_for(self, share_id: int) -> str | None:
        """What the share's margin lacks."""
        try:
            for since, products in self._groups[share_id].items():
                self._nights[since].check(products)
        except Waiting as waiting:
            return str(waiting)
        return None

    def positions(self, share_id: int) -> list[tuple[Held, Move]]:
        """In order of contract and account. It raises `Waiting` if a price is missing, or a figure is in doubt."""
        found = []
        for since, products in self._groups[share_id].items():
            night = self._nights[since]
            moves = {pk: night.move(pk) for pk in night.check(products)}
            held = (each for product in products for each in night.held[product.pk])
            found += [(each, moves[each.contract_id]) for each in sorted(held, key=lambda each: each.contract_id)]
        return found


class _Night:
    """Some products' positions at the close of `previous_day`, and their prices then and on `day`."""

    def __init__(self, product_ids: Collection[int], previous_day: date, day: date) -> None:
        self.previous_day, self.day = previous_day, day
        unexpired = Q(contract__product__in=product_ids, contract__expiry_date__gt=previous_day)
        rows = Position.objects.open_on(previous_day).filter(unexpired).order_by("contract", "account")
        values = rows.values_list("contract__product", "contract", "contract__expiry_date", "account", "long", "short")
        held = [each for each in as_records(Held, values) if each.long != each.short]
        self.held = grouped((each.product_id, each) for each in held)
        # An expiry can fall on a day that the book skipped. It settles at that day's price.
        self._last_days = {each.contract_id: min(day, each.expiry) for each in held}
        self._ids = written_out(self._last_days)
        days = {previous_day, *self._last_days.values()} if held else set()
        self._prices = {each: prices_on(each, contract__in=self._ids) for each in days}
        doubted_prices = Q(figure=Doubt.Figure.SETTLEMENT, business_date__in=days)
        doubted_positions = Q(figure=Doubt.Figure.POSITION, business_date__lte=previous_day)
        doubts = Doubt.objects.open().filter(doubted_prices | doubted_positions, contract__in=self._ids)
        self._doubts = list(doubts.order_by("pk"))

    def check(self, products: list[Product]) -> list[int]:
        """The contracts of these products in which anything was carried, if their margin need not wait."""
        last_days = {
            each.contract_id: self._last_days[each.contract_id] for one in products for each in self.held[one.pk]
        }
        if unpriced := [pk for pk, last_day in last_days.items() if self._unpriced(pk, last_day)]:
            lacking = (self._unpriced_contracts[pk] for pk in sorted(unpriced))
            contracts = (each for each in lacking if not self._stands_still(each))
            if missing := [(each, day) for each in contracts for day in self._unpriced(each.pk, last_days[each.pk])]:
                raise Waiting(_why_margin_waits(self.day, missing))
        days = {self.previous_day, *last_days.values()}
        doubts = (each for each in self._doubts if each.contract_id in last_days)
        wait_for_confirmation(
            each for each in doubts if each.figure == Doubt.Figure.POSITION or each.business_date in days
        )
        return list(last_days)

    def _unpriced(self, pk: int, last_day: date) -> list[date]:
        return [day for day in (self.previous_day, last_day) if pk not in self._prices[day]]

    @cached_property
    def _unpriced_contracts(self) -> dict[int, Contract]:
        """Those of all shares at once, since a missing file leaves every share without prices."""
        return _contracts([pk for pk, last_day in self._last_days.items() if self._unpriced(pk, last_day)])

    def _stands_still(self, contract: Contract) -> bool:
        return contract.pk in self._prices[self.previous_day] and _expired_on_a_holiday(contract, self.day)

    def move(self, pk: int) -> Move:
        """For a contract that `check` has passed."""
        previous, price = self._prices[self.previous_day][pk], self._prices[self._last_days[pk]].get(pk)
        size, adjusted = self._terms[pk]
        if price is None:  # it stands still
            return Move(previous, previous, size)
        return Move(previous if adjusted is None else adjusted, price, size)

    @cached_property
    def _terms(self) -> dict[int, tuple[Decimal, Decimal | None]]:
        """Each contract's size, and its previous price if an overnight adjustment restated that."""
        versions = SeriesVersion.objects.filter(contract__in=self._ids, effective_date__lte=self.day).order_by("pk")
        rows = list(versions.values_list("contract", "contract_size", "effective_date"))
        terms: dict[int, tuple[Decimal, Decimal | None]] = {pk: (size, None) for pk, size, _ in rows}
        changed = {pk for pk, _, effective in rows if effective > self.previous_day}
        for pk, contract in _contracts(changed | (self._last_days.keys() - terms.keys())).items():
            terms[pk] = (
                contract.terms_on(self.day).contract_size,
                _adjusted_price(contract, self.previous_day, self.day),
            )
        return terms


def _contracts(ids: Collection[int]) -> dict[int, Contract]:
    contracts = Contract.objects.select_related("product").prefetch_related("versions", "product__formers")
    return contracts.order_by("pk").in_bulk(ids)


def _by_previous_day(futures: list[Product], previous_day: date, day: date) -> dict[date, list[Product]]:
    """The products by the day of their last margin. After a share exchange, the old share's calendar tells it."""
    groups = defaultdict(list)
    for product in futures:
        now = product.on(day).underlying_id
        overnight = [old for old in product.all_formers() if previous_day < old.until_date <= day]
        moves = [old for old in overnight if old.underlying_id != now]
        groups[_last_cum_day(moves[0]) if moves else previous_day].append(product)
    return groups


def _last_cum_day(move: FormerProduct) -> date:
    return calendar_for(move.underlying).without(move.underlying.progress.bridged).before(move.until_date)


def _expired_on_a_holiday(contract: Contract, day: date) -> bool:
    """Then its last price was that of the day before. After any other closure, the exchange may name a later day."""
    expiry = contract.expiry_date
    return expiry < day and is_market_holiday(contract.product.on(expiry).underlying.home_market, expiry)


def _why_margin_waits(day: date, missing: list[tuple[Contract, date]]) -> str:
    for contract, unpriced in missing:
        if unpriced == contract.expiry_date and not calendar_for(contract.product.underlying).is_open(unpriced):
            about = {"day": day, "key": contract, "way_out": to_book_change("expiry", contract=contract.pk)}
            return Message(
                "The margin for {day} waits, because {key} expires on a closed day. Move its expiry.", **about
            )
    keys = some_of([Message("{key} for {day}", key=contract.terms_on(each), day=each) for contract, each in missing])
    first_day = min(each for _, each in missing)
    upload = to_form("corpactions_upload_add", "corpactions.add_upload", kind="prices", day=first_day)
    return Message("The margin for {day} waits for the settlement price of {keys}.", day=day, keys=keys, way_out=upload)


def _adjusted_price(contract: Contract, previous_day: date, day: date) -> Decimal | None:
    """The previous price as an overnight adjustment restated it."""
    overnight = [terms for terms in contract.standing_versions() if previous_day < terms.effective_date <= day]
    prices = [terms.adjusted_price for terms in overnight if terms.adjusted_price is not None]
    return prices[-1] if prices else None
