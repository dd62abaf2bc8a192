"""What the page of one action shows to one person."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from django.contrib.auth.models import User
from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import QueryDict
from django.urls import reverse

from backoffice.audit.trail import history
from backoffice.errors import Refusal
from backoffice.models import AuditEntry
from backoffice.screens.forms import typed_decimal
from corpactions import checks, report
from corpactions.admin.action_forms import SWITCH_LABELS
from corpactions.figure_loading import usable_columns
from corpactions.models import CorporateAction, SuccessorListing
from corpactions.planning import plan
from corpactions.readiness import closing_state, missing_in_plan
from corpactions.rules.fields import Incomplete
from positions.models import Order
from positions.statements import missing_positions
from series.models import Product
from series.models.contracts import KEY_RELATIONS
from series.products import Status as ProductStatus

Status = CorporateAction.Status
STAGES = [Status.DRAFT, Status.SUBMITTED, Status.APPROVED, Status.APPLIED]
ROWS_PER_PAGE = 100


@dataclass(frozen=True)
class Link:
    label: str
    url: str
    is_main: bool = False


@dataclass(frozen=True)
class Check:
    is_met: bool
    text: str
    link: Link | None = None


class ActionPage:
    def __init__(self, action: CorporateAction, user: User, query: QueryDict) -> None:
        self.action, self.user, self.query = action, user, query
        self.terms = action.parsed_terms()
        self.gaps = checks.gaps(action) if action.is_open else []
        self.problems = checks.obstacles(action) if action.is_open else []
        self.price = checks.preview_price(action)
        self.report = self._report()
        self.warnings = checks.concerns(action) if action.is_open else []
        if self.report:
            self.warnings += self.report.result.warnings

    def _report(self) -> report.Report | None:
        action = self.action
        try:
            if action.status == Status.APPLIED:
                return report.applied(action.adjustment)
            if self.terms.uses_closing_price and (tried := self.query.get("price", "").strip()):
                self.price = typed_decimal(tried)
            if action.is_open and action.ex_date:
                return report.preview(action, self.price)
        except Incomplete:
            pass  # the page asks for what is missing
        except Refusal as refusal:
            self.problems += refusal.sentences
        return None

    def stages(self) -> list[tuple[str, bool, bool]]:
        """Label, reached and current. A rejection or cancellation ends the line early."""
        status = Status(self.action.status)
        path = {Status.REJECTED: [*STAGES[:2], status], Status.CANCELLED: [STAGES[0], status]}.get(status, STAGES)
        return [(str(stage.label), i <= path.index(status), stage == status) for i, stage in enumerate(path)]

    def term_values(self) -> list[tuple[str, str | None]]:
        terms = self.terms
        return [
            (term.label, terms.text(name) if name in terms.values else None)
            for name, term in terms.fields().items()
            if name in terms.values or term.ask or not term.optional
        ]

    def product_codes(self) -> list[str]:
        return [product.on(self.action.last_cum_date or date.max).code for product in self.action.products.all()]

    def switches(self) -> list[tuple[str, bool]]:
        return [(label, getattr(self.action, name)) for name, label in SWITCH_LABELS.items()]

    def buttons(self) -> list[Link]:
        action, status = self.action, self.action.status
        may_edit, may_approve, may_cancel = (
            action.is_open and self.user.has_perm(f"corpactions.{verb}_corporateaction")
            for verb in ("change", "approve", "cancel")
        )
        offered = [
            ("approve", "Approve", may_approve and status == Status.SUBMITTED and not self.is_own),
            ("submit", "Submit", may_edit and status in (Status.DRAFT, Status.REJECTED) and not self.gaps),
            ("edit", "Complete the draft" if self.gaps else "Edit", may_edit),
            ("figures", "Load the exchange's figures", may_edit and bool(usable_columns(action))),
            ("reject", "Reject", may_approve and status in (Status.SUBMITTED, Status.APPROVED)),
            ("cancel", "Cancel the action", may_cancel),
        ]
        return [
            Link(
                label,
                reverse(
                    f"admin:corpactions_corporateaction_{step}", args=[action.pk], query={"revision": action.revision}
                ),
                is_main=step in ("approve", "submit") or (step == "edit" and bool(self.gaps)),
            )
            for step, label, is_offered in offered
            if is_offered
        ]

    @cached_property
    def is_own(self) -> bool:
        return self.action.had_a_hand(self.user)

    def readiness(self) -> list[Check]:
        action = self.action
        if not action.is_open or action.last_cum_date is None:
            return []
        day, is_approved = action.last_cum_date, action.status == Status.APPROVED
        for_day = {"underlying": action.underlying_id, "day": day}
        positions = missing_positions(action.underlying, day) if action.products.exists() else None
        confirm = self._link(
            "Confirm them", "positions.add_positionstatement", "positions_positionstatement_add", for_day
        )
        return [
            Check(is_approved, f"Approved by {action.approved_by}" if is_approved else "A second person's approval"),
            *([self._closing_check(for_day)] if self.terms.uses_closing_price else []),
            Check(False, positions, confirm) if positions else Check(True, f"Positions for {day}"),
            *(Check(False, text) for text in self._missing_in_plan()),
        ]

    def _missing_in_plan(self) -> list[str]:
        if self.report is None:
            return []
        return missing_in_plan(plan(self.action, self.price, indicative=False))

    def _closing_check(self, for_day: dict[str, Any]) -> Check:
        state = closing_state(self.action)
        enter = self._link("Enter it", "series.add_closingprice", "series_closingprice_add", for_day)
        if state.price is None:
            return Check(False, f"The closing price for {for_day['day']}", enter)
        if state.doubt is None:
            return Check(True, str(state.price))
        confirm = self._link(
            "Confirm it", "series.confirm_closingprice", "series_closingprice_confirm", {}, state.price.pk
        )
        link = confirm if confirm and state.price.entered_by != self.user else enter and Link("Replace it", enter.url)
        return Check(False, f"A second person to confirm the {state.price}, because {state.doubt}", link)

    def _link(self, label: str, permission: str, view: str, query: dict[str, Any], *args: int) -> Link | None:
        url = reverse(f"admin:{view}", args=args, query={**query, "next": self.action.get_absolute_url()})
        return Link(label, url) if self.user.has_perm(permission) else None

    def product_lines(self) -> list[tuple[report.ProductLine, Link | None]]:
        assert self.report is not None
        return [(line, self._successor(line.product, line)) for line in self.report.products]

    def _successor(self, product: Product, line: report.ProductLine) -> Link | None:
        if line.next_status != ProductStatus.RUN_OFF:
            return None
        alive = [*SuccessorListing.PENDING, SuccessorListing.Status.LISTED]
        if listing := product.successor_listings.filter(status__in=alive).first():
            return Link(
                f"{listing.code} from {listing.first_trading_date} ({listing.status})", listing.get_absolute_url()
            )
        code = self.action.successor_codes.get(line.code, "")
        query = {"predecessor": product.pk, "code": code}
        label = f"List {code or 'a successor'}"
        return self._link(label, "corpactions.add_successorlisting", "corpactions_successorlisting_add", query)

    @cached_property
    def series(self) -> Page[Any]:
        assert self.report is not None
        return Paginator(self.report.series, ROWS_PER_PAGE).get_page(self.query.get("page"))

    @cached_property
    def orders(self) -> Page[Order]:
        assert self.report is not None
        orders = self.report.orders.select_related("account").order_by("pk")
        page = Paginator(orders.prefetch_related(*KEY_RELATIONS), ROWS_PER_PAGE)
        return page.get_page(self.query.get("orders"))

    def history(self) -> QuerySet[AuditEntry]:
        return history(self.action)
