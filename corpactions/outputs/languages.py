"""How each language writes words, figures and dates. None of it depends on the machine's locale."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext, override, pgettext_lazy
from django_stubs_ext import StrOrPromise

from backoffice.values import decimal_places

ENGLISH_MONTHS = "January February March April May June July August September October November December"
GERMAN_MONTHS = "Januar Februar März April Mai Juni Juli August September Oktober November Dezember"


@dataclass(frozen=True)
class Language:
    code: str
    name: str
    translations: Mapping[str, StrOrPromise]  # where a circular's word differs from the admin's
    months: Sequence[str]
    separators: str  # of thousands, then of decimals
    long_date: str
    short_date: str

    def word(self, english: str) -> str:
        """What has no translation yet stays English, so that a new kind of action has a circular at once."""
        with override(self.code):
            return str(self.translations.get(english) or gettext(english)) if english else ""

    def label(self, english: str) -> str:
        word = self.word(english)
        return word[:1].upper() + word[1:]

    def say(self, english: str, **values: str) -> str:
        return self.word(english).format(**values)

    def number(self, value: Decimal | int | None, places: int = 0) -> str:
        """With at least this many decimals, and never rounded."""
        if value is None:
            return ""
        figure = Decimal(value)
        return f"{figure:,.{max(places, decimal_places(figure))}f}".translate(str.maketrans(",.", self.separators))

    def day(self, day: date) -> str:
        return self.long_date.format(day=day, month=self.months[day.month - 1])

    def short_day(self, day: date) -> str:
        return self.short_date.format(day=day, month=self.months[day.month - 1][:3])


GERMAN = Language(
    "de",
    "Deutsch",
    {
        "adjusted price": pgettext_lazy("circular", "adjusted price"),
        "in run-off": pgettext_lazy("circular", "in run-off"),
    },
    GERMAN_MONTHS.split(),
    ".,",
    "{day.day}. {month} {day.year}",
    "{day:%d.%m.%Y}",
)
ENGLISH_DATE = "{day.day} {month} {day.year}"
ENGLISH = Language("en", "English", {}, ENGLISH_MONTHS.split(), ",.", ENGLISH_DATE, ENGLISH_DATE)
LANGUAGES = {language.code: language for language in (GERMAN, ENGLISH)}
