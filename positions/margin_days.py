"""The days of a share's margin. Those that have been paid stay as they were, whatever the calendar comes to say."""

from dataclasses import replace
from datetime import date

from positions.margin import MARGIN_KINDS
from positions.models import CashEntry
from series.calendar import EXCHANGE, Calendar
from series.keys import ProductType
from series.markets import main_code
from series.models import BusinessDay, Contract, Product, SettlementPrice, Underlying

AROUND = 10  # business days, which is more than a market stays closed


def as_margined(share: Underlying, calendar: Calendar, day: date) -> Calendar:
    """The calendar for going over the margin around that day again, so that no move is paid twice or waited for.

    A day with margin was open. A day without a single price, before one with margin, was bridged.
    """
    dates = BusinessDay.objects.values_list("date", flat=True)
    later = dates.filter(date__gte=day).order_by("date")[:AROUND]
    days = sorted([*dates.filter(date__lt=day).order_by("-date")[:AROUND], *later], reverse=True)
    futures = Product.objects.of_shares([share.pk], day).exclude(type=ProductType.OPTION)
    contracts = list(Contract.objects.filter(product__in=futures).values_list("pk", flat=True))
    of_days = {"contract__in": contracts, "business_date__in": days}
    booked = CashEntry.objects.filter(kind__in=MARGIN_KINDS, **of_days)
    paid = set(booked.order_by().values_list("business_date", flat=True).distinct())
    priced = set(
        SettlementPrice.objects.filter(**of_days).order_by().values_list("business_date", flat=True).distinct()
    )
    entered, market, is_next_paid = dict(calendar.entered), main_code(calendar.market), False
    for each in days:
        if each in paid and not calendar.is_open(each):
            entered[EXCHANGE, each] = entered[market, each] = True
        elif is_next_paid and each not in paid | priced and calendar.is_open(each):
            entered[market, each] = False
        if each in paid or (each in priced and calendar.is_open(each)):
            is_next_paid = each in paid
    return replace(calendar, entered=entered)
