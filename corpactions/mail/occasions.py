"""What the staff should hear of, as the book stands. Each occasion has a key, so that it is told once."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from itertools import chain

from django.conf import settings
from django.db.models import Max
from django.urls import reverse
from django.utils.formats import localize
from django.utils.translation import gettext as _, ngettext

from backoffice.audit.models import Verification
from backoffice.audit.trail import history
from backoffice.errors import Refusal, some_sentences
from backoffice.four_eyes import UnderFourEyes
from backoffice.language import translate_message
from backoffice.models import AuditEntry
from backoffice.signin.roles import Role
from corpactions.actions.dates import REOPENED
from corpactions.actions.dividends import ROUTINE
from corpactions.actions.scope import Scope
from corpactions.actions.warnings import SEASON_AHEAD
from corpactions.adjustment import inputs
from corpactions.adjustment.inputs import missing_for_plan, missing_in_plan
from corpactions.adjustment.plan import plan_adjustment
from corpactions.files.arrivals import needing_a_person, why_it_waits
from corpactions.models import (
    BookChange,
    ClientDocument,
    CorporateAction,
    Reinstatement,
    ResultBreak,
    Reversal,
    Run,
    SuccessorListing,
    Upload,
)
from corpactions.reference_data.schedule import failing_fetches
from positions.models import HouseDetails
from series.days import business_date, calendar_for, stored_business_date
from series.models import Doubt, ProductStatus

Status = CorporateAction.Status
Lines = Callable[[], Sequence[str] | None]
DESK = (Role.OPERATOR, Role.APPROVER)
LAST_CALL = timedelta(hours=1)  # before the end of day, when the day's files should be in
MOST_BREAKS = 20
MOST_NAMED = 20
STILL_NEWS = timedelta(days=4)  # over a long weekend


@dataclass(frozen=True)
class Occasion:
    key: str
    subject: str
    path: str
    roles: Sequence[Role]
    # Asked for only if the mail is still to be sent. None means that there is nothing to tell after all.
    lines: Lines = tuple
    not_to: Sequence[int | None] = ()


def occasions(now: datetime) -> Iterator[Occasion]:
    return chain(
        _approvals_wanted(),
        _client_documents(),
        _arrivals(),
        _fetches(now),
        _failures(),
        _reopened(),
        _deadlines(now),
        _retirements(now),
        _findings(now),
        _open_breaks(),
    )


def _name(action: CorporateAction) -> str:
    return f"{action} ({action.underlying})"


def _approvals_wanted() -> Iterator[Occasion]:
    yield from _dividends_wanting_approval()
    for action in CorporateAction.objects.filter(~ROUTINE, status=Status.SUBMITTED).select_related("underlying"):
        yield _submission(action, _name(action), action.get_absolute_url(), partial(_terms, action))
    for model in (SuccessorListing, Reversal, Reinstatement, BookChange, HouseDetails):
        for each in model.objects.filter(status="submitted"):
            yield _submission(each, translate_message(each), each.get_absolute_url(), tuple)
    for upload in Upload.objects.filter(status=Upload.Status.HELD):
        key = f"held {upload.pk}"  # not shown
        yield _approval(key, upload.name, upload.get_absolute_url(), [upload.uploaded_by_id])
    doubts = Doubt.objects.open().exclude(figure=Doubt.Figure.CLOSE).select_related("underlying").order_by("pk")
    # One mail for all of a share's figures that came in together.
    for doubt in {(each.underlying_id, each.operation): each for each in doubts}.values():
        what = _("Doubtful figures of %(share)s") % {"share": doubt.underlying}
        key = f"figures {doubt.underlying_id} {doubt.operation}"  # not shown
        yield _approval(key, what, doubt.get_absolute_url(), [doubt.entered_by_id])
    for action, state in inputs.closing_states(inputs.with_unconfirmed_close()).items():
        if state.price and state.doubt:
            # Without the figure, which the second person must take from its source.
            what = _("Closing price of %(share)s") % {"share": action.underlying}
            path = reverse("admin:series_closingprice_confirm", args=[state.price.pk])
            yield _approval(f"price {state.price.pk}", what, path, [state.price.entered_by_id])  # not shown


def _dividends_wanting_approval() -> Iterator[Occasion]:
    """One mail for all that wait, whenever more have been submitted. Deciding on some of them is no news."""
    dividends = CorporateAction.objects.filter(ROUTINE)
    waiting = dividends.filter(status=Status.SUBMITTED).select_related("underlying").prefetch_related("editors")
    if actions := list(waiting.order_by("ex_date", "pk")):
        since = dividends.filter(ex_date__gte=actions[0].dates.ex - SEASON_AHEAD).values_list("pk", flat=True)
        of_them = {"subject_type": CorporateAction._meta.label_lower, "subject_id__in": list(map(str, since))}
        latest = AuditEntry.objects.filter(after__status=Status.SUBMITTED, **of_them).aggregate(at=Max("sequence"))
        makers = [{each.prepared_by_id, *(editor.pk for editor in each.editors.all())} for each in actions]
        what = ngettext("%(count)d regular dividend", "%(count)d regular dividends", len(actions))
        lines = [" ".join([_name(each), *_terms(each)]) for each in actions[:MOST_NAMED]]
        yield _approval(
            f"dividends {latest['at']}",  # not shown
            what % {"count": len(actions)},
            reverse("admin:corpactions_corporateaction_dividends"),
            sorted(makers[0].intersection(*makers)),
            lines.copy,
        )


def _submission(record: UnderFourEyes, what: str, path: str, lines: Lines) -> Occasion:
    """The latest change of its status is part of the key, since an action can be submitted more than once."""
    entry = history(record).filter(after__has_key="status").values_list("sequence", flat=True).last()
    makers = [record.prepared_by_id, *record.editors.values_list("pk", flat=True)]
    return _approval(f"approval {entry}", what, path, makers, lines)  # not shown


def _approval(key: str, what: str, path: str, makers: Sequence[int | None], lines: Lines = tuple) -> Occasion:
    return Occasion(key, _("Approval wanted: %(what)s") % {"what": what}, path, [Role.APPROVER], lines, makers)


def _terms(action: CorporateAction) -> list[str]:
    ex_date = _("Ex-date: %(day)s") % {"day": localize(action.ex_date)}
    return [translate_message(action.parsed_terms().describe()), ex_date]


def _client_documents() -> Iterator[Occasion]:
    """At most one mail a day of either sort for each action, however many clients it has."""
    waits, failed = ClientDocument.Status.SUBMITTED, ClientDocument.Status.FAILED
    documents = ClientDocument.objects.filter(status__in=[waits, failed]).select_related("action__underlying")
    for document in {(each.action_id, each.status): each for each in documents.order_by("pk")}.values():
        action, about = document.action, {"action": _name(document.action)}
        key = f"clients {action.pk} {action.status} {document.status} {document.business_date}"  # not shown
        path = f"{action.get_absolute_url()}#clients"
        if document.status == waits:
            makers = [document.prepared_by_id, *document.editors.values_list("pk", flat=True)]
            yield _approval(key, _("Client documents of %(action)s") % about, path, makers)
        else:
            yield Occasion(key, _("Client documents could not be sent: %(action)s") % about, path, [Role.OPERATOR])


def _arrivals() -> Iterator[Occasion]:
    for upload in needing_a_person().unattended().order_by("pk"):
        lines = [translate_message(each) for each in some_sentences(why_it_waits(upload), 5)]
        subject = _("A file was not loaded: %(name)s") % {"name": upload.name}
        key = f"arrival {upload.pk} {upload.status}"  # not shown
        yield Occasion(key, subject, upload.get_absolute_url(), [Role.OPERATOR], lines.copy)


def _fetches(now: datetime) -> Iterator[Occasion]:
    """Once for each outage, which begins when the service last worked."""
    if (poll := failing_fetches(now)) and poll.problems:
        lines = [translate_message(each) for each in poll.problems]
        key = f"service {poll.worked_at}"  # not shown
        subject = _("Eurex's reference data could not be fetched")
        yield Occasion(key, subject, reverse("admin:index"), [Role.OPERATOR], lines.copy)


def _failures() -> Iterator[Occasion]:
    for run in Run.objects.filter(state=Run.State.FAILED).select_related("action__underlying"):
        key = f"failed {run.pk} {len(run.log)}"  # not shown
        subject = _("The run failed: %(action)s") % {"action": _name(run.action)}
        yield Occasion(key, subject, run.action.get_absolute_url(), DESK, translate_message(run.message).splitlines)


def _reopened() -> Iterator[Occasion]:
    """Approvals that the program has voided. Nobody would look at such an action again without being told."""
    voided = CorporateAction.objects.filter(status=Status.DRAFT, run__state=Run.State.WITHDRAWN)
    for action in voided.select_related("underlying"):
        entry = history(action).filter(after__has_key="status").last()
        if entry and entry.event == REOPENED:
            subject = _("The approval is void: %(action)s") % {"action": _name(action)}
            lines = translate_message(entry.reason).splitlines
            yield Occasion(f"reopened {entry.sequence}", subject, action.get_absolute_url(), DESK, lines)  # not shown


def _deadlines(now: datetime) -> Iterator[Occasion]:
    """Actions that are not ready: without approval from the day before, and without inputs from the last call."""
    if (today := stored_business_date()) is None:
        return
    is_last_call = now >= datetime.combine(today, settings.END_OF_DAY_TIME, now.tzinfo) - LAST_CALL
    next_day = calendar_for().after(today)
    near = CorporateAction.objects.filter(
        ~CorporateAction.BACKDATED, status__in=CorporateAction.OPEN, last_cum_date__lte=next_day
    )
    for action in near.exclude(run__state=Run.State.FAILED).select_related("underlying"):
        day, _ex_date = action.dates
        about = {"action": _name(action), "day": localize(day)}
        if day < today:
            stage, subject = "overdue", _("Overdue since %(day)s: %(action)s") % about
        elif day == today and is_last_call:
            stage, subject = "tonight", _("Due tonight and not ready: %(action)s") % about
        else:
            stage, subject = "soon", _("Due on %(day)s and not approved: %(action)s") % about
        lines = partial(_missing, action, with_inputs=stage != "soon")
        yield Occasion(f"{stage} {action.pk} {day}", subject, action.get_absolute_url(), DESK, lines)


def _missing(action: CorporateAction, with_inputs: bool) -> list[str] | None:
    missing = [] if action.status == Status.APPROVED else [_("a second person's approval")]
    if with_inputs:
        closing = inputs.closing_state(action)
        missing += map(translate_message, missing_for_plan(action, closing))
        price = closing.price.price if closing.price else None
        with suppress(Refusal):  # no plan without the terms and the price, which are named already
            missing += map(translate_message, missing_in_plan(plan_adjustment(Scope(action), price, indicative=False)))
    return [_("Missing: %(what)s.") % {"what": each} for each in missing] or None


def _retirements(now: datetime) -> Iterator[Occasion]:
    recent = ProductStatus.objects.filter(status=ProductStatus.Status.RETIRED, recorded_at__gte=now - STILL_NEWS)
    for status in recent.exclude(cause="").select_related("product__underlying"):
        about = {"product": status.product, "share": status.product.underlying, "day": localize(status.effective_date)}
        subject = _("%(product)s (%(share)s) is retired from %(day)s") % about
        path = reverse("admin:series_product_change", args=[status.product_id])
        yield Occasion(f"retired {status.pk}", subject, path, DESK)  # not shown


def _findings(now: datetime) -> Iterator[Occasion]:
    for check in Verification.objects.filter(state=Verification.State.FAILED, finished_at__gte=now - STILL_NEWS):
        lines = [translate_message(finding) for finding in some_sentences(check.findings, 10)]
        subject, path = _("The history does not verify"), check.get_absolute_url()
        yield Occasion(f"findings {check.pk}", subject, path, [Role.AUDITOR], lines.copy)  # not shown


def _open_breaks() -> Iterator[Occasion]:
    """Once on each business day, and again when there are new ones."""
    if count := ResultBreak.objects.open().count():
        day, newest = business_date(), ResultBreak.objects.aggregate(pk=Max("pk"))["pk"]
        subject, path = (
            _("Open breaks: %(count)s") % {"count": count},
            reverse("admin:corpactions_resultbreak_changelist"),
        )
        yield Occasion(f"breaks {day} {newest}", subject, path, DESK, partial(_oldest_breaks, count))  # not shown


def _oldest_breaks(count: int) -> list[str]:
    lines = []
    for each in ResultBreak.objects.open().with_owner().for_display().order_by("pk")[:MOST_BREAKS]:
        about = {"since": localize(each.since), "owner": each.owner_name or "–"}
        parts = [f"{translate_message(each)}.", translate_message(each.latest.explanation)]
        lines.append(" ".join(filter(None, [*parts, _("Since %(since)s. Owner: %(owner)s") % about])))
    return [*lines, *map(translate_message, some_sentences([], MOST_BREAKS, count))]
