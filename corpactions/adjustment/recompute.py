"""Calculating applied actions again, from what their runs stored."""

from collections.abc import Iterator
from decimal import Decimal

from django.db.models import Exists, OuterRef, QuerySet

from backoffice.audit.verification.part import EVERYTHING, Part
from backoffice.errors import Refusal
from backoffice.message import Message, joined
from backoffice.models import as_known_at
from corpactions import rules
from corpactions.actions.published_figures import published_values_of
from corpactions.adjustment.booking import repackaged
from corpactions.adjustment.cum_series import tracking_sizes
from corpactions.adjustment.plan import NO_FIGURES, rules_series
from corpactions.adjustment.undo import TERMS, AdjustmentUndo
from corpactions.models import Adjustment, CorporateAction, NoticeReceipt, Revocation
from corpactions.rules.rulebooks import RULEBOOKS
from positions.models import CashEntry
from series.baskets import basket_before
from series.lookup import Listed, with_products
from series.models import Basket, Product, SeriesVersion


def recompute(adjustment: Adjustment, **only: object) -> tuple[rules.Result, list[SeriesVersion]]:
    """The rules' result, with a row for each version that the run wrote, and those versions. `only` filters them."""
    written = SeriesVersion.objects.filter(operation=adjustment.operation, **only).exclude(previous=None)
    inputs, figures = rules.Action.from_json(adjustment.action_json), published_values_of(adjustment.action)
    present = Product.objects.filter(pk__in=adjustment.product_ids)
    versions = with_products(written.with_keys_of(inputs.ex_date).order_by("pk"), present, "previous")
    series, codes = [], adjustment.codes
    with as_known_at(adjustment.recorded_at):
        cum_sizes = tracking_sizes(present, adjustment.action.dates.last_cum)
    for version in versions:
        old, product = version.previous, version.contract.product
        assert old is not None
        old.contract, code = version.contract, codes[product.pk]
        key = Listed.of(old).key(code, product.strike_decimals)
        traits = adjustment.traits_of(code) | {"published": figures.get(version.contract_id, NO_FIGURES)}
        traits["cum_size"] = cum_sizes.get(version.contract_id)
        series.append(rules_series(product, key, old.contract_size, version.cum_price, **traits))
    open_interest = {code: then["open_interest"] for code, then in adjustment.products.items()}
    return rules.adjust(inputs, series, open_interest, RULEBOOKS[adjustment.rulebook]), versions


def adjustments_in(part: Part) -> QuerySet[Adjustment]:
    """Those that its entries applied or undid."""
    return Adjustment.objects.filter(part.wrote("operation", "revocation__operation"))


def action_findings(part: Part = EVERYTHING) -> Iterator[str]:
    """Where the stored actions and their rows differ from what the rules give."""
    have_run = [CorporateAction.Status.APPLIED, *CorporateAction.UNDONE]
    for action in CorporateAction.objects.filter(status__in=have_run, adjustment=None):
        status = Message(action.status)
        yield Message("{action} is marked as {status}, but has no adjustment.", action=action, status=status)
    # The trail knows a notice by its name, which all pasted ones share.
    filed = NoticeReceipt.objects.filter(action=OuterRef("pk"), notice=OuterRef("notice"))
    for action in CorporateAction.objects.filter(~Exists(filed), notice__isnull=False).select_related("corrects"):
        if not (action.corrects and action.corrects.notice_id == action.notice_id):
            yield Message("{action} names a notice that was never filed for it.", action=action)
    for adjustment in adjustments_in(part).select_related("action__underlying", "closing_price").order_by("pk"):
        try:
            yield from (joined([adjustment.action, finding], ": ") for finding in _findings(adjustment))
        except (Refusal, KeyError, TypeError, AssertionError) as error:
            yield Message("{action} cannot be calculated again: {error}", action=adjustment.action, error=error)


def _findings(adjustment: Adjustment) -> Iterator[str]:
    action = adjustment.action
    yield from _standing_findings(adjustment)
    if action.for_rules(adjustment.price) != rules.Action.from_json(adjustment.action_json):
        yield Message("its terms or its closing price are not the ones that were applied.")
    if not {product.pk for product in action.products.all()} <= adjustment.codes.keys():
        yield Message("its products are not the ones that it was applied to.")
    result, versions = recompute(adjustment)
    if result.method.r_factor != adjustment.r_factor:
        yield Message(
            "R is stored as {was}, but the rules give {due}.", was=adjustment.r_factor, due=result.method.r_factor
        )
    pairs = list(zip(versions, result.rows, strict=True))
    for stored, new in pairs:
        for name, was, should in (
            (Message("strike"), stored.strike, new.key.strike),
            (Message("version"), stored.version, new.key.version),
            (Message("size"), stored.contract_size, new.contract_size),
            (Message("adjusted price"), stored.adjusted_price, new.settlement_price),
            (Message("equalisation"), stored.equalisation, new.shown_equalisation),
            (Message("fair value"), stored.fair_value, new.fair_value),
        ):
            if was != should:
                found = {"name": name, "key": new.before.key, "was": was, "due": should}
                yield Message("the new {name} of {key} is stored as {was}, but the rules give {due}.", **found)
    by_contract = {stored.contract_id: new for stored, new in pairs}
    entries = CashEntry.objects.filter(operation=adjustment.operation)
    for pk, contract, quantity, amount in entries.values_list("pk", "contract", "quantity", "amount").iterator():
        due = by_contract[contract].payment(quantity)
        if due != amount:
            yield Message("cash entry {id} is stored as {was}, but the rules give {due}.", id=pk, was=amount, due=due)
    yield from _basket_findings(adjustment, result)


def _basket_findings(adjustment: Adjustment, result: rules.Result) -> Iterator[str]:
    share = adjustment.action.underlying
    for basket in Basket.objects.filter(operation=adjustment.operation):
        before = basket_before(basket)
        method = result.method_for(adjustment.codes[basket.product_id], basket.product.type)
        package = method.package(before.weights[share] if before else Decimal(1), basket.product)
        if (basket.weights, basket.cash) != repackaged(before, share, package or {}):
            found = {"product": basket.product, "basket": basket}
            yield Message("the basket of {product} is stored as {basket}, which is not what the rules give.", **found)


def _standing_findings(adjustment: Adjustment) -> Iterator[str]:
    action, revocation = adjustment.action, Revocation.objects.filter(adjustment=adjustment).first()
    if revocation is None:
        if action.status != CorporateAction.Status.APPLIED:
            yield Message("it was applied, but is marked as {status}.", status=Message(action.status))
        return
    undoing, written = AdjustmentUndo(action), {"operation": revocation.operation}
    if action.status not in CorporateAction.UNDONE:
        yield Message("it was undone, but is marked as {status}.", status=Message(action.status))
    earlier = undoing.versions.values_list("contract", *(f"previous__{name}" for name in TERMS))
    restored = SeriesVersion.objects.filter(restores__isnull=False, **written).values_list("contract", *TERMS)
    if set(earlier) != set(restored):
        yield Message("the terms that were restored are not those from before it.")
    offsets = CashEntry.objects.filter(**written).values_list("offsets", "amount")
    if {(pk, -amount) for pk, amount in offsets} != set(undoing.payments.values_list("pk", "amount")):
        yield Message("its payments were not offset exactly.")
