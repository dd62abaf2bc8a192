"""From a series key and a date to the contract that it means."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Self

from backoffice.errors import Refusal, some_of
from series.identities import products_named, unknown_product
from series.keys import SeriesKey
from series.models import Contract, Product, SeriesVersion
from series.shares import ShareDay

Stem = tuple[str, date, str, Decimal | None]


@dataclass(frozen=True)
class SeriesRef:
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
    def to(cls, contract: Contract, day: date) -> Self:
        key = contract.terms_on(day).key
        return cls(key.product, key.expiry, key.call_put, key.strike, key.version, key.lepo, key.flexible, contract.pk)

    def __str__(self) -> str:
        return str(self.key) if self.version is not None else str(self.key).replace(" v0", "")

    @property
    def key(self) -> SeriesKey:
        flags = bool(self.lepo), bool(self.flexible)
        return SeriesKey(self.product, self.expiry, self.call_put, self.strike, self.version or 0, *flags)

    def matches(self, terms: SeriesVersion) -> bool:
        contract = terms.contract
        return (
            self.version in (None, terms.version)
            and self.lepo in (None, contract.is_lepo)
            and self.flexible in (None, contract.is_flexible)
        )


def stem(key: SeriesKey | SeriesRef) -> Stem:
    return key.product, key.expiry, key.call_put, key.strike


class SeriesIndex:
    """Some products' contracts on one day. Building it locks their shares and refuses held ones."""

    def __init__(self, codes: Iterable[str], day: date) -> None:
        self.day = day
        self.products = products_named(codes, day)
        self.share_day = ShareDay((product.underlying_id for product in self.products.values()), day)
        live = SeriesVersion.objects.live_on(day).filter(contract__product__in=self.products.values())
        self.terms = {terms.contract_id: terms for terms in live.with_trading_state(day).order_by("contract")}
        self._found: set[tuple[int, object]] = set()
        self._by_stem: dict[Stem, list[SeriesVersion]] = defaultdict(list)
        as_they_were = {product.pk: product for product in self.products.values()}
        for terms in self.terms.values():
            terms.contract.product = as_they_were[terms.contract.product_id]
            self._by_stem[stem(terms.key)].append(terms)

    def __str__(self) -> str:
        return some_of(sorted(self.products))

    def product(self, code: str) -> Product:
        if code not in self.products:
            raise unknown_product(code, self.day)
        return self.products[code]

    def dated(self, ref: SeriesRef) -> SeriesRef:
        """A month's standard expiry depends on the share."""
        if not ref.is_month:
            return ref
        share = self.share_day.shares[self.product(ref.product).underlying_id]
        expiry = self.share_day.calendar_of(share.pk).standard_expiry(ref.expiry, italian=share.isin.startswith("IT"))
        return replace(ref, expiry=expiry, is_month=False)

    def candidates(self, ref: SeriesRef) -> list[SeriesVersion]:
        ref = self.dated(ref)
        ref.key.check_shape(self.product(ref.product).is_option)
        return [terms for terms in self._by_stem.get(stem(ref), []) if ref.matches(terms)]

    def find(self, ref: SeriesRef) -> SeriesVersion:
        found = self.candidates(ref)
        if not found:
            raise Refusal(self._why_missing(ref))
        chosen = [
            terms
            for twin, terms in enumerate(found, start=1)
            if ref.contract_id in (None, terms.contract_id) and ref.twin in (None, twin)
        ]
        if len(chosen) == 1:
            return chosen[0]
        names = " or ".join(f"{terms.key} (contract {terms.contract_id})" for terms in found)
        if chosen:
            raise Refusal(f"{ref} could be {names}. Give the version, the flags or the contract column.")
        wanted = f"twin {ref.twin}" if ref.contract_id is None else f"contract {ref.contract_id}"
        raise Refusal(f"{ref} is not {wanted} on {self.day}, but {names}.")

    def find_once(self, ref: SeriesRef, within: object = None) -> SeriesVersion:
        """Like `find`, for files that may name a contract only once, or once for each `within`."""
        terms = self.find(ref)
        if (terms.contract_id, within) in self._found:
            raise Refusal(f"{terms.key} is in the file twice{f' for {within}' if within else ''}.")
        self._found.add((terms.contract_id, within))
        return terms

    def renamed_from(self, ref: SeriesRef) -> list[SeriesVersion]:
        """The current terms of contracts that had this key before an adjustment."""
        return [self.terms[old.contract_id] for old in self._former.get(stem(self.dated(ref)), []) if ref.matches(old)]

    def explain_renaming(self, ref: SeriesRef, now: SeriesVersion) -> str:
        assert now.strike is not None, "only options are renamed"
        return f"{ref} became {now.key.strike} v{now.version} on {now.effective_date}. Is the file from an earlier day?"

    @cached_property
    def _former(self) -> dict[Stem, list[SeriesVersion]]:
        former: dict[Stem, list[SeriesVersion]] = defaultdict(list)
        replaced = SeriesVersion.objects.filter(
            contract__product__in=self.products.values(),
            contract__expiry_date__gte=self.day,
            next__effective_date__lte=self.day,
        )
        for old in replaced.with_keys_of(self.day):
            now = self.terms.get(old.contract_id)
            if now and (old.version, old.strike) != (now.version, now.strike):
                former[stem(old.key)].append(old)
        return former

    def _why_missing(self, ref: SeriesRef) -> str:
        if ref.expiry < self.day:
            return f"{ref} had expired by {self.day}. Is the date right?"
        if renamed := self.renamed_from(ref):
            return self.explain_renaming(ref, renamed[0])
        return f"{ref} is not listed on {self.day}. Check the key and the date, or list the series first."
