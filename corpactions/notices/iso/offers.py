"""What a holder can get: each option that pays something, with the terms that apply to it."""

from dataclasses import dataclass

from corpactions.notices.iso.event import Event, Fact, Movement, Option, Ratio, Section

# To lapse, do nothing, sell or buy rights, oversubscribe, abstain or refuse consent says nothing about the terms.
_WITHOUT_TERMS = {"LAPS", "NOAC", "SLLE", "BUYA", "OVER", "ABST", "CONN"}
_WITHDRAWN = {"CANC", "INTV"}


@dataclass(frozen=True)
class Offer:
    option: Option
    details: Section  # old messages put terms there

    @property
    def credits(self) -> list[Movement]:
        return [each for each in self.option.movements if not each.is_debit]

    @property
    def debited_securities(self) -> list[Movement]:
        return [each for each in self.option.movements if each.is_debit and not each.is_cash]

    @property
    def credited_securities(self) -> list[Section]:
        """The movements that bring securities. An old message has none, and names the security in the option."""
        movements: list[Section] = [each for each in self.credits if not each.is_cash]
        return movements or [self.option]

    def stated(self, *qualifiers: str) -> list[Fact]:
        """The facts of the option and all its movements, or else those of the event."""
        sections = [self.option, *self.option.movements]
        own = [fact for section in sections for qualifier in qualifiers for fact in section.all(qualifier)]
        return own or [fact for qualifier in qualifiers for fact in self.details.all(qualifier)]

    def received(self, *qualifiers: str) -> list[Fact]:
        """Like `stated`, but without the cash that the holder pays."""
        paid = {fact for each in self.option.movements if each.is_cash and each.is_debit for fact in _facts(each)}
        return [fact for fact in self.stated(*qualifiers) if fact not in paid]

    @property
    def pays_shares(self) -> bool:
        if any(not each.is_cash for each in self.credits) or self.option.code("CAOP") in ("SECU", "CASE"):
            return True
        return self.option.code("CAOP") != "CASH" and bool(self.stated("NEWO", "ADEX"))

    @property
    def changes_the_holding(self) -> bool:
        """Whether the holder ends up with more or fewer securities, and not just with new ones for old."""
        exchanges = [fact.value for fact in self.stated("NEWO")]
        return bool(self.stated("ADEX")) or any(not isinstance(each, Ratio) or each.value != 1 for each in exchanges)

    @property
    def pays_cash(self) -> bool:
        """Whether there is cash for each share. A cash movement beside shares may only pay for fractions."""
        if self.option.code("CAOP") in ("CASH", "CASE"):
            return True
        if self.pays_shares:
            own = Offer(self.option, Section()) if self.option.code("CAOP") == "SECU" else self
            return bool(own.received("GRSS", "OFFR"))
        return bool(self.received("GRSS", "OFFR")) or any(each.is_cash for each in self.credits)


def offers_of(event: Event) -> list[Offer]:
    """At least one offer. Without options, it has only the terms of the event."""
    options = [
        option
        for option in event.options
        if option.code("CAOP") not in _WITHOUT_TERMS and option.code("OSTA") not in _WITHDRAWN
    ]
    return [Offer(option, event.details) for option in options or [Option()]]


def _facts(section: Section) -> list[Fact]:
    return [fact for facts in section.facts.values() for fact in facts]
