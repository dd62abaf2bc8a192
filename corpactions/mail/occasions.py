"""What the staff should hear of, as the book stands. Each occasion has a key, so that it is told once."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial

from django.conf import settings
from django.urls import reverse
from django.utils.formats import localize
from django.utils.translation import gettext as _

from backoffice.audit.models import Verification
from backoffice.audit.trail import history
from backoffice.errors import Refusal, some_sentences
from backoffice.four_eyes import UnderFourEyes
from backoffice.language import translate_message
from backoffice.signin.roles import Role
from corpactions.actions.scope import Scope
from corpactions.adjustment.inputs import (
    closing_state,
    closing_states,
    missing_for_plan,
    missing_in_plan,
    with_unconfirmed_close,
)
from corpactions.adjustment.plan import plan_adjustment
from corpactions.models import CorporateAction, Reinstatement, Reversal, Run, SuccessorListing, Upload
from series.days import calendar_for, stored_business_date
from series.models import ProductStatus

Status = CorporateAction.Status
DESK = (Role.OPERATOR, Role.APPROVER)
LAST_CALL = timedelta(hours=1)  # before the end of day, when the day's files should be in
STILL_NEWS = timedelta(days=4)  # over a long weekend


@dataclass(frozen=True)
class Occasion:
    key: str
    subject: str
    path: str
    roles: Sequence[Role]
    # Asked for only if the mail is still to be sent. None means that there is nothing to tell after all.
    lines: Callable[[], Sequence[str] | None] = tuple
    not_to: Sequence[int | None] = ()


def occasions(now: datetime) -> Iterator[Occasion]:
    yield from _approvals_wanted()
    yield from _prices_to_confirm()
    yield from _failures()
    yield from _deadlines(now)
    yield from _retirements(now)
    yield from _findings(now)


def _name(action: CorporateAction) -> str:
    return f"{action} ({action.underlying})"


def _approvals_wanted() -> Iterator[Occasion]:
    for action in CorporateAction.objects.filter(status=Status.SUBMITTED).select_related("underlying"):
        yield _approval(action, _name(action), action.get_absolute_url(), partial(_terms, action))
    for model in (SuccessorListing, Reversal, Reinstatement):
        for each in model.objects.filter(status="submitted"):
            yield _approval(each, translate_message(each), each.get_absolute_url(), tuple)
    for upload in Upload.objects.filter(status=Upload.Status.HELD):
        subject = _("Approval wanted: %(what)s") % {"what": upload.name}
        yield Occasion(
            f"held {upload.pk}", subject, upload.get_absolute_url(), [Role.APPROVER], not_to=[upload.uploaded_by_id]
        )


def _prices_to_confirm() -> Iterator[Occasion]:
    for action, state in closing_states(with_unconfirmed_close()).items():
        if (close := state.price) and state.doubt:
            # Without the figure, which the second person must take from its source.
            what = _("Closing price of %(share)s") % {"share": action.underlying}
            path = reverse("admin:series_closingprice_confirm", args=[close.pk])
            subject = _("Approval wanted: %(what)s") % {"what": what}
            yield Occasion(f"price {close.pk}", subject, path, [Role.APPROVER], not_to=[close.entered_by_id])


def _approval(record: UnderFourEyes, name: str, path: str, lines: Callable[[], Sequence[str]]) -> Occasion:
    """The latest change of its status is part of the key, since an action can be submitted more than once."""
    entry = history(record).filter(after__has_key="status").values_list("sequence", flat=True).last()
    hands = [record.prepared_by_id, *record.editors.values_list("pk", flat=True)]
    subject = _("Approval wanted: %(what)s") % {"what": name}
    return Occasion(f"approval {entry}", subject, path, [Role.APPROVER], lines, hands)


def _terms(action: CorporateAction) -> list[str]:
    return [
        translate_message(action.parsed_terms().describe()),
        _("Ex-date: %(day)s") % {"day": localize(action.ex_date)},
    ]


def _failures() -> Iterator[Occasion]:
    for run in Run.objects.filter(state=Run.State.FAILED).select_related("action__underlying"):
        subject = _("The run failed: %(action)s") % {"action": _name(run.action)}
        yield Occasion(
            f"failed {run.pk} {len(run.log)}",
            subject,
            run.action.get_absolute_url(),
            DESK,
            partial(_said, run.message.splitlines()),
        )


def _said(sentences: Sequence[str]) -> list[str]:
    return [translate_message(sentence) for sentence in sentences]


def _deadlines(now: datetime) -> Iterator[Occasion]:
    """A missing approval is told from the day before, missing inputs at the last call, and both once overdue."""
    if (today := stored_business_date()) is None:
        return
    is_last_call = now >= datetime.combine(today, settings.END_OF_DAY_TIME, now.tzinfo) - LAST_CALL
    near = CorporateAction.objects.filter(
        status__in=CorporateAction.OPEN, corrects=None, last_cum_date__lte=calendar_for().after(today)
    )
    for action in near.exclude(run__state=Run.State.FAILED).select_related("underlying"):
        day, about = action.dates[0], {"action": _name(action), "day": localize(action.dates[0])}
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
        closing = closing_state(action)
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
        yield Occasion(f"retired {status.pk}", subject, path, DESK)


def _findings(now: datetime) -> Iterator[Occasion]:
    for check in Verification.objects.filter(state=Verification.State.FAILED, finished_at__gte=now - STILL_NEWS):
        lines = partial(_said, some_sentences(check.findings, 10))
        subject = _("The history does not verify")
        yield Occasion(f"findings {check.pk}", subject, check.get_absolute_url(), [Role.AUDITOR], lines)
