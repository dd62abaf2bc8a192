"""The list of doubtful figures, and the form on which a second person confirms those of one share."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.audit.trail import history
from backoffice.language import translate_message
from backoffice.message import Message
from backoffice.screens.base import FactScreen
from backoffice.screens.forms import Done, ReasonField, StepForm
from series.admin.shared import badge
from series.doubts import confirm_figures
from series.models import Doubt

MOST_AT_ONCE = 500  # Django refuses a form with 1,000 values


class ConfirmFiguresForm(StepForm):
    intro = _(
        "Tick a figure only if your own source agrees with it. A wrong one is replaced by entering the right one."
    )
    button = _("Confirm")
    doubts = forms.TypedMultipleChoiceField(label=_("Figures"), coerce=int, widget=forms.CheckboxSelectMultiple)
    reason = ReasonField(label=_("Comment"), required=False)

    def __init__(self, doubt: Doubt, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.share = doubt.underlying
        self.title = gettext("Confirm figures of %(share)s") % {"share": self.share}
        waiting = self.share.doubts.open().exclude(figure=Doubt.Figure.CLOSE).order_by("pk")
        self.open = {each.pk: each for each in waiting[:MOST_AT_ONCE]}
        field = self.fields["doubts"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = [
            (pk, f"{capfirst(str(each))}: {translate_message(each.why)}") for pk, each in self.open.items()
        ]
        field.error_messages["invalid_choice"] = gettext("One of these figures no longer waits. Choose again.")

    def perform(self, actor: Actor) -> Done:
        chosen = [self.open[pk] for pk in self.cleaned_data["doubts"]]
        confirm_figures(actor, self.share, chosen, self.cleaned_data["reason"])
        return Done(Message.plural("Confirmed {count} figure.", "Confirmed {count} figures.", count=len(chosen)))


def confirmation_step(doubt: Doubt) -> tuple[str, str, int]:
    """The permission, the view and its argument. A closing price is confirmed by typing it in again."""
    if doubt.figure == Doubt.Figure.CLOSE:
        return "series.confirm_closingprice", "series_closingprice_confirm", doubt.row_id
    return "series.confirm_doubt", "series_doubt_confirm", doubt.pk


class WaitingFilter(admin.SimpleListFilter):
    """Those that wait, unless all are asked for."""

    title, parameter_name = _("state"), "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("all", gettext("All"))]

    def choices(self, changelist: Any) -> Any:
        default, *others = super().choices(changelist)
        return [{**default, "display": gettext("Waiting")}, *others]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        return queryset if self.value() == "all" else queryset.open()


@admin.register(Doubt)
class DoubtScreen(FactScreen[Doubt]):
    detail_template = "admin/series/doubt.html"
    steps = {"confirm": ("series.confirm_doubt", ConfirmFiguresForm)}
    list_display = ["in_words", "underlying", "business_date", "because", "entered_by", "state"]
    list_filter = [WaitingFilter, "figure"]
    list_select_related = ["underlying", "entered_by", "outcome__confirmed_by"]
    search_fields = ["underlying__name", "underlying__isin", "subject"]

    def detail_context(self, request: HttpRequest, doubt: Doubt) -> dict[str, Any]:
        permission, view, pk = confirmation_step(doubt)
        is_open, is_own = not hasattr(doubt, "outcome"), doubt.entered_by_id == request.user.pk
        may_confirm = is_open and not is_own and request.user.has_perm(permission)
        replace = _replacing_form(doubt)
        return {
            "title": self.in_words(doubt),
            "doubt": doubt,
            "state": self.state(doubt),
            "is_own": is_open and is_own,
            "confirm": reverse(f"admin:{view}", args=[pk]) if may_confirm else "",
            "replace": replace[1] if is_open and request.user.has_perm(replace[0]) else "",
            "entries": history(doubt),
        }

    @admin.display(description=_("figure"))
    def in_words(self, doubt: Doubt) -> str:
        return capfirst(str(doubt))

    @admin.display(description=_("reason"))
    def because(self, doubt: Doubt) -> str:
        return translate_message(doubt.why)

    @admin.display(description=_("state"))
    def state(self, doubt: Doubt) -> str:
        if not hasattr(doubt, "outcome"):
            return badge("waiting", gettext("Waiting"))
        return badge("approved" if doubt.outcome.confirmed_by else "replaced", translate_message(doubt.outcome))


def _replacing_form(doubt: Doubt) -> tuple[str, str]:
    """The permission for the form on which the figure is entered, and its address."""
    app, model = {
        Doubt.Figure.CLOSE.value: ("series", "closingprice"),
        Doubt.Figure.SETTLEMENT.value: ("series", "settlementprice"),
        Doubt.Figure.POSITION.value: ("positions", "position"),
    }[doubt.figure]
    about = {"underlying": doubt.underlying_id, "contract": doubt.contract_id, "account": doubt.account_id}
    query = {name: str(value) for name, value in {**about, "day": doubt.business_date}.items() if value}
    return f"{app}.add_{model}", reverse(f"admin:{app}_{model}_add", query=query)
