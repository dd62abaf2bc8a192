"""The form that hands an action over, and the list's filter by owner."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth.models import User
from django.http import HttpRequest
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.message import Message
from backoffice.screens.forms import Done, ReasonField, StepForm
from corpactions.models import CorporateAction
from corpactions.workflow.ownership import hand_over, possible_owners

MINE, NOBODY = "me", "nobody"


def is_for_own(request: HttpRequest) -> bool:
    return request.GET.get("owner") == MINE


class HandOverForm(StepForm):
    intro = _("The owner looks after the action. Its terms and its approval stay as they are.")
    button = _("Hand over")

    owner = forms.ModelChoiceField(possible_owners(), label=_("New owner"))
    reason = ReasonField(label=_("Comment"), required=False)

    def __init__(self, action: CorporateAction, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.action = action
        self.title = gettext("Hand over %(action)s on %(share)s") % {"action": action, "share": action.underlying}

    def perform(self, actor: Actor) -> Done:
        action = hand_over(actor, self.action, **self.cleaned_data)
        return Done(Message("{name} now owns {action}.", name=str(action.owner), action=action))


class OwnerFilter(admin.SimpleListFilter):
    title, parameter_name = _("owner"), "owner"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        owners = User.objects.filter(pk__in=CorporateAction.objects.values("owner")).order_by("username")
        others = [(str(each.pk), each.get_username()) for each in owners if each != request.user]
        return [(MINE, gettext("Mine")), (NOBODY, gettext("Nobody, or someone who has left")), *others]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        if self.value() == NOBODY:
            return queryset.exclude(owner__is_active=True)
        return queryset.filter(owner=request.user if self.value() == MINE else self.value()) if self.value() else None
