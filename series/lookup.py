"""From a series key and a date to the contract that it means."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from itertools import repeat
from operator import itemgetter
from typing import NamedTuple

from django.db.models import QuerySet, prefetch_related_objects

from backoffice.database.batches import as_records, grouped
from backoffice.errors import Refusal, some_of
from backoffice.message import Message, either
from series.calendar import third_friday
from series.days import standard_expiry
from series.identities import products_named, unknown_product
from series.keys import SeriesKey, written_strike
from series.models import Contract, Product, SeriesVersion
from series.shares import ShareDay
from series.ways_out import to_cause

Stem = tuple[str, date, str, Decimal | None]


class Listed(NamedTuple):
    """A contract and the parts of its key. A file can name too many to build a model of each."""

    contract_id: int
    product_id: int
    expiry: date
    call_put: str
    strike: Decimal | None
    version: int
    lepo: bool
    flexible: bool
    effective_date: date

    @classmethod
    def of(cls, terms: SeriesVersion) -> "Listed":
        contract = terms.contract
        of_contract = contract.pk, contract.product_id, contract.expiry_date, contract.call_put
        flags = contract.is_lepo, contract.is_flexible
        return cls(*of_contract, terms.strike, terms.version, *flags, terms.effective_date)

    def key(self, code: str, strike_decimals: int) -> SeriesKey:
        strike = written_strike(self.strike, strike_decimals, self.flexible) if self.strike else None
        return SeriesKey(code, self.expiry, self.call_put, strike, self.version, self.lepo, self.flexible)


class SeriesRef(NamedTuple):
    """A key as a file gives it. What it leaves out matches anything, as long as one contract remains."""

    product: str
    expiry: date
    call_put: str = ""
    strike: Decimal | None = None
    version: int | None = None
    lepo: bool | None = None
    flexible: bool | None = None
    contract_id: int | None = None
    twin: int | None = None  # which of the contracts with this key, counted from 1 in order of listing
    is_month: bool = False  # the file gave only a month, so `expiry` is the standard one

    @classmethod
    def to(cls, contract: Contract, day: date) -> "SeriesRef":
        key = contract.terms_on(day).key
        return cls(key.product, key.expiry, key.call_put, key.strike, key.version, key.lepo, key.flexible, contract.pk)

    def __str__(self) -> str:
        return str(self.key) if self.version is not None else str(self.key).replace(" v0", "")

    @property
    def key(self) -> SeriesKey:
        flags = bool(self.lepo), bool(self.flexible)
        return SeriesKey(self.product, self.expiry, self.call_put, self.strike, self.version or 0, *flags)

    @property
    def stem(self) -> Stem:
        return self[:4]

    def matches(self, listed: Listed) -> bool:
        return (
            self.version in (None, listed.version)
            and self.lepo in (None, listed.lepo)
            and self.flexible in (None, listed.flexible)
        )


def listed_columns(terms: str = "") -> tuple[str, ...]:
    """A series version's columns in the order of `Listed`. `terms` is a path to another strike and version."""
    of_contract = ("contract", "contract__product", "contract__expiry_date", "contract__call_put")
    flags = ("contract__is_lepo", "contract__is_flexible")
    return *of_contract, f"{terms}strike", f"{terms}version", *flags, "effective_date"


def _listed(versions: QuerySet[SeriesVersion], terms: str = "") -> list[Listed]:
    return as_records(Listed, versions.values_list(*listed_columns(terms)))


def with_products(versions: QuerySet[SeriesVersion], products: Iterable[Product], *related: str) -> list[SeriesVersion]:
    """The versions with their contracts, which share these products in place of a copy each."""
    by_id = {product.pk: product for product in products}
    prefetch_related_objects(list(by_id.values()), "formers")
    found = list(versions.select_related(None).prefetch_related(None).select_related("contract", *related))
    relation = Contract._meta.get_field("product")
    for contract in (terms.contract for terms in found):
        relation.set_cached_value(contract, by_id[contract.product_id])
    return found


