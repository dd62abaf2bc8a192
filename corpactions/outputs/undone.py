"""What undoing an adjustment wrote, by a reversal or a correction."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Self

from django.db.models import QuerySet
from django.utils import timezone

from corpactions.models import CorporateAction, Revocation
from positions.models import CashEntry
from series.keys import SeriesKey
from series.models import SeriesVersion


@dataclass(frozen=True)
class Restored:
    undone: SeriesKey
    undone_size: Decimal
    restored: SeriesKey
    restored_size: Decimal


@dataclass(frozen=True)
class Undone:
    action: CorporateAction
    revocation: Revocation

    @classmethod
    def of(cls, action: CorporateAction | None) -> Self | None:
        revocation = Revocation.objects.filter(adjustment__action=action).first() if action else None
        return cls(action, revocation) if action and revocation else None

    @property
    def day(self) -> date:
        return timezone.localdate(self.revocation.recorded_at)

    @property
    def correction(self) -> CorporateAction | None:
        """The one that took its place."""
        return self.action.corrections.filter(adjustment__isnull=False).first()

    def restored(self) -> Iterator[Restored]:
        """Under the product codes that the action found and gave, whatever they are now."""
        codes, new_codes = self.action.adjustment.codes, self.action.parsed_terms().new_product_codes
        for terms in self._versions.filter(restores__isnull=False).select_related("previous"):
            assert terms.previous is not None
            terms.previous.contract, code = terms.contract, codes[terms.contract.product_id]
            undone = replace(terms.previous.key, product=new_codes.get(code, code))
            yield Restored(undone, terms.previous.contract_size, replace(terms.key, product=code), terms.contract_size)

    def withdrawn(self) -> list[SeriesKey]:
        return [terms.key for terms in self._versions.filter(is_withdrawn=True)]

    @property
    def offsets(self) -> QuerySet[CashEntry]:
        return CashEntry.objects.filter(operation=self.revocation.operation).order_by("pk")

    @property
    def _versions(self) -> QuerySet[SeriesVersion]:
        written = SeriesVersion.objects.filter(operation=self.revocation.operation)
        return written.with_keys_of(self.action.dates.ex).in_listing_order()
