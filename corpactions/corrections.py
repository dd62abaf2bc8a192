"""A correction is a further action. Its run undoes the corrected one and applies its own terms, as one step."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import transaction
from django.utils import translation

from backoffice.actors import SYSTEM
from backoffice.audit.trail import Operation, operation
from backoffice.errors import Refusal
from corpactions import checks
from corpactions.dependants import held_listings
from corpactions.models import CorporateAction, Revocation
from corpactions.planning import Plan, plan
from corpactions.reach import shares_involved
from corpactions.stages import move
from corpactions.undoing import Undoing, margin_again
from series.closing_prices import close_on
from series.models import ClosingPrice, PriceConfirmation
from series.shares import lock_shares


@contextmanager
def rehearsal(action: CorporateAction) -> Iterator[None]:
    """Show an open correction the book as its run will find it. Nothing that is written inside is kept.

    It takes the run's own steps and rolls them back, so the preview cannot differ from the run.
    Any other action sees the book as it is.
    """
    if not (action.corrects_id and action.is_open):
        yield
        return
    language = translation.get_language()
    try:
        with operation(SYSTEM) as op:
            lock_shares(share.pk for share in shares_involved(action))
            if not checks.obstacles(action):
                wind_back(op, action)
            with translation.override(language):
                yield
            transaction.set_rollback(True)
    finally:
        action.underlying.refresh_from_db()


def wind_back(op: Operation, correction: CorporateAction) -> None:
    """To the evening of the last cum day, with the corrected closing price."""
    corrected = _corrected(correction)
    if not Revocation.objects.filter(adjustment=corrected.adjustment).exists():
        Undoing(corrected).restore(op)
        correction.underlying.refresh_from_db()
    share, day, price = correction.underlying, correction.dates[0], correction.corrected_price
    old = close_on(share, day)
    if price and not (old and old.price == price and old.is_confirmed):
        by = {"entered_by": correction.prepared_by}
        close = op.append_one(
            ClosingPrice(underlying=share, business_date=day, price=price, source=ClosingPrice.Source.TYPED, **by)
        )
        if correction.approved_by:
            op.append([PriceConfirmation(price=close, confirmed_by=correction.approved_by, **by)])
        op.record("corrected", close, {"price": old.price} if old else {}, {"price": price})


def in_the_way(correction: CorporateAction) -> list[str]:
    """All that keeps it from running, as far as that can be told before its terms are complete."""
    with rehearsal(correction):
        return try_out(correction)[0]


def try_out(correction: CorporateAction) -> tuple[list[str], Plan | None]:
    """Inside a `rehearsal`: what is in the way, and the indicative plan if one could be made."""
    if found := checks.obstacles(correction):
        return found, None
    with suppress(Refusal):
        draft = plan(correction, checks.preview_price(correction), indicative=True)
        return held_listings(Undoing(_corrected(correction)).listings(draft)), draft
    return [], None


def make_room(op: Operation, final: Plan) -> None:
    """After `wind_back`: withdraw what the correction has no use for, and mark the corrected action."""
    correction = final.action
    undoing = Undoing(corrected := _corrected(correction))
    listings = undoing.listings(final)
    if held := held_listings(listings):
        raise Refusal(*held)
    if corrected.status == CorporateAction.Status.APPLIED:  # a reversal has done it already
        undoing.withdraw(op, listings, final)
    move(op, corrected, CorporateAction.Status.CORRECTED, "replaced")
    margin_again(shares_involved(correction), correction.dates[0])


def _corrected(correction: CorporateAction) -> CorporateAction:
    return CorporateAction.objects.select_related("adjustment").get(corrections=correction)
