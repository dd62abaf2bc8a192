"""Keeping refused approvals in the history."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from django.db import models

from backoffice.actors import Actor
from backoffice.audit.trail import operation
from backoffice.errors import Refusal

REFUSED = "was refused the approval of"

Service = TypeVar("Service", bound=Callable[..., Any])


def record_refusal(actor: Actor, subject: models.Model | str, refusal: Refusal) -> None:
    with operation(actor) as op:
        op.record(REFUSED, subject, after={"refusal": refusal.sentences})


def records_refusal(approve: Service) -> Service:
    """Log the refusals of a service whose first arguments are the actor and what they approve.

    A refusal rolls the service's transaction back, so the entry gets its own. Call the service outside any other.
    """

    @wraps(approve)
    def recording(actor: Actor, subject: models.Model, *args: Any, **kwargs: Any) -> Any:
        try:
            return approve(actor, subject, *args, **kwargs)
        except Refusal as refusal:
            record_refusal(actor, subject, refusal)
            raise

    return cast(Service, recording)
