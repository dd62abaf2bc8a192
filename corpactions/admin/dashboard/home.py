"""Today's work for one person. It reads what is open, never the whole book, and cuts long lists short."""

from functools import cached_property
from typing import Any

from django.contrib.auth.models import User
from django.db.models import Count, Q, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import localize
from django.utils.translation import gettext as _, ngettext

from backoffice.audit.models import Verification
from backoffice.language import translate_message
from corpactions.actions.dividends import ROUTINE
from corpactions.adjustment.inputs import closing_states, with_unconfirmed_close
from corpactions.admin.action.owners import MINE
from corpactions.admin.dashboard.checklist import Check, checklists
from corpactions.admin.dashboard.client_documents import client_documents
from corpactions.admin.dashboard.dividends import season_line, to_dividends
from corpactions.admin.dashboard.expected_files import expected_files
from corpactions.admin.dashboard.first_steps import first_steps
from corpactions.admin.dashboard.missing_inputs import missing_figures
from corpactions.admin.dashboard.queues import Queues
from corpactions.admin.dashboard.sections import ActionLines, Line, Section, listed
from corpactions.admin.links import Link, Visitor
from corpactions.admin.successors import listing_link, successor_listings
from corpactions.controls.breaks import OpenBreaks, open_by_cause
from corpactions.controls.reconciliation import ReconciliationStatus
from corpactions.models import CorporateAction, ResultBreak, ResultPost, Run, SuccessorListing
from corpactions.open_items import overdue_actions
from corpactions.runoff.plain_products import without_plain_product
from corpactions.runoff.retirement import RetirementStatus, retirement_statuses
from corpactions.tasks import latest_day_to_close
from positions.opening import has_begun
from series.days import business_date
from series.models import Product, ProductStatus, ShareProgress, Underlying

Status = CorporateAction.Status
MOST_DUE, MOST_APPLIED = 25, 6


