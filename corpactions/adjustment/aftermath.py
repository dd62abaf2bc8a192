"""What followed an adjustment without resting on its figures. A correction leaves that as it was."""

from datetime import date

from django.db.models import Q

from backoffice.audit.trail import Operation
from corpactions.actions.later import next_undone_ex_date
from corpactions.adjustment.undo import TERMS, AdjustmentUndo
from corpactions.models import CorporateAction
from corpactions.runoff.plain_products import take_code_back
from series.models import Product, ProductStatus, SeriesVersion, Suspension
from series.products import Status, restore_status, suspensions_since
from series.ways_out import BOOK_CHANGE_PREFIX


class Aftermath:
    """Read it before the action is undone, and `keep` it once the correction is booked."""

    def __init__(self, action: CorporateAction) -> None:
        undo, self.action = AdjustmentUndo(action), action
        self.run_offs = [row.product for row in undo.statuses if row.status == Status.RUN_OFF]
        latest = ProductStatus.objects.as_of(date.max).filter(product__in=self.run_offs)
        self._retirements = {row.product_id: row for row in latest.filter(status=Status.RETIRED)}
        self._suspensions = {each.pk: list(suspensions_since(each, undo.ex_date)) for each in self.run_offs}
        # The exchange's own split of a size into shares and cash, which staff have entered since.
        since = SeriesVersion.objects.filter(contract__in=undo.versions.values("contract"), previous__isnull=False)
        until = next_undone_ex_date(action)
        by_staff = Q(cause="") | Q(cause__startswith=BOOK_CHANGE_PREFIX, is_withdrawn=False)
        splits = since.filter(by_staff, effective_date__gte=undo.ex_date, effective_date__lt=until)
        self._splits = list(splits.order_by("pk"))

    def keep(self, op: Operation) -> None:
        for product in self.run_offs:
            run_off = product.status_on(date.max)
            if run_off and run_off.status == Status.RUN_OFF:
                self._keep_run_off(op, run_off)
        for basket in Product.objects.filter(pk__in=self.action.adjustment.listed_anew):
            take_code_back(op, basket)
        for split in self._splits:
            latest = SeriesVersion.objects.filter(contract=split.contract_id).latest("pk")
            if latest.contract_size == split.contract_size and not latest.is_withdrawn:
                terms = {name: getattr(latest, name) for name in TERMS} | {
                    "deliverable_shares": split.deliverable_shares
                }
                row = SeriesVersion(
                    contract=latest.contract, previous=latest, effective_date=split.effective_date, **terms
                )
                op.record("kept", op.append_one(row), after={"deliverable_shares": row.deliverable_shares})

    def _keep_run_off(self, op: Operation, run_off: ProductStatus) -> None:
        product, months = run_off.product, self._suspensions[run_off.product_id]
        if months and run_off.suspend_empty_months:
            op.append([Suspension(contract=each.contract, effective_date=each.effective_date) for each in months])
            op.record(
                "suspended empty months of", product, after={"months": [each.contract.expiry_date for each in months]}
            )
        has_successor = Product.objects.filter(predecessor=product).exists()
        if product.pk in self._retirements and (has_successor or not run_off.wait_for_successor):
            restore_status(op, self._retirements[product.pk], "kept the retirement of")
