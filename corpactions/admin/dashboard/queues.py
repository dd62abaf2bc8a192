"""What waits for a person: for this one's approval, for this one to prepare, or for somebody else."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from django.db.models import F, Q, QuerySet
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from backoffice.four_eyes import SUBMITTED
from backoffice.language import translate_message
from corpactions.actions.dividends import ROUTINE
from corpactions.actions.record import conflicts_of
from corpactions.adjustment.inputs import ClosingState
from corpactions.admin.dashboard.dividends import outdated_lines, season_line, to_dividends
from corpactions.admin.dashboard.sections import ActionLines, Line, Section, listed, made_by
from corpactions.admin.decision_forms import describe
from corpactions.admin.links import Link, Visitor, source_name
from corpactions.files.arrivals import needing_a_person, why_it_waits
from corpactions.models import BookChange, CorporateAction, InboxItem, Reinstatement, Reversal, SuccessorListing, Upload
from positions.models import HouseDetails
from series.admin.doubts import confirmation_step
from series.models import ClosingPrice, Doubt

Status = CorporateAction.Status
APPROVE = "corpactions.approve_corporateaction"


@dataclass(frozen=True)
class Queue:
    """Rows that need a second person with `permission`, which the `own` ones cannot get from this one."""

    rows: QuerySet[Any]
    permission: str
    own: Q
    line: Callable[[Any, bool], Line]
    whole_list: str


class Queues:
    def __init__(
        self,
        visitor: Visitor,
        open_actions: QuerySet[CorporateAction],
        lines: ActionLines,
        closing: Iterable[ClosingState],
        to_prepare: QuerySet[CorporateAction],
    ) -> None:
        self.to_prepare, self.submitted = to_prepare, open_actions.filter(status=SUBMITTED)
        self.visitor, self.user, self.open, self.lines = visitor, visitor.user, open_actions, lines
        self.doubts = {each.price.pk: each.doubt for each in closing if each.price and each.doubt}
        self.queues = [queue for queue in self._queues() if self._may_view(queue.rows)]

    def _queues(self) -> list[Queue]:
        prices = ClosingPrice.objects.filter(pk__in=self.doubts).select_related("underlying").order_by("pk")
        with_an_action = Q(figure=Doubt.Figure.CLOSE, row_id__in=self.doubts)
        figures = Doubt.objects.open().exclude(with_an_action).select_related("underlying").order_by("pk")
        files = Upload.objects.filter(status=Upload.Status.HELD).order_by("pk")
        whole_list = listed(Upload, status__exact=Upload.Status.HELD)
        listings = SuccessorListing.objects.select_related("predecessor").order_by("first_trading_date", "pk")
        return [
            self._submitted(self.open.exclude(ROUTINE), lambda action, _is_mine: self.lines.line(action)),
            self._submitted(listings, self._successor),
            self._submitted(Reversal.objects.select_related("action__underlying").order_by("pk"), self._remedy),
            self._submitted(Reinstatement.objects.select_related("product__underlying").order_by("pk"), self._remedy),
            self._submitted(BookChange.objects.select_related("underlying").order_by("pk"), self._change),
            self._submitted(HouseDetails.objects.order_by("pk"), self._house),
            Queue(figures, "series.confirm_doubt", Q(entered_by=self.user), self._figure, listed(Doubt)),
            Queue(prices, "series.confirm_closingprice", Q(entered_by=self.user), self._price, listed(ClosingPrice)),
            Queue(files, "corpactions.confirm_upload", Q(uploaded_by=self.user), self._file, whole_list),
        ]

    def _submitted(self, rows: QuerySet[Any], line: Callable[[Any, bool], Line]) -> Queue:
        meta = rows.model._meta
        permission, own = f"{meta.app_label}.approve_{meta.model_name}", made_by(rows.model, self.user)
        return Queue(rows.filter(status=SUBMITTED), permission, own, line, listed(rows.model, status__exact=SUBMITTED))

    def for_me(self) -> list[Section]:
        sections = []
        if mine := [queue for queue in self.queues if self.user.has_perm(queue.permission)]:
            section = Section("approvals", _("Waiting for your approval"), "warn")
            sections.append(section)
            if self.user.has_perm(APPROVE):
                link = Link(_("Review"), reverse("admin:corpactions_corporateaction_dividends"))
                section.lines += season_line(self.submitted.exclude(made_by(CorporateAction, self.user)), link)
            for queue in mine:
                section.add(queue.rows.exclude(queue.own), partial(_line, queue, True), queue.whole_list)
        if self.user.has_perm("corpactions.change_corporateaction"):
            sections += [self._announcements(), self._to_prepare()]
        return sections

    def for_others(self) -> Section:
        section = Section("others", _("Waiting for a second person"), is_counted=False)
        own = made_by(CorporateAction, self.user) if self.user.has_perm(APPROVE) else Q()
        section.lines += season_line(self.submitted.filter(own), to_dividends(status__exact=SUBMITTED))
        for queue in self.queues:
            rows = queue.rows.filter(queue.own) if self.user.has_perm(queue.permission) else queue.rows
            section.add(rows, partial(_line, queue, False), queue.whole_list)
        return section

    def _announcements(self) -> Section:
        section = Section("inbox", _("Announcements that need a person"), "warn")
        for action, conflicts in conflicts_of(self.open).items():
            sentences = [each.sentence for each in conflicts]
            link = Link(
                _("Resolve the conflict"), reverse("admin:corpactions_corporateaction_resolve", args=[action.pk])
            )
            fact = _("Ex-date"), action.ex_date or _("not given")
            details = list(map(translate_message, sentences))
            section.append(Line(f"{action}: {action.underlying}", action.get_absolute_url(), details, fact, link=link))
        waiting = InboxItem.objects.filter(status=InboxItem.Status.NEEDS_PERSON).select_related(
            "underlying", "delivery"
        )
        whole_list = listed(InboxItem, status__exact=InboxItem.Status.NEEDS_PERSON)
        section.add(waiting.defer("delivery__original").order_by("pk"), self._item, whole_list)
        return section

    def _item(self, item: InboxItem) -> Line:
        url, title = item.get_absolute_url(), f"{item}: {item.underlying or source_name(item.delivery)}"
        return Line(title, url, list(map(translate_message, item.reasons[:1])), link=_look(url, True))

    def _to_prepare(self) -> Section:
        section = Section("drafts", _("For you to finish"), "warn")
        drafts = self.to_prepare.filter(status__in=[Status.DRAFT, Status.REJECTED])
        all_drafts = listed(CorporateAction, status__in=f"{Status.DRAFT},{Status.REJECTED}")
        section.lines += outdated_lines(self.open)
        section.lines += season_line(drafts, to_dividends(status__in=f"{Status.DRAFT},{Status.REJECTED}"))
        section.add(
            drafts.exclude(ROUTINE).order_by(F("ex_date").asc(nulls_first=True), "pk"), self.lines.line, all_drafts
        )
        if self.user.has_perm("corpactions.add_upload"):
            all_files = listed(Upload, status__in="unclear,ready,refused")  # not shown
            section.add(needing_a_person().order_by("pk"), partial(self._file, is_mine=True), all_files)
        return section

    def _may_view(self, rows: QuerySet[Any]) -> bool:
        meta = rows.model._meta
        return self.user.has_perm(f"{meta.app_label}.view_{meta.model_name}")

    def _successor(self, listing: SuccessorListing, is_mine: bool) -> Line:
        url, title = listing.get_absolute_url(), _("Successor %(code)s") % {"code": listing.code}
        fact = _("First trading day"), listing.first_trading_date
        return Line(title, url, [describe(listing)], fact, link=_look(url, is_mine))

    def _remedy(self, remedy: Reversal | Reinstatement, is_mine: bool) -> Line:
        share = (remedy.action if isinstance(remedy, Reversal) else remedy.product).underlying
        url = remedy.get_absolute_url()
        return Line(f"{capfirst(translate_message(remedy))}: {share}", url, [remedy.reason], link=_look(url, is_mine))

    def _change(self, change: BookChange, is_mine: bool) -> Line:
        url, details = change.get_absolute_url(), [translate_message(change.summary), change.reason]
        return Line(f"{change}: {change.underlying}", url, details, link=_look(url, is_mine))

    def _house(self, details: HouseDetails, is_mine: bool) -> Line:
        url, sentences = details.get_absolute_url(), [translate_message(details.summary), details.reason]
        return Line(_("Whose book it is"), url, sentences, link=_look(url, is_mine))

    def _figure(self, doubt: Doubt, is_mine: bool) -> Line:
        url, text = doubt.get_absolute_url(), translate_message(doubt.sentence)
        link = self.visitor.step(_("Confirm it"), *confirmation_step(doubt)) if is_mine else None
        return Line(
            doubt.underlying.name, url, [text], (_("Date"), doubt.business_date), link=link or _look(url, False)
        )

    def _price(self, close: ClosingPrice, is_mine: bool) -> Line:
        share, view = close.underlying, "series_closingprice_confirm"
        # Without the figure, which the second person must take from their own source.
        text = _("It needs a second person, because %(why)s.") % {"why": translate_message(self.doubts[close.pk])}
        url = listed(ClosingPrice, q=share.isin)
        link = self.visitor.step(_("Confirm it"), "series.confirm_closingprice", view, close.pk) if is_mine else None
        title = _("Closing price of %(share)s") % {"share": share}
        return Line(title, url, [text], (_("Date"), close.business_date), link=link or _look(url, False))

    def _file(self, upload: Upload, is_mine: bool) -> Line:
        url = upload.get_absolute_url()
        reasons = upload.result.get("doubts") or why_it_waits(upload)
        details = [translate_message(reasons[0]) if reasons else _("It has been checked, but is not loaded yet.")]
        badge = upload.status, upload.get_status_display()
        return Line(upload.name, url, details, badge=badge, link=_look(url, is_mine))


def _line(queue: Queue, is_mine: bool, row: Any) -> Line:
    return queue.line(row, is_mine)


def _look(url: str, is_mine: bool) -> Link:
    return Link(_("Review") if is_mine else _("Show"), url)
