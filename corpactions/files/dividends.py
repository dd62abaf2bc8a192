"""The table of regular dividends. A row for a share with tracking futures becomes an action."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.db.models import Min

from backoffice.actors import Actor
from backoffice.audit.trail import operation
from backoffice.database.batches import grouped
from backoffice.errors import Problems, Refusal, at_place, some_of
from backoffice.message import Message
from backoffice.tables import Row, Table
from backoffice.tables.load_summary import LoadSummary
from backoffice.tables.values import WRITTEN_CURRENCY
from backoffice.tables.vocabulary import CURRENCY_WORDS
from backoffice.values import check_year, parse_currency, parse_date, parse_decimal, parse_isin
from corpactions.actions.dividends import REGULAR, dividend_payers, tracking_futures
from corpactions.models import CorporateAction
from corpactions.rules.kinds.payouts import RegularDividend
from corpactions.workflow.dividend_season import Season
from corpactions.workflow.stated_dividends import StatedDividend
from series.days import calendar_for
from series.files.kind import Load, Record, RowByRow
from series.identities import shares_by_isin
from series.models import BusinessDay, Underlying

NOT_REGULAR = re.compile(r"(?i)spec|extra|sonder|au(?:ß|ss)erord|bonus|capital|kapital|stock|scrip|aktien")


@dataclass(frozen=True)
class DividendRow:
    isin: str
    ex_date: date | None
    amount: Decimal | None
    currency: str
    fx_rate: Decimal | None
    is_regular: bool
    place: str


@dataclass
class LeftOut:
    """The shares of the rows that make no action, by the reason. A vendor's table has hundreds of them."""

    not_needed: list[object] = field(default_factory=list)
    unknown: list[object] = field(default_factory=list)
    incomplete: list[object] = field(default_factory=list)
    not_regular: list[object] = field(default_factory=list)
    too_early: list[object] = field(default_factory=list)

    def sentences(self) -> list[str]:
        def named(rows: list[object]) -> str:
            return Message("{count} ({shares})", count=len(rows), shares=some_of(list(dict.fromkeys(rows))))

        sentences = [
            Message("Rows left out, since the share has no tracking futures: {rows}.", rows=named(self.not_needed)),
            Message("Rows left out, since the book has no such share: {rows}.", rows=named(self.unknown)),
            Message("Rows left out, since they have no amount or no ex-date: {rows}.", rows=named(self.incomplete)),
            Message("Rows left out, since they are no regular cash dividends: {rows}.", rows=named(self.not_regular)),
            Message("Rows left out, since they went ex before the book began: {rows}.", rows=named(self.too_early)),
        ]
        return [sentence for sentence, rows in zip(sentences, vars(self).values(), strict=True) if rows]


class DividendsFile(RowByRow[DividendRow]):
    columns = ("isin", "ex_date", "gross_dividend", "currency", "fx_rate")
    also_reads = ("kind", "type")
    required = ("isin", "ex_date", "gross_dividend")
    share_column = "isin"
    leaves_out_closed_shares = False
    takes_any_currency = True
    examples = ({"isin": "DE0006070006", "ex_date": "2015-05-07", "gross_dividend": "1.70", "currency": "EUR"},)

    def __init__(self) -> None:
        self._left_out = LeftOut()

    def load(self, actor: Actor, table: Table, load: Load, progress: Callable[[int], object] = bool) -> LoadSummary:
        """Each load has an instance of its own, which counts what all its batches leave out."""
        own = DividendsFile()
        summary = super(DividendsFile, own).load(actor, table, load, progress)
        summary.warnings += own._left_out.sentences()
        if actor.user is None and (summary.added or summary.changed):
            summary.warn("No person loaded it, so its actions are drafts. Load it under your name to submit them.")
        return summary

    def shares_named(self, names: Iterable[str], day: date) -> Mapping[str, int]:
        return shares_by_isin(names)

    def entry(self, row: Row) -> DividendRow:
        currencies = {row.optional(column, _parse_currency) for column in ("currency", WRITTEN_CURRENCY)} - {None}
        if len(currencies) > 1:
            raise Refusal("it gives two currencies: {names}.", names=some_of(sorted(map(str, currencies))))
        if ex_date := row.optional("ex_date", parse_date):
            check_year(ex_date)
        return DividendRow(
            row.required("isin", parse_isin),
            ex_date,
            row.optional("gross_dividend", parse_decimal),
            next(iter(currencies), None) or "",
            row.optional("fx_rate", parse_decimal),
            not any(row.optional(column, NOT_REGULAR.search) for column in self.also_reads),
            row.place,
        )

    def apply(self, actor: Actor, day: date, entries: Sequence[DividendRow], load: Load) -> LoadSummary:
        actor.require("corpactions.add_corporateaction", "prepare actions")
        actor.require("corpactions.change_corporateaction", "change actions")
        summary, problems, left_out = LoadSummary(), Problems(), self._left_out
        ids = shares_by_isin(row.isin for row in entries)
        left_out.unknown += [row.isin for row in entries if row.isin not in ids]
        by_share = grouped((ids[row.isin], row) for row in entries if row.isin in ids)
        shares = Underlying.objects.in_bulk(by_share)
        with operation(actor, load.source) as op:
            for pk, rows in by_share.items():
                stated = _stated(shares[pk], rows, left_out, summary, problems)
                with problems.at(rows[0].place):
                    summary += Season(op, shares[pk]).take(stated) if stated else LoadSummary()
            problems.refuse_if_any()
        return summary

    def export(self, day: date) -> Iterable[Record]:
        """The open and applied regular dividends that go ex on that day or later."""
        actions = CorporateAction.objects.filter(kind=REGULAR, ex_date__gte=day).select_related("underlying")
        for action in actions.exclude(status__in=CorporateAction.VOID).order_by("ex_date", "underlying__isin", "pk"):
            share, terms = action.underlying, action.terms
            amount, rate = (Decimal(terms[name]) if name in terms else None for name in (REGULAR, "fx_rate"))
            cells = share.isin, action.ex_date, amount, terms.get("cash_currency") or share.currency, rate
            yield dict(zip(self.columns, cells, strict=True))


