"""The list of exercises, and the form that books one or hands it to a second person."""

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.audit.trail import dry_run
from backoffice.language import local_figure, translate_message
from backoffice.message import Message, capitalised, joined
from backoffice.screens.forms import Done
from backoffice.screens.review import Review
from corpactions.admin.changes.forms import review_change, submit_change
from corpactions.changes.exercises import ExerciseBooking, valuations
from positions.admin.exercise_fields import ExerciseFields
from positions.admin.screens import BY_PERIOD, AccountFactScreen
from positions.amendments import deliverable_of
from positions.exercise import DoubtfulExercise, enter_exercise, twins_of
from positions.models import Exercise
from positions.settlement import Settlement
from series.admin.shared import cause_link
from series.days import check_has_come
from series.ways_out import to_book_change


class ExerciseForm(ExerciseFields):
    title = _("Book an exercise or an assignment")
    intro = _("Name either account, or both. You will see the shares and the cash before anything is booked.")
    button = _("Show the effect")
    is_doubtful = False

    def review(self, actor: Actor) -> Review:
        entry = self.entry()
        check_has_come(entry.day)
        try:
            with dry_run():
                lines = [line for side in enter_exercise(actor, entry) for line in _in_words(side)]
        except DoubtfulExercise:
            self.is_doubtful = True
            return review_change(actor, ExerciseBooking(**vars(entry)))
        heading = Message("This is booked on {day}", day=entry.day)
        return Review(twins_of(entry), {heading: list(dict.fromkeys(lines))}, button=_("Book"))

    def perform(self, actor: Actor) -> Done:
        if self.is_doubtful:
            reason = Message("Its figures need a second person.")
            return submit_change(actor, ExerciseBooking(**vars(self.entry())), reason)
        booked = (Message("Booked the {side}", side=side.settled) for side in enter_exercise(actor, self.entry()))
        return Done(joined(booked, " "))


def _in_words(side: Exercise) -> list[str]:
    return [capitalised(side.settled), *valuations(Settlement.so_far(side).prices, side.settlement), *_stops(side)]


def _stops(side: Exercise) -> list[str]:
    return [stop.in_words for stop in deliverable_of(side).stops.values()]


@admin.register(Exercise)
class ExerciseScreen(AccountFactScreen[Exercise]):
    add_form = ExerciseForm
    amounts = ["delivered", "strike_amount", "fraction_amount"]
    list_display = ["business_date", "account", "sort", "series", "quantity", *amounts, "delivery_date", "cash_amount"]
    list_decimals = {"quantity": 0, "strike_amount": 2, "fraction_amount": 2, "cash_amount": 2}
    list_filter = [BY_PERIOD]
    ordering = ["-pk"]
    search_help_text = _("An account, a product code, or the sender's reference")
    also_exports = ("reference",)
    exclude = ["operation", "cause"]
    readonly_fields = ["series", "delivered", "reference_prices", "stop", "origin", "amended_by", "recorded_at"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Exercise]:
        return super().get_queryset(request).prefetch_related("deliveries__underlying")

    def matching(self, word: str) -> Q:
        return super().matching(word) | Q(reference=word)

    def way_to_change(self, side: Exercise) -> str:
        first = side.amends or side
        return to_book_change("exercise_correction", exercise=first.pk, quantity=Settlement.so_far(first).quantity)

    @admin.display(description=_("side"), ordering="side")
    def sort(self, side: Exercise) -> str:
        label = side.get_side_display()
        if side.amends_id is None:
            return label
        return format_html('{} (<a href="{}">{}</a>)', label, self.url("change", side.amends_id), gettext("difference"))

    @admin.display(description=_("delivered"))
    def delivered(self, side: Exercise) -> str:
        return translate_message(side.delivered)

    @admin.display(description=_("reference price"))
    def reference_prices(self, side: Exercise) -> str:
        valued = (each for each in side.deliveries.all() if each.reference_price)
        return ", ".join(f"{local_figure(each.reference_price or 0, 2)} ({each.underlying})" for each in valued) or "–"

    @admin.display(description=_("exercise stop"))
    def stop(self, side: Exercise) -> str:
        return " ".join(map(translate_message, _stops(side))) or "–"

    @admin.display(description=_("cause"))
    def origin(self, side: Exercise) -> str:
        return cause_link(side.cause) if side.cause else "–"

    @admin.display(description=_("amendments"))
    def amended_by(self, side: Exercise) -> str:
        links = ((self.url("change", each.pk), each.cause) for each in side.amendments.order_by("pk"))
        return format_html_join(", ", '<a href="{}">{}</a>', links) or "–"
