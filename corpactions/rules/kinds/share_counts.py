"""Kinds that change the number of shares."""

from fractions import Fraction

from backoffice.errors import Refusal
from backoffice.message import Message
from corpactions.rules.fields import Amount, Choice, Number
from corpactions.rules.ratio_terms import Close, RatioTerms
from corpactions.rules.terms import CashTerms, Terms


def shares(terms: Terms, name: str, adjective: str = "") -> str:
    """Such as "1 old share" or "10 old shares"."""
    count = terms.text(name)
    return {
        "": Message.plural("{count} share", "{count} shares", count=count),
        "old": Message.plural("{count} old share", "{count} old shares", count=count),
        "new": Message.plural("{count} new share", "{count} new shares", count=count),
        "bonus": Message.plural("{count} bonus share", "{count} bonus shares", count=count),
    }[adjective]


def become(terms: Terms) -> str:
    """Such as "1 old share becomes 10"."""
    counts = {"old": shares(terms, "old_shares", "old"), "new": terms.text("new_shares")}
    return Message("{old} becomes {new}" if terms.text("old_shares") == "1" else "{old} become {new}", **counts)


class _Resizing(CashTerms, RatioTerms):
    old_shares = Number("number of old shares")
    new_shares = Number("number of new shares")
    cash = Amount("cash", "If any is paid with it.", optional=True)
    cash_per = Choice("cash is paid per", {"old_share": Message("old share"), "new_share": Message("new share")})

    @property
    def formula(self) -> str:
        if not self.has("cash"):
            return Message("old / new")
        return Message("old / new × (S − cash) / S" if self.cash_per == "old_share" else "old / new − cash / S")

    def summary(self) -> str:
        if not self.has("cash"):
            return Message("{ratio}.", ratio=become(self))
        share = _Resizing.cash_per.choices[self.cash_per]
        ratio, cash = become(self), self.money("cash")
        return Message("{ratio}, with {cash} for each {share}.", ratio=ratio, cash=cash, share=share)

    def ratio(self, close: Close) -> Fraction:
        ratio = self.old_shares / self.new_shares
        if not self.cash:
            return ratio
        per_old_share = self.cash if self.cash_per == "old_share" else self.cash / ratio
        return ratio * close.less(per_old_share, "The cash") / close.price


class Split(_Resizing):
    kind, label = "split", Message("split")
    plausible = ("0.01", "0.99999999")

    def check(self) -> None:
        super().check()
        if self.new_shares <= self.old_shares:
            raise Refusal(
                "A split increases the shares, but here {ratio}. Swap them, or choose consolidation.",
                ratio=become(self),
            )


class Consolidation(_Resizing):
    kind, label = "consolidation", Message("consolidation")
    plausible = ("0.9", "1000")  # with cash, R can be a little below 1

    def check(self) -> None:
        super().check()
        if self.new_shares >= self.old_shares:
            raise Refusal(
                "A consolidation reduces the shares, but here {ratio}. Swap them, or choose split.", ratio=become(self)
            )


class BonusIssue(RatioTerms):
    kind, label = "bonus_issue", Message("bonus issue")
    formula, plausible = Message("held / (held + offered)"), ("0.1", "0.9999")

    held = Number("number of shares held")
    offered = Number("number of bonus shares", "For that many held.")

    def summary(self) -> str:
        return Message("{ratio} for every {held} held.", ratio=shares(self, "offered", "bonus"), held=self.text("held"))

    def ratio(self, close: Close) -> Fraction:
        return self.held / (self.held + self.offered)


class RightsIssue(CashTerms, RatioTerms):
    kind, label = "rights_issue", Message("rights issue")
    formula = Message("(held × S + offered × (price + disadvantage)) / ((held + offered) × S)")
    plausible = ("0.25", "0.99999999")

    held = Number("number of shares held")
    offered = Number("number of new shares", "That may be bought for that many held.")
    subscription_price = Amount("subscription price")
    dividend_disadvantage = Amount("dividend disadvantage", "A dividend that the new shares miss.", optional=True)

    def summary(self) -> str:
        offer = {
            "new": shares(self, "offered", "new"),
            "price": self.money("subscription_price"),
            "held": self.text("held"),
        }
        if not self.has("dividend_disadvantage"):
            return Message("{new} at {price} for every {held} held.", **offer)
        offer["dividend"] = self.money("dividend_disadvantage")
        return Message("{new} at {price} for every {held} held, without a dividend of {dividend}.", **offer)

    def ratio(self, close: Close) -> Fraction | None:
        held, offered, cost = self.held, self.offered, self.subscription_price + self.dividend_disadvantage
        if cost >= close.price:
            return None
        return (held * close.price + offered * cost) / ((held + offered) * close.price)
