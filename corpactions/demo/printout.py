"""The demo's results, read back from its book."""

from collections.abc import Iterator
from datetime import date

from backoffice.values import show
from corpactions.adjustment import report
from corpactions.demo.desk import BUYER
from corpactions.demo.events import HOCHTIEF, LATER_EVENTS, Event
from corpactions.models import Adjustment
from corpactions.rules import AdjustedSeries, Outcome
from corpactions.runoff.retirement import retirement_waits_for
from positions.models import CashEntry, Exercise
from series.models import Product, ProductStatus, Suspension

HOTF_DAYS = [date(2015, 5, day) for day in (6, 7, 8, 11, 12)]


def results() -> Iterator[str]:
    yield "The real companies' terms are real. All positions, orders, series and settlement prices are made up."
    for event in (HOCHTIEF, *LATER_EVENTS):
        yield ""
        yield from _event(event)
        if event is HOCHTIEF:
            yield from _afterwards()


def _event(event: Event) -> Iterator[str]:
    adjustment = Adjustment.objects.filter(action__underlying__isin=event.listing.isin).earliest("pk")
    applied = report.applied(adjustment)
    last_cum_date, _ = adjustment.action.dates
    yield f"{event.listing.company}, ex-date {event.ex_date}" + (f" ({event.date_is})" if event.date_is else "")
    yield f"  {adjustment.action.parsed_terms().describe()}"
    if adjustment.price:
        yield f"  Closing price {event.close} ({event.close_is})."
    if working := [f"{step.name} {step.value}" for step in applied.result.method.steps if step.name]:
        yield "  " + "   ".join(working)
    for change in applied.series:
        if change.new.before.key.call_put == "C" or change.new.base_price is not None:
            yield _series(change.new)
    for line in applied.products:
        if line.why_skipped:
            yield f"    {line.code} is left alone: {line.why_skipped}."
    yield f"  Orders and quotes deleted: {applied.orders.count()}. New version 0 series: {len(applied.new_series)}."
    for entry in CashEntry.objects.filter(operation=adjustment.operation, account__code=BUYER).order_by("pk"):
        key = entry.contract.terms_on(last_cum_date)
        yield f"  {entry.get_kind_display()} for {entry.quantity} long {key}: {entry.amount:+}"


def _series(new: AdjustedSeries) -> str:
    old = new.before
    before = f"{old.key}" if new.base_price is None else f"{old.key} at {show(new.base_price, 4)}"
    if new.outcome == Outcome.CLOSED:
        return f"    {before:<37} -> closed at {new.fair_value}"
    after = f"{new.key.strike} v{new.key.version}" if old.is_option else f"{new.settlement_price}"
    paid = "" if new.equalisation is None else f"  equalisation {new.shown_equalisation}"
    return f"    {before:<37} -> {after:<11}  size {show(old.contract_size)} -> {show(new.contract_size)}{paid}"


def _afterwards() -> Iterator[str]:
    on_ex_date = {"account__code": BUYER, "business_date": HOCHTIEF.ex_date}
    margin = CashEntry.objects.get(kind=CashEntry.Kind.VARIATION_MARGIN, **on_ex_date)
    price = show(margin.price or 0, 4)
    yield f"  Margin on the ex-date for {margin.quantity} long HOTF settling at {price}: {margin.amount}."
    done = Exercise.objects.get(**on_ex_date)
    delivery = f"{done.deliveries.get().shares} shares for {-done.strike_amount}, plus {done.fraction_amount} in cash"
    yield f"  Exercising {done.quantity} calls delivers {delivery}."
    old = Product.objects.get(code="HOTF")
    yield "  HOTF, day by day:"
    for day in HOTF_DAYS:
        status = old.status_on(day)
        assert status is not None
        notes = []
        if suspended := Suspension.objects.filter(contract__product=old, effective_date=day).count():
            notes.append(f"empty months suspended: {suspended}")
        if old.successor.statuses.filter(effective_date=day).exists():
            notes.append(f"{old.successor} trades")
        if status.status == ProductStatus.Status.RUN_OFF:
            notes += [f"waits for {wait}" for wait in retirement_waits_for(status, day)]
        yield f"    {day}  {status.get_status_display().lower():<8} {'; '.join(notes)}".rstrip()
