"""Handing an action to another person. The owner looks after it, and has no say that their roles do not give."""

from django.contrib.auth.models import User
from django.db.models import Q, QuerySet

from backoffice.actors import Actor
from backoffice.audit.records import change_record
from backoffice.audit.trail import operation
from backoffice.errors import Refusal
from backoffice.signin.roles import Role
from corpactions.actions.status import lock_action
from corpactions.models import CorporateAction

HAND_OVER = "corpactions.assign_corporateaction"


def possible_owners() -> QuerySet[User]:
    at_the_desk = Q(groups__name__in=[Role.OPERATOR, Role.APPROVER]) | Q(is_superuser=True)
    return User.objects.filter(at_the_desk, is_active=True).distinct().order_by("username")


def hand_over(actor: Actor, action: CorporateAction, owner: User, reason: str = "") -> CorporateAction:
    """It is no edit: the revision and an approval stand, and neither person becomes a maker of the action."""
    actor.require(HAND_OVER, "hand actions over")
    if not possible_owners().filter(pk=owner.pk).exists():
        raise Refusal("{name} cannot own an action: choose an active operator or approver.", name=owner.get_username())
    with operation(actor, reason.strip()) as op:
        action = lock_action(action, "handed over", *CorporateAction.Status)
        if action.owner == owner:
            raise Refusal("{name} owns {action} already.", name=owner.get_username(), action=action)
        change_record(op, action, "handed over", owner=owner)
    return action