def _parse_currency(text: str) -> str:
    return CURRENCY_WORDS.get(text) or parse_currency(text)


def _stated(
    share: Underlying, rows: Sequence[DividendRow], left_out: LeftOut, summary: LoadSummary, problems: Problems
) -> list[StatedDividend]:
    """The share's rows that call for an action, each on a day on which its contracts trade."""
    calendar, stated = calendar_for(share), dict[date, StatedDividend]()
    first_day = BusinessDay.objects.aggregate(day=Min("date"))["day"] or date.min
    for row in rows:
        day = row.ex_date or date.max
        if not tracking_futures(share, calendar.before(day) if row.ex_date else day):
            left_out.not_needed.append(share)
        elif not row.is_regular:
            left_out.not_regular.append(share)
        elif row.ex_date is None or not row.amount:
            left_out.incomplete.append(share)
            summary.warnings += _about_no_dividend(share, row)
        elif calendar.before(day) < first_day:
            left_out.too_early.append(share)
        else:
            with problems.at(row.place):
                if why := calendar.why_closed(day):
                    about = {"given": day, "why": why, "share": share, "day": (day := calendar.after(day))}
                    moved = Message("{given} is {why}, so the contracts on {share} go ex on {day}.", **about)
                    summary.warnings.append(at_place(row.place, moved))
                _add_once(stated, StatedDividend(day, _terms(share, row), row.place), summary)
    return [stated[day] for day in sorted(stated)]


def _about_no_dividend(share: Underlying, row: DividendRow) -> list[str]:
    """A vendor may show a dividend that was called off as 0."""
    return [
        at_place(
            row.place,
            Message(
                "It has no amount, but {action} pays a dividend on that day. Cancel it if that is called off.",
                action=each,
                way_out=each.get_absolute_url(),
            ),
        )
        for each in dividend_payers(share)
        if each.ex_date == row.ex_date and each.is_open
    ]


def _terms(share: Underlying, row: DividendRow) -> RegularDividend:
    is_foreign = row.currency not in ("", share.currency)
    given = {REGULAR: f"{row.amount:f}", "cash_currency": row.currency if is_foreign else None}
    # Vendors fill the column of rates with 1 where there is nothing to convert.
    has_rate = row.fx_rate is not None and (is_foreign or row.fx_rate != 1)
    return RegularDividend.parse(given | {"fx_rate": f"{row.fx_rate:f}" if has_rate else None}, share.currency)


def _add_once(stated: dict[date, StatedDividend], new: StatedDividend, summary: LoadSummary) -> None:
    first = stated.setdefault(new.ex_date, new)
    if first.terms != new.terms:
        raise Refusal(
            "An earlier row has {amount} for this share and ex-date. Delete one, or add the two up in one row.",
            amount=first.terms.money(REGULAR),
        )
    if first is not new:
        repeated = Message("It repeats an earlier row, and was taken once. If both are paid, add them up in one row.")
        summary.warnings.append(at_place(new.place, repeated))