class Home:
    def __init__(self, user: User, *, only_own: bool = False) -> None:
        """`only_own` leaves out the open actions of other owners, unless they are late or wait for this approver."""
        self.visitor, self.day = Visitor(user, reverse("admin:index")), business_date()
        self.open = CorporateAction.objects.filter(status__in=CorporateAction.OPEN).order_by("ex_date", "pk")
        self.open = self.open.select_related("underlying", "run", "approved_by", "corrects", "owner")
        self.only_own = {"owner": MINE} if only_own else {}
        self.shown = self.open.filter(owner=user) if only_own else self.open
        self.lines = ActionLines(self.visitor)
        self.is_empty = not Underlying.objects.exists()
        self.first_steps = first_steps(self.visitor)

    @cached_property
    def sections(self) -> list[Section]:
        """The page's sections, in the order of urgency."""
        overdue, due = Section("overdue", _("Overdue or failed"), "bad"), Section("due", _("Due tonight"), "warn")
        all_late = self.open & overdue_actions(self.day)
        late = overdue.take(all_late, listed(CorporateAction, last_cum_date__lt=self.day, open=1), MOST_DUE)
        all_due = listed(CorporateAction, last_cum_date=self.day, open=1, **self.only_own)
        tonight = due.take(self.shown.filter(last_cum_date=self.day), all_due, MOST_DUE)
        checked = [action for action in late + tonight if not action.is_backdated]
        closing = closing_states([*checked, *with_unconfirmed_close()])
        lists, missing = checklists({each: closing[each] for each in checked}, self.visitor), missing_figures(checked)
        checks = {action: lists[action].checks(missing[action]) for action in checked}
        for section, actions in ((overdue, late), (due, tonight)):
            section.lines += [self._with_checks(action, checks.get(action, [])) for action in actions]
        self._add_stuck(overdue, all_late)
        queues = Queues(self.visitor, self.open, self.lines, closing.values(), self.shown)
        urgent = [
            *queues.for_me(),
            overdue,
            due,
            self._breaks(),
            *self._plain_products(),
            *client_documents(self.visitor),
        ]
        return [*urgent, expected_files(self.visitor, self.day), queues.for_others(), self._run_offs(), self._coming()]

    def _add_stuck(self, section: Section, late: QuerySet[CorporateAction]) -> None:
        """Shares that wait for something other than a late action, and the business date itself."""
        stuck = ShareProgress.objects.exclude(waiting_for="").exclude(underlying__in=late.values("underlying"))
        section.add(stuck.select_related("underlying").order_by("pk"), self._stuck_share, listed(ShareProgress))
        if self.day < latest_day_to_close(timezone.localtime()) and has_begun():
            close = self.visitor.step(_("Close the day"), "series.close_businessday", "series_businessday_close")
            title = _("End of day for %(day)s") % {"day": localize(self.day)}
            section.append(Line(title, "", [_("The business date is behind the calendar.")], link=close))

    def _stuck_share(self, progress: ShareProgress) -> Line:
        url = reverse("admin:series_shareprogress_change", args=[progress.pk])
        waits = translate_message(progress.waiting_for).splitlines()
        link = self.visitor.way_out(progress.waiting_for) or Link(_("Show"), url)
        return Line(progress.underlying.name, url, waits, link=link)

    def _with_checks(self, action: CorporateAction, checks: list[Check]) -> Line:
        line = self.lines.line(action)
        line.checks = checks
        if action.status == Status.APPROVED and action.run.state != Run.State.SCHEDULED:
            line.badge = action.run.state, action.run.get_state_display()
            if action.run.state == Run.State.FAILED or all(check.is_met for check in line.checks):
                line.details += translate_message(action.run.message).splitlines()
        return line

    def _breaks(self) -> Section:
        section = Section("breaks", _("Open breaks"), "bad")
        if self.visitor.user.has_perm("corpactions.view_resultbreak"):
            causes = open_by_cause()
            section.total = sum(each.number for each in causes)
            section.lines += (self._cause(each) for each in causes if each.cause)
            if any(not each.cause for each in causes):
                posts = ResultPost.objects.filter(pk__in=ResultBreak.objects.open().values("post"))
                posts = posts.select_related("action__underlying").defer("text", "outcome", "wording").order_by("pk")
                unsettled = Count("breaks", filter=Q(breaks__acceptance=None, breaks__closure=None))
                section.add(posts.annotate(open_breaks=unsettled), self._post, listed(ResultBreak, cause="post"))
        return section

    def _cause(self, found: OpenBreaks) -> Line:
        text = ngettext("%(count)d break against a report.", "%(count)d breaks against reports.", found.number) % {
            "count": found.number
        }
        url, title = listed(ResultBreak, cause=found.cause), str(ResultBreak.Cause(found.cause).label)
        return Line(title, url, [text], (_("Since"), found.since), link=Link(_("Show"), url))

    def _post(self, post: Any) -> Line:
        text = ngettext(
            "%(count)d figure of the exchange's result differs from the book.",
            "%(count)d figures of the exchange's result differ from the book.",
            post.open_breaks,
        ) % {"count": post.open_breaks}
        url = f"{post.get_absolute_url()}#breaks"
        return Line(f"{post.action}: {post.action.underlying}", url, [text], link=Link(_("Compare"), url))

    def _plain_products(self) -> list[Section]:
        section = Section("plain-products", _("Products to list anew"), "warn", is_counted=False)
        baskets = without_plain_product(self.day) if self.visitor.user.has_perm("series.view_product") else []
        listings = successor_listings([product for product, _action in baskets])
        for product, action in baskets:
            url = f"{action.get_absolute_url()}#products"
            code = action.successor_codes.get(action.adjustment.codes[product.pk], "")
            link = listing_link(self.visitor, product, listings.get(product.pk), code) or Link(_("Show"), url)
            details = [_("It delivers a basket. Its successor on the share alone is not listed yet.")]
            fact = _("Ex-date"), action.ex_date
            section.append(Line(f"{product}: {product.underlying}", url, details, fact, link=link))
        return [section] if section.lines else []

    def _run_offs(self) -> Section:
        section = Section("run-offs", _("Products in run-off"))
        if self.visitor.user.has_perm("series.view_product"):
            statuses = ProductStatus.objects.filter(status=ProductStatus.Status.RUN_OFF).as_of(self.day)
            statuses = statuses.select_related("product__underlying").order_by("-effective_date", "pk")
            shown = section.take(statuses, listed(Product, status=ProductStatus.Status.RUN_OFF))
            listings = successor_listings([status.product for status in shown])
            for status, retirement in retirement_statuses(shown, self.day).items():
                section.append(self._run_off(status.product, retirement, listings.get(status.product_id)))
        return section

    def _run_off(self, product: Product, retirement: RetirementStatus, listing: SuccessorListing | None) -> Line:
        waits = "; ".join(map(translate_message, retirement.waits)) or _("the end of day")
        interest = retirement.open_interest
        if retirement.successor:
            link = self.visitor.upload(_("Upload positions"), "positions", day=self.day)
        else:
            link = listing_link(self.visitor, product, listing)
        url = reverse("admin:series_product_change", args=[product.pk])
        details = [_("Retirement waits for %(what)s.") % {"what": waits}]
        fact = _("Open interest"), _("not known") if interest is None else interest
        return Line(f"{product}: {product.underlying}", url, details, fact, link=link or Link(_("Show"), url))

    def _coming(self) -> Section:
        section = Section("coming", _("Coming ex-dates"))
        coming = self.shown.filter(last_cum_date__gt=self.day)
        filters = {"last_cum_date__gt": self.day, "open": 1, **self.only_own}
        section.add(coming.exclude(ROUTINE), self.lines.line, listed(CorporateAction, **filters))
        section.lines += season_line(coming, to_dividends(**filters))
        return section

    def verification(self) -> Verification | None:
        return Verification.objects.exclude(state=Verification.State.QUEUED).order_by("pk").last()

    def latest(self) -> list[tuple[CorporateAction, ReconciliationStatus]]:
        done = CorporateAction.objects.filter(adjustment__isnull=False).select_related("underlying", "adjustment")
        return list(ReconciliationStatus.of_each(list(done.order_by("-adjustment")[:MOST_APPLIED])).items())
