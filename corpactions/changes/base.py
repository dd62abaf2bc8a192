"""What every kind of book change has in common."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import date
from decimal import Decimal
from typing import Any, ClassVar, Self, get_args, get_type_hints

from django.db import models

from backoffice.audit.hashing import plain
from backoffice.audit.trail import Operation
from corpactions.actions.later import in_order_of_runs
from corpactions.adjustment.rewind import Mandate
from corpactions.models import CorporateAction
from positions.settlement import Prices
from series.models import Contract, Product, Underlying


@dataclass(frozen=True)
class Change(ABC):
    """A subclass has a field for each thing that the operator says, and `write` appends its own rows.

    All that rests on those rows is brought into line afterwards; see `corpactions.changes.approval`.
    """

    kind: ClassVar[str]
    # Whether the actions that reach it must be out of the book while it is written, as for a series' terms.
    goes_beneath_actions: ClassVar[bool] = False
    moves_open_interest: ClassVar[bool] = False

    @property
    @abstractmethod
    def share(self) -> Underlying: ...

    @property
    @abstractmethod
    def since(self) -> date:
        """The first day whose book it can change."""

    @abstractmethod
    def describe(self) -> str:
        """A message that says what changes, from what to what."""

    @abstractmethod
    def write(self, op: Operation, mandate: Mandate) -> Sequence[str]:
        """Check it, append its rows and record that. Returns the warnings for the approver."""

    def products(self) -> list[Product]:
        """Those whose book it changes."""
        return []

    def actions(self) -> list[CorporateAction]:
        """The applied actions that may rest on what it changes."""
        return applied_to(self.products(), last_cum_date__gte=self.since)

    def to_json(self) -> dict[str, Any]:
        return dict(plain({each.name: _stored(getattr(self, each.name)) for each in fields(self)}))

    @classmethod
    def from_json(cls, details: Mapping[str, Any]) -> Self:
        types = get_type_hints(cls)
        return cls(**{name: _restored(types[name], value) for name, value in details.items()})


@dataclass(frozen=True)
class ShareDayChange(Change):
    """About one share, from a day on."""

    underlying: Underlying
    day: date

    @property
    def share(self) -> Underlying:
        return self.underlying

    @property
    def since(self) -> date:
        return self.day


class ContractDayChange(Change):
    """About one contract, from a day on. A subclass has these two among its fields, in an order of its own."""

    contract: Contract
    day: date

    @property
    def share(self) -> Underlying:
        return self.contract.product.underlying

    @property
    def since(self) -> date:
        return self.day

    def products(self) -> list[Product]:
        return [self.contract.product]


def applied_to(products: Sequence[Product], **filters: object) -> list[CorporateAction]:
    """The applied actions that looked at any of these products, whether or not they changed them."""
    ids = {product.pk for product in products}
    applied = CorporateAction.objects.filter(status=CorporateAction.Status.APPLIED, **filters)
    found = applied.select_related("adjustment") if ids else []
    return in_order_of_runs(each for each in found if ids.intersection(each.adjustment.product_ids))


def _stored(value: object) -> object:
    if isinstance(value, Mapping):
        return {str(share.pk): price for share, price in value.items()}
    return value.pk if isinstance(value, models.Model) else value


def _restored(annotation: Any, value: Any) -> object:
    if annotation == Prices:
        return {Underlying.objects.get(pk=pk): Decimal(price) for pk, price in value.items()}
    kind = next(iter(get_args(annotation)), annotation)  # X, for X | None
    if value is None:
        return None
    if issubclass(kind, models.Model):
        return kind._default_manager.get(pk=value)
    return date.fromisoformat(value) if kind is date else kind(value)
