"""A contract's life and a product's succession, as stops along a line."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from operator import attrgetter
from typing import Any, TypeVar

from django.urls import reverse
from django.utils.formats import date_format
from django.utils.html import escape, format_html
from django.utils.translation import gettext as _

from backoffice.language import local_figure
from series.admin.shared import cause_link, why_url
from series.days import OPENING_DATE, business_date
from series.models import Contract, Product, ProductStatus, SeriesVersion
from series.ways_out import is_book_change

T = TypeVar("T")

# How a stop stands. Each is a CSS class.
PAST, CURRENT, AHEAD, UNDONE = "past", "current", "ahead", "undone"


@dataclass(frozen=True)
class Stop:
    day: date
    title: str
    state: str
    lines: Sequence[str] = ()
    url: str = ""

    @property
    def when(self) -> str:
        return _("From the start") if self.day == OPENING_DATE else date_format(self.day)


def with_states(rows: Iterable[T]) -> list[tuple[T, str]]:
    """Dated rows about one thing, in the order of recording. A row is undone if a later one leaves it no day."""
    ordered: list[Any] = sorted(rows, key=attrgetter("pk"))
    today, states = business_date(), []
    for number, row in enumerate(ordered, start=1):
        end = min((later.effective_date for later in ordered[number:]), default=date.max)
        if end <= row.effective_date:
            states.append((row, UNDONE))
        else:
            states.append((row, AHEAD if today < row.effective_date else CURRENT if today < end else PAST))
    return states


def version_cause(terms: SeriesVersion) -> str:
    if terms.restores_id or terms.is_withdrawn:
        sentence = _("Withdrawn, as %(action)s was undone")
        if terms.restores_id:
            sentence = _("Restored, as %(action)s was undone")
        elif is_book_change(terms.cause):
            sentence = _("Withdrawn by %(action)s")
        return format_html(escape(sentence) % {"action": "{}"}, cause_link(terms.cause))
    if terms.cause:
        return cause_link(terms.cause)
    return _("Correction of the listing") if terms.previous_id else _("Listing")


def contract_timeline(contract: Contract) -> list[Stop]:
    today = business_date()
    has_expired = today > contract.expiry_date
    stops = [
        _version_stop(terms, PAST if has_expired and state == CURRENT and not terms.is_withdrawn else state)
        for terms, state in with_states(contract.versions.all())
        if not (terms.restores_id and state == UNDONE)  # a correction restores terms only to adjust them anew
    ]
    stops += [
        Stop(row.effective_date, _("Suspended"), PAST if state == CURRENT else state)
        for row, state in with_states(contract.suspensions.all())
        if not row.is_lifted
    ]
    if contract.terms_on(date.max).is_withdrawn:
        return sorted(stops, key=attrgetter("day"))
    stops += [
        Stop(row.effective_date, _("Product retired"), PAST if state == CURRENT else state, [cause_link(row.cause)])
        for row, state in with_states(contract.product.statuses.all())
        if row.status == ProductStatus.Status.RETIRED and row.effective_date <= contract.expiry_date
    ]
    stops.append(Stop(contract.expiry_date, _("Expiry"), CURRENT if has_expired else AHEAD))
    return sorted(stops, key=attrgetter("day"))


def _version_stop(terms: SeriesVersion, state: str) -> Stop:
    if terms.is_withdrawn:
        return Stop(terms.effective_date, _("No longer listed"), state, [version_cause(terms)], why_url(terms))
    size = _("Size %(size)s") % {"size": local_figure(terms.contract_size, 4)}
    title, lines = (terms.key.terms, [size]) if terms.strike else (size, [])
    if terms.fair_value is not None:
        value = local_figure(terms.fair_value, terms.contract.product.price_decimals)
        lines.append(_("Closed out at %(value)s") % {"value": value})
    return Stop(terms.effective_date, title, state, [*lines, version_cause(terms)], why_url(terms))


@dataclass(frozen=True)
class Generation:
    product: Product
    status: ProductStatus | None
    stops: list[Stop]

    @property
    def url(self) -> str:
        return reverse("admin:series_product_change", args=[self.product.pk])


def succession(product: Product) -> list[Generation]:
    """The product with all that came before and after it, each with its statuses."""
    line = [product]
    while line[0].predecessor:
        line.insert(0, line[0].predecessor)
    while hasattr(line[-1], "successor"):
        line.append(line[-1].successor)
    return [_generation(each) for each in line]


def _generation(product: Product) -> Generation:
    statuses = with_states(product.statuses.all())
    # A status that was restored is the same stop as before.
    latest = {(row.effective_date, row.status, row.cause): (row, state) for row, state in statuses}
    kept = latest.values()
    stops = [Stop(row.effective_date, row.get_status_display(), state, _status_lines(row)) for row, state in kept]
    current = next((row for row, state in statuses if state == CURRENT), None)
    return Generation(product, current, sorted(stops, key=attrgetter("day")))


def _status_lines(status: ProductStatus) -> list[str]:
    lines = [cause_link(status.cause)] if status.cause else []
    if status.review_date:
        lines.append(_("Reinstated on %(day)s") % {"day": date_format(status.review_date)})
    return lines
