"""The terms of an action. A kind declares its fields; forms, files and the API follow from them."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any, ClassVar, Self

from backoffice.errors import Problems, Refusal
from backoffice.message import ApprovalWarning, Figure, Message, joined
from backoffice.values import join_pairs, parse_currency, parse_isin, quoted
from corpactions.rules.fields import Incomplete, Number, Pairs, Stored, Term, Text
from corpactions.rules.method import Exceptions, Method, Setting, figure
from corpactions.rules.rulebooks import FIRST_EDITION
from series.keys import ProductType, parse_product_code

# Units of the first in one of the second.
FIXED_RATES = {("GBP", "GBX"): Fraction(1, 100), ("GBX", "GBP"): Fraction(100)}
LONGEST_NAME = 200


def parse_name(text: str) -> str:
    if len(text) > LONGEST_NAME or not text.isprintable():
        raise Refusal(
            "The name {text} must be one line of at most {most} characters.", text=quoted(text), most=LONGEST_NAME
        )
    return text


@dataclass(frozen=True)
class Terms(ABC):
    """The announced terms of one action. Each kind of action is a subclass."""

    kind: ClassVar[str]
    variant: ClassVar[str] = ""  # the `method` in action.json, where a kind has more than one
    label: ClassVar[str]
    uses_closing_price: ClassVar[bool] = False
    has_switches: ClassVar[bool] = False  # whether open interest decides what happens to a product
    reaches_baskets: ClassVar[bool] = True  # a basket takes the change in its weights, not in its contracts
    concerned_types: ClassVar[tuple[ProductType, ...]] = tuple(ProductType)  # of the products that it has to name
    stops_listing: ClassVar[bool] = False
    has_result_post: ClassVar[bool] = True  # whether the exchange posts a result to compare with
    lists_anew: ClassVar[bool] = False  # plain products are listed beside those that it turns into baskets
    figures: ClassVar[tuple[str, ...]] = ()  # which of the exchange's `PublishedValues` for single series it uses
    own_inputs: ClassVar[tuple[str, ...]] = ()  # terms that are our assumptions, not the exchange's
    # Terms that are seldom needed, which forms keep out of the way.
    extras: ClassVar[frozenset[str]] = frozenset(
        ["cash_currency", "fx_rate", "new_contract_size", "new_isin", "new_name", "new_product_codes", "r_factors"]
    )

    values: Mapping[str, Any]
    currency: str

    # Any kind can come with these.
    new_isin = Text("new ISIN", parse_isin)
    new_name = Text("new name", parse_name)
    new_product_codes = Pairs(
        "new product codes", parse_product_code, parse_product_code, "Such as HOT=HTF, HOTF=HTFF.", optional=True
    )

    @classmethod
    def key(cls) -> str:
        return f"{cls.kind}_{cls.variant}" if cls.variant else cls.kind

    @classmethod
    @cache
    def fields(cls) -> Mapping[str, Term[Any]]:
        """The kind's own first, then those it inherits."""
        found: dict[str, Term[Any]] = {}
        for base in cls.__mro__:
            found |= {name: term for name, term in vars(base).items() if isinstance(term, Term) and name not in found}
        return found

    @classmethod
    def parse(cls, given: Mapping[str, Stored | None], currency: str) -> Self:
        """Check what is given. What is missing shows only when a formula asks for it."""
        fields, problems = cls.fields(), Problems()
        values: dict[str, Stored] = {"method": cls.variant} if cls.variant else {}
        for name, value in given.items():
            with problems.at():
                if value and name not in fields:
                    names = {"kind": cls.kind, "name": name, "fields": joined(fields)}
                    raise Refusal("The kind {kind} has no term {name}. Its terms are {fields}.", **names)
                if value:
                    values[name] = fields[name].parse(value)
        problems.refuse_if_any()
        terms = cls(values, currency)
        with suppress(Incomplete):
            terms.check()
        return terms

    def check(self) -> None:
        """Refuse terms that contradict each other."""
        codes = self.new_product_codes
        if len({*codes, *codes.values()}) < 2 * len(codes):
            raise Refusal("Each new product code must differ from the old ones and from the other new ones.")

    def missing(self) -> list[str]:
        return [term.missing for name, term in self.fields().items() if name not in self.values and not term.optional]

    def questions(self) -> list[str]:
        """Terms that the formula can do without, but whose absence nobody may take for granted."""
        return [term.ask for name, term in self.fields().items() if term.ask and name not in self.values]

    def warnings(self) -> list[str]:
        return []

    @property
    def published_factors(self) -> dict[str, Decimal]:
        """By product code. Each takes the place of the action's R for that product."""
        return {code: Decimal(factor) for code, factor in self.values.get("r_factors", {}).items()}

    @property
    def has_regular_dividend(self) -> bool:
        """Whether a regular dividend goes ex with the action."""
        return bool(Fraction(self.values.get("regular_dividend", 0)))

    def in_share_currency(self, amount: Fraction) -> Fraction:
        return amount

    def text(self, name: str) -> str:
        """A term's value as it was given, or a question mark."""
        value = self.values.get(name, "?")
        if isinstance(self.fields().get(name), Number):
            return Figure(value)
        return join_pairs(value) if isinstance(value, dict) else str(value)

    def describe(self) -> str:
        """The terms in words."""
        return joined(filter(None, [self.summary(), *self.side_effects()]), " ")

    def side_effects(self) -> list[str]:
        """Sentences about what else changes."""
        labels, changes = {"isin": Message("ISIN"), "name": Message("name")}, list[str]()
        for what, new in self.new_identity.items():
            changes.append(Message("The share's {what} becomes {new}.", what=labels[what], new=new))
        for old, new in self.new_product_codes.items():
            changes.append(Message("{old} becomes {new}.", old=old, new=new))
        return changes

    @property
    def new_identity(self) -> dict[str, str]:
        """The share's own new `isin` and `name`, as far as they change."""
        return {what: new for what, new in (("isin", self.new_isin), ("name", self.new_name)) if new}

    @property
    def acquirer_isin(self) -> str:
        """The share that the products are on afterwards, if it is another one."""
        return ""

    @property
    def other_isins(self) -> list[str]:
        """The other shares that contracts deliver afterwards."""
        return [self.acquirer_isin] if self.acquirer_isin else []

    @property
    def standard_size(self) -> Decimal | None:
        """The size of new series, if it changes."""
        return None

    @abstractmethod
    def summary(self) -> str:
        """The kind's own terms in a sentence."""

    @abstractmethod
    def method(self, setting: Setting) -> Method:
        """How the action treats each series."""

    def exceptions(self, setting: Setting) -> Exceptions:
        return Exceptions()


