"""Listing contracts, and correcting what a listing got wrong."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from backoffice.actors import Actor
from backoffice.audit.trail import Operation, operation
from backoffice.database.fields import is_referred_to
from backoffice.errors import Problems, Refusal
from backoffice.message import Message
from backoffice.tables.load_summary import LoadSummary
from backoffice.values import SIZE, STRIKE, decimal_places, show
from series.calendar import third_friday
from series.days import business_date
from series.keys import SeriesKey
from series.lookup import SeriesIndex, SeriesRef
from series.models import Contract, Hold, Product, SeriesVersion, Suspension
from series.products import Status, products_beginning_after, statuses_on
from series.ways_out import under_four_eyes

MOST_VERSIONS = 999


@dataclass(frozen=True)
class SeriesEntry:
    ref: SeriesRef
    contract_size: Decimal | None = None
    deliverable_shares: int | None = None
    suspended: bool = False
    place: str = ""
    previous_price: Decimal | None = None  # Eurex's reference data brings it along


@dataclass(frozen=True)
class NewContract:
    product: Product
    key: SeriesKey
    contract_size: Decimal
    deliverable_shares: int | None = None
    suspended: bool = False


def append_contracts(op: Operation, listings: Sequence[NewContract], day: date, cause: str = "") -> None:
    """Add contracts with their first terms. The caller has checked them and records the step."""
    names = ("product_id", "expiry_date", "call_put", "is_lepo", "is_flexible")
    contracts = [(new.product.pk, new.key.expiry, new.key.call_put, new.key.lepo, new.key.flexible) for new in listings]
    ids = op.append_values(Contract, names, contracts, listed_date=day)
    pairs = list(zip(ids, listings, strict=True))
    terms = []
    for pk, new in pairs:
        shares = _deliverable(new.contract_size, new.deliverable_shares)
        terms.append((pk, new.key.version, new.key.strike, new.contract_size, shares))
    names = ("contract_id", "version", "strike", "contract_size", "deliverable_shares")
    op.append_values(SeriesVersion, names, terms, effective_date=day, cause=cause)
    op.append([Suspension(contract_id=pk, effective_date=day) for pk, new in pairs if new.suspended])


def list_series(actor: Actor, day: date, entries: Sequence[SeriesEntry], source: str = "") -> LoadSummary:
    """List the series that are new on that day, and correct the others."""
    actor.require("series.add_contract", "list series")
    with operation(actor, source) as op:
        listing = _Listing(SeriesIndex((entry.ref.product for entry in entries), day))
        problems = Problems()
        for entry in sorted(entries, key=lambda each: each.ref.twin or 1):  # twins are listed in order
            with problems.at(entry.place):
                listing.take(entry)
        problems.refuse_if_any()
        added, changed = len(listing.new), len(listing.corrections)
        summary = LoadSummary(added, changed, unchanged=len(entries) - added - changed, warnings=listing.warnings)
        summary.list_changes(listing.in_words())
        subject = Message("series of {products} from {day}", products=listing.index, day=day)
        if added:
            append_contracts(op, listing.new, day)
            op.record("listed", subject, after={"added": added})
        if changed:
            op.append(listing.corrections)
            before = {str(terms): _sizes(terms.previous) for terms in listing.corrections if terms.previous}
            after = {str(terms): _sizes(terms) for terms in listing.corrections}
            op.record("corrected", subject, before, after)
    return summary


class _Listing:
    def __init__(self, index: SeriesIndex) -> None:
        self.index, self.day = index, index.day
        self.new: list[NewContract] = []
        self.corrections: list[SeriesVersion] = []
        self.warnings: list[str] = []
        products = list(index.products.values())
        self._statuses = statuses_on(self.day, products)
        self._final_statuses = statuses_on(date.max, products)
        contracts = Contract.objects.filter(product__in=products)
        self._with_contracts = set(contracts.values_list("product", flat=True).distinct())
        later = SeriesVersion.objects.filter(contract__in=contracts.filter(listed_date__gt=self.day), previous=None)
        self._listed_later = {terms.key: terms for terms in later.with_keys_of(self.day)}
        stops = Hold.objects.filter(underlying__in=index.share_day.shares, stops_listing=True)
        self._stopped_by = dict(stops.values_list("underlying", "cause"))
        self._seen: dict[SeriesKey, set[int | None]] = {}

    @cached_property
    def _first_days(self) -> dict[int, date]:
        return products_beginning_after(self.day)

    def in_words(self) -> Iterator[str]:
        for new in self.new:
            yield Message("Add {key}, size {size}", key=new.key, size=show(new.contract_size))
        for terms in self.corrections:
            size, shares = show(terms.contract_size), terms.deliverable_shares
            yield Message("Change {key} to size {size}, delivering {shares}", key=terms, size=size, shares=shares)

    def take(self, entry: SeriesEntry) -> None:
        ref = self.index.dated(entry.ref)._replace(flexible=bool(entry.ref.flexible))
        if ref.version is None:
            # It means 0, unless the size shows that the row is about an adjusted series with this strike.
            found = (self.index.terms[listed.contract_id] for listed in self.index.candidates(ref))
            sized = [terms.version for terms in found if terms.contract_size == entry.contract_size]
            ref = ref._replace(version=min(sized, default=0))
        numbers, number = self._seen.setdefault(ref.key, set()), ref.twin or ref.contract_id
        if numbers and (number in numbers or None in {*numbers, number}):
            raise Refusal(
                "{key} is in the file twice. If they are two contracts, number them in a twin column.", key=ref
            )
        numbers.add(number)
        if self.index.candidates(ref):
            self._correct(self.index.find(ref), entry)
        elif ref.key in self._listed_later:
            listed = self._listed_later[ref.key].effective_date
            raise Refusal("{key} is already listed, from {day}.", key=ref, day=listed)
        else:
            self._add(self.index.product(ref.product), ref.key, entry)
            if renamed := self.index.renamed_from(ref):
                renaming = self.index.explain_renaming(ref, renamed[0])
                self.warnings.append(Message("Listed as a new series, although {renaming}", renaming=renaming))

    def _add(self, product: Product, key: SeriesKey, entry: SeriesEntry) -> None:
        self.index.share_day.check_not_adjusted_since(product.underlying_id)
        check_key(product, key, self.day)
        self._check_expiry(product, key)
        self._check_product_lists(product, key)
        size = product.contract_size if entry.contract_size is None else entry.contract_size
        if key.version and entry.contract_size is None:
            raise Refusal("{key} is an adjusted series, so it needs its contract size.", key=key)
        if entry.contract_size is None and self._final_statuses[product.pk].status == Status.RUN_OFF and not size % 1:
            about = {"key": key, "size": show(size)}
            self.warnings.append(
                Message("{key} is in run-off, but gets the standard size {size}. Give its adjusted size.", **about)
            )
        check_size(key, size, entry.deliverable_shares)
        self.new.append(NewContract(product, key, size, entry.deliverable_shares, entry.suspended))

    def _check_expiry(self, product: Product, key: SeriesKey) -> None:
        """A future needs a price on its last day. But Eurex's lists can give the third Friday even if it is closed."""
        calendar = self.index.share_day.calendar_of(product.underlying_id)
        if calendar.is_open(key.expiry):
            return
        if not product.is_option and key.expiry != third_friday(key.expiry):
            calendar.check_open(key.expiry, Message("The expiry"))
        warning = Message(
            "Contracts of {product} expire on {day}, which is {why}. Move their expiry if it is really {before}.",
            product=product,
            day=key.expiry,
            why=calendar.why_closed(key.expiry),
            before=calendar.before(key.expiry),
        )
        if warning not in self.warnings:
            self.warnings.append(warning)

    def _check_product_lists(self, product: Product, key: SeriesKey) -> None:
        status, code = self._final_statuses[product.pk], product.code
        if product.pk not in self._statuses:
            about = {"code": code, "day": self.day, "first": self._first_days[product.pk]}
            raise Refusal("{code} is not listed yet on {day}. Give {first} or a later day as the date.", **about)
        if status.status == Status.RETIRED:
            day = status.effective_date
            raise Refusal("{code} was retired on {day} and takes no new contracts.", code=code, day=day)
        if cause := self._stopped_by.get(product.underlying_id):
            raise Refusal("{code} takes no new contracts, because {cause} is about to end it.", code=code, cause=cause)
        # A product that came into the book already in run-off takes its months until the share's first end of day.
        is_arriving = not status.cause and self.index.share_day.progress[product.underlying_id].closed_date is None
        if status.status == Status.RUN_OFF and product.pk in self._with_contracts and not is_arriving:
            raise Refusal(
                "{code} is in run-off and takes no new expiry months or flexible contracts, such as {key}. "
                "List it in the successor.",
                code=code,
                key=key,
            )

    def _correct(self, terms: SeriesVersion, entry: SeriesEntry) -> None:
        size = terms.contract_size if entry.contract_size is None else entry.contract_size
        shares, day = entry.deliverable_shares, self.day
        if entry.suspended and not terms.suspended:
            raise Refusal("A file cannot suspend {key}. The end of day does that.", key=terms.key)
        if size == terms.contract_size and shares in (None, terms.deliverable_shares):
            return
        if day > business_date():
            key = terms.key
            raise Refusal("{key} cannot be corrected for {day}, which is after the business date.", key=key, day=day)
        if size != terms.contract_size and not _is_unused(terms.contract):
            about = {"key": terms.key, "old": show(terms.contract_size), "new": show(size)}
            in_use = Message("{key} has the size {old}, not {new}, and is in use.", **about)
            raise Refusal(under_four_eyes(in_use, "terms", contract=terms.contract_id, contract_size=size))
        check_size(terms.key, size, shares)
        change = "delivery" if size == terms.contract_size else "terms"
        initial = {"contract": terms.contract_id, "contract_size": size, "deliverable_shares": shares}
        self.index.share_day.check_not_adjusted_since(terms.contract.product.underlying_id, change, **initial)
        if hasattr(terms, "next"):
            newer = Message("{key} has newer terms from {day}.", key=terms.key, day=terms.next.effective_date)
            raise Refusal(under_four_eyes(newer, change, day=day, **initial))
        same = {"contract": terms.contract, "version": terms.version, "strike": terms.strike}
        sizes = {"contract_size": size, "deliverable_shares": _deliverable(size, shares)}
        self.corrections.append(SeriesVersion(previous=terms, effective_date=day, **same, **sizes))


