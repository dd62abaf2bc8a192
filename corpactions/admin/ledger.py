"""The journals, and the rules that choose their ledger accounts."""

from collections import defaultdict
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils.text import capfirst
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.audit.trail import history
from backoffice.errors import Refusal
from backoffice.language import translate_message
from backoffice.message import Figure, Message, capitalised, joined
from backoffice.screens.base import FactScreen, RecordScreen
from backoffice.screens.downloads import TABLE_FORMATS, table_download
from backoffice.screens.filters import PeriodFilter
from backoffice.screens.forms import Done, StepForm
from backoffice.values import AMOUNT, show
from corpactions.ledger.journals import COLUMNS, mark_as_posted, rows_of
from corpactions.models import Journal, LedgerRule
from positions.accounts import LONGEST_NAME
from series.admin.shared import badge


@admin.register(LedgerRule)
class LedgerRuleScreen(RecordScreen[LedgerRule]):
    list_display = ["holder", "entries", "ledger_account", "contra_account"]

    @admin.display(description=_("kind of cash entry"), ordering="kind")
    def entries(self, rule: LedgerRule) -> str:
        return rule.get_kind_display() or gettext("All other kinds")


class PostedForm(StepForm):
    button = _("Mark as posted")
    intro = _("Do this once the general ledger has taken the journal. It cannot be undone.")
    reference = forms.CharField(
        label=_("Reference"), max_length=LONGEST_NAME, required=False, help_text=_("The ledger's own, if it gives one.")
    )

    def __init__(self, journal: Journal, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.journal, self.title = journal, capfirst(str(journal))

    def perform(self, actor: Actor) -> Done:
        mark_as_posted(actor, self.journal, self.cleaned_data["reference"])
        return Done(Message("{journal} is marked as posted.", journal=capitalised(self.journal)))


def _by_ledger_account(journal: Journal) -> list[tuple[str, ...]]:
    """The currency, the ledger account, and the sums of its debits and of its credits."""
    sums = defaultdict[tuple[str, str], dict[bool, Decimal]](lambda: {True: Decimal(), False: Decimal()})
    lines = journal.lines.values_list("entry__currency", "ledger_account", "is_debit", "amount")
    for currency, ledger_account, is_debit, amount in lines.iterator():
        sums[currency, ledger_account][is_debit] += amount
    return [(*key, *(show(each, AMOUNT.places) for each in sums[key].values())) for key in sorted(sums)]


@admin.register(Journal)
class JournalScreen(FactScreen[Journal]):
    list_display = ["number", "business_date", "line_count", "total", "stage"]
    list_display_links = ["number", "business_date"]
    list_filter = [("business_date", PeriodFilter)]
    list_select_related = ["posting"]
    steps = {"posted": ("corpactions.add_journalposting", PostedForm)}
    detail_template = "admin/corpactions/journal/journal.html"

    def get_urls(self) -> list[Any]:
        own = [
            self.route(f"<object_id>/lines.{each}", "lines", f"lines_{each}", extension=each) for each in TABLE_FORMATS
        ]
        return [*own, *super().get_urls()]

    def lines_view(self, request: HttpRequest, object_id: str, extension: str) -> HttpResponse:
        journal = self.viewable(request, object_id)
        try:
            return table_download(f"journal-{journal.business_date}", extension, list(COLUMNS), rows_of(journal))
        except Refusal as refusal:
            messages.error(request, translate_message(refusal))
            return HttpResponseRedirect(journal.get_absolute_url())

    def detail_context(self, request: HttpRequest, journal: Journal) -> dict[str, Any]:
        return {
            "title": capfirst(str(journal)),
            "journal": journal,
            "stage": self.stage(journal),
            "posting": getattr(journal, "posting", None),
            "sums": _by_ledger_account(journal),
            "late_count": journal.lines.filter(is_debit=True, entry__business_date__lt=journal.business_date).count(),
            "entries": history(journal),
        }

    @admin.display(description=_("total"))
    def total(self, journal: Journal) -> str:
        sums = (joined([Figure(amount), currency], " ") for currency, amount in sorted(journal.totals.items()))
        return translate_message(joined(sums, "; "))

    @admin.display(description=_("stage"))
    def stage(self, journal: Journal) -> str:
        return badge("done", _("Posted")) if hasattr(journal, "posting") else badge("submitted", _("Not posted yet"))
