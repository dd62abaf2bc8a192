"""Reconciling the book with a report: comparing it, and opening, carrying on and closing the breaks."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import chain
from typing import NamedTuple

from django.db.models import Q

from backoffice.actors import Actor
from backoffice.audit.trail import Operation, operation
from backoffice.database.batches import grouped
from backoffice.database.locks import Lock
from backoffice.errors import ROW, Refusal
from backoffice.message import Message
from corpactions.controls.comparison.differences import Cause, Comparison, Difference, product_part
from corpactions.controls.comparison.positions import compare_positions
from corpactions.controls.comparison.series import ReportedSeries, compare_series
from corpactions.models import BookReport, BreakClosure, BreakSighting, ResultBreak, Upload
from corpactions.results.claims import Topic
from positions.holdings import PositionEntry
from series.days import business_date, calendar_for, check_has_traded, today

CLEARING_HOUSE = Message("Clearing house")


class Origin(NamedTuple):
    """Where a report comes from. Only a later report of the same `source` carries its breaks on or closes them."""

    source: str = CLEARING_HOUSE
    name: str = ""
    upload: Upload | None = None
    notes: Sequence[str] = ()  # what its reader has to say


def reconcile_series(
    actor: Actor,
    day: date,
    rows: Iterable[ReportedSeries],
    origin: Origin,
    is_whole: bool = False,
    lists_more: bool = False,
    asked: Collection[str] = (),
) -> BookReport:
    """Compare the series of that day with these rows. It changes no term. See `compare_series`."""
    rows = list(rows)
    if day > calendar_for().after(today()):
        raise Refusal("{day} is in the future. Name the day that the figures are for.", day=day)
    return _reconcile(actor, origin, len(rows), lambda: compare_series(day, rows, is_whole, lists_more, asked))


def reconcile_positions(
    actor: Actor, day: date, entries: Sequence[PositionEntry], origin: Origin, is_whole: bool = False
) -> BookReport:
    """Compare the positions at that day's close with these. It changes no position. See `compare_positions`."""
    calendar = calendar_for()
    check_has_traded(day, calendar)

    def compare() -> Comparison:
        found, before = compare_positions(day, entries, is_whole), calendar.before(day)
        if found.differences and not compare_positions(before, entries, is_whole).differences:
            stale = Message("The report agrees with the book of {day}. Is it the report of that day?", day=before)
            return replace(found, notes=[stale, *found.notes])
        return found

    return _reconcile(actor, origin, len(entries), compare)


def _reconcile(actor: Actor, origin: Origin, row_count: int, compare: Callable[[], Comparison]) -> BookReport:
    actor.require("corpactions.add_bookreport", "reconcile the book")
    if not row_count:
        raise Refusal("{name} has no rows, so nothing was compared.", name=origin.name or origin.source)
    with operation(actor) as op:
        Lock.BREAKS.take()
        found = compare()
        alike = BookReport.objects.filter(kind=found.kind, source=origin.source)
        # A report that was dated too far ahead by a slip must not overrule all that come before that day.
        reached = alike.filter(business_date__lte=calendar_for().after(business_date()))
        later = list(reached.filter(business_date__gt=found.day).order_by("business_date", "pk"))
        notes = [*found.notes, *origin.notes]
        if later:
            day = later[-1].business_date
            notes.insert(0, Message("There is a later report, for {day}. It decides which breaks are open.", day=day))
        report = BookReport(kind=found.kind, business_date=found.day, source=origin.source, notes=notes)
        report.name, report.upload, report.entered_by = origin.name[:255], origin.upload, actor.user
        report.accounts = None if found.accounts is None else sorted(found.accounts)
        report.products = None if found.products is None else sorted(found.products)
        report.matches, report.differences = found.matches, len(found.differences)
        standing = _standing_breaks(report)
        report.notes += _about_uncovered(report, standing)
        counts = _update_breaks(op, op.append_one(report), found, standing, later)
        op.record("reconciled the book with", report, after={"matches": found.matches, **counts})
    return report


class _Standing(NamedTuple):
    """A break that no report has closed."""

    pk: int
    slot: str
    account: str
    product: str
    gap: str
    acceptance: int | None


def _standing_breaks(report: BookReport) -> list[_Standing]:
    alike = ResultBreak.objects.filter(report__kind=report.kind, report__source=report.source, closure=None)
    rows = alike.with_latest("gap").values_list("pk", "slot", "account", "product", "latest_gap", "acceptance")
    return list(map(_Standing._make, rows.order_by("pk")))


def _about_uncovered(report: BookReport, standing: list[_Standing]) -> Iterator[str]:
    if count := sum(not (each.acceptance or report.covers(each.account, each.product)) for each in standing):
        yield Message(
            "Breaks that stay open because the report does not cover them: {count}. "
            "If it is of the whole book, compare it again and say so.",
            count=count,
        )


def _update_breaks(
    op: Operation, report: BookReport, found: Comparison, standing: list[_Standing], later: list[BookReport]
) -> dict[str, int]:
    def overtaken_by(account: str, product: str) -> BookReport | None:
        return next((each for each in later if each.covers(account, product)), None)

    unseen = grouped((each.slot, each) for each in standing)
    new, seen_again, closing = list[tuple[ResultBreak, BookReport | None]](), list[BreakSighting](), list[int]()
    for each in found.differences:
        known = unseen[each.slot].pop() if unseen.get(each.slot) else None
        newer = overtaken_by(each.account, each.product)
        if known and (known.acceptance is None or known.gap == each.gap):
            seen_again.append(BreakSighting(result_break_id=known.pk, report=report, **_figures(each)))
            continue
        if known and not newer:  # what was accepted was another difference
            closing.append(known.pk)
        about = {"slot": each.slot, "account": each.account, "product": each.product, "subject": each.subject}
        new.append((ResultBreak(report=report, contract_id=each.contract_id, **about, **_figures(each)), newer))
    closing += (
        each.pk
        for each in chain.from_iterable(unseen.values())
        if report.covers(each.account, each.product) and not overtaken_by(each.account, each.product)
    )
    closing += _post_breaks_settled(report, found)
    op.append([each for each, _ in new])
    op.append(seen_again)
    closures = [BreakClosure(result_break_id=pk, report=report) for pk in sorted(closing)]
    op.append(closures + [BreakClosure(result_break=each, report=newer) for each, newer in new if newer])
    return {"new_breaks": len(new), "known_breaks": len(seen_again), "closed_breaks": len(closures)}


def _figures(each: Difference) -> dict[str, object]:
    row = ROW.fullmatch(each.place)
    sides = {"theirs": each.theirs, "ours": each.ours, "gap": each.gap}
    return {"line": int(row[2]) if row else 0, "cause": each.why.cause, "explanation": each.why.sentence, **sides}


def _post_breaks_settled(report: BookReport, found: Comparison) -> Iterator[int]:
    """A post's strike or size was a slip of the post, if a list from after the ex-date has that product as we do."""
    if report.kind != BookReport.Kind.SERIES:
        return
    differing = {each.product for each in found.differences if each.why.cause != Cause.SUSPENSION}
    topics = Q(subject__endswith=f" {Topic.STRIKE}") | Q(subject__endswith=f" {Topic.SIZE}")
    waiting = ResultBreak.objects.open().filter(topics, post__action__ex_date__lte=report.business_date)
    for pk, subject in waiting.values_list("pk", "subject"):
        code, *words = subject.split()
        product = product_part(code, "flex" in words)
        if report.covers("", product) and product not in differing:
            yield pk
