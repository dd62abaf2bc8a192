"""The forms that list a series, and that correct one which nobody uses yet."""

from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.audit.trail import dry_run
from backoffice.message import Message
from backoffice.screens.forms import CountField, DayField, Done, FigureField, ReasonField, StepForm, search_box
from backoffice.screens.review import Review
from series.days import listing_date
from series.listing import SeriesEntry, list_series
from series.listing_questions import listing_questions
from series.lookup import SeriesRef
from series.models import Contract


class ListSeriesForm(StepForm):
    title = _("List a series")

    product = search_box(Contract, "product", label=_("Product"))
    expiry = DayField(label=_("Expiry"))
    call_put = forms.ChoiceField(
        label=_("Call or put"), choices=[("", _("Future")), ("C", _("Call")), ("P", _("Put"))], required=False
    )
    strike = FigureField(label=_("Strike"), required=False)
    version = CountField(label=_("Version"), initial=0)
    contract_size = FigureField(
        label=_("Contract size"), required=False, help_text=_("Leave it empty for the product's standard size.")
    )
    lepo = forms.BooleanField(label="LEPO", required=False)
    flexible = forms.BooleanField(label=_("Flexible"), required=False)
    day = DayField(label=_("Listed from"), initial=listing_date)

    def entry(self) -> SeriesEntry:
        data = self.cleaned_data
        key = (data[name] for name in ("expiry", "call_put", "strike", "version", "lepo", "flexible"))
        return SeriesEntry(SeriesRef(data["product"].on(data["day"]).code, *key), data["contract_size"])

    def review(self, actor: Actor) -> Review:
        entry, day = self.entry(), self.cleaned_data["day"]
        with dry_run():  # what would be refused needs no question
            list_series(actor, day, [entry])
        questions = listing_questions(self.cleaned_data["product"], entry.ref.key, entry.contract_size, day)
        return Review(questions, button=_("Yes, list it"))

    def perform(self, actor: Actor) -> Done:
        entry = self.entry()
        return Done.of(list_series(actor, self.cleaned_data["day"], [entry]), str(entry.ref))


class CorrectTermsForm(StepForm):
    intro = _("The size can be corrected only while nothing refers to the contract.")

    contract_size = FigureField(label=_("Contract size"))
    deliverable_shares = CountField(
        label=_("Shares delivered"),
        required=False,
        help_text=_("As the exchange reports them. Leave it empty to keep them, or to follow a new size."),
    )
    day = DayField(label=_("Date"))
    reason = ReasonField()

    def __init__(self, contract: Contract, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.contract = contract
        self.title = gettext("Correct %(series)s") % {"series": contract}
        self.initial["contract_size"] = contract.terms_on(date.max).contract_size
        self.initial["day"] = max(listing_date(), contract.listed_date)

    def perform(self, actor: Actor) -> Done:
        data, day = self.cleaned_data, self.cleaned_data["day"]
        entry = SeriesEntry(SeriesRef.to(self.contract, day), data["contract_size"], data["deliverable_shares"])
        return Done.of(list_series(actor, day, [entry], data["reason"]), Message("these terms"))
