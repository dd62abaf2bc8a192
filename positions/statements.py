"""Whether a share's positions are confirmed for a day."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from datetime import date

from backoffice.actors import Actor
from backoffice.audit.trail import Operation, operation
from backoffice.errors import Refusal, some_of
from positions.models import Account, Position, PositionStatement
from series.days import open_book
from series.models import Product, Underlying
from series.shares import ShareDay


def missing_positions(share: Underlying, day: date) -> str | None:
    """What is still to come, or None once that day's positions are confirmed."""
    statement = share.statements.filter(business_date=day).order_by("pk").last()
    if statement is None:
        return f"the positions in {share} for {day}"
    if statement.is_complete:
        return None
    products = Product.objects.of_shares([share.pk], day).values_list("pk", flat=True)
    absent = sorted(_holders(dict.fromkeys(products, share.pk), day, statement.accounts)[share.pk])
    return f"the positions of {some_of(absent) or 'the remaining accounts'} in {share} for {day}"


def record_statements(op: Operation, share_day: ShareDay, accounts: Iterable[Account]) -> list[str]:
    """A share is confirmed once that day's files have covered every account that holds any of it.

    Returns a warning for each share that is not.
    """
    day, codes = share_day.day, {account.code for account in accounts}
    earlier = PositionStatement.objects.filter(underlying__in=share_day.shares, business_date=day).order_by("pk")
    latest = {statement.underlying_id: statement for statement in earlier}
    holders, statements, warnings = _holders(share_day.share_of_product, day, codes), [], []
    for pk, share in share_day.shares.items():
        known = latest.get(pk) or PositionStatement(is_complete=False)
        if known.is_complete:
            continue
        covered = codes | set(known.accounts)
        if absent := sorted(holders[pk] - covered):
            warnings.append(
                f"The positions in {share} for {day} are not confirmed yet: {some_of(absent)} held some and "
                "has no row. A row with no position says that an account has closed out."
            )
        if covered != set(known.accounts) or not absent:
            so_far = sorted(covered) if absent else []
            statements.append(
                PositionStatement(underlying=share, business_date=day, is_complete=not absent, accounts=so_far)
            )
    if statements:
        op.append(statements)
        names = some_of([statement.underlying for statement in statements])
        complete = sum(statement.is_complete for statement in statements)
        counts = {"shares_complete": complete, "shares_incomplete": len(statements) - complete}
        op.record("stated", f"the positions in {names} for {day}", after=counts)
        share_day.announce_inputs()
    return warnings


def confirm_positions(actor: Actor, share: Underlying, day: date) -> None:
    """State that the book, as it stands, is the whole of that day's positions in the share."""
    actor.require("positions.add_positionstatement", "confirm positions")
    with operation(actor) as op:
        share_day = ShareDay([share.pk], day)
        share_day.check_has_traded(share.pk)
        if missing_positions(share, day) is None:
            raise Refusal(f"The positions in {share} for {day} are already confirmed.")
        open_book(op, day)
        op.record("confirmed", op.append_one(PositionStatement(underlying=share, business_date=day, is_complete=True)))
        share_day.announce_inputs()


def _holders(share_of_product: Mapping[int, int], day: date, but: Collection[str]) -> dict[int, set[str]]:
    """By share, the accounts that hold any of it, but for those with these codes."""
    others = [pk for pk, code in Account.objects.values_list("pk", "code") if code not in but]
    held = Position.objects.open_on(day).filter(contract__product__in=share_of_product, contract__expiry_date__gt=day)
    holders = defaultdict(set)
    for product, code in held.filter(account__in=others).values_list("contract__product", "account__code").distinct():
        holders[share_of_product[product]].add(code)
    return holders
