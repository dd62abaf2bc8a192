"""The run: an approved action goes into the book, whole and once."""

import logging
from datetime import date

from backoffice.actors import SYSTEM
from backoffice.audit.trail import Operation, operation
from backoffice.errors import Refusal, Waiting
from corpactions import checks
from corpactions.models import Adjustment, CorporateAction, Run
from corpactions.planning import Plan, SeriesChange, plan
from corpactions.readiness import closing_state, missing_for_plan, missing_in_plan
from corpactions.stages import move
from positions.models import CashEntry, Position
from positions.orders import append_deletions
from series.days import business_date, calendar_for
from series.listing import append_contracts
from series.models import ClosingPrice, ProductStatus, SeriesVersion, ShareProgress
from series.products import set_status
from series.shares import lock_share

logger = logging.getLogger(__name__)
Status = CorporateAction.Status


def run_action(action: CorporateAction) -> None:
    """Apply the action if it is approved, due and has its inputs. Otherwise its run says why not."""
    try:
        with operation(SYSTEM) as op:
            if current := _due(action):
                _apply(op, current)
    except Waiting as waiting:
        _note(action, Run.State.WAITING, str(waiting))
    except Refusal as refusal:
        _note(action, Run.State.FAILED, str(refusal))
    except Exception as error:
        # Nothing was written. Other shares go on, and the sweep tries this one again.
        logger.exception("The run of %s failed", action)
        _note(action, Run.State.FAILED, f"Nothing was changed. The server's log has the {type(error).__name__}.")


def _due(action: CorporateAction) -> CorporateAction | None:
    lock_share(action.underlying_id)
    due = CorporateAction.objects.filter(status=Status.APPROVED, last_cum_date__lt=business_date())
    return due.filter(pk=action.pk).select_related("underlying").first()


def _note(action: CorporateAction, state: Run.State, message: str) -> None:
    with operation(SYSTEM, message) as op:
        if (current := _due(action)) and current.run.move_to(state, message):
            op.record("could not yet apply" if state == Run.State.WAITING else "failed to apply", current)


def _apply(op: Operation, action: CorporateAction) -> None:
    if checks.basis(action) != action.approved_basis:
        op.reason = "The calendar or a product's settings changed after the approval."
        action.revision += 1
        move(op, action, Status.DRAFT, "reopened")
        return
    if problems := checks.obstacles(action):
        raise Refusal(*problems)
    earlier = action.underlying.holds.filter(from_date__lt=action.dates[1]).first()
    _wait_for([f"{earlier.cause}, which has an earlier ex-date"] if earlier else [])
    closing = closing_state(action)
    _wait_for(missing_for_plan(action, closing))
    assert closing.price is not None
    final = plan(action, closing.price.price, indicative=False)
    _wait_for(missing_in_plan(final))
    summary = _write(op, final, closing.price)
    move(op, action, Status.APPLIED, "applied")
    action.run.move_to(Run.State.APPLIED, summary)


def _wait_for(missing: list[str]) -> None:
    if missing:
        raise Waiting(*(f"Waiting for {each}." for each in missing))


def _write(op: Operation, final: Plan, close: ClosingPrice) -> str:
    action, ex_date, cause = final.action, final.inputs.ex_date, final.action.reference
    changes, new_series, payments = final.changes, final.new_series(), _equalisation_payments(final)
    op.append([_next_version(change, ex_date, cause) for change in changes])
    op.append(payments)
    deleted = append_deletions(op, final.orders, ex_date, cause)
    append_contracts(op, new_series, ex_date, cause)
    op.append([_adjustment(final, close)])
    counts = {
        "series_adjusted": len(changes),
        "series_listed": len(new_series),
        "orders_deleted": deleted,
        "equalisation_payments": len(payments),
    }
    outcomes = {each.product.code: each.outcome for each in final.products}
    figures = {"closing_price": close.price, "r_factor": f"{final.result.r_factor:f}"}
    op.record("adjusted the contracts for", action, after={**figures, **counts, "products": outcomes})
    for each in final.products:
        if each.starts_run_off:
            run_off = ProductStatus(
                status=ProductStatus.Status.RUN_OFF,
                effective_date=ex_date,
                cause=cause,
                suspend_empty_months=action.suspend_empty_months,
                wait_for_successor=action.wait_for_successor,
            )
            set_status(op, each.product, run_off)
    ShareProgress.objects.filter(underlying=action.underlying).update(adjusted_date=ex_date)
    done = ", ".join(f"{name.replace('_', ' ')}: {count}" for name, count in counts.items() if count)
    return f"R = {final.result.r_factor:f}. {done.capitalize() or 'No product was adjusted'}."


def _next_version(change: SeriesChange, ex_date: date, cause: str) -> SeriesVersion:
    new = change.new
    return SeriesVersion(
        contract_id=change.terms.contract_id,
        previous_id=change.terms.pk,
        effective_date=ex_date,
        cause=cause,
        version=new.key.version,
        strike=new.key.strike,
        contract_size=new.contract_size,
        deliverable_shares=int(new.contract_size),
        cum_price=new.before.settlement_price,
        adjusted_price=new.settlement_price,
        equalisation=new.shown_equalisation,
    )


def _equalisation_payments(final: Plan) -> list[CashEntry]:
    paying = {change.terms.contract_id: change for change in final.changes if change.new.equalisation}
    if not paying:
        return []
    last_cum_date, ex_date = final.action.dates
    value_date = calendar_for(final.action.underlying).after(ex_date)
    held = Position.objects.open_on(last_cum_date).filter(contract__product__in=final.adjusted_products)
    rows = held.order_by("contract", "account").values_list("account", "contract", "long", "short")
    return [
        CashEntry(
            account_id=account,
            contract_id=contract,
            business_date=ex_date,
            value_date=value_date,
            kind=CashEntry.Kind.EQUALISATION,
            amount=paying[contract].new.payment(long - short),
            currency=paying[contract].terms.contract.product.currency,
            quantity=long - short,
            price=paying[contract].new.before.settlement_price,
            cause=final.action.reference,
        )
        for account, contract, long, short in rows
        if contract in paying and long != short
    ]


def _adjustment(final: Plan, close: ClosingPrice) -> Adjustment:
    return Adjustment(
        action=final.action,
        rulebook=final.result.rulebook.name,
        closing_price=close,
        r_factor=final.result.r_factor,
        inputs=final.inputs.to_json(),
        products={
            each.product.code: {
                "strike_decimals": each.product.strike_decimals,
                "price_decimals": each.product.price_decimals,
                "open_interest": each.open_interest,
                "outcome": each.outcome,
            }
            for each in final.products
        },
    )
