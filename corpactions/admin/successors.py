"""Successor listings in the admin."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.formats import localize
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.language import translate_message
from backoffice.screens.forms import DayField, Done, FigureField, StepForm, search_box
from backoffice.screens.review import Review
from corpactions.admin.decision_forms import SubmitForm, describe
from corpactions.admin.links import Link, Visitor
from corpactions.admin.proposals import ProposalScreen
from corpactions.models import SuccessorListing
from corpactions.runoff import successors
from corpactions.runoff.plain_products import applied_spin_off, coming_spin_off
from series.days import business_date, calendar_for
from series.models import Product


class ProposeForm(StepForm):
    title = _("List a successor")
    intro = _("It gets the old product's remaining months. A second person must approve it.")
    button = _("Submit")

    predecessor = search_box(SuccessorListing, "predecessor", label=_("Old product"))
    code = forms.CharField(label=_("New code"), max_length=8)
    first_trading_date = DayField(label=_("First trading day"))
    contract_size = FigureField(
        label=_("Contract size"), required=False, help_text=_("Leave it empty for the standard size.")
    )

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        product = self.initial_row("predecessor", Product)
        spin_off = product and (applied_spin_off(product) or coming_spin_off(product))
        if spin_off:
            first_day = calendar_for(spin_off.underlying).after(spin_off.dates.ex)
            self.initial.setdefault("first_trading_date", max(first_day, business_date()))
        if product and not self.initial.get("code") and (announced := successors.announced_code(product)):
            self.initial["code"] = announced[0]

    def review(self, actor: Actor) -> Review:
        rehearsal = successors.SUCCESSORS.rehearse(successors.new_listing(**self.cleaned_data))
        return Review(rehearsal.warnings, button=_("Submit all the same"))

    def perform(self, actor: Actor) -> Done:
        listing = successors.propose(actor, **self.cleaned_data)
        return Done(SubmitForm.outcome % {"subject": translate_message(listing)}, listing.get_absolute_url())


def successor_link(visitor: Visitor, product: Product, code: str = "") -> Link | None:
    """To the listing of the product's successor, or else to the form for one."""
    return listing_link(visitor, product, successor_listings([product]).get(product.pk), code)


def successor_listings(products: list[Product]) -> dict[int, SuccessorListing]:
    """The listing of each product's successor, by the product's id."""
    alive = SuccessorListing.objects.filter(predecessor__in=products, status__in=SuccessorListing.ALIVE)
    return {listing.predecessor_id: listing for listing in alive.order_by("-pk")}


def listing_link(visitor: Visitor, product: Product, listing: SuccessorListing | None, code: str = "") -> Link | None:
    if listing:
        label = gettext("%(code)s from %(day)s (%(status)s)") % {
            "code": listing.code,
            "day": localize(listing.first_trading_date),
            "status": listing.get_status_display(),
        }
        return Link(label, listing.get_absolute_url())
    label = gettext("List %(code)s") % {"code": code} if code else gettext("List a successor")
    permission, view = "corpactions.add_successorlisting", "corpactions_successorlisting_add"
    return visitor.step(label, permission, view, predecessor=product.pk, code=code)


@admin.register(SuccessorListing)
class SuccessorScreen(ProposalScreen[SuccessorListing]):
    four_eyes = successors.SUCCESSORS
    add_form = ProposeForm
    detail_template = "admin/corpactions/successorlisting/listing.html"
    list_display = ["code", "predecessor", "first_trading_date", "stage", "prepared_by", "approved_by"]
    list_select_related = ["predecessor", "prepared_by", "approved_by"]
    search_fields = ["code", "predecessor__code"]

    def detail_context(self, request: HttpRequest, listing: SuccessorListing) -> dict[str, Any]:
        title = gettext("Successor %(code)s") % {"code": listing.code}
        own = {"title": title, "description": describe(listing), "months": successors.successor_months(listing)}
        return super().detail_context(request, listing) | own
