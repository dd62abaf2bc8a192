"""Building the demo's book."""

from datetime import date, timedelta
from decimal import Decimal

from django.contrib.auth.models import User
from django.db import connection, transaction

from backoffice.actors import Actor
from backoffice.audit.trail import operation
from backoffice.database.state import sqlite_file_is_missing
from backoffice.errors import Refusal
from backoffice.models import AuditEntry
from backoffice.signin import users
from backoffice.signin.roles import Role
from corpactions.clients.channel import DEMO_CHANNEL
from corpactions.demo.desk import BUYER, SELLER, Desk
from corpactions.demo.events import HOCHTIEF, LATER_EVENTS, Event, coming_event, invented_isin, newcomers_event
from corpactions.demo.season import SEASON_ISINS, Season
from corpactions.models import CorporateAction
from positions.exercise import exercise
from positions.house import describe_house
from positions.models import Account, HouseDetails
from series.days import business_date, calendar_for, jump_to, today
from series.models import Contract, Product, Underlying

DEMO = Actor("demo", DEMO_CHANNEL)
INVENTED_ISINS = [invented_isin(number) for number in range(1, 100)]
ADMINISTRATOR = "administrator"


def check_database() -> None:
    """Refuse a database with other data, before anything is written, migrations included."""
    tables = [] if sqlite_file_is_missing() else connection.introspection.table_names()
    if not tables:
        return
    if {model._meta.db_table for model in (AuditEntry, Underlying, User)} <= set(tables):
        first = AuditEntry.objects.filter(sequence=1).values_list("channel", flat=True).first()
        own_isins = [event.listing.isin for event in (HOCHTIEF, *LATER_EVENTS, *_outlook(date.min, date.min))]
        own_isins += INVENTED_ISINS + SEASON_ISINS
        if first == DEMO.channel and not Underlying.objects.exclude(isin__in=own_isins).exists():
            return
        if first is None and not User.objects.exists() and not Underlying.objects.exists():
            return
    raise Refusal(
        f"The database {connection.settings_dict['NAME']} holds other data, so the demo leaves it alone. "
        "Point CORPACTIONS_DATA_DIR at an empty folder, with DATABASE_URL unset."
    )


@transaction.atomic
def build() -> CorporateAction:
    """Tell the story, unless it has been told. Returns the action that waits for approval."""
    if not AuditEntry.objects.exists():
        with operation(DEMO) as op:
            op.record("began", "a demo book with made-up positions")
        for role in (Role.OPERATOR, Role.APPROVER, Role.AUDITOR, Role.API_CLIENT):
            users.add_user(DEMO, role.value, [role])
        desk = Desk()
        describe_house(desk.operator, "Demo Clearing", HouseDetails.Coverage.MARKET)
        _hochtief(desk)
        for event in LATER_EVENTS:
            _later_event(desk, event)
    # A demo that an earlier release built lacks the administrator, the outlook and the season.
    if not User.objects.filter(username=ADMINISTRATOR).exists():
        users.add_user(DEMO, ADMINISTRATOR, [], is_superuser=True)
    waiting = _waiting_action(Desk())
    _approve_the_outlook(Desk())
    # The season has figures for the business date, which a demo that was taken on to tomorrow cannot load yet.
    if business_date() <= today() and not Underlying.objects.filter(isin__in=SEASON_ISINS).exists():
        Season(Desk()).tell()
    return waiting


def _outlook(next_day: date, later_day: date) -> list[Event]:
    return [coming_event(1, "Demo Due", next_day), coming_event(2, "Demo Coming", later_day)]


def _approve_the_outlook(desk: Desk) -> None:
    """One action that is due tonight and has its data, and one whose ex-date is still to come."""
    calendar, day = calendar_for(), business_date()
    for event in _outlook(calendar.after(day), calendar.after(day + timedelta(weeks=3))):
        if not Underlying.objects.filter(isin=event.listing.isin).exists():
            desk.stock_book(event)
            desk.approve(desk.prepare(event))


def _adjust(desk: Desk, event: Event) -> None:
    jump_to(desk.operator, calendar_for().before(event.ex_date))
    desk.stock_book(event)
    desk.approve(desk.prepare(event))


def _hochtief(desk: Desk) -> None:
    _adjust(desk, HOCHTIEF)
    desk.close_day()

    call = Contract.objects.get(product__code="HOT", call_put="C", versions__strike=64, versions__next__isnull=False)
    holder, writer = (Account.objects.get(code=code) for code in (BUYER, SELLER))
    exercise(desk.operator, business_date(), call, 5, holder=holder, writer=writer, reference_price=Decimal(67))
    desk.trade(HOCHTIEF, Decimal("66.5000"), close_futures=False)
    desk.list_successor(HOCHTIEF, date(2015, 5, 11))
    desk.close_day()

    desk.trade(HOCHTIEF, Decimal("66.8000"), close_futures=True)
    desk.close_day()  # nobody holds HOTF, but HOTG does not trade yet

    desk.trade(HOCHTIEF, None, close_futures=True)
    desk.close_day()


def _later_event(desk: Desk, event: Event) -> None:
    _adjust(desk, event)
    desk.list_successor(event, event.ex_date)
    desk.close_day()
    if not event.future or not Product.objects.live_on(event.ex_date).filter(code=event.future.code).exists():
        return
    # Futures are closed out at once, because the demo jumps the years in which they would be margined.
    desk.trade(event, event.future.price - Decimal(event.terms["special_dividend"]), close_futures=True)
    desk.close_day()


def _waiting_action(desk: Desk) -> CorporateAction:
    invented = CorporateAction.objects.filter(underlying__isin__in=INVENTED_ISINS, ex_date__lte=business_date())
    if waiting := invented.filter(status=CorporateAction.Status.SUBMITTED).first():
        return waiting
    event = newcomers_event(Underlying.objects.filter(isin__in=INVENTED_ISINS).count() + 1, business_date())
    desk.stock_book(event)
    action = desk.prepare(event)
    desk.work_off()
    return action


def hand_out_keys() -> tuple[dict[str, str], str]:
    """New passwords by user, and a new API token. Earlier ones stop working."""
    people = User.objects.filter(username__in=[Role.OPERATOR, Role.APPROVER, Role.AUDITOR, ADMINISTRATOR])
    passwords = {user.username: users.generate_password(DEMO, user) for user in people.order_by("pk")}
    client = User.objects.get(username=Role.API_CLIENT)
    users.revoke_tokens(DEMO, client)
    return passwords, users.issue_token(DEMO, client, users.DEFAULT_TOKEN_DAYS)