class CashTerms(Terms):
    """Terms with amounts, which may be in another currency than the share."""

    cash_currency = Text("currency of the amounts", parse_currency, "If it is not the share's. GBX is pence.")
    fx_rate = Number("exchange rate", "Units of that currency for one unit of the share's.", optional=True)

    @property
    def _fixed_rate(self) -> Fraction | None:
        same = self.cash_currency in ("", self.currency)
        return Fraction(1) if same else FIXED_RATES.get((self.cash_currency, self.currency))

    @property
    def _no_rate(self) -> str:
        if self.currency:
            return Message(
                "The amounts are in {cash}, but the share is quoted in {share}. Give the exchange rate.",
                cash=self.cash_currency,
                share=self.currency,
            )
        cash = self.cash_currency
        return Message("The amounts are in {cash}, but the share has no currency. Give the exchange rate.", cash=cash)

    def check(self) -> None:
        super().check()
        if self.fx_rate and self._fixed_rate not in (None, self.fx_rate):
            named = self.cash_currency or Message("the share's currency")
            raise Refusal("Amounts in {named} need no exchange rate. Remove it, or name their currency.", named=named)

    def missing(self) -> list[str]:
        return super().missing() + ([] if self._fixed_rate or self.fx_rate else [self._no_rate])

    def warnings(self) -> list[str]:
        if self.currency != "GBX" or self._fixed_rate or not self.fx_rate:
            return []
        rate = {"currency": self.cash_currency, "pence": figure(1 / self.fx_rate)}
        return [
            ApprovalWarning("penny_rate", "The rate is for one penny, so {currency} 1 counts as GBX {pence}.", **rate)
        ]

    def in_share_currency(self, amount: Fraction) -> Fraction:
        if rate := self._fixed_rate or self.fx_rate:
            return amount / rate
        raise Incomplete(self._no_rate)

    def dividend_for_tracking(self, setting: Setting) -> Fraction | None:
        """The regular dividend in the share's currency, or None while the exchange rate is missing."""
        if setting.edition == FIRST_EDITION or not self.has_regular_dividend:
            return Fraction()
        with suppress(Incomplete):
            return self.in_share_currency(Fraction(self.values["regular_dividend"]))
        return None

    def money(self, name: str) -> str:
        """An amount with its currency, such as EUR 1.70."""
        return Figure(f"{self.cash_currency or self.currency} {self.text(name)}".strip())

    def has(self, name: str) -> bool:
        """Whether an amount is given and not zero, whatever its currency."""
        return bool(Fraction(self.values.get(name, 0)))

    def side_effects(self) -> list[str]:
        if not self.fx_rate:
            return super().side_effects()
        rate = {"share": self.currency, "cash": self.cash_currency, "rate": self.text("fx_rate")}
        return [Message("{share} 1 is {cash} {rate}.", **rate), *super().side_effects()]
