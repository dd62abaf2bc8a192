"""A correction begins as a copy of the action that it corrects."""

from dataclasses import asdict

from django.contrib.auth.models import User

from backoffice.audit.trail import Operation
from corpactions.actions.published_figures import published_values_of, terms_fingerprint
from corpactions.actions.validation import APPROVED_FIELDS
from corpactions.models import CorporateAction, SeriesFigures

COPIED = [name for name in (*APPROVED_FIELDS, "underlying", "notice") if name != "corrected_price"]


def copy_as_correction(op: Operation, action: CorporateAction, user: User, pk: int | None = None) -> CorporateAction:
    """Save a draft with the action's terms, products and figures. The caller records the step."""
    copied = {name: getattr(action, name) for name in COPIED}
    correction = CorporateAction.objects.create(pk=pk, corrects=action, prepared_by=user, **copied)
    correction.products.set(action.products.all())
    own = {"action": correction, "for_terms": terms_fingerprint(correction)}  # so amounts lapse with a new price
    op.append(
        [SeriesFigures(contract_id=pk, **own, **asdict(each)) for pk, each in published_values_of(action).items()]
    )
    return correction
