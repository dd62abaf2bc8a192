from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse

from backoffice.actors import Actor
from backoffice.audit.trail import history
from backoffice.screens.base import FactScreen
from backoffice.screens.forms import DayField, Done, FigureField, ReasonField, StepForm, search_box
from backoffice.values import show
from corpactions import successors
from corpactions.models import SuccessorListing
from series.admin.shared import badge


class ProposeForm(StepForm):
    title = "List a successor"
    intro = "It gets the old product's remaining months. A second person must approve it."
    button = "Submit"

    predecessor = search_box(SuccessorListing, "predecessor", label="Product in run-off")
    code = forms.CharField(label="New code", max_length=8)
    first_trading_date = DayField(label="First trading day")
    contract_size = FigureField(required=False, help_text="Leave it empty for the standard size.")

    def perform(self, actor: Actor) -> Done:
        listing = successors.propose(actor, **self.cleaned_data)
        return Done(f"Submitted {listing}. It now needs a second person's approval.", listing.get_absolute_url())


def _describe(listing: SuccessorListing) -> str:
    return (
        f"{listing.code} succeeds {listing.predecessor} from {listing.first_trading_date}, "
        f"with the size {show(listing.contract_size)}."
    )


class DecisionForm(StepForm):
    reason = ReasonField()

    def __init__(self, listing: SuccessorListing, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.listing, self.title, self.intro = listing, f"{self.button} {listing}", _describe(listing)


class ApproveForm(DecisionForm):
    button = "Approve"
    reason = ReasonField(label="Comment", required=False)

    def perform(self, actor: Actor) -> Done:
        successors.approve(actor, self.listing, self.cleaned_data["reason"])
        return Done(f"Approved {self.listing}.")


class RejectForm(DecisionForm):
    button = "Reject"

    def perform(self, actor: Actor) -> Done:
        successors.reject(actor, self.listing, self.cleaned_data["reason"])
        return Done(f"Rejected {self.listing}.")


class CancelForm(DecisionForm):
    button = "Cancel"

    def perform(self, actor: Actor) -> Done:
        successors.cancel(actor, self.listing, self.cleaned_data["reason"])
        return Done(f"Cancelled {self.listing}.")


@admin.register(SuccessorListing)
class SuccessorScreen(FactScreen[SuccessorListing]):
    add_form = ProposeForm
    steps = {
        "approve": ("corpactions.approve_successorlisting", ApproveForm),
        "reject": ("corpactions.approve_successorlisting", RejectForm),
        "cancel": ("corpactions.cancel_successorlisting", CancelForm),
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
            title=f"Successor {listing.code}",
            listing=listing,
            description=_describe(listing),
            is_pending=listing.status in SuccessorListing.PENDING,
            months=successors.successor_months(listing),
            entries=history(listing),
        )

    @admin.display(ordering="status")
    def stage(self, listing: SuccessorListing) -> str:
        return badge(listing.status)
