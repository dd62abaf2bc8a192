"""What the page of one action shows to one person."""

from datetime import date, datetime
from decimal import Decimal
from functools import cached_property, reduce
from operator import or_
from typing import Any
from urllib.parse import urlencode

from django.contrib.auth.models import User
from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import QueryDict
from django.urls import reverse
from django.utils.translation import gettext as _

from backoffice.audit.trail import history
from backoffice.errors import Refusal
from backoffice.language import translate_message
from backoffice.language.notation import local_mark
from backoffice.models import AuditEntry, as_known_at
from backoffice.screens.forms import typable, typed_decimal
from backoffice.values import show
from corpactions.actions import validation
from corpactions.actions.record import Record
from corpactions.actions.scope import Scope
from corpactions.actions.warnings import approval_warnings
from corpactions.adjustment import report
from corpactions.adjustment.account_effects import AccountEffect, AccountEffects
from corpactions.adjustment.plan import SeriesChange
from corpactions.admin.action.forms import SWITCH_LABELS
from corpactions.admin.action.series_filter import filter_series
from corpactions.admin.clients.panel import ClientsPanel
from corpactions.admin.dashboard.checklist import Check, checklist_of
from corpactions.admin.decision_forms import terms_in_words
from corpactions.admin.links import Link, Visitor
from corpactions.admin.successors import successor_link
from corpactions.files.figures import usable_columns
from corpactions.models import CorporateAction, Run
from corpactions.rules.fields import Choice, Incomplete, Number, Term
from corpactions.rules.products import expected_result
from positions.models import Order
from series.days import business_date
from series.models.contracts import KEY_RELATIONS

Status = CorporateAction.Status
STAGES = [Status.DRAFT, Status.SUBMITTED, Status.APPROVED, Status.APPLIED]
ROWS_PER_PAGE, ACCOUNTS_PER_PAGE = 50, 20
SEE_HOLDINGS = ["positions.view_position", "positions.view_cashentry"]


def pulse(action: CorporateAction) -> str:
    """A text that changes whenever an open page of the action would be out of date."""
    log = action.run.log if hasattr(action, "run") else []
    return f"{action.status} {action.revision} {len(log)}"


def _term_value(term: Term[Any], text: str) -> str:
    if isinstance(term, Choice):
        return translate_message(term.choices.get(text, text))
    return local_mark(text) if isinstance(term, Number) else text


def _why(version_id: int) -> str:
    return reverse("admin:series_seriesversion_why", args=[version_id])


