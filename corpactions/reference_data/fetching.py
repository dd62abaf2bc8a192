"""One fetch: the queries for one kind of table, and their answer as a file that has arrived."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import date
from tempfile import TemporaryFile

from django.conf import settings
from django.db.models import QuerySet

from backoffice.actors import Actor
from backoffice.errors import Refusal, Waiting, some_of
from backoffice.message import Message
from corpactions.eurex import queries
from corpactions.eurex.answers import Answer
from corpactions.eurex.client import Fetch, Limits
from corpactions.files.arrivals import load_arrivals, receive_table
from corpactions.files.originals import Original, copied
from corpactions.models import Upload
from series.days import business_date, calendars
from series.files.kind import Load
from series.identities import find_share
from series.models import Product, Underlying

KINDS = ("products", "holidays", "series", "prices")  # in the order in which they need each other


@dataclass(frozen=True)
class Fetched:
    kind: str
    answer: Answer
    original: Original
    day: date  # that its rows are for
    unknown: list[str]  # shares or products that the service had nothing for

    @property
    def warnings(self) -> list[str]:
        names = some_of(self.unknown, 20)
        return [Message("The service has nothing for {names}.", names=names)] if self.unknown else []


def is_configured() -> bool:
    return bool(settings.REFERENCE_DATA_URL and settings.REFERENCE_DATA_KEY)


def require_service() -> None:
    if not is_configured():
        raise Refusal(
            "The reference data service is off until both {address} and {key} are set.",
            address="CORPACTIONS_REFERENCE_DATA_URL",
            key="CORPACTIONS_REFERENCE_DATA_KEY",
        )


def products_to_ask_for(isins: Sequence[str], day: date) -> QuerySet[Product]:
    """Those of the named shares, or else of all."""
    live = Product.objects.live_on(day).select_related("underlying").prefetch_related("formers")
    return live.of_shares([find_share(isin).pk for isin in isins], day) if isins else live


@contextmanager
def asking(kind: str, day: date | None, ask: Callable[[Fetch], list[str]]) -> Iterator[Fetched]:
    """`ask` puts the queries, and returns what the service had nothing for. After a failure there is no file."""
    require_service()
    limits = Limits(seconds=settings.REFERENCE_DATA_SECONDS)
    with TemporaryFile() as file:
        with closing(Fetch(settings.REFERENCE_DATA_URL, settings.REFERENCE_DATA_KEY, file, limits)) as fetch:
            unknown = ask(fetch)
        if (day := day or fetch.answer.day) is None:
            raise Refusal("The book has no product to ask the service about. Name a share, and fetch its products.")
        file.seek(0)
        with copied(file, f"eurex-{kind}-{day}.json") as original:
            yield Fetched(kind, fetch.answer, original, day, unknown)


@contextmanager
def fetching(kind: str, isins: Sequence[str] = (), price_day: date | None = None) -> Iterator[Fetched]:
    """For the named shares, or else for those of the book. Prices need their day."""
    day = price_day if kind == "prices" else None

    def ask(fetch: Fetch) -> list[str]:
        if kind == "products":
            return _ask_for_products(fetch, isins)
        products = products_to_ask_for(isins, day or business_date())
        if day:
            return _ask_for_prices(fetch, list(products), day)
        return ask_for_each(fetch, kind, [each.on(business_date()).code for each in products])

    with asking(kind, day, ask) as fetched:
        yield fetched


def ask_for_each(fetch: Fetch, kind: str, codes: Sequence[str]) -> list[str]:
    for code in codes:
        fetch.ask(queries.series_of(code) if kind == "series" else [queries.holidays_of(code)])
    return sorted(set(codes) - {row.Product for rows in fetch.answer.rows.values() for row in rows})


def _ask_for_products(fetch: Fetch, isins: Sequence[str]) -> list[str]:
    wanted = isins or list(Underlying.objects.order_by("isin").values_list("isin", flat=True))
    fetch.ask(query for isin in wanted for query in queries.products_on(isin))
    found = fetch.answer.products
    # Only its contracts tell how a new option is exercised.
    new = {each.Product for each in found if each.Product} - set(Product.objects.values_list("code", flat=True))
    fetch.ask(map(queries.standard_series_of, sorted(new)))
    return sorted(set(wanted) - {isin for each in found for isin in (each.UnderlyingISIN, each.EquityISIN)})


def _ask_for_prices(fetch: Fetch, products: list[Product], day: date) -> list[str]:
    by_market = calendars(each.underlying.home_market for each in products)
    codes = [each.on(day).code for each in products if by_market[each.underlying.home_market].is_open(day)]
    if not codes:
        raise NothingTraded("None of these products traded on {day}.", day=day)
    fetch.ask(queries.prices_of(code, day) for code in codes)
    if not fetch.answer.prices:
        raise Waiting("The service has no settlement prices for {day}.", day=day)
    return ask_for_each(fetch, "series", codes)


class NothingTraded(Refusal):
    pass


def hand_in(actor: Actor, fetched: Fetched) -> Upload:
    """Store it like any table that arrives, and load it if it is clean. Nobody is its uploader."""
    actor.require("corpactions.add_upload", "upload files")
    load = Load(fetched.day if fetched.kind == "prices" else None, skip_held=True)
    upload, _ = receive_table(Actor(actor.name, Upload.Channel.SERVICE), fetched.original, fetched.kind, load)
    load_arrivals()
    upload.refresh_from_db()
    return upload
