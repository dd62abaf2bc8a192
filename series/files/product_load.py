"""Bringing the book's shares and products into line with a table, row by row."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from copy import copy
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db.models import Q

from backoffice.audit.records import change_record
from backoffice.audit.trail import Operation
from backoffice.errors import Problems, Refusal
from backoffice.message import Message, joined
from backoffice.tables import Row
from backoffice.tables.load_summary import LoadSummary
from backoffice.values import (
    parse_currency,
    parse_date,
    parse_isin,
)
from series.baskets import set_basket
from series.days import OPENING_DATE, last_closed_date
from series.files.product_cells import (
    PRODUCT_FIELDS,
    SHARE_FIELDS,
    bad_cells,
    field_values,
    parse_basket,
    status_of,
)
from series.identities import find_product, find_share, unknown_product
from series.keys import ProductType, parse_product_code, parse_product_type
from series.models import FormerProduct, FormerShare, Product, ProductStatus, Underlying
from series.models.products import changing_exercise_terms, exercise_terms_in_words
from series.products import save_product, save_underlying, set_status

SHARE_WORDS = {"name": Message("name"), "currency": Message("currency"), "home_market": Message("home_market")}
STATUS_WORDS = {"active": Message("active"), "run_off": Message("run_off"), "retired": Message("retired")}


class _NeedsRefusedRow(Exception):
    """The row cannot be judged until another one has been put right."""


class ProductLoad:
    def __init__(self, op: Operation, day: date) -> None:
        self.op, self.day = op, day
        self.summary = LoadSummary()
        self._shares = {share.isin: share for share in Underlying.objects.all()}
        self._known = {product.code: product for product in Product.objects.all()}
        self._new: dict[str, Product] = {}
        self._stated: dict[str, dict[str, object]] = {}
        self._seen: set[str] = set()
        self._past: set[str] = set()
        self._unchanged: set[str] = set()
        # What refused rows would have added. Other rows are not blamed for its absence.
        self._refused_codes: set[str] = set()
        self._refused_isins: set[str] = set()

    def attempt(self, step: Callable[[Row], None], row: Row) -> Sequence[str]:
        """Take one step for the row. Returns what is wrong with it."""
        try:
            step(row)
        except _NeedsRefusedRow:
            self._note_refused(row)
            return list(bad_cells(row))
        except Refusal as refusal:
            self._note_refused(row)
            return refusal.sentences
        return ()

    def _note_refused(self, row: Row) -> None:
        with suppress(Refusal):
            self._refused_codes.add(row.required("product", parse_product_code))
        with suppress(Refusal):
            self._refused_isins.add(row.required("underlying_isin", parse_isin))

    def _lacks(self, code: str) -> bool:
        return code in self._refused_codes and code not in self._new and code not in self._known

    def take_share(self, row: Row) -> None:
        """Take a row without a product: a share that has none, such as a basket's part."""
        isin = row.required("underlying_isin", parse_isin)
        if self._changed_since(isin):
            self.summary.unchanged += 1
        elif isin not in self._shares:
            self._share(row)
            self.summary.added += 1
        elif self._share(row)[1]:
            self.summary.changed += 1
        else:
            self.summary.unchanged += 1

    def take(self, row: Row) -> None:
        code = row.required("product", parse_product_code)
        if code in self._seen:
            raise Refusal("{code} is in the file twice.", code=code)
        self._seen.add(code)
        row.required("type", parse_product_type)
        if self._is_of_the_past(code, row):
            self.summary.unchanged += 1
            return
        share, share_changed = self._share(row)
        product = self._known.get(code) or Product(code=code, currency=share.currency)
        product.underlying = share
        values = field_values(row, PRODUCT_FIELDS)
        has_other_terms = product.pk is not None and self._take_exercise_terms(product, values)
        _assign(product, values)
        status = status_of(row)
        if product.pk is None:
            save_product(self.op, product, status)
            self._new[code] = product
            self.summary.added += 1
            kind = Message(ProductType(product.type).label.lower())
            self.summary.list_changes([Message("Add {code}, {kind} on {share}", code=code, kind=kind, share=share)])
            return
        has_moved = self._take_status(product, status) if status else False
        if save_product(self.op, product) or share_changed or has_moved or has_other_terms:
            self.summary.changed += 1
            self.summary.list_changes([Message("Change {code} or its share {share}", code=code, share=share)])
        else:
            self.summary.unchanged += 1
            self._unchanged.add(code)

    def _take_exercise_terms(self, product: Product, values: Mapping[str, object]) -> bool:
        """What one person may not change alone holds the file for a second one. Returns whether they change."""
        old = product.exercise_terms
        new = {name: str(values.get(name, value)) for name, value in old.items()}
        if new == old or not product.is_option:
            return False
        words = {"product": product, "new": exercise_terms_in_words(**new), "old": exercise_terms_in_words(**old)}
        change = Message("{product} becomes {new}, in place of {old}.", **words)
        self.summary.list_changes([change])
        try:
            changing_exercise_terms.send(Product, product=product)
        except ValidationError:
            self.summary.doubts.append(joined([change, Message("It has open positions.")], " "))
        change_record(self.op, product, "changed", **new)  # saving the rest of the row checks the actor's right
        return True

    def _take_status(self, product: Product, status: ProductStatus) -> bool:
        if product.statuses.filter(status=status.status).exists():
            return False
        if not self._may_get_a_past(product.code):
            about = {"code": product.code, "status": STATUS_WORDS[status.status]}
            raise Refusal("A file cannot make {code} {status}. Corporate actions and the end of day do that.", **about)
        set_status(self.op, product, status)
        return True

    def _may_get_a_past(self, code: str) -> bool:
        """It is new, or a new book has it without series so far, as from Eurex's list, which tells of no past."""
        if code in self._new:
            return True
        product = self._known.get(code)
        return product is not None and not product.contracts.exists() and last_closed_date() is None

    def _changed_since(self, isin: str) -> bool:
        return FormerShare.objects.filter(Q(isin=isin) | Q(share__isin=isin), until_date__gt=self.day).exists()

    def _is_of_the_past(self, code: str, row: Row) -> bool:
        """Whether the row is for a day before a change of identity, which it must not undo."""
        isin = row.required("underlying_isin", parse_isin)
        formers = FormerProduct.objects.filter(code=code)
        if formers.filter(until_date__gt=self.day).exists():
            self._past.add(code)
        elif self._changed_since(isin):
            self._past.add(find_product(code, self.day).code)
        elif code not in self._known and formers.filter(
            until_date__gt=row.or_default("status_date", parse_date, date.min)
        ):
            raise Refusal("{why} To use the code for a new product, give its status_date.", why=unknown_product(code))
        return code in self._past

    def fill_basket(self, row: Row) -> None:
        code, pairs = row.required("product", parse_product_code), row.optional("basket", parse_basket)
        if pairs is None or code in self._past:
            return
        cash = pairs.pop("cash", Decimal())
        weights, problems = {}, Problems()
        for text, weight in pairs.items():
            with problems.at():
                isin = parse_isin(text)
                if isin in self._shares or isin not in self._refused_isins:
                    weights[find_share(isin)] = weight
        problems.refuse_if_any()
        if self._lacks(code) or any(parse_isin(text) in self._refused_isins for text in pairs):
            return
        product = self._new.get(code) or self._known[code]
        if any((each.weights, each.cash) == (weights, cash) for each in product.baskets.all()):
            return
        if not self._may_get_a_past(code):
            raise Refusal("A file cannot change what {code} delivers. Corporate actions do that.", code=code)
        set_basket(self.op, product, weights, cash, OPENING_DATE)
        self._note_change(product)

    def _note_change(self, product: Product) -> None:
        """Count a product as changed that its row's first step found unchanged."""
        if product.code in self._unchanged:
            self._unchanged.remove(product.code)
            change = Message("Change {code} or its share {share}", code=product.code, share=product.underlying)
            self.summary += LoadSummary(changed=1, unchanged=-1, changes=[change])

    def link(self, row: Row) -> None:
        code, old = (row.required("product", parse_product_code), row.optional("predecessor", parse_product_code))
        if old is None or code in self._past or self._lacks(code) or self._lacks(old):
            return
        product = self._new.get(code) or self._known[code]
        if product.predecessor and product.predecessor.on(self.day).code == old:
            return
        # Anything else would be a way around the four eyes on a successor's listing.
        if not (self._may_get_a_past(code) and self._may_get_a_past(old)) or old == code:
            raise Refusal(
                "A file can make {code} the successor of {old} only if it brings both into the book.",
                code=code,
                old=old,
            )
        product.predecessor = self._new.get(old) or self._known[old]
        save_product(self.op, product)
        self._note_change(product)

    def _share(self, row: Row) -> tuple[Underlying, bool]:
        isin, values = row.required("underlying_isin", parse_isin), field_values(row, SHARE_FIELDS)
        stated = self._stated.setdefault(isin, {})
        for name, value in values.items():
            if stated.get(name, value) != value:
                about = {"name": SHARE_WORDS[name], "isin": isin, "value": value, "earlier": stated[name]}
                raise Refusal("The {name} of {isin} is {value} here, but {earlier} in an earlier row.", **about)
        share = copy(self._shares.get(isin))  # refused values must not reach the share's other rows
        if share is None:
            is_described = "name" in values and ("currency" in values or row.cells.get("currency"))
            if isin in self._refused_isins and not is_described:
                raise _NeedsRefusedRow
            currency = row.optional("underlying_currency", parse_currency) or row.required("currency", parse_currency)
            share = Underlying(isin=isin, name=row.required("underlying_name", str), currency=currency)
        _assign(share, values)
        changed = save_underlying(self.op, share)
        self._shares[isin] = share
        stated.update(values)
        return share, changed


def _assign(record: object, values: dict[str, object]) -> None:
    for name, value in values.items():
        setattr(record, name, value)
