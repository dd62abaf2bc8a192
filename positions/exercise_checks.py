"""Whether an option can be exercised on a day, and whether the figures of its exercise need a second person."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.core.exceptions import ValidationError

from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.values import show
from positions.models import Exercise, Position
from positions.settlement import Deliverable, Prices, Settlement
from positions.stops import check_not_stopped, stale_price_doubts
from series.closing_prices import too_far
from series.days import business_date, calendar_for
from series.models import Contract, Product, Underlying
from series.plausibility import ERRATIC
from series.references import close_doubt, close_references


def is_early(contract: Contract, day: date) -> bool:
    """Before the last day for an exercise, which is the expiry day unless the market is closed then."""
    return calendar_for(contract.product.on(day).underlying).after(day) <= contract.expiry_date


def check_may_be_exercised(deliverable: Deliverable) -> None:
    """On its expiry day any option may be, since the right would otherwise lapse."""
    contract, key, day = deliverable.terms.contract, deliverable.terms.key, deliverable.day
    if not (contract.product.is_european or deliverable.stops) or not is_early(contract, day):
        return
    if contract.product.is_european:
        raise Refusal(
            "{key} is a European option. It can be exercised only on its expiry day, {expiry}, and not on {day}.",
            key=key,
            expiry=contract.expiry_date,
            day=day,
        )
    check_not_stopped(deliverable.stops, key, day)


def reference_price_doubts(deliverable: Deliverable, given: Prices) -> Iterator[str]:
    """About the prices that were typed, and those that a stop has fixed."""
    for share, price in {**deliverable.fixed_prices, **given}.items():
        if deliverable.pays_cash_for(share) and (why := _price_doubt(deliverable, share, price)):
            about = {"price": show(price, 2), "share": share, "why": why}
            yield Message("The reference price {price} of {share} needs a second person, because {why}.", **about)


def _price_doubt(deliverable: Deliverable, share: Underlying, price: Decimal) -> str | None:
    terms, day = deliverable.terms, deliverable.day
    if fixed := deliverable.fixed_prices.get(share):
        if price != fixed:
            return Message("the exchange has fixed it at {price}", price=show(fixed, 2))
        return next(stale_price_doubts(share, deliverable.stops[share], day), None)
    closes = close_references([share.pk], day)
    if close := closes.same_day.get(share.pk):
        return too_far(price, close.price, Message("day's close"))
    if share.pk in closes.latest:
        return close_doubt(price, share.pk, day, closes)
    if deliverable.is_in_cash and len(deliverable.units) > 1:  # the strike says little about one part of a basket
        return Message("there was no earlier close to compare it with")
    assert terms.strike is not None, "options have a strike"
    whole, fraction = deliverable.units[share]
    value, at_strike = (whole + fraction) * Fraction(price), Fraction(terms.strike * terms.contract_size)
    if value > Fraction(ERRATIC) * at_strike and not terms.contract.is_lepo:
        return Message("it is far above the strike")
    if deliverable.is_in_cash and value * Fraction(ERRATIC) < at_strike:
        return Message("it is far below the strike")
    return None


def payout_doubts(side: Exercise) -> Iterator[str]:
    """Without shares to show for it, nobody exercises an option that pays nothing. Ask once the side is booked."""
    if not side.is_in_cash:
        return
    settled = Settlement.so_far(side)
    to_holder = settled.cash_amount if side.side == Exercise.Side.EXERCISE else -settled.cash_amount
    if settled.quantity and to_holder <= 0:
        yield Message(
            "{key} is settled in cash and is not in the money, so the holder would pay {amount}.",
            key=side.contract.terms_on(side.business_date).key,
            amount=show(abs(to_holder), 2),
        )


def is_held(product: Product) -> bool:
    positions = Position.objects.filter(contract__product=product, contract__expiry_date__gte=business_date())
    return positions.open_on(business_date()).exists() or positions.open_on(date.max).exists()


def keep_held_exercise_terms(product: Product, **kwargs: object) -> None:
    """One person cannot change what the holders of an option may do, or what they get for it."""
    if is_held(product):
        raise ValidationError(
            Message(
                "{product} has open positions, so a change of its exercise style or settlement needs a second person. "
                'Use the button "Change how an option is exercised" on its page.',
                product=product,
            )
        )
