"""What to ask a person who types in a series that looks like a slip. The exchange's files list all sorts."""

from calendar import FRIDAY
from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Max, Min

from backoffice.message import Message
from backoffice.values import show
from series.days import calendar_for, standard_expiry
from series.keys import SeriesKey
from series.models import Contract, Product, SeriesVersion
from series.references import close_references, share_price

FAR = 3  # times the highest known strike or price, or that part of the lowest
LONGEST_LIFE = timedelta(days=8 * 366)  # dividend futures reach furthest


def listing_questions(product: Product, key: SeriesKey, size: Decimal | None, day: date) -> list[str]:
    questions = [*_about_expiry(product, key, day)]
    if key.strike and not key.lepo:
        questions += _about_strike(product, key, key.strike, day)
    if size is not None and size != product.contract_size and not key.version:
        sizes = {"size": show(size), "standard": show(product.contract_size), "product": product}
        questions.append(Message("The size is {size}, but the standard size of {product} is {standard}.", **sizes))
    return questions


def _about_expiry(product: Product, key: SeriesKey, day: date) -> Iterator[str]:
    calendar, expiry = calendar_for(product.underlying), key.expiry
    if Contract.objects.filter(product__underlying=product.underlying, expiry_date=expiry).not_withdrawn().exists():
        return
    friday = expiry + timedelta(days=(FRIDAY - expiry.weekday()) % 7)
    ends_a_week = expiry == calendar.before(friday + timedelta(days=1))
    standard = standard_expiry(product, product.underlying, calendar, expiry)
    if expiry - day > LONGEST_LIFE:
        yield Message("The expiry {day} is many years ahead.", day=expiry)
    elif not (key.flexible or ends_a_week or expiry == standard):
        yield Message(
            "No other contract on the share expires on {day}. That month's standard expiry is {standard}.",
            day=expiry,
            standard=standard,
        )


def _about_strike(product: Product, key: SeriesKey, strike: Decimal, day: date) -> Iterator[str]:
    others = SeriesVersion.objects.live_on(day).filter(contract__product=product, contract__is_lepo=False)
    share = share_price(product.underlying_id, day, close_references([product.underlying_id], day))
    known = [each for each in (*others.aggregate(Min("strike"), Max("strike")).values(), share and share.price) if each]
    if known and not min(known) / FAR <= strike <= max(known) * FAR:
        yield Message(
            "The strike {strike} is far from the share's price and the other strikes.", strike=show(strike, 2)
        )
    elif product.strike_step and strike % product.strike_step and not (key.version or key.flexible):
        about = {"strike": show(strike, 2), "product": product, "step": show(product.strike_step, 2)}
        yield Message("The strike {strike} is not on the grid of {product}, whose step is {step}.", **about)
