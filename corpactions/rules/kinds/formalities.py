"""Kinds in which nothing happens to the share's value."""

from decimal import Decimal

from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.rounding import R_FACTOR
from corpactions.rules.fields import Incomplete
from corpactions.rules.method import Method, Setting
from corpactions.rules.ratio import ConversionMethod
from corpactions.rules.rulebooks import WHOLE_SHARE
from corpactions.rules.terms import Terms


class IdentifierChange(Terms):
    kind, label = "identifier_change", Message("ISIN, name or code change")
    extras = frozenset()

    def summary(self) -> str:
        return "" if self.values else Message("A change of identifiers.")

    def missing(self) -> list[str]:
        return [] if self.values else [Message("The new ISIN, name or product codes are missing.")]

    def method(self, setting: Setting) -> Method:
        if missing := self.missing():
            raise Incomplete(*missing)
        return Method(note=Message("Terms, positions and orders stay as they are."))


class WholeShareConversion(Terms):
    kind, label = "whole_share_conversion", Message("conversion to whole shares")
    figures = ("equalisation",)
    reaches_baskets = False

    def summary(self) -> str:
        return Message("Options with a fractional size are rounded to whole shares, and the difference is paid.")

    def method(self, setting: Setting) -> Method:
        if not setting.rulebook.equalises:
            raise Refusal("Sizes are converted to whole shares only from {day} on.", day=WHOLE_SHARE.first_ex_date)
        return ConversionMethod(r_factor=R_FACTOR.round(Decimal(1)), note=Message("Strikes and versions stay."))
