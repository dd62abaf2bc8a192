"""One fetch: the queries for one kind of table, and their answer as a file that has arrived."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass
from datetime import date
from functools import partial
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
from series.days import calendars
from series.files.kind import Load
from series.identities import find_share
from series.models import Product, Underlying

KINDS = ("products", "holidays", "series", "prices")  # in the order in which they need each other


class NothingTraded(Refusal):
    """The home markets of all the shares were closed, so there are no prices to wait for."""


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


def codes_to_ask_for(isins: Sequence[str], day: date) -> list[str]:
    return [each.on(day).code for each in products_to_ask_for(isins, day)]


def fetching(kind: str, isins: Sequence[str], day: date) -> AbstractContextManager[Fetched]:
    """For the named shares, or else for those of the book. Only prices can be had for another `day` than today."""
    if kind == "products":
        return _asking(kind, partial(_ask_for_products, isins))
    if kind == "prices":
        return _asking(kind, partial(_ask_for_prices, isins, day), price_day=day)
    return _asking(kind, partial(_ask_for_each, kind, codes_to_ask_for(isins, day)))


def fetching_series(codes: Sequence[str], earliest: date) -> AbstractContextManager[Fetched]:
    """It waits while the service has the data of a day before `earliest`."""
    return _asking("series", partial(_ask_for_each, "series", codes), earliest=earliest)


@contextmanager
def _asking(
    kind: str, ask: Callable[[Fetch], list[str]], price_day: date | None = None, earliest: date = date.min
) -> Iterator[Fetched]:
    """`ask` puts the queries, and returns what the service had nothing for. After a failure there is no file."""
    require_service()
    limits = Limits(seconds=settings.REFERENCE_DATA_SECONDS, earliest=earliest)
    with TemporaryFile() as file:
        with closing(Fetch(settings.REFERENCE_DATA_URL, settings.REFERENCE_DATA_KEY, file, limits)) as fetch:
            unknown = ask(fetch)
        if (day := price_day or fetch.answer.day) is None:
            raise Refusal("The book has no product to ask the service about. Name a share, and fetch its products.")
        file.seek(0)
        with copied(file, f"eurex-{kind}-{day}.json") as original:
            yield Fetched(kind, fetch.answer, original, day, unknown)


def _ask_for_each(kind: str, codes: Sequence[str], fetch: Fetch) -> list[str]:
    for code in codes:
        fetch.ask(queries.series_of(code) if kind == "series" else [queries.holidays_of(code)])
    return sorted(set(codes) - {row.Product for rows in fetch.answer.rows.values() for row in rows})


def _ask_for_products(isins: Sequence[str], fetch: Fetch) -> list[str]:
    wanted = isins or list(Underlying.objects.order_by("isin").values_list("isin", flat=True))
    fetch.ask(query for isin in wanted for query in queries.products_on(isin))
    found = fetch.answer.products
    # Only its contracts tell how a new option is exercised.
    new = {each.Product for each in found if each.Product} - set(Product.objects.values_list("code", flat=True))
    fetch.ask(map(queries.standard_series_of, sorted(new)))
    return sorted(set(wanted) - {isin for each in found for isin in (each.UnderlyingISIN, each.EquityISIN)})


def _ask_for_prices(isins: Sequence[str], day: date, fetch: Fetch) -> list[str]:
    products = list(products_to_ask_for(isins, day))
    by_market = calendars(each.underlying.home_market for each in products)
    codes = [each.on(day).code for each in products if by_market[each.underlying.home_market].is_open(day)]
    if not codes:
        raise NothingTraded("None of these products traded on {day}.", day=day)
    fetch.ask(queries.prices_of(code, day) for code in codes)
    if not fetch.answer.prices:
        raise Waiting("The service has no settlement prices for {day}.", day=day)
    return _ask_for_each("series", codes, fetch)


def hand_in(actor: Actor, fetched: Fetched) -> Upload:
    """Store it like any table that arrives, and load it if it is clean. Nobody is its uploader."""
    actor.require("corpactions.add_upload", "upload files")
    load = Load(fetched.day if fetched.kind == "prices" else None, skip_held=True)
    upload, _ = receive_table(Actor(actor.name, Upload.Channel.SERVICE), fetched.original, fetched.kind, load)
    load_arrivals()
    upload.refresh_from_db()
    return upload
