"""Comparing the service's strikes, versions and sizes with the book's. What differs goes into the list of breaks."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta

from backoffice.actors import Actor
from backoffice.errors import Waiting
from backoffice.tables import Notation
from corpactions.controls.report_files import SERVICE, reconcile_file
from corpactions.models import Adjustment, BookReport, CorporateAction, ResultBreak, Upload
from corpactions.reference_data.fetching import fetching_series
from series.days import business_date
from series.models import Product

LONGEST_OUTAGE = timedelta(days=7)  # after which an ex-date is still made up for


def recent_adjustments(day: date) -> list[Adjustment]:
    """Those whose ex-date has come. A correction is an adjustment of its own."""
    applied = Adjustment.objects.filter(action__status=CorporateAction.Status.APPLIED)
    return list(applied.filter(action__ex_date__range=(day - LONGEST_OUTAGE, day)).order_by("pk"))


def adjusted_codes(adjustments: Iterable[Adjustment], day: date) -> list[str]:
    """Also the shares' products that an action passed over, since the exchange may not have."""
    named, shares = set[int](), set[int]()
    for each in adjustments:
        named.update(each.product_ids)
        shares.add(each.action.underlying_id)
    products = Product.objects.filter(pk__in=named) | Product.objects.filter(underlying__in=shares)
    return sorted(each.on(day).code for each in products.live_on(day).prefetch_related("formers"))


def disputed_codes(day: date) -> list[str]:
    """The products with breaks that only a further answer of the service can close."""
    parts = ResultBreak.objects.open().filter(report__source=SERVICE).values_list("product", flat=True).distinct()
    codes = {part.split()[0] for part in parts}
    live = Product.objects.live_on(day).prefetch_related("formers")
    named = live.filter(code__in=codes) | live.filter(formers__code__in=codes)
    return sorted({each.on(day).code for each in named})


def compare_with_service(actor: Actor, codes: Sequence[str], earliest: date) -> BookReport:
    """For the day that the service answers for. Nobody is the report's maker, so any approver can accept its breaks."""
    actor.require("corpactions.add_bookreport", "reconcile the book")
    with fetching_series(codes, earliest) as fetched:
        if fetched.day > business_date():
            raise Waiting("The service has the data of {day}, which the book has not reached.", day=fetched.day)
        sender, kind = Actor(actor.name, Upload.Channel.SERVICE), BookReport.Kind.SERIES
        return reconcile_file(sender, kind, fetched.original, fetched.day, False, Notation(), None, asked=codes)