class ActionPage:
    def __init__(self, action: CorporateAction, user: User, query: QueryDict) -> None:
        self.action, self.user, self.query = action, user, query
        self.visitor = Visitor(user, action.get_absolute_url())
        self.terms, self.lead, self.pulse = action.parsed_terms(), terms_in_words(action), pulse(action)
        self.gaps = validation.missing_terms(action) if action.is_open else []
        self.conflicts = [each.sentence for each in Record(action).conflicts] if action.is_open else []
        # What stands in a correction's way is in its own panel.
        self.problems = validation.blocking_errors(Scope(action)) if action.is_open and not action.is_backdated else []
        self.is_too_late = bool(self.problems)
        self.book_price = self.price = validation.preview_price(action)
        self.price_errors: tuple[str, ...] = ()
        self.report = self._tried_report() or self._report()
        self.warnings = approval_warnings(action) if action.is_open else []
        if self.report:
            self.warnings += self.report.result.warnings

    @cached_property
    def tried(self) -> str:
        return self.query.get("price", "").strip() if self.action.is_open and self.terms.uses_closing_price else ""

    def _tried_report(self) -> report.Report | None:
        """A price that cannot be used is the visitor's slip, and no fault of the action."""
        if not self.tried:
            return None
        try:
            price = typed_decimal(self.tried)
            tried, self.price = self._preview(price), price
        except Refusal as refusal:
            self.price_errors = refusal.sentences
            return None
        return tried

    def _report(self) -> report.Report | None:
        try:
            if self.action.has_run:
                return report.applied(self.action.adjustment)
            return self._preview(self.price)
        except Refusal as refusal:
            self.problems += refusal.sentences
        return None

    def _preview(self, price: Decimal | None) -> report.Report | None:
        try:
            return report.preview(self.action, price) if self.action.is_open and self.action.ex_date else None
        except Incomplete:
            return None  # the page asks for what is missing
        except Refusal:
            if price is not None or not self.terms.uses_closing_price:
                raise
            # R needs no price, but a LEPO does, and the run will wait for it. Only a fault of the terms is a problem.
            expected_result(self.action.for_rules(None))
            return None

    def price_to_try(self) -> str:
        return self.tried or ("" if self.price is None else typable(show(self.price, 2)))

    def stages(self) -> list[tuple[str, bool, bool]]:
        """Each stage's label, whether it is reached and whether it is current. A status off the usual line ends it."""
        status = Status(self.action.status)
        before = {Status.REJECTED: STAGES[:2], Status.CANCELLED: STAGES[:1]}.get(status, STAGES)
        path = STAGES if status in STAGES else [*before, status]
        return [(str(stage.label), i <= path.index(status), stage == status) for i, stage in enumerate(path)]

    def term_values(self) -> list[tuple[str, str | None]]:
        terms = self.terms
        return [
            (term.label, _term_value(term, terms.text(name)) if name in terms.values else None)
            for name, term in terms.fields().items()
            if name in terms.values or term.ask or not term.optional
        ]

    def product_codes(self) -> list[str]:
        return [product.on(self.action.last_cum_date or date.max).code for product in self.action.products.all()]

    def report_queries(self) -> list[tuple[str, str]]:
        """Each product's code, and the query that asks for its series report of the ex-date."""
        codes = [product.on(self.action.dates.ex).code for product in self.action.products.all()]
        return [(code, urlencode({"as_of": self.action.dates.ex, "product": code})) for code in codes]

    def switches(self) -> list[tuple[str, bool]]:
        return [(str(label), getattr(self.action, name)) for name, label in SWITCH_LABELS.items()]

    def buttons(self) -> list[Link]:
        action, status = self.action, self.action.status
        may_edit, may_approve, may_cancel = (
            action.is_open and self.user.has_perm(f"corpactions.{verb}_corporateaction")
            for verb in ("change", "approve", "cancel")
        )
        is_submittable = status in (Status.DRAFT, Status.REJECTED) and not (
            self.gaps or self.is_too_late or self.conflicts
        )
        offered = [
            ("resolve", _("Resolve the conflict"), may_edit and bool(self.conflicts)),
            (
                "approve",
                _("Approve"),
                may_approve and status == Status.SUBMITTED and not (self.is_own or self.conflicts),
            ),
            ("submit", _("Submit"), may_edit and is_submittable),
            ("edit", _("Complete the draft") if self.gaps else _("Edit"), may_edit),
            ("figures", _("Load the exchange's figures"), may_edit and bool(usable_columns(action))),
            ("reject", _("Reject"), may_approve and status in (Status.SUBMITTED, Status.APPROVED)),
            ("cancel", _("Cancel the action"), may_cancel),
        ]
        main_steps = ("resolve",) if self.conflicts else ("edit",) if self.gaps else ("approve", "submit")
        seen: dict[str, Any] = {"args": [action.pk], "query": {"revision": action.revision}}
        return [
            Link(label, reverse(f"admin:corpactions_corporateaction_{step}", **seen), is_main=step in main_steps)
            for step, label, is_offered in offered
            if is_offered
        ]

    @cached_property
    def is_own(self) -> bool:
        return self.action.is_maker(self.user)

    @cached_property
    def readiness(self) -> list[Check]:
        if not self.action.is_open or self.action.last_cum_date is None:
            return []
        return checklist_of(self.action, self.visitor).checks(self.report.missing if self.report else None)

    @cached_property
    def is_running(self) -> bool:
        """Its day is closed, and no worker has yet said how the run went."""
        action = self.action
        is_due = action.status == Status.APPROVED and action.dates.last_cum < business_date()
        return is_due and action.run.state == Run.State.SCHEDULED

    def product_lines(self) -> list[tuple[report.ProductLine, Link | None]]:
        assert self.report is not None
        codes = self.action.successor_codes
        return [
            (line, successor_link(self.visitor, line.product, codes.get(line.code, "")))
            if line.gets_successor and self.action.status not in CorporateAction.VOID
            else (line, None)
            for line in self.report.products
        ]

    @cached_property
    def series(self) -> Page[Any]:
        assert self.report is not None
        found = filter_series(self.report.series, self.query.get("series", ""))
        return Paginator(found, ROWS_PER_PAGE).get_page(self.query.get("page"))

    def series_rows(self) -> list[tuple[SeriesChange, str, str]]:
        """Each series with the addresses that explain its old and new terms. A preview's new terms have none."""
        if self.action.is_open and self.action.is_backdated:  # its old terms exist only in the dry run
            return [(change, "", "") for change in self.series]
        if self.action.is_open:
            return [(change, _why(change.old_terms_id), "") for change in self.series]
        written = self.report.written if self.report else {}
        return [(change, _why(change.old_terms_id), _why(written[change.contract_id].pk)) for change in self.series]

    @cached_property
    def has_equalisation(self) -> bool:
        return self.report is not None and self.report.has_equalisation

    @property
    def sees_holdings(self) -> bool:
        """Whoever may see actions need not be allowed to see accounts' holdings."""
        return self.user.has_perms(SEE_HOLDINGS)

    @cached_property
    def accounts(self) -> tuple[Page[Any], list[AccountEffect]] | None:
        assert self.report is not None
        if not self.sees_holdings:
            return None
        # Once an action is undone, the last cum day's positions can be changed again.
        with as_known_at(self.action.adjustment.recorded_at if self.action.has_run else None):
            effects = AccountEffects(self.report, self.action.dates.last_cum)
        page = Paginator(list(effects.accounts()), ACCOUNTS_PER_PAGE).get_page(self.query.get("accounts"))
        return page, effects.of(page)

    @cached_property
    def clients(self) -> ClientsPanel | None:
        return ClientsPanel.of(self.action, self.visitor, self.query)

    @cached_property
    def orders(self) -> Page[Order]:
        assert self.report is not None
        orders = self.report.orders.select_related("account").order_by("pk")
        page = Paginator(orders.prefetch_related(*KEY_RELATIONS), ROWS_PER_PAGE)
        return page.get_page(self.query.get("orders"))

    def log(self) -> list[tuple[datetime, Run.State, str]]:
        lines = self.action.run.log
        return [(datetime.fromisoformat(line["at"]), Run.State(line["state"]), line["message"]) for line in lines]

    def history(self) -> QuerySet[AuditEntry]:
        """The action's entries, and those of its reversals, whatever became of them."""
        return reduce(or_, map(history, self.action.reversals.all()), history(self.action))

    def decision(self) -> AuditEntry | None:
        """The rejection or cancellation, whatever was refused after it."""
        return history(self.action).filter(event=self.action.status).last()