def _sizes(terms: SeriesVersion) -> dict[str, object]:
    return {"contract_size": terms.contract_size, "deliverable_shares": terms.deliverable_shares}


def _deliverable(size: Decimal, override: int | None) -> int:
    return int(size) if override is None else override


def check_key(product: Product, key: SeriesKey, day: date) -> None:
    if key.expiry < day:
        raise Refusal("{key} expires before its listing on {day}. Give an earlier date.", key=key, day=day)
    if key.version > (MOST_VERSIONS if product.is_option else 0):
        raise Refusal("{version} is not a version that {product} can have.", version=key.version, product=product)
    if key.strike is not None:
        STRIKE.check(key.strike, "strike")
        if not (key.flexible or key.lepo) and decimal_places(key.strike) > product.strike_decimals:
            about = {"key": key, "most": product.strike_decimals, "code": product}
            raise Refusal(
                "The strike of {key} has more than the {most} decimals of {code}. Is it a flexible option or a LEPO?",
                **about,
            )


def check_size(key: SeriesKey, size: Decimal, shares: int | None) -> None:
    SIZE.check(size, "contract size")
    if shares is not None and shares > size:
        raise Refusal(
            "{key} cannot deliver {count} shares: its size is {size}.", key=key, count=shares, size=show(size)
        )


def _is_unused(contract: Contract) -> bool:
    """Never adjusted, and nothing but prices refers to it, in this app or any above it."""
    was_adjusted = contract.versions.exclude(cause="").exists()
    return not was_adjusted and not is_referred_to(contract, contract._meta.related_objects, but=("versions", "prices"))
