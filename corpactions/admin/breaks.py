"""The one list of breaks, a break's page, and the forms for accepting, owning and commenting."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.translation import gettext, gettext_lazy as _, pgettext_lazy

from backoffice.actors import Actor
from backoffice.errors import Refusal
from backoffice.language import translate_message
from backoffice.message import Message
from backoffice.screens.base import FactScreen
from backoffice.screens.forms import Done, ReasonField, StepForm
from backoffice.templatetags.figures import named
from corpactions.controls import breaks
from corpactions.models import BookReport, ResultBreak, ResultPost
from series.admin.shared import badge
from series.days import business_date

MOST_AT_ONCE = 500  # Django refuses a form with 1,000 values
STATES = {
    "open": ("failed", pgettext_lazy("break", "Open")),
    "accepted": ("approved", _("Accepted")),
    "closed": ("done", pgettext_lazy("break", "Closed")),
}


def state_badge(row: ResultBreak) -> str:
    return badge(*STATES[row.state])


class AcceptForm(StepForm):
    """For the breaks of a post, or for those that have the cause of one break."""

    intro = _("Accepting records why the book may differ. It changes no figure.")
    button = _("Accept")

    breaks = forms.TypedMultipleChoiceField(
        label=_("Breaks"), coerce=int, widget=forms.CheckboxSelectMultiple, required=False
    )
    all_alike = forms.BooleanField(required=False)
    reason = ReasonField()
    seen_report = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def __init__(self, subject: ResultPost | ResultBreak, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.subject, self.initial["seen_report"] = subject, breaks.last_report_id()
        self.title = gettext("Accept breaks of %(action)s") % {"action": named(breaks.origin_of(subject))}
        self.alike = breaks.with_same_cause(subject)
        shown = list(self.alike.for_display()[:MOST_AT_ONCE])
        if isinstance(subject, ResultBreak):
            self.initial["breaks"], self.caution = [subject.pk], translate_message(subject.latest.explanation)
            shown = [subject, *(each for each in shown if each != subject)] if subject.state == "open" else shown
        self.open = {each.pk: each for each in shown}
        field = self.fields["breaks"]
        assert isinstance(field, forms.ChoiceField)
        markup = '<span class="key">{}</span>'
        field.choices = [(pk, format_html(markup, translate_message(each))) for pk, each in self.open.items()]
        field.error_messages["invalid_choice"] = gettext("One of these breaks is no longer open. Choose again.")
        _offer_all(self, self.alike.count(), gettext("Accept all %(count)s"))
        self.order_fields(["reason", "all_alike"])

    def perform(self, actor: Actor) -> Done:
        data = self.cleaned_data
        chosen = list(self.alike) if data.get("all_alike") else [self.open[pk] for pk in data["breaks"]]
        try:
            breaks.accept(actor, self.subject, chosen, data["reason"], data["seen_report"])
        except Refusal:  # the page comes back with today's figures, and those may be accepted
            self.data = self.data.copy()  # type: ignore[attr-defined]
            self.data["seen_report"] = self.initial["seen_report"]  # type: ignore[index]
            raise
        return Done(Message.plural("Accepted {count} break.", "Accepted {count} breaks.", count=len(chosen)))


def _offer_all(form: StepForm, count: int, label: str) -> None:
    if count > 1:
        form.fields["all_alike"].label = label % {"count": count}
    else:
        del form.fields["all_alike"]


class NoteForm(StepForm):
    title = _("Comment or assign")

    comment = ReasonField(label=_("Comment"), required=False)
    owner = forms.ModelChoiceField(breaks.possible_owners(), label=_("Owner"), required=False, empty_label=_("Nobody"))
    all_alike = forms.BooleanField(required=False)

    def __init__(self, subject: ResultBreak, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.subject, self.alike = subject, breaks.with_same_cause(subject)
        self.intro = translate_message(subject)
        self.initial = {"owner": breaks.possible_owners().filter(username=subject.owner_name).first()}
        # So that a comment does not undo what a colleague has assigned since the page was opened.
        self.fields["owner"].show_hidden_initial = True
        count = self.alike.count() if subject.state == "open" else 1
        _offer_all(self, count, gettext("For all %(count)s open breaks with this cause"))

    def perform(self, actor: Actor) -> Done:
        data, for_all = self.cleaned_data, self.cleaned_data.get("all_alike")
        sets_owner = "owner" in self.changed_data or bool(for_all and data["owner"])
        chosen = list(self.alike.for_display()) if for_all else [self.subject]
        breaks.add_note(actor, chosen, data["comment"], data["owner"] if sets_owner else None, sets_owner)
        return Done(Message.plural("Saved it for {count} break.", "Saved it for {count} breaks.", count=len(chosen)))


class StateFilter(admin.SimpleListFilter):
    """Open breaks, unless others are asked for."""

    title, parameter_name = _("state"), "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("accepted", STATES["accepted"][1]), ("closed", STATES["closed"][1]), ("all", gettext("All"))]

    def choices(self, changelist: Any) -> Any:
        default, *others = super().choices(changelist)
        return [{**default, "display": STATES["open"][1]}, *others]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        closed = queryset.filter(acceptance=None).exclude(pk__in=ResultBreak.objects.open())
        by_state = {"all": queryset, "accepted": queryset.filter(acceptance__isnull=False), "closed": closed}
        return by_state.get(self.value() or "", queryset.open())


class CauseFilter(admin.SimpleListFilter):
    title, parameter_name = _("likely cause"), "cause"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("post", _("Result post")), *ResultBreak.Cause.choices]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        if self.value() == "post":
            return queryset.filter(report=None)
        return queryset.with_latest("cause").filter(latest_cause=self.value()) if self.value() else queryset


class OwnerFilter(admin.SimpleListFilter):
    title, parameter_name = _("owner"), "owner"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("me", _("Mine")), ("nobody", _("Nobody"))]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        name = request.user.get_username() if self.value() == "me" else None
        return queryset.filter(owner_name=name) if self.value() else queryset


def _column(name: str, heading: Any, value: Callable[[ResultBreak], object], ordering: str | None = None) -> Any:
    @admin.display(description=heading, ordering=ordering)
    def column(row: ResultBreak) -> object:
        return value(row) or None

    column.__name__ = name
    return column


def _share(row: ResultBreak) -> object:
    return row.post.action.underlying if row.post else row.contract and row.contract.product.underlying


SUBJECT = _column("subject", _("subject"), lambda row: named(row.subject), "subject")
OURS = _column("ours", _("the book"), lambda row: named(row.latest.ours))
STATE = _column("state", _("state"), state_badge)
ORIGIN = _column("origin", _("found by"), lambda row: named(row.origin))
CAUSE = _column("cause", _("likely cause"), lambda row: row.latest.get_cause_display())
OWNER = _column("owner", _("owner"), lambda row: row.owner_name)
# Programs read an export, so its first columns are those that it has always had.
EXPORTED = [
    SUBJECT,
    _column("action", _("action"), lambda row: row.post and row.post.action.reference),
    _column("share", _("share"), _share),
    _column("theirs", _("the post"), lambda row: row.latest.theirs),
    *(OURS, STATE, "recorded_at", ORIGIN, CAUSE),
    _column("explanation", _("explanation"), lambda row: row.latest.explanation),
    OWNER,
    _column("since", _("since"), lambda row: row.since),
]


@admin.register(ResultBreak)
class BreakScreen(FactScreen[ResultBreak]):
    detail_template = "admin/corpactions/resultbreak/break.html"
    steps = {
        "accept": ("corpactions.approve_resultbreak", AcceptForm),
        "comment": ("corpactions.assign_resultbreak", NoteForm),
    }
    list_filter = [StateFilter, OwnerFilter, CauseFilter]
    list_select_related = ["contract__product__underlying"]
    search_fields = ["subject", "post__action__underlying__name", "post__action__underlying__isin"]
    search_fields += ["contract__product__underlying__name", "contract__product__underlying__isin"]
    ordering = ["pk"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[ResultBreak]:
        found = ResultBreak.objects.standing().with_owner().for_display()
        return found.select_related(*self.list_select_related).order_by("pk")

    def get_list_display(self, request: HttpRequest) -> Any:
        if request.resolver_match and "export" in str(request.resolver_match.url_name):
            return EXPORTED
        today = business_date()
        theirs = _column("theirs", _("they have"), lambda row: named(row.latest.theirs))
        age = _column("age", _("age in days"), lambda row: row.state == "open" and str(row.age(today)))
        return [SUBJECT, theirs, OURS, CAUSE, ORIGIN, age, OWNER, STATE]

    def detail_context(self, request: HttpRequest, row: ResultBreak) -> dict[str, Any]:
        reports: list[BookReport | None] = [row.report, row.latest.report]
        makers = {row.entered_by, *(each.entered_by for each in reports if each)}
        return {
            "title": named(row.subject),
            "row": row,
            "badge": state_badge(row),
            "age": row.age(business_date()),
            "alike": breaks.with_same_cause(row).count(),
            "is_own": request.user in makers,
            "notes": row.notes.select_related("author", "owner").order_by("pk"),
        }
