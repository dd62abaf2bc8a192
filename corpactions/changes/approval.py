"""Proposing a book change, and the approval that carries it out together with all that follows from it."""

from backoffice.actors import SYSTEM, Actor
from backoffice.audit.trail import Operation, operation
from backoffice.errors import Refusal
from backoffice.four_eyes import FourEyes, Rehearsal
from backoffice.message import ApprovalWarning, Message
from backoffice.ways_out import to_page
from corpactions.actions.later import shares_to_lock, with_later_actions
from corpactions.adjustment.rehearsal import rehearse
from corpactions.adjustment.rewind import Mandate, Rewind, refuse_if_under_way
from corpactions.changes import cash, exercise_rules, exercises, positions, prices, result_posts, series
from corpactions.changes.base import Change
from corpactions.models import BookChange
from corpactions.runoff.reinstatement import REMEDY_STEPS
from corpactions.runoff.retirement import decide_again
from positions.daily_settlement import last_margin_day
from positions.effects import EffectOnAccounts
from series.models import Product, Underlying
from series.shares import announce_inputs, lock_shares, reopen_margin

_KINDS: list[type[Change]] = [
    exercises.ExerciseBooking,
    exercises.ExerciseCorrection,
    prices.SettlementPriceChange,
    prices.ClosingPriceChange,
    positions.PositionChange,
    positions.StatementWithdrawal,
    series.TermsChange,
    series.DeliveryChange,
    series.ExpiryChange,
    series.SeriesWithdrawal,
    result_posts.ResultPostWithdrawal,
    cash.ManualCashEntry,
    exercise_rules.ExerciseTermsChange,
    exercise_rules.StopEntry,
    exercise_rules.StopLifting,
]
KINDS = {each.kind: each for each in _KINDS}


def propose_change(actor: Actor, change: Change, reason: str) -> BookChange:
    return BOOK_CHANGES.propose(actor, proposal_for(change, reason), reason)


def proposal_for(change: Change, reason: str = "") -> BookChange:
    """Not saved yet."""
    stated = {"kind": change.kind, "details": change.to_json(), "summary": change.describe()}
    return BookChange(underlying=change.share, reason=reason.strip(), **stated)


def change_of(proposal: BookChange) -> Change:
    """With fresh copies of the rows that it names."""
    return KINDS[proposal.kind].from_json(proposal.details)


class BookChangeApproval(FourEyes[BookChange]):
    model = BookChange
    step_names = {"propose": Message("propose changes to the book"), **REMEDY_STEPS}
    needs_reason = True
    approved_status = BookChange.Status.DONE

    def lock_shares(self, proposal: BookChange) -> None:
        lock_shares(share.pk for share in _shares_of(change_of(proposal)))

    def check_proposal(self, proposal: BookChange) -> None:
        waiting = proposal.underlying.book_changes.filter(status=BookChange.Status.SUBMITTED, kind=proposal.kind)
        if twin := next((each for each in waiting if each.details == proposal.details), None):
            raise Refusal(
                "The very same change already waits for its approval, as {other}.", other=twin, way_out=to_page(twin)
            )

    def rehearse(self, proposal: BookChange) -> Rehearsal:
        def run() -> list[str]:
            change = change_of(proposal)
            now, cause = change.describe(), proposal.reference if proposal.pk else Message("this change")
            with operation(SYSTEM) as op:
                warnings = _carry_out(op, change, Mandate(cause, proposal.prepared_by))
            if now != proposal.summary:
                warnings.insert(
                    0, ApprovalWarning("book_moved", "The book has changed since it was proposed. {now}", now=now)
                )
            return warnings

        return rehearse(proposal, _shares_of(change_of(proposal)), run)

    def carry_out(self, op: Operation, proposal: BookChange) -> None:
        op.reason, change = proposal.reason, change_of(proposal)
        effect = EffectOnAccounts(_shares_of(change))
        warnings = _carry_out(op, change, Mandate(proposal.reference, proposal.prepared_by, proposal.approved_by))
        op.record("carried out", proposal, after={"acknowledged": warnings, "effect": effect.rows()})


def _shares_of(change: Change) -> list[Underlying]:
    """Its share, the one that its products were on at the time, and those of the actions that rest on it."""
    then = [product.on(change.since).underlying for product in change.products()]
    reached = [share for action in change.actions() for share in shares_to_lock(action)]
    return list(dict.fromkeys([change.share, *then, *reached]))


def _carry_out(op: Operation, change: Change, mandate: Mandate) -> list[str]:
    """Write the change, and bring what rests on it into line. Returns what the approver should know about that."""
    shares, since, products, actions = _shares_of(change), change.since, change.products(), change.actions()
    rewind = Rewind(mandate)
    for share in shares:
        reopen_margin([share.pk], last_margin_day(share, before=since), mandate.cause)

    def judge_run_offs() -> None:
        reason = Message("It follows from {cause}.", cause=mandate.cause)
        for product in Product.objects.filter(pk__in=[each.pk for each in products if change.moves_open_interest]):
            if decide_again(product, since, reason):
                rewind.warnings.append(
                    ApprovalWarning(
                        "run_off_moves", "A suspension or the retirement of {product} changes.", product=product
                    )
                )

    if change.goes_beneath_actions:
        chain = with_later_actions(actions)
        refuse_if_under_way(chain)
        rewind.undo(chain)
        rewind.warnings += type(change).from_json(change.to_json()).write(op, mandate)  # as the undoing left its rows
        rewind.apply_again(chain)
    else:
        rewind.warnings += change.write(op, mandate)
        judge_run_offs()  # first, since an action leaves a retired product out
        rewind.apply_again_if_changed(actions)
    judge_run_offs()
    rewind.finish(shares, since)
    announce_inputs(share.pk for share in shares)
    return list(dict.fromkeys(rewind.warnings))


BOOK_CHANGES = BookChangeApproval()
approve, reject, cancel = BOOK_CHANGES.approve, BOOK_CHANGES.reject, BOOK_CHANGES.cancel