class SeriesIndex:
    """Some products' contracts on one day. Building it locks their shares and refuses blocked ones."""

    def __init__(self, codes: Iterable[str], day: date, allows_blocked: bool = False) -> None:
        self.day = day
        self.products = products_named(codes, day)
        self.share_day = ShareDay((product.underlying_id for product in self.products.values()), day, allows_blocked)
        self._products = {product.pk: product for product in self.products.values()}
        self._live = SeriesVersion.objects.live_on(day).filter(contract__product__in=self._products)
        self._rows = list(self._live.values_list(*listed_columns()))
        self._found: set[int] = set()
        self._expiries: dict[tuple[str, date], date] = {}

    def __str__(self) -> str:
        return some_of(sorted(self.products))

    @cached_property
    def listed(self) -> dict[int, Listed]:
        """By rising id. This makes no query."""
        return {each.contract_id: each for each in sorted(as_records(Listed, self._rows), key=itemgetter(0))}

    @cached_property
    def terms(self) -> dict[int, SeriesVersion]:
        """Each contract's terms, with their trading state."""
        return self.terms_where()

    def terms_where(self, **filters: object) -> dict[int, SeriesVersion]:
        found = self._live.filter(**filters).with_trading_state(self.day).order_by("contract")
        return {terms.contract_id: terms for terms in with_products(found, self._products.values())}

    @cached_property
    def _by_stem(self) -> dict[Stem, list[Listed]]:
        return self._stems(self.listed.values())

    def key_of(self, listed: Listed) -> SeriesKey:
        product = self._products[listed.product_id]
        return listed.key(product.code, product.strike_decimals)

    def product(self, code: str) -> Product:
        if code not in self.products:
            raise unknown_product(code, self.day)
        return self.products[code]

    def dated(self, ref: SeriesRef) -> SeriesRef:
        """The key with an expiry day in place of a bare month. The standard day depends on the share."""
        if not ref.is_month:
            return ref
        month = ref.product, ref.expiry
        if month not in self._expiries:
            self._expiries[month] = self._expiry_in(self.product(ref.product), ref.expiry)
        return ref._replace(expiry=self._expiries[month], is_month=False)

    def _expiry_in(self, product: Product, month: date) -> date:
        """A month that was listed under another calendar keeps its day, or a file would list it a second time."""
        share = self.share_day.shares[product.underlying_id]
        standard = standard_expiry(product, share, self.share_day.calendar_of(share.pk), month)
        days = standard, *(third_friday(month) - timedelta(early) for early in range(3))
        return next((day for day in days if (product.pk, day) in self._listed_expiries), standard)

    @cached_property
    def _listed_expiries(self) -> set[tuple[int, date]]:
        return {(each.product_id, each.expiry) for each in self.listed.values() if not each.flexible}

    def candidates(self, ref: SeriesRef) -> list[Listed]:
        ref = self.dated(ref)
        found = list(filter(ref.matches, self._by_stem.get(ref.stem, ())))
        if not found:
            ref.key.check_shape(self.product(ref.product).is_option)
        return found

    def locate(self, ref: SeriesRef) -> Listed:
        found = self.candidates(ref)
        if len(found) == 1 and ref.contract_id is None and ref.twin is None:
            return found[0]
        if not found:
            raise Refusal(self._why_missing(ref))
        chosen = [
            listed
            for twin, listed in enumerate(found, start=1)
            if ref.contract_id in (None, listed.contract_id) and ref.twin in (None, twin)
        ]
        if len(chosen) == 1:
            return chosen[0]
        names = either(Message("{key} (contract {id})", key=self.key_of(each), id=each.contract_id) for each in found)
        if chosen:
            raise Refusal(
                "{key} could be {names}. Give the version, the flags or the contract column.", key=ref, names=names
            )
        number = ref.twin if ref.contract_id is None else ref.contract_id
        wanted = Message("twin {number}" if ref.contract_id is None else "contract {number}", number=number)
        raise Refusal("{key} is not {wanted} on {day}, but {names}.", key=ref, wanted=wanted, day=self.day, names=names)

    def quick_look(self, refs: Sequence[SeriesRef]) -> list[int | None]:
        """The contract of each key that plainly names one, as nearly all do. The others are left to `locate`."""
        return list(map(self._plain_keys(refs[0]).get, refs)) if refs else []

    def _plain_keys(self, like: SeriesRef) -> dict[tuple[object, ...], int]:
        """Each contract by its key, with the parts that `like` has. A key that would fit two is left out."""
        if not self.listed:
            return {}
        ids, products, *columns = list(zip(*self.listed.values(), strict=True))[:8]
        codes = {pk: product.code for pk, product in self._products.items()}
        rest = [repeat(None) if part is None else column for part, column in zip(like[4:7], columns[3:], strict=True)]
        unsaid = repeat(None), repeat(None), repeat(False)
        keys = list(zip(map(codes.__getitem__, products), *columns[:3], *rest, *unsaid, strict=False))
        plain = dict(zip(keys, ids, strict=True))
        if len(plain) < len(keys):
            return {key: plain[key] for key, count in Counter(keys).items() if count == 1}
        return plain

    def find(self, ref: SeriesRef) -> SeriesVersion:
        return self.terms[self.locate(ref).contract_id]

    def find_once(self, ref: SeriesRef) -> SeriesVersion:
        """Like `find`, for files that may name a contract only once."""
        listed = self.locate(ref)
        if listed.contract_id in self._found:
            raise self.twice(listed)
        self._found.add(listed.contract_id)
        return self.terms[listed.contract_id]

    def twice(self, listed: Listed, within: str = "") -> Refusal:
        if within:
            return Refusal("{key} is in the file twice for {account}.", key=self.key_of(listed), account=within)
        return Refusal("{key} is in the file twice.", key=self.key_of(listed))

    @property
    def has_renamed(self) -> bool:
        return bool(self._former)

    def renamed_from(self, ref: SeriesRef) -> list[Listed]:
        """The contracts that had this key before an adjustment, as they are now."""
        return [self.listed[old.contract_id] for old in self._former.get(self.dated(ref).stem, ()) if ref.matches(old)]

    def explain_renaming(self, ref: SeriesRef, now: Listed) -> str:
        strike = self.key_of(now).strike
        assert strike is not None, "only options are renamed"
        about = {"key": ref, "strike": f"{strike:f}", "version": now.version, "day": now.effective_date}
        undone = SeriesVersion.objects.filter(contract=now.contract_id, restores__isnull=False)
        with_strike = undone.filter(previous__strike=ref.strike).select_related("previous").order_by("-pk")
        if undoing := next(
            (each for each in with_strike if each.previous and ref.version in (None, each.previous.version)), None
        ):
            return Message(
                "{key} became {strike} v{version} on {day}, because {action} was corrected or reversed. "
                "The file needs the new key.",
                action=undoing.cause,
                way_out=to_cause(undoing.cause),
                **about,
            )
        return Message("{key} became {strike} v{version} on {day}. Is the file from an earlier day?", **about)

    @cached_property
    def _former(self) -> dict[Stem, list[Listed]]:
        later = SeriesVersion.objects.filter(contract__product__in=self._products, previous__isnull=False)
        later = later.filter(contract__expiry_date__gte=self.day, effective_date__lte=self.day)
        renamed = []
        for old in _listed(later.order_by("pk"), "previous__"):
            now = self.listed.get(old.contract_id)
            if now and (old.version, old.strike) != (now.version, now.strike):
                renamed.append(old)
        return self._stems(renamed)

    def _stems(self, contracts: Iterable[Listed]) -> dict[Stem, list[Listed]]:
        codes = {pk: product.code for pk, product in self._products.items()}
        return grouped(((codes[each.product_id], each.expiry, each.call_put, each.strike), each) for each in contracts)

    def _why_missing(self, ref: SeriesRef) -> str:
        day = self.day
        if ref.expiry < day:
            return Message("{key} had expired by {day}. Is the date right?", key=ref, day=day)
        if renamed := self.renamed_from(ref):
            return self.explain_renaming(ref, renamed[0])
        return Message(
            "{key} is not listed on {day}. Check the key and the date, or list the series first.", key=ref, day=day
        )
