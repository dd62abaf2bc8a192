"""What a series key of one day is called on another."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import StrEnum

from django.db.models import Q

from backoffice.errors import Refusal
from backoffice.models import known
from backoffice.values import parse_date, quoted
from corpactions.api.names import Names
from series.identities import products_named
from series.keys import PRODUCT_CODE, SeriesKey
from series.models import Hold, Product, ProductStatus, SeriesVersion

KEY = re.compile(
    rf"({PRODUCT_CODE}) ([0-9-]{{10}})(?: ([CP]) ([0-9]{{1,11}}(?:\.[0-9]{{1,4}})?) V([0-9]{{1,4}}))?( LEPO)?( FLEX)?"
)


class Outcome(StrEnum):
    UNCHANGED = "unchanged"
    CHANGED = "changed"
    EXPIRED = "expired"
    RETIRED = "retired"
    WITHDRAWN = "withdrawn"
    NOT_YET_LISTED = "not_yet_listed"
    AMBIGUOUS = "ambiguous"
    UNKNOWN = "unknown"
    INVALID = "invalid"


@dataclass(frozen=True)
class Answer:
    key: str
    outcome: Outcome
    detail: str
    contract: int | None = None
    new_key: SeriesKey | None = None
    contract_size: Decimal | None = None
    held: bool = False
    candidates: Sequence["Answer"] = field(default=())


def parse_key(text: str) -> SeriesKey:
    if not (match := KEY.fullmatch(" ".join(text.upper().split()))):
        raise Refusal(f"{quoted(text)} is not a series key, such as HOT 2015-06-19 C 64.00 v0 or HOTF 2015-06-19.")
    code, expiry, call_put, strike, version, lepo, flexible = match.groups("")
    figures = Decimal(strike) if strike else None, int(version or 0)
    return SeriesKey(code, parse_date(expiry), call_put, *figures, bool(lepo), bool(flexible))


def translate(texts: Sequence[str], from_date: date, to_date: date) -> list[Answer]:
    """One answer for each text, in order. The dates may go backwards."""
    keys, invalid = {}, {}
    for text in texts:
        try:
            keys[text] = parse_key(text)
        except Refusal as refusal:
            invalid[text] = Answer(text, Outcome.INVALID, str(refusal))
    translator = _Translator(list(keys.values()), from_date, to_date)
    return [invalid.get(text) or translator.answer(text, keys[text]) for text in texts]


class _Translator:
    def __init__(self, keys: Sequence[SeriesKey], from_date: date, to_date: date) -> None:
        self.from_date, self.to_date = from_date, to_date
        self.products = products_named((key.product for key in keys), from_date)
        ids = [product.pk for product in self.products.values()]
        self._bearers = self._find_bearers(keys)
        found = {pk for contracts in self._bearers.values() for pk in contracts}
        self.names = Names([SeriesVersion(contract_id=pk) for pk in found])
        retired = ProductStatus.objects.as_of(to_date).filter(product__in=ids, status=ProductStatus.Status.RETIRED)
        self.retired = dict(retired.values_list("product", "effective_date"))
        holding = Hold.objects.filter(from_date__lte=max(from_date, to_date)).values("underlying")
        self.held = set(Product.objects.filter(pk__in=ids, underlying__in=holding).values_list("pk", flat=True))

    def _find_bearers(self, keys: Sequence[SeriesKey]) -> dict[SeriesKey, set[int]]:
        """The contracts that have had each key at any time."""
        wanted, codes = set(keys), {product.pk: code for code, product in self.products.items()}
        versions = SeriesVersion.objects.filter(
            known(),
            Q(strike=None) | Q(strike__in={key.strike for key in keys}),
            contract__product__in=codes,
            contract__expiry_date__in={key.expiry for key in keys},
        )
        columns = ("contract__expiry_date", "contract__call_put", "strike", "version")
        flags = ("contract__is_lepo", "contract__is_flexible")
        bearers = defaultdict(set)
        for contract, product, *terms in versions.values_list("contract", "contract__product", *columns, *flags):
            if (key := SeriesKey(codes[product], *terms)) in wanted:
                bearers[key].add(contract)
        return bearers

    def answer(self, text: str, key: SeriesKey) -> Answer:
        bearers = sorted(self._bearers.get(key, ()))
        found = [self._follow(text, pk) for pk in bearers if self._key_on(pk, self.from_date) == key]
        if len(found) > 1:
            detail = f"{len(found)} contracts had this key on {self.from_date}. Tell them apart by their ids."
            return Answer(text, Outcome.AMBIGUOUS, detail, held=found[0].held, candidates=found)
        return found[0] if found else Answer(text, Outcome.UNKNOWN, self._why_unknown(key, bearers))

    def _key_on(self, pk: int, day: date) -> SeriesKey | None:
        contract, version = self.names.contracts[pk], self.names.version_on(pk, day)
        return self.names.terms(version, day).key if contract.listed_date <= day <= contract.expiry_date else None

    def _follow(self, text: str, pk: int) -> Answer:
        contract, day = self.names.contracts[pk], self.to_date
        held = contract.product_id in self.held
        if day < contract.listed_date:
            return Answer(text, Outcome.NOT_YET_LISTED, f"It was listed on {contract.listed_date}.", pk, held=held)
        last_day = min(day, contract.expiry_date)
        terms, retired_date = (
            self.names.terms(self.names.version_on(pk, last_day), last_day),
            self.retired.get(contract.product_id),
        )
        if retired_date and retired_date <= last_day:
            outcome, detail = Outcome.RETIRED, f"Its product was retired on {retired_date}."
        elif last_day < day:
            outcome, detail = Outcome.EXPIRED, f"It expired on {last_day} as {terms.key}."
        else:
            before = self.names.terms(self.names.version_on(pk, self.from_date), self.from_date)
            is_same = (before.key, before.contract_size) == (terms.key, terms.contract_size)
            outcome, detail = Outcome.UNCHANGED if is_same else Outcome.CHANGED, f"On {day} it is {terms.key}."
        return Answer(text, outcome, detail, pk, terms.key, terms.contract_size, held)

    def _why_unknown(self, key: SeriesKey, bearers: Sequence[int]) -> str:
        day = self.from_date
        if key.product not in self.products:
            return f"No product had the code {key.product} on {day}."
        if key.expiry < day:
            return f"It had expired by {day}. Give an earlier from_date."
        for pk in bearers:
            if other := self._key_on(pk, day):
                return f"Contract {pk} has this key at another time. On {day} it was {other}."
        return f"No contract had this key on {day}."
