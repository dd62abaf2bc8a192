"""Whether a share's positions are confirmed for a day."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from datetime import date

from django.db.models import F, Value

from backoffice.actors import Actor
from backoffice.audit.trail import Operation, operation
from backoffice.database.batches import all_rows, grouped
from backoffice.errors import Refusal, some_of
from backoffice.message import Message
from positions.models import Account, Position, PositionStatement
from series.days import open_book
from series.models import Product, Underlying
from series.shares import ShareDay


def missing_positions(share: Underlying, day: date) -> str | None:
    """What is still to come, or None once that day's positions are confirmed."""
    return positions_to_come([(share, day)]).get((share, day))


def positions_to_come(wanted: Collection[tuple[Underlying, date]]) -> dict[tuple[Underlying, date], str]:
    """What is still to come, by share and day. Those that are confirmed are left out."""
    shares, days = {share.pk for share, _ in wanted}, {day for _, day in wanted}
    stored = PositionStatement.objects.filter(underlying__in=shares, business_date__in=days)
    latest = {(each.underlying_id, each.business_date): each for each in stored.order_by("pk")}
    stated = {(share, day): latest.get((share.pk, day)) for share, day in wanted}
    holders = _holders_beyond([each for each in stated.values() if each and not each.is_complete])
    missing: dict[tuple[Underlying, date], str] = {}
    for (share, day), statement in stated.items():
        if statement is None:
            missing[share, day] = Message("the positions in {share} for {day}", share=share, day=day)
        elif not statement.is_complete:
            absent = sorted(holders[share.pk, day] - set(statement.accounts))
            accounts = some_of(absent) or Message("the remaining accounts")
            missing[share, day] = Message(
                "the positions of {accounts} in {share} for {day}", accounts=accounts, share=share, day=day
            )
    return missing


def _holders_beyond(statements: Collection[PositionStatement]) -> dict[tuple[int, date], set[str]]:
    """By share and day, leaving out the accounts that all these statements cover."""
    if not statements:
        return {}
    products = all_rows(
        Product.objects.of_shares(shares, day).values_list(Value(day), "pk", F("share_then"))
        for day, shares in grouped((each.business_date, each.underlying_id) for each in statements).items()
    )
    by_day = grouped((day, (product, share)) for day, product, share in products)
    covered = set.intersection(*(set(each.accounts) for each in statements))
    return _holders({day: dict(pairs) for day, pairs in by_day.items()}, covered)


def record_statements(op: Operation, share_day: ShareDay, accounts: Iterable[Account]) -> list[str]:
    """Confirm each share for which that day's files have now covered every account that holds any of it.

    Returns a warning for each share that is not.
    """
    day, codes = share_day.day, {account.code for account in accounts}
    earlier = PositionStatement.objects.filter(underlying__in=share_day.shares, business_date=day).order_by("pk")
    latest = {statement.underlying_id: statement for statement in earlier}
    holders = _holders({day: share_day.share_of_product}, codes)
    statements, warnings = [], list[str]()
    for pk, share in share_day.shares.items():
        known = latest.get(pk) or PositionStatement(is_complete=False)
        if known.is_complete:
            continue
        covered = codes | set(known.accounts)
        if absent := sorted(holders[pk, day] - covered):
            about = {"share": share, "day": day, "accounts": some_of(absent)}
            warning = Message(
                "The positions in {share} for {day} are not confirmed yet: {accounts} held some and has no row. "
                "A row with no position says that an account has closed out.",
                **about,
            )
            warnings.append(warning)
        if covered != set(known.accounts) or not absent:
            so_far = sorted(covered) if absent else []
            statement = PositionStatement(underlying=share, business_date=day, is_complete=not absent, accounts=so_far)
            statements.append(statement)
    if statements:
        op.append(statements)
        names = some_of([statement.underlying for statement in statements])
        complete = sum(statement.is_complete for statement in statements)
        counts = {"shares_complete": complete, "shares_incomplete": len(statements) - complete}
        op.record("stated", Message("the positions in {share} for {day}", share=names, day=day), after=counts)
        share_day.announce_inputs()
    return warnings


def confirm_positions(actor: Actor, share: Underlying, day: date) -> None:
    """State that the book, as it stands, is the whole of that day's positions in the share."""
    actor.require("positions.add_positionstatement", "confirm positions")
    with operation(actor) as op:
        share_day = ShareDay([share.pk], day)
        share_day.check_has_traded(share.pk)
        if missing_positions(share, day) is None:
            raise Refusal("The positions in {share} for {day} are already confirmed.", share=share, day=day)
        open_book(op, day)
        op.record("confirmed", op.append_one(PositionStatement(underlying=share, business_date=day, is_complete=True)))
        share_day.announce_inputs()


def _holders(shares: Mapping[date, Mapping[int, int]], but: Collection[str]) -> dict[tuple[int, date], set[str]]:
    """By share and day, the accounts that hold any of it, but for those with these codes.

    `shares` has each product's share on each day.
    """
    others = [pk for pk, code in Account.objects.values_list("pk", "code") if code not in but]
    held = all_rows(
        Position.objects.open_on(day)
        .filter(contract__product__in=products, contract__expiry_date__gt=day, account__in=others)
        .values_list(Value(day), "contract__product", "account__code")
        .distinct()
        for day, products in shares.items()
    )
    holders = defaultdict(set)
    for day, product, code in held:
        holders[shares[day][product], day].add(code)
    return holders
