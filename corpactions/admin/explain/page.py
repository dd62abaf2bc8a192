"""The page "Why?": where the strike and size of one series version came from."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext, gettext_lazy

from backoffice.errors import Refusal
from backoffice.four_eyes import UnderFourEyes
from backoffice.models import AuditEntry
from backoffice.screens.columns import as_written, figure_cell
from corpactions import rules
from corpactions.adjustment.recompute import recompute
from corpactions.admin.explain.calculation import CalculationStep, calculation_steps
from corpactions.files.originals import file_behind
from corpactions.models import Adjustment, BookChange, CorporateAction, Notice, Reversal, SuccessorListing, Upload
from corpactions.rules.fields import Number
from corpactions.rules.method import Method
from series.admin.shared import ContractFactScreen, why_url
from series.admin.timelines import UNDONE, version_cause, with_states
from series.models import Basket, SeriesVersion
from series.ways_out import is_book_change


@dataclass(frozen=True)
class Calculation:
    result: rules.Result
    terms: rules.Terms
    row: rules.AdjustedSeries | None  # a series that the action listed was not restated

    @property
    def method(self) -> Method:
        return self.result.method_of(self.row.before) if self.row else self.result.method

    @property
    def lines(self) -> list[CalculationStep]:
        return calculation_steps(self.result, self.row) if self.row else []

    @property
    def given(self) -> Iterator[tuple[str, str]]:
        """The label and the value of each term that was entered."""
        for name, term in self.terms.fields().items():
            if name in self.terms.values:
                text = self.terms.text(name)
                yield term.label, as_written(Decimal(text)) if isinstance(term, Number) else text


class AdjustmentExplanation:
    """What the page of one series version shows."""

    def __init__(self, version: SeriesVersion) -> None:
        self.version = version
        self.entries = list(AuditEntry.objects.filter(operation=version.operation).order_by("sequence"))
        adjustments = Adjustment.objects.select_related("action__underlying", "closing_price")
        self.adjustment = adjustments.filter(operation=version.operation).first()
        self.action = self.adjustment.action if self.adjustment else None
        self.calculation: Calculation | None = None
        self.problems: tuple[str, ...] = ()
        if self.adjustment:
            try:
                result, _ = recompute(self.adjustment, pk=version.pk)
                terms = rules.Action.from_json(self.adjustment.action_json).terms
                self.calculation = Calculation(result, terms, result.rows[0] if result.rows else None)
            except Refusal as refusal:
                self.problems = refusal.sentences

    @property
    def differs(self) -> bool:
        """Whether the stored row is not what the rules give, which only an edit behind the triggers can cause."""
        if not (self.calculation and self.calculation.row):
            return False
        row, terms = self.calculation.row, self.version
        calculated = row.key.strike, row.contract_size, row.settlement_price, row.shown_equalisation, row.fair_value
        stored = terms.strike, terms.contract_size, terms.adjusted_price, terms.equalisation, terms.fair_value
        return calculated != stored

    @cached_property
    def undone(self) -> CorporateAction | None:
        """The action whose reversal or correction wrote this row."""
        if not (self.version.restores_id or self.version.is_withdrawn):
            return None
        return CorporateAction.objects.filter(adjustment__revocation__operation=self.version.operation).first()

    @cached_property
    def undoing(self) -> Reversal | CorporateAction | None:
        """What undid that action, or else what has undone this row's own action since."""
        action = self.undone or self.action
        if action is None or action.status not in CorporateAction.UNDONE:
            return None
        reversal = action.reversals.filter(status=Reversal.Status.DONE).first()
        return reversal or action.corrections.filter(adjustment__isnull=False).first()

    @cached_property
    def book_change(self) -> BookChange | None:
        """The one that corrected or withdrew the series."""
        cause = self.version.cause
        return BookChange.objects.get(pk=cause.rpartition("-")[2]) if is_book_change(cause) else None

    @property
    def decision(self) -> UnderFourEyes | None:
        return self.undoing if self.undone else self.action or self.book_change or self.listing

    @property
    def is_replaced(self) -> bool:
        return dict(with_states(self.version.contract.versions.all()))[self.version] == UNDONE

    @cached_property
    def corrected_terms(self) -> SeriesVersion | None:
        """For a correction's row, the terms that the corrected action had given the contract."""
        return self._terms_by(self.action.corrects) if self.action and self.action.corrects else None

    @cached_property
    def correcting_terms(self) -> SeriesVersion | None:
        """For the row of an action that was corrected, the terms that the correction gave the contract."""
        correction = self.action and self.action.corrections.filter(adjustment__isnull=False).first()
        return self._terms_by(correction) if correction else None

    def _terms_by(self, action: CorporateAction) -> SeriesVersion | None:
        written = self.version.contract.versions.filter(operation=action.adjustment.operation)
        return written.filter(restores=None, is_withdrawn=False).order_by("pk").last()

    def notices(self) -> QuerySet[Notice]:
        assert self.action is not None
        ids = {self.action.notice_id, *self.action.receipts.values_list("notice", flat=True)}
        return Notice.objects.filter(pk__in=ids - {None}).only("name").order_by("pk")

    @cached_property
    def basket(self) -> Basket | None:
        return self.version.contract.product.baskets.filter(operation=self.version.operation).last()

    @cached_property
    def listing(self) -> SuccessorListing | None:
        """The plan that listed it, for a month of a successor."""
        if self.version.previous_id or self.adjustment:
            return None
        ids = [entry.subject_id for entry in self.entries if entry.subject_type == SuccessorListing._meta.label_lower]
        code = self.version.key.product
        return SuccessorListing.objects.filter(pk__in=ids, code=code, approved_by__isnull=False).order_by("pk").last()

    @cached_property
    def entry(self) -> AuditEntry | None:
        """Of the entries of a load or a typed step, the one that tells of this row."""
        event = "corrected" if self.version.previous_id else "listed"
        return next((entry for entry in self.entries if entry.event == event), None)

    @cached_property
    def upload(self) -> Upload | None:
        return file_behind(self.version.operation) if self.entry else None

    @property
    def r_factors(self) -> tuple[Decimal | None, Decimal | None]:
        """For a correction's row, the R of the corrected action and its own."""
        corrected = self.action.corrects if self.action else None
        return self._r_in(corrected.adjustment if corrected else None), self._r_in(self.adjustment)

    def _r_in(self, adjustment: Adjustment | None) -> Decimal | None:
        """The R that this contract's product took, which need not be the action's."""
        code = adjustment.codes.get(self.version.contract.product_id) if adjustment else None
        return adjustment.r_factor_of(code) if adjustment and code else None

    def chain(self) -> list[tuple[SeriesVersion, Decimal | None]]:
        """The versions that lead to this one, each with its R, from the listing on and without the undone steps."""
        versions = {each.pk: each for each in self.version.contract.versions.all()}
        chain = [self.version]
        while chain[0].previous_id:
            earlier = versions[chain[0].restores_id or chain[0].previous_id]
            chain.insert(0, versions[earlier.restores_id] if earlier.restores_id else earlier)
        adjustments = Adjustment.objects.filter(operation__in=[each.operation for each in chain if each.previous_id])
        by_operation = {adjustment.operation: adjustment for adjustment in adjustments}
        return [(each, self._r_in(by_operation.get(each.operation))) for each in chain]


@admin.register(SeriesVersion)
class VersionScreen(ContractFactScreen[SeriesVersion]):
    list_display = ["series", "figure_size", "effective_date", "origin", "recorded_at"]
    routes = {"why": "<object_id>/why/"}
    detail_template = "admin/series/seriesversion/why.html"

    def why_view(self, request: HttpRequest, object_id: str) -> HttpResponse:
        return self.change_view(request, object_id)

    def detail_context(self, request: HttpRequest, version: SeriesVersion) -> dict[str, Any]:
        title = gettext("Why %(series)s?") % {"series": version}
        return {"title": title, "version": version, "why": AdjustmentExplanation(version)}

    @admin.display(description=gettext_lazy("series"))
    def series(self, row: SeriesVersion) -> str:
        return str(row)

    @admin.display(description=gettext_lazy("size"))
    def figure_size(self, version: SeriesVersion) -> str | None:
        return figure_cell(version.contract_size, 4, why_url(version))

    @admin.display(description=gettext_lazy("cause"))
    def origin(self, version: SeriesVersion) -> str:
        return version_cause(version)
