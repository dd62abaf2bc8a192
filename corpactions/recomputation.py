"""Calculating applied actions again, from what their runs stored."""

from collections.abc import Iterator
from dataclasses import replace

from backoffice.errors import Refusal
from corpactions import rules
from corpactions.models import Adjustment, CorporateAction
from corpactions.planning import SeriesChange, rules_series
from corpactions.rules.rulebooks import RULEBOOKS
from positions.models import CashEntry
from series.models import SeriesVersion


def recompute(adjustment: Adjustment) -> tuple[rules.Result, list[SeriesChange]]:
    """The rules' result for each version that the run wrote, paired with that version."""
    written = SeriesVersion.objects.filter(operation=adjustment.operation).exclude(previous=None)
    versions = list(written.select_related("contract__product", "previous").order_by("pk"))
    series = []
    for version in versions:
        assert version.previous is not None
        version.previous.contract = version.contract
        then = adjustment.products[version.contract.product.code]
        decimals = {name: then[name] for name in ("strike_decimals", "price_decimals")}
        series.append(replace(rules_series(version.previous, version.cum_price), **decimals))
    open_interest = {code: then["open_interest"] for code, then in adjustment.products.items()}
    result = rules.adjust(
        rules.Action.from_json(adjustment.inputs), series, open_interest, RULEBOOKS[adjustment.rulebook]
    )
    return result, [SeriesChange(version, new) for version, new in zip(versions, result.rows, strict=True)]


def action_findings() -> Iterator[str]:
    applied = CorporateAction.Status.APPLIED
    for action in CorporateAction.objects.filter(status=applied, adjustment=None):
        yield f"{action} is marked as applied, but has no adjustment."
    for adjustment in Adjustment.objects.select_related("action__underlying", "closing_price").order_by("pk"):
        try:
            yield from (f"{adjustment.action}: {finding}" for finding in _findings(adjustment))
        except (Refusal, KeyError, TypeError, AssertionError) as error:
            yield f"{adjustment.action} cannot be calculated again: {error}"


def _findings(adjustment: Adjustment) -> Iterator[str]:
    action = adjustment.action
    if action.status != CorporateAction.Status.APPLIED:
        yield f"it was applied, but is marked as {action.status}."
    if action.for_rules(adjustment.closing_price.price) != rules.Action.from_json(adjustment.inputs):
        yield "its terms or its closing price are not the ones that were applied."
    if {product.code for product in action.products.all()} != adjustment.products.keys():
        yield "its products are not the ones that it was applied to."
    result, changes = recompute(adjustment)
    if result.r_factor != adjustment.r_factor:
        yield f"R is stored as {adjustment.r_factor}, but the rules give {result.r_factor}."
    for change in changes:
        stored, new = change.terms, change.new
        for name, was, should in (
            ("strike", stored.strike, new.key.strike),
            ("version", stored.version, new.key.version),
            ("size", stored.contract_size, new.contract_size),
            ("adjusted price", stored.adjusted_price, new.settlement_price),
            ("equalisation", stored.equalisation, new.shown_equalisation),
        ):
            if was != should:
                yield f"the new {name} of {new.before.key} is stored as {was}, but the rules give {should}."
    by_contract = {change.terms.contract_id: change.new for change in changes}
    for entry in CashEntry.objects.filter(operation=adjustment.operation).iterator():
        if (due := by_contract[entry.contract_id].payment(entry.quantity)) != entry.amount:
            yield f"cash entry {entry.pk} is stored as {entry.amount}, but the rules give {due}."
