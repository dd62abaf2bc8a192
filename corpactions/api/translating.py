"""What a series key of one day is called on another."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import partial
from typing import NamedTuple

from django.db.models import Q

from backoffice.errors import Refusal
from backoffice.values import parse_date, quoted
from corpactions.api.holds import told_holds
from corpactions.api.names import Names, VersionTerms
from series.identities import products_named
from series.keys import PRODUCT_CODE, SeriesKey
from series.models import FormerProduct, Product, ProductStatus, SeriesVersion

KEY = re.compile(
    rf"({PRODUCT_CODE}) ([0-9-]{{10}})(?: ([CP]) ([0-9]{{1,11}}(?:\.[0-9]{{1,4}})?) V([0-9]{{1,4}}))?( LEPO)?( FLEX)?"
)


class TranslationOutcome(StrEnum):
    UNCHANGED = "unchanged"
    CHANGED = "changed"
    CORRECTED = "corrected"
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
    outcome: TranslationOutcome
    detail: str
    contract: int | None = None
    new_key: SeriesKey | None = None
    contract_size: Decimal | None = None
    held: bool = False
    candidates: Sequence["Answer"] = ()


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
            invalid[text] = Answer(text, TranslationOutcome.INVALID, str(refusal))
    translator = _Translator(list(keys.values()), from_date, to_date)
    return [invalid.get(text) or translator.answer(text, keys[text]) for text in texts]


class _Bearer(NamedTuple):
    contract_id: int
    id: int
    effective_date: date


class _Translator:
    def __init__(self, keys: Sequence[SeriesKey], from_date: date, to_date: date) -> None:
        self.from_date, self.to_date = from_date, to_date
        codes = {key.product for key in keys}
        undone = FormerProduct.objects.filter(code__in=codes, revokes__isnull=False, until_date__lte=from_date)
        self.products = {former.code: former.product_id for former in undone if former.is_known}
        self.products |= {code: product.pk for code, product in products_named(codes, from_date).items()}
        ids = set(self.products.values())
        self._bearers = self._find_bearers(keys)
        self.names = Names([bearer for bearers in self._bearers.values() for bearer in bearers])
        retired = ProductStatus.objects.as_of(to_date).filter(product__in=ids, status=ProductStatus.Status.RETIRED)
        self.retired = dict(retired.values_list("product", "effective_date"))
        blocked = told_holds(max(from_date, to_date)).values("underlying")
        self.blocked = set(Product.objects.filter(pk__in=ids, underlying__in=blocked).values_list("pk", flat=True))

    def _find_bearers(self, keys: Sequence[SeriesKey]) -> dict[tuple[object, ...], list[_Bearer]]:
        """The versions that spell any of the keys, whatever their dates."""
        wanted = set(map(self._spelling, keys))
        versions = SeriesVersion.objects.filter(
            Q(strike=None) | Q(strike__in={key.strike for key in keys}),
            contract__product__in=self.products.values(),
            contract__expiry_date__in={key.expiry for key in keys},
        )
        of_contract = (f"contract__{name}" for name in ("product", "expiry_date", "call_put", "is_lepo", "is_flexible"))
        bearers = defaultdict(list)
        for row in versions.values_list(*_Bearer._fields, *of_contract, "strike", "version").iterator():
            if row[3:] in wanted:
                bearers[row[3:]].append(_Bearer(*row[:3]))
        return bearers

    def _spelling(self, key: SeriesKey) -> tuple[object, ...]:
        return self.products.get(key.product), key.expiry, key.call_put, key.lepo, key.flexible, key.strike, key.version

    def answer(self, text: str, key: SeriesKey) -> Answer:
        bearers = sorted(self._bearers.get(self._spelling(key), ()))
        contracts = list(dict.fromkeys(bearer.contract_id for bearer in bearers))
        found = [self._follow(text, pk) for pk in contracts if self._key_on(pk, self.from_date) == key]
        if not found and key.expiry >= self.from_date:
            undone = dict.fromkeys(bearer.contract_id for bearer in bearers if self._was_undone(bearer))
            found = [self._follow_correction(text, pk) for pk in undone]
        if len(found) > 1:
            detail = f"{len(found)} contracts had this key on {self.from_date}. Tell them apart by their ids."
            return Answer(text, TranslationOutcome.AMBIGUOUS, detail, held=found[0].held, candidates=found)
        return found[0] if found else Answer(text, TranslationOutcome.UNKNOWN, self._why_unknown(key, contracts))

    def _terms_on(self, pk: int, day: date) -> VersionTerms:
        return self.names.terms(self.names.version_on(pk, day), day)

    def _key_on(self, pk: int, day: date) -> SeriesKey | None:
        contract = self.names.contracts[pk]
        is_listed = contract.listed_date <= day <= contract.expiry_date
        return self._terms_on(pk, day).key if is_listed and not self.names.version_on(pk, day).is_withdrawn else None

    def _was_undone(self, bearer: _Bearer) -> bool:
        """Whether the book once gave this key for `from_date`, and has since been put right.

        A later version then begins no later than it did. If it is still in force, it was its product's code.
        """
        in_force = self.names.version_on(bearer.contract_id, self.from_date)
        later = (each for each in self.names.versions(bearer.contract_id) if each.id > bearer.id)
        is_void = any(each.effective_date <= bearer.effective_date for each in later)
        return bearer.effective_date <= self.from_date and (is_void or in_force.id == bearer.id)

    def _follow_correction(self, text: str, pk: int) -> Answer:
        answer = self._follow(text, pk)
        if answer.outcome not in (TranslationOutcome.UNCHANGED, TranslationOutcome.CHANGED):
            return answer
        detail = f"The key was undone by a correction. {answer.detail}"
        return replace(answer, outcome=TranslationOutcome.CORRECTED, detail=detail)

    def _follow(self, text: str, pk: int) -> Answer:
        contract, day = self.names.contracts[pk], self.to_date
        answer = partial(Answer, text, contract=pk, held=contract.product_id in self.blocked)
        if day < contract.listed_date:
            return answer(TranslationOutcome.NOT_YET_LISTED, f"It was listed on {contract.listed_date}.")
        last_day = min(day, contract.expiry_date)
        if self.names.version_on(pk, last_day).is_withdrawn:
            return answer(TranslationOutcome.WITHDRAWN, "The action that listed it was undone.")
        before, terms = self._terms_on(pk, self.from_date), self._terms_on(pk, last_day)
        answer = partial(answer, new_key=terms.key, contract_size=terms.contract_size)
        retired_date = self.retired.get(contract.product_id, date.max)
        if retired_date <= last_day:
            return answer(TranslationOutcome.RETIRED, f"Its product was retired on {retired_date}.")
        if last_day < day:
            return answer(TranslationOutcome.EXPIRED, f"It expired on {last_day} as {terms.key}.")
        is_same = (before.key, before.contract_size) == (terms.key, terms.contract_size)
        outcome = TranslationOutcome.UNCHANGED if is_same else TranslationOutcome.CHANGED
        return answer(outcome, f"On {day} it is {terms.key}.")

    def _why_unknown(self, key: SeriesKey, contracts: Sequence[int]) -> str:
        day = self.from_date
        if key.product not in self.products:
            return f"No product had the code {key.product} on {day}."
        if key.expiry < day:
            return f"It had expired by {day}. Give an earlier from_date."
        for pk in contracts:
            if other := self._key_on(pk, day):
                return f"Contract {pk} has this key at another time. On {day} it was {other}."
        return f"No contract had this key on {day}."
