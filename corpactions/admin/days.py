"""The list of business days, and the button that closes one."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.formats import localize
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.errors import some_sentences
from backoffice.message import Message
from backoffice.screens.base import FactScreen
from backoffice.screens.forms import DayField, Done, StepForm
from backoffice.screens.review import Review
from corpactions.open_items import open_items
from corpactions.tasks import close_through
from positions.opening import choose_first_day
from series.days import business_date, stored_business_date
from series.models import BusinessDay


class EndOfDayForm(StepForm):
    intro = _(
        "This books margin, closes out what expires, applies the actions that are due and winds down "
        "products in run-off. The business date then moves on, and cannot go back."
    )
    button = _("Close the day")
    is_reviewed_at_once = True

    # Named by the page, so that a second click cannot close the next day too.
    day = forms.DateField(widget=forms.HiddenInput)

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        day = business_date()
        self.initial = {"day": day.isoformat()}
        self.title = gettext("End of day for %(day)s") % {"day": localize(day)}

    def review(self, actor: Actor) -> Review:
        if self.is_valid() and self.cleaned_data["day"] != business_date():
            return Review()  # someone else has closed it meanwhile, which `perform` will say
        items = open_items(business_date())
        return Review(lists={heading: some_sentences(sentences) for heading, sentences in items.by_heading.items()})

    def perform(self, actor: Actor) -> Done:
        day, home = self.cleaned_data["day"], reverse("admin:index")
        if close_through(actor, day):
            return Done(Message("Closed {day}. The business date is {next}.", day=day, next=business_date()), home)
        done = Message("{day} was already closed. The business date is {next}.", day=day, next=business_date())
        return Done(done, home)


class FirstDayForm(StepForm):
    title = _("The first business date")
    intro = _(
        "Choose the day whose closing positions you will load. If the book is to apply an action, that is its last "
        "cum day at the latest. You can change the date until positions are loaded."
    )

    day = DayField(label=_("Business date"), initial=stored_business_date)

    def perform(self, actor: Actor) -> Done:
        choose_first_day(actor, self.cleaned_data["day"])
        return Done(Message("The book begins on {day}.", day=self.cleaned_data["day"]))


@admin.register(BusinessDay)
class BusinessDayScreen(FactScreen[BusinessDay]):
    list_display = ["date", "is_open"]
    readonly_fields = []
    routes = {"close": "close/", "begin": "begin/"}

    def begin_view(self, request: HttpRequest) -> HttpResponse:
        return self.form_view(request, "series.close_businessday", FirstDayForm)

    def close_view(self, request: HttpRequest) -> HttpResponse:
        return self.form_view(request, "series.close_businessday", EndOfDayForm)
