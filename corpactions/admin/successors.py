from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils.formats import localize
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from backoffice.actors import Actor
from backoffice.audit.trail import history
from backoffice.language import translate_message
from backoffice.screens.base import FactScreen
from backoffice.screens.forms import DayField, Done, FigureField, StepForm, search_box
from corpactions.admin.decision_forms import ApproveForm, CancelForm, RejectForm, SubmitForm, describe
from corpactions.admin.links import Link, Visitor
from corpactions.models import SuccessorListing
from corpactions.runoff import successors
from series.admin.shared import badge
from series.models import Product


class ProposeForm(StepForm):
    title = gettext_lazy("List a successor")
    intro = gettext_lazy("It gets the old product's remaining months. A second person must approve it.")
    button = gettext_lazy("Submit")

    predecessor = search_box(SuccessorListing, "predecessor", label=gettext_lazy("Product in run-off"))
    code = forms.CharField(label=gettext_lazy("New code"), max_length=8)
    first_trading_date = DayField(label=gettext_lazy("First trading day"))
    contract_size = FigureField(
        label=gettext_lazy("Contract size"),
        required=False,
        help_text=gettext_lazy("Leave it empty for the standard size."),
    )

    def perform(self, actor: Actor) -> Done:
        listing = successors.propose(actor, **self.cleaned_data)
        return Done(SubmitForm.outcome % {"subject": translate_message(listing)}, listing.get_absolute_url())


def successor_link(visitor: Visitor, product: Product, code: str = "") -> Link | None:
    """To the listing of the product's successor, or else to the form for one."""
    return listing_link(visitor, product, successor_listings([product]).get(product.pk), code)


def successor_listings(products: list[Product]) -> dict[int, SuccessorListing]:
    """By predecessor."""
    alive = SuccessorListing.objects.filter(predecessor__in=products, status__in=SuccessorListing.ALIVE)
    return {listing.predecessor_id: listing for listing in alive.order_by("-pk")}


def listing_link(visitor: Visitor, product: Product, listing: SuccessorListing | None, code: str = "") -> Link | None:
    if listing:
        label = _("%(code)s from %(day)s (%(status)s)") % {
            "code": listing.code,
            "day": localize(listing.first_trading_date),
            "status": translate_message(listing.get_status_display()),
        }
        return Link(label, listing.get_absolute_url())
    label = _("List %(code)s") % {"code": code} if code else _("List a successor")
    permission, view = "corpactions.add_successorlisting", "corpactions_successorlisting_add"
    return visitor.step(label, permission, view, predecessor=product.pk, code=code)


@admin.register(SuccessorListing)
class SuccessorScreen(FactScreen[SuccessorListing]):
    add_form = ProposeForm
    steps = {
        "approve": ("corpactions.approve_successorlisting", partial(ApproveForm, successors.approve)),
        "reject": ("corpactions.approve_successorlisting", partial(RejectForm, successors.reject)),
        "cancel": ("corpactions.cancel_successorlisting", partial(CancelForm, successors.cancel)),
    }
    readonly_fields = []
    list_display = ["code", "predecessor", "first_trading_date", "stage", "prepared_by", "approved_by"]
    list_filter = ["status"]
    list_select_related = ["predecessor", "prepared_by", "approved_by"]
    search_fields = ["code", "predecessor__code"]

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        listing = self.viewable(request, object_id)
        return self.page(
            request,
            "admin/corpactions/successorlisting/listing.html",
            title=_("Successor %(code)s") % {"code": listing.code},
            listing=listing,
            description=describe(listing),
            is_pending=listing.status in SuccessorListing.PENDING,
            months=successors.successor_months(listing),
            entries=history(listing),
        )

    @admin.display(description=gettext_lazy("stage"), ordering="status")
    def stage(self, listing: SuccessorListing) -> str:
        return badge(listing.status, translate_message(listing.get_status_display()))
