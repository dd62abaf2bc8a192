"""The actions of a period with their clients and their cash, read in the same number of queries for any period."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q

from corpactions.clients.overview import clients_affected, clients_told
from corpactions.clients.preparing import unprepared_actions
from corpactions.models import CorporateAction
from positions.models import CashEntry

Status = CorporateAction.Status


class Moved(NamedTuple):
    """What the accounts have paid and received. In a whole market the two are equal, so their net says nothing."""

    currency: str
    paid: Decimal = Decimal()
    received: Decimal = Decimal()


@dataclass
class Line:
    """An action together with its corrections. `action` is the one that stands."""

    action: CorporateAction
    earlier: list[int]  # the ids of what it corrects, the first action last
    affected: set[int] | None = None  # None unless it is approved or applied
    addressed: set[int] = field(default_factory=set)
    told: set[int] = field(default_factory=set)
    cash: list[Moved] = field(default_factory=list)

    @property
    def first_id(self) -> int:
        return self.earlier[-1] if self.earlier else self.action.pk

    @property
    def references(self) -> list[str]:
        return [f"{CorporateAction.REFERENCE_PREFIX}{pk}" for pk in (self.action.pk, *self.earlier)]

    @property
    def to_tell(self) -> set[int]:
        """A client who had the advice is told of the outcome, although it may leave them as they were."""
        return self.addressed | (self.affected or set())

    @property
    def untold(self) -> set[int]:
        return self.to_tell - self.told


class Season:
    """A correction counts once it has run, and then by its own ex-date."""

    def __init__(self, first: date, last: date) -> None:
        actions = CorporateAction.objects.filter(Q(corrects=None) | Q(adjustment__isnull=False))
        actions = actions.filter(ex_date__range=(first, last)).exclude(status=Status.CORRECTED)
        actions = actions.select_related("underlying", "owner").prefetch_related("underlying__formers")
        corrects = dict(CorporateAction.objects.exclude(corrects=None).values_list("pk", "corrects"))
        self.lines = [Line(each, _earlier(each.pk, corrects)) for each in actions.order_by("-ex_date", "-pk")]

    def add_clients(self) -> None:
        lines = {line.action.pk: line for line in self.lines}
        for pk, clients in clients_affected([line.action for line in self.lines]).items():
            lines[pk].affected = clients
        # Until its documents are worked out again, the last one may be about terms that no longer hold.
        behind = set(unprepared_actions().values_list("pk", flat=True))
        for action, client, is_told in clients_told({line.first_id: line.action for line in self.lines}):
            lines[action.pk].addressed.add(client)
            if is_told and action.pk not in behind:
                lines[action.pk].told.add(client)

    def add_cash(self) -> None:
        """An account's entries are netted first, so that a payment and its offset move nothing."""
        places = {reference: n for n, line in enumerate(self.lines) for reference in line.references}
        # The first condition lets the database use its index of causes.
        entries = CashEntry.objects.filter(~Q(cause=""), cause__in=list(places)).order_by()
        nets = defaultdict[int, defaultdict[tuple[str, int], Decimal]](lambda: defaultdict(Decimal))
        rows = entries.values_list("cause", "currency", "account", "amount")
        for cause, currency, account, amount in rows.iterator():
            nets[places[cause]][currency, account] += amount
        for place, by_account in nets.items():
            self.lines[place].cash = _summed(
                Moved(currency, paid=-net) if net < 0 else Moved(currency, received=net)
                for (currency, _), net in by_account.items()
                if net
            )

    def by_status(self) -> list[tuple[Status, int]]:
        counts = Counter(line.action.status for line in self.lines)
        return [(status, counts[status]) for status in Status if counts[status]]

    def corrected_count(self) -> int:
        return sum(bool(line.earlier) for line in self.lines)

    def affected_count(self) -> int:
        return len({client for line in self.lines for client in line.affected or ()})

    def untold_count(self) -> int:
        return len({client for line in self.lines for client in line.untold})

    def cash(self) -> list[Moved]:
        return _summed(moved for line in self.lines for moved in line.cash)


def _earlier(pk: int, corrects: dict[int, int | None]) -> list[int]:
    found = []
    while corrected := corrects.get(pk):
        found.append(corrected)
        pk = corrected
    return found


def _summed(parts: Iterable[Moved]) -> list[Moved]:
    sums: dict[str, Moved] = {}
    for currency, paid, received in parts:
        so_far = sums.get(currency, Moved(currency))
        sums[currency] = Moved(currency, so_far.paid + paid, so_far.received + received)
    return sorted(sums.values())
