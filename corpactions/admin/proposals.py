"""The screen of anything that is proposed and then decided by a second person."""

from typing import Any, ClassVar, TypeVar

from django.contrib import admin
from django.http import HttpRequest
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from backoffice.audit.trail import history
from backoffice.four_eyes import SUBMITTED, FourEyes, Rehearsal
from backoffice.language import translate_message
from backoffice.screens.base import FactScreen
from corpactions.admin.decision_forms import decision_steps
from corpactions.admin.effects import effect_table
from corpactions.models import BookChange, Reinstatement, Reversal, SuccessorListing
from positions.models import HouseDetails
from series.admin.shared import badge

P = TypeVar("P", BookChange, HouseDetails, Reinstatement, Reversal, SuccessorListing)


class ProposalScreen(FactScreen[P]):
    four_eyes: ClassVar[FourEyes[Any]]
    readonly_fields = []
    list_filter = ["status"]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.steps = decision_steps(cls.four_eyes)

    def detail_context(self, request: HttpRequest, proposal: P) -> dict[str, Any]:
        is_waiting = proposal.status == SUBMITTED
        rehearsal = self.four_eyes.rehearse(proposal) if is_waiting else Rehearsal()
        is_own = is_waiting and proposal.prepared_by == request.user
        is_possible = {
            "approve": is_waiting and not is_own and not rehearsal.blockers,
            "reject": proposal.status in self.four_eyes.rejectable,
            "cancel": proposal.status in self.four_eyes.cancellable,
        }
        steps = [step for step in is_possible if is_possible[step] and request.user.has_perm(self.steps[step][0])]
        return {
            "title": capfirst(translate_message(proposal)),
            "proposal": proposal,
            "rehearsal": rehearsal,
            "effect": effect_table(rehearsal.effect),
            "is_own": is_own,
            "links": {step: self.url(step, proposal.pk) for step in steps},
            "entries": history(proposal),
        }

    @admin.display(description=_("stage"), ordering="status")
    def stage(self, proposal: P) -> str:
        return badge(proposal.status, proposal.get_status_display())
