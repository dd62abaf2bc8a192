"""Every series listed up to a day, active or not, with its size split into shares and cash."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from django.db.models import QuerySet

from backoffice.database.batches import in_chunks
from backoffice.errors import Refusal
from backoffice.values import SIZE, join_pairs, padded, quoted
from series.models import Basket, FormerProduct, Product, SeriesVersion, Underlying

KEY_COLUMNS = ("product", "expiry", "call_put", "strike", "version", "lepo", "flexible")
SIZE_COLUMNS = ("contract_size", "deliverable_shares", "cash_fraction", "basket")
COLUMNS = ("date", *KEY_COLUMNS, "contract", "type", "underlying_isin", "state", *SIZE_COLUMNS, "terms_from", "cause")
ROWS_PER_QUERY = 500  # on SQLite, prefetching a foreign key fails from 1,000 distinct values on


def products_named(code: str) -> list[int]:
    """The ids of the products that have or had this code. Given ids, the database can go straight to their rows."""
    formers = FormerProduct.objects.filter(code=code).values_list("product", flat=True)
    return list(Product.objects.filter(code=code).order_by().values_list("pk", flat=True).union(formers))


def all_series(day: date, code: str = "") -> QuerySet[SeriesVersion]:
    """The terms in force on that day. A product answers to its old codes too."""
    series = SeriesVersion.objects.as_of(day).filter(is_withdrawn=False)
    series = series.with_keys_of(day).with_trading_state(day).in_listing_order()
    if not code:
        return series
    products = products_named(code.upper()) if code.isprintable() else []
    if not products:
        raise Refusal("There is no product {code}.", code=quoted(code))
    return series.filter(contract__product__in=products)


def report_rows(day: date, series: Sequence[SeriesVersion]) -> Iterator[dict[str, object]]:
    products = {terms.contract.product_id: terms.contract.product.on(day) for terms in series}
    shares = Underlying.objects.filter(pk__in={product.underlying_id for product in products.values()})
    isins = {share.pk: share.on(day).isin for share in shares.prefetch_related("formers")}
    baskets = _baskets(day, products)
    for terms in series:
        key, product = terms.key, products[terms.contract.product_id]
        # A contract that expired before a basket was made never delivered it.
        delivered = [parts for since, parts in baskets[product.pk] if since <= key.expiry]
        yield {
            "date": day,
            **{name: getattr(key, name) for name in KEY_COLUMNS},
            "contract": terms.contract_id,
            "type": product.type,
            "underlying_isin": isins[product.underlying_id],
            "state": "expired" if key.expiry < day else terms.trading_state,
            "contract_size": padded(terms.contract_size, SIZE.places),
            "deliverable_shares": terms.deliverable_shares,
            "cash_fraction": padded(terms.cash_fraction, SIZE.places),
            "basket": delivered[-1] if delivered else None,
            "terms_from": terms.effective_date,
            "cause": terms.cause,
        }


def whole_report(day: date, code: str = "") -> Iterator[dict[str, object]]:
    chunks = in_chunks(all_series(day, code).iterator(ROWS_PER_QUERY), ROWS_PER_QUERY)
    return (row for chunk in chunks for row in report_rows(day, chunk))


def _baskets(day: date, product_ids: Iterable[int]) -> dict[int, list[tuple[date, str | None]]]:
    found = defaultdict(list)
    made = Basket.objects.filter(product__in=product_ids, effective_date__lte=day).order_by("pk")
    for basket in made.prefetch_related("parts__underlying__formers"):
        found[basket.product_id].append((basket.effective_date, join_pairs(basket.pairs_on(day)) or None))
    return found
