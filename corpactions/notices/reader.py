"""From a notice's text to what it says."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, TypeVar

from backoffice.errors import Refusal, some_of
from backoffice.values import parse_isin
from corpactions.notices import vocabulary as vocab
from corpactions.notices.figures import Money, amounts, date_at

T = TypeVar("T")

LONGEST_TEXT = 1_000_000
NAME_REACH = 80  # characters between a dividend's name and its amount


@dataclass
class Reading:
    kind: str | None = None
    company: str | None = None
    isin: str | None = None
    ex_date: date | None = None
    last_cum_date: date | None = None
    currency: str | None = None
    terms: dict[str, str | None] = field(default_factory=dict)
    products: list[str] = field(default_factory=list)
    successors: dict[str, str] = field(default_factory=dict)
    switches: dict[str, bool] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        return {name: str(value) if isinstance(value, date) else value for name, value in asdict(self).items()}


def read_notice(text: str) -> Reading:
    if len(text) > LONGEST_TEXT:
        raise Refusal(f"The text has more than {LONGEST_TEXT:,} characters, which is no notice.")
    return _Reader(text).read()


class _Reader:
    def __init__(self, text: str) -> None:
        # PDFs bring ligatures, soft hyphens, private-use bullets and line breaks anywhere.
        text = re.sub("[\u00ad\u200b\ufeff]", "", unicodedata.normalize("NFKC", text))
        text = re.sub("[\ue000-\uf8ff]", "•", text).replace("\u2010", "-")
        self.lines = "\n".join(" ".join(line.split()) for line in text.splitlines())
        self.text = " ".join(re.sub(r"(?<=[a-zäöüß])-\n+(?=[a-zäöüß])(?!und\b|oder\b)", "", self.lines).split())
        self.sentences = vocab.SENTENCE_END.split(self.text)
        self.german = len(vocab.GERMAN.findall(self.text)) > len(vocab.ENGLISH.findall(self.text))
        self.reading = Reading()
        self.warn = self.reading.warnings.append

    def read(self) -> Reading:
        reading = self.reading
        if other := vocab.OTHER_KINDS.search(self.text):
            raise Refusal(f'The notice speaks of "{other[0]}". Only special dividends are read from notices.')
        if not vocab.DIVIDENDS["special_dividend"].search(self.text):
            self.warn("The text announces no special dividend.")
            return reading
        reading.kind = "special_dividend"
        if match := vocab.SECOND_THOUGHTS.search(self.text):
            self.warn(f'The text says "{match[0]}". Check that these terms still stand.')
        company = vocab.COMPANY_IN_TABLE.search(self.text) or vocab.COMPANY_IN_TITLE.search(self.lines)
        reading.company = company[1] if company else None
        reading.isin = self._isin()
        reading.ex_date = self._date(vocab.EX_DATE, "ex-date")
        reading.last_cum_date = self._date(vocab.LAST_CUM_DATE, "last cum day")
        if reading.ex_date is None:
            self.warn("The notice gives no clear ex-date.")
        self._dividends()
        self._products()
        reading.switches = self._switches()
        return reading

    def _only(self, found: Iterable[T], name: str) -> T | None:
        distinct = list(dict.fromkeys(found))
        if len(distinct) > 1:
            self.warn(f"The notice gives more than one {name}: {some_of(distinct)}.")
        return distinct[0] if len(distinct) == 1 else None

    def _isin(self) -> str | None:
        isin = self._only(vocab.ISIN.findall(self.text), "ISIN")
        return parse_isin(isin) if isin else None

    def _date(self, label: re.Pattern[str], name: str) -> date | None:
        try:
            found = [date_at(self.text, match.end()) for match in label.finditer(self.text)]
        except ValueError:
            self.warn(f"The notice's {name} is no day of the calendar.")
            return None
        return self._only(filter(None, found), name)

    def _dividends(self) -> None:
        named: dict[str, list[Money]] = defaultdict(list)
        for sentence in self.sentences:
            for name, money in _named_amounts(sentence, list(amounts(sentence, self.german))):
                named[name].append(money)
        terms = self.reading.terms
        for name in ("regular_dividend", "special_dividend"):
            terms[name] = self._amount(named[name], name.replace("_", " "))
        stated = [money.currency for name in terms for money in named[name]]
        self.reading.currency = self._only(stated, "currency")
        if stated and self.reading.currency is None:
            terms.update(dict.fromkeys(terms))
        total = sum(Decimal(value) for value in terms.values() if value)
        for money in named["total"]:
            if money.value and Decimal(money.value) != total:
                self.warn(f"The notice's total of {money.written} is not the sum of the dividends that were read.")

    def _amount(self, found: list[Money], label: str) -> str | None:
        if not found:
            self.warn(f"The notice gives no amount for a {label}, which does not prove that there is none.")
        if doubtful := [money.written for money in found if money.value is None]:
            self.warn(f'The {label} "{doubtful[0]}" can be read in more than one way.')
            return None
        value = self._only((Decimal(money.value) for money in found if money.value), label)
        return None if value is None else f"{value:f}"

    def _products(self) -> None:
        options, futures = _codes(vocab.OPTION_ROW, self.text), _codes(vocab.FUTURES_ROW, self.text)
        successors = _codes(vocab.SUCCESSOR, self.text)
        listed = _codes(vocab.PRODUCT_LIST, self.text) or options + futures
        if not options + futures:
            for match in vocab.PRODUCT_IN_PROSE.finditer(self.text):
                (options if match[1] else futures).extend(re.findall(vocab.CODE, match[2]))
        products = [code for code in dict.fromkeys(listed or options + futures) if code not in successors]
        self.reading.products = products
        if not products:
            self.warn("The notice names no products.")
        replaced = [code for code in products if code in futures]
        if len(successors) == len(replaced) == 1:
            self.reading.successors = {replaced[0]: successors[0]}
        elif successors:
            self.warn(f"It is not clear which product is succeeded by {some_of(successors)}.")

    def _switches(self) -> dict[str, bool]:
        """In a full notice, not stated means off. A short announcement has all three on."""
        if not vocab.PROCEDURE.search(self.text):
            return dict.fromkeys(vocab.SWITCHES, True)
        return {
            name: any(all(phrase.search(sentence) for phrase in phrases) for sentence in self.sentences)
            for name, phrases in vocab.SWITCHES.items()
        }


def _codes(pattern: re.Pattern[str], text: str) -> list[str]:
    return list(dict.fromkeys(code for found in pattern.findall(text) for code in re.findall(vocab.CODE, found)))


def _named_amounts(sentence: str, found: list[Money]) -> Iterable[tuple[str, Money]]:
    """Each amount takes the name before it, unless every amount is directly followed by one."""
    if not found:
        return []
    edges = [0, *(edge for money in found for edge in (money.start, money.end)), len(sentence)]
    gaps = [sentence[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True)]
    following = [_name_at_start(gap) for gap in gaps[1:]]
    if all(following):
        return [(name, money) for name, money in zip(following, found, strict=True) if name]
    named: list[tuple[str, Money]] = []
    for gap, money in zip(gaps, found, strict=False):
        names = _names(gap[-NAME_REACH:])
        if {"regular_dividend", "special_dividend"} <= set(names) and vocab.JOINED_NAMES.search(gap):
            return []  # "both dividends are X and Y", or their sum
        if names:
            named.append((names[-1], money))
        elif named and vocab.RIVAL_AMOUNT.search(gap):
            named.append((named[-1][0], money))  # "EUR 1 instead of EUR 2": two amounts for one name
    return named


def _matches(text: str) -> list[tuple[int, str]]:
    return sorted((match.start(), name) for name, words in vocab.DIVIDENDS.items() for match in words.finditer(text))


def _name_at_start(text: str) -> str | None:
    leading = (name for start, name in _matches(text[:NAME_REACH]) if vocab.NAME_FOLLOWS.fullmatch(text[:start]))
    return next((name for name in leading if name != "total"), None)


def _names(text: str) -> list[str]:
    if vocab.INCLUDED.search(text):
        return ["total"]
    # "A special dividend in a total amount of EUR 2" is still the special dividend.
    names = [name for _, name in _matches(text)]
    last_end = max((match.end() for words in vocab.DIVIDENDS.values() for match in words.finditer(text)), default=0)
    if names and vocab.ANY_DIVIDEND.search(text, last_end) and names[-1] != "total":
        return []  # "besides the special dividend, a dividend of EUR 2"
    return [name for name in names if name != "total"] or names
