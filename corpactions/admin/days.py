from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, path, reverse

from backoffice.actors import Actor
from backoffice.screens.base import FactScreen
from backoffice.screens.forms import Done, StepForm
from corpactions.tasks import close_through
from series.days import business_date
from series.models import BusinessDay


class EndOfDayForm(StepForm):
    intro = (
        "This books margin, closes out what expires, applies the actions that are due and winds down "
        "products in run-off. The business date then moves on, and cannot go back."
    )
    button = "Close the day"

    # Named by the page, so that a second click cannot close the next day too.
    day = forms.DateField(widget=forms.HiddenInput)

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.initial = {"day": business_date()}
        self.title = f"End of day for {self.initial['day']}"

    def perform(self, actor: Actor) -> Done:
        day = self.cleaned_data["day"]
        done = f"Closed {day}." if close_through(actor, day) else f"{day} was already closed."
        return Done(f"{done} The business date is {business_date()}.", reverse("admin:index"))


@admin.register(BusinessDay)
class BusinessDayScreen(FactScreen[BusinessDay]):
    list_display = ["date", "is_open"]
    readonly_fields = []

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.close_view)
        return [path("close/", view, name="series_businessday_close"), *super().get_urls()]

    def close_view(self, request: HttpRequest) -> HttpResponse:
        return self.form_view(request, "series.close_businessday", EndOfDayForm)
