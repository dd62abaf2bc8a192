"""What is still open before some days are closed, and what closing them will make final."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Count, Exists, OuterRef, Q, QuerySet

from backoffice.database.batches import grouped, in_chunks
from backoffice.database.planner import preferring_indexes
from backoffice.errors import Refusal, some_of
from backoffice.message import Message, joined
from backoffice.ways_out import to_form, to_page
from corpactions.actions.scope import Scope
from corpactions.actions.validation import blocking_errors, is_as_approved
from corpactions.adjustment.inputs import closing_states, missing_for_plan, missing_in_plan
from corpactions.adjustment.plan import plan_adjustment
from corpactions.files.arrivals import needing_a_person
from corpactions.models import CorporateAction, Run, Upload
from positions.carried import GROUP, Carried
from positions.models import Position
from positions.statements import positions_to_come
from series.closed_days import expiries_on_closed_days
from series.days import business_date, calendar_for, calendars
from series.keys import ProductType
from series.models import Contract, Doubt, Product, ProductStatus, ShareProgress, Underlying

Status = CorporateAction.Status
EXPIRIES_AHEAD = timedelta(days=7)


@dataclass(frozen=True)
class OpenItems:
    unfinished: list[str]  # each keeps a share from finishing its end of day
    waiting: list[str]  # these hold nothing up
    final: list[str]

    @property
    def by_heading(self) -> dict[str, list[str]]:
        return {
            Message("What would leave a share unfinished"): self.unfinished,
            Message("What else is still open"): self.waiting,
            Message("What closing makes final"): self.final,
        }


def open_items(through: date) -> OpenItems:
    """For closing every exchange day from the business date up to `through`."""
    days, calendar = [business_date()], calendar_for()
    if through < days[0]:
        return OpenItems(unfinished_now(), [], [])
    while calendar.after(days[-1]) <= through:
        days.append(calendar.after(days[-1]))
    due = CorporateAction.objects.filter(status__in=CorporateAction.OPEN, last_cum_date__lte=through)
    actions = list(due.exclude(CorporateAction.BACKDATED).select_related("underlying").order_by("ex_date", "pk"))
    lacks = dict(_what_actions_lack(actions))
    unfinished = [*lacks.values(), *_margins(days), *_behind_already(actions)]
    final = _final(days, [action for action in actions if action not in lacks])
    return OpenItems(list(dict.fromkeys(unfinished)), list(_waiting(days[-1])), list(final))


def overdue_actions(day: date) -> QuerySet[CorporateAction]:
    """The dates of a correction or a late action are always past. It is due once it is approved."""
    past = CorporateAction.objects.filter(status__in=CorporateAction.OPEN, last_cum_date__lt=day)
    return past.filter(~CorporateAction.BACKDATED | Q(status=Status.APPROVED))


def unfinished_now() -> list[str]:
    """Why shares have not finished the days that are closed."""
    runs = Run.objects.filter(state__in=[Run.State.WAITING, Run.State.FAILED]).select_related("action").order_by("pk")
    stuck = ShareProgress.objects.exclude(waiting_for="").order_by("pk")
    return [*(each.waiting_for for each in stuck), *(joined([run.action, run.message], ": ") for run in runs)]


def _behind_already(actions: list[CorporateAction]) -> list[str]:
    stuck = ShareProgress.objects.exclude(waiting_for="").exclude(underlying__in=[each.underlying for each in actions])
    return [each.waiting_for for each in stuck.order_by("pk")]


def _what_actions_lack(actions: list[CorporateAction]) -> Iterator[tuple[CorporateAction, str]]:
    for action, closing in closing_states(actions).items():
        scope, about = Scope(action), {"action": action, "share": action.underlying, "way_out": to_page(action)}
        if action.status != Status.APPROVED:
            if not blocking_errors(scope):  # one that is too late blocks nothing
                yield action, Message("{action} on {share} is due, but is not approved.", **about)
        elif not is_as_approved(scope):
            yield (
                action,
                Message("{action} on {share} needs a new approval: its products or the calendar changed.", **about),
            )
        else:
            missing = missing_for_plan(action, closing)
            with suppress(Refusal):  # no plan without the price, which is named already
                missing += missing_in_plan(
                    plan_adjustment(scope, closing.price.price if closing.price else None, indicative=False)
                )
            if missing:
                yield action, Message("{action} on {share} waits for {what}.", what=joined(missing, "; "), **about)


def _margins(days: list[date]) -> Iterator[str]:
    """For each share with futures positions, what the first day that cannot be margined lacks."""
    held = Position.objects.filter(contract__product=OuterRef("pk"), contract__expiry_date__gte=days[0])
    futures = Product.objects.exclude(type=ProductType.OPTION).filter(Exists(held))
    shares = Underlying.objects.filter(pk__in=futures.values("underlying")).select_related("progress").order_by("pk")
    by_market = calendars(share.home_market for share in shares)
    # A share that is behind already is not asked.
    own = {
        share: by_market[share.home_market].without(share.progress.bridged)
        for share in shares
        if not share.progress.waiting_for
    }
    previous = {share: share.progress.margined_date or calendar.before(days[0]) for share, calendar in own.items()}
    waits: dict[Underlying, str] = {}
    for day in days:
        asked = [share for share in own if share not in waits and own[share].is_open(day)]
        for some in in_chunks(asked, GROUP):
            with preferring_indexes():
                carried = Carried({share.pk: previous[share] for share in some}, day)
            waits |= {share: why for share in some if (why := carried.waits_for(share.pk))}
        previous |= dict.fromkeys(asked, day)
    return (waits[share] for share in own if share in waits)


def _waiting(day: date) -> Iterator[str]:
    unloaded = Upload.objects.filter(status__in=[*Upload.WAITING, *Upload.BUSY]) | needing_a_person()
    for upload in unloaded.filter(is_report=False).order_by("pk"):
        yield Message("The file {name} has not been loaded yet.", name=upload.name, way_out=to_page(upload))
    doubts = Doubt.objects.open().select_related("underlying").order_by("pk")
    for share, of_share in grouped((each.underlying, each) for each in doubts).items():
        yield Message.plural(
            "{count} figure of {share} waits for a second person.",
            "{count} figures of {share} wait for a second person.",
            count=len(of_share),
            share=share,
            way_out=to_page(of_share[0]),
        )
    yield from expiries_on_closed_days(day, day + EXPIRIES_AHEAD)
    running_off = Product.objects.in_status(day, ProductStatus.Status.RUN_OFF).select_related("underlying")
    for what in positions_to_come({(product.underlying, day) for product in running_off}).values():
        upload_them = to_form("corpactions_upload_add", "corpactions.add_upload", kind="positions", day=day)
        yield Message("A product in run-off is not judged without {what}.", what=what, way_out=upload_them)


def _final(days: list[date], actions: list[CorporateAction]) -> Iterator[str]:
    about = {"first": days[0], "last": days[-1], "count": len(days), "next": calendar_for().after(days[-1])}
    yield Message.plural(
        "{first} is closed, and the business date becomes {next}. It cannot go back.",
        "{count} days are closed, from {first} to {last}, and the business date becomes {next}. It cannot go back.",
        **about,
    )
    yield Message("Margin is booked. From then on, a future's settlement price can be changed only under four eyes.")
    for action in actions:
        yield Message(
            "{action} is applied to {share}, which makes its prices and positions up to {day} final.",
            action=action,
            share=action.underlying,
            day=action.last_cum_date,
        )
    expiring = Contract.objects.filter(expiry_date__range=(days[0], days[-1]))
    held = Position.objects.open_on(days[-1]).filter(contract__in=expiring)
    for is_future, of_kind in ((False, ~Q(contract__call_put="")), (True, Q(contract__call_put=""))):
        counts = dict(held.filter(of_kind).values_list("contract__product__code").annotate(Count("pk")))
        if counts:
            yield Message(
                "Open positions that expire get their final settlement: {count} in {products}."
                if is_future
                else "Positions in expiring options lapse, unless they are exercised first: {count} in {products}.",
                count=sum(counts.values()),
                products=some_of(sorted(counts)),
            )
