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
    return " ".join(filter(None, [count, adjective, "share" if count == "1" else "shares"]))


def become(terms: Terms) -> str:
    verb = "becomes" if terms.text("old_shares") == "1" else "become"
    return f"{shares(terms, 'old_shares', 'old')} {verb} {terms.text('new_shares')}"


class _Resizing(CashTerms, RatioTerms):
    old_shares = Number("number of old shares")
    new_shares = Number("number of new shares")
    cash = Amount("cash", "If any is paid with it.", optional=True)
    cash_per = Choice(
        Message("cash is paid per"), {"old_share": Message("old share"), "new_share": Message("new share")}
    )

    @property
    def formula(self) -> str:
        if not self.has("cash"):
            return Message("old / new")
        return (
            Message("old / new × (S − cash) / S") if self.cash_per == "old_share" else Message("old / new − cash / S")
        )

    def summary(self) -> str:
        cash = f", with {self.money('cash')} for each {self.cash_per.replace('_', ' ')}" * self.has("cash")
        return Message("{it}{cash}.", it=become(self), cash=cash)

    def ratio(self, close: Close) -> Fraction:
        ratio = self.old_shares / self.new_shares
        if not self.cash:
            return ratio
        per_old_share = self.cash if self.cash_per == "old_share" else self.cash / ratio
        return ratio * close.less(per_old_share, Message("The cash")) / close.price


class Split(_Resizing):
    kind = label = Message("split")
    plausible = ("0.01", "0.99999999")

    def check(self) -> None:
        super().check()
        if self.new_shares <= self.old_shares:
            raise Refusal(
                "A split increases the shares, but here {it}. Swap them, or choose consolidation.", it=become(self)
            )


class Consolidation(_Resizing):
    kind = label = Message("consolidation")
    plausible = ("0.9", "1000")  # with cash, R can be a little below 1

    def check(self) -> None:
        super().check()
        if self.new_shares >= self.old_shares:
            raise Refusal(
                "A consolidation reduces the shares, but here {it}. Swap them, or choose split.", it=become(self)
            )


class BonusIssue(RatioTerms):
    kind, label = "bonus_issue", Message("bonus issue")
    formula, plausible = Message("held / (held + offered)"), ("0.1", "0.9999")

    held = Number("number of shares held")
    offered = Number("number of bonus shares", "For that many held.")

    def summary(self) -> str:
        return Message("{it} for every {held} held.", it=shares(self, "offered", "bonus"), held=self.text("held"))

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
        missed = f", without a dividend of {self.money('dividend_disadvantage')}" * self.has("dividend_disadvantage")
        price = self.money("subscription_price")
        return f"{shares(self, 'offered', 'new')} at {price} for every {self.text('held')} held{missed}."

    def ratio(self, close: Close) -> Fraction | None:
        held, offered, cost = self.held, self.offered, self.subscription_price + self.dividend_disadvantage
        if cost >= close.price:
            return None
        return (held * close.price + offered * cost) / ((held + offered) * close.price)
