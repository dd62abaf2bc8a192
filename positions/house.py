"""Whose book it is: the house's name, and whether the book holds the whole market or a clearing member's part."""

from django.conf import settings

from backoffice.actors import Actor
from backoffice.audit.trail import Operation, operation, snapshot
from backoffice.database.locks import Lock
from backoffice.errors import Refusal
from backoffice.four_eyes import FourEyes, Rehearsal
from backoffice.message import ApprovalWarning, Message
from backoffice.names import check_no_controls
from backoffice.ways_out import to_page
from positions.models import HouseDetails, Position, PositionStatement
from series.models import Underlying
from series.shares import announce_inputs

Coverage, Status = HouseDetails.Coverage, HouseDetails.Status


def house_details() -> HouseDetails | None:
    """The answer that counts, if one has been given."""
    return HouseDetails.objects.filter(status=Status.DONE).order_by("pk").last()


def house_name() -> str:
    """Empty until someone has given it."""
    details = house_details()
    return details.name if details else ""


def coverage_by_setting() -> str | None:
    return {True: Coverage.MEMBER, False: Coverage.MARKET, None: None}[settings.CLEARING_MEMBER]


def coverage() -> str:
    """The setting wins, so that an installation which has it goes on as it did."""
    if fixed := coverage_by_setting():
        return fixed
    details = house_details()
    return details.coverage if details else Coverage.MARKET


def is_members_book() -> bool:
    return coverage() == Coverage.MEMBER


def has_positions() -> bool:
    """From its first positions on, a book is live."""
    return PositionStatement.objects.exists() or Position.objects.exists()


def describe_house(actor: Actor, name: str, covers: str, reason: str = "") -> HouseDetails:
    """It counts at once, unless it changes what a live book covers. That waits for a second person."""
    user = actor.require_person(HOUSE_CHANGES.permission("propose"), HOUSE_CHANGES.step_names["propose"])
    details = HouseDetails(name=name.strip(), coverage=covers, reason=reason.strip(), prepared_by=user)
    with operation(actor, details.reason) as op:
        HOUSE_CHANGES.lock_shares(details)
        HOUSE_CHANGES.check_proposal(details)
        if covers != coverage() and has_positions():
            return HOUSE_CHANGES.propose(actor, details, reason)
        details.status = Status.DONE
        details.save()
        op.record("entered", details, after=snapshot(details))
    return details


class HouseApproval(FourEyes[HouseDetails]):
    model = HouseDetails
    step_names = dict.fromkeys(("approve", "reject", "cancel"), Message("decide whose book it is")) | {
        "propose": Message("say whose book it is")
    }
    needs_reason = True
    approved_status = Status.DONE

    def lock_shares(self, details: HouseDetails) -> None:
        Lock.BUSINESS_DATE.take()  # it is about all shares, as the end of day is

    def check_proposal(self, details: HouseDetails) -> None:
        check_no_controls(details.name)
        if not details.name or details.coverage not in Coverage.values:
            raise Refusal("Give the name of the house, and say what the book covers.")
        if waiting := HouseDetails.objects.filter(status=Status.SUBMITTED).first():
            raise Refusal("An earlier answer still waits for its approval.", way_out=to_page(waiting))
        if overruled := _overruled(details):
            raise Refusal(*overruled)
        if (details.name, details.coverage) == (house_name(), getattr(house_details(), "coverage", "")):
            raise Refusal("The book says that already.")

    def rehearse(self, details: HouseDetails) -> Rehearsal:
        if details.coverage == Coverage.MEMBER:
            warning = ApprovalWarning(
                "members_book",
                "From now on, a product without positions in this book waits for the market's open interest before it "
                "is skipped, suspended or retired. That also holds for an action that is corrected later.",
            )
        else:
            warning = ApprovalWarning(
                "markets_book",
                "From now on, a product without positions in this book is skipped, suspended or retired without "
                "the market's open interest. Runs that wait for that figure go ahead at once.",
            )
        return Rehearsal(_overruled(details), [warning])

    def carry_out(self, op: Operation, details: HouseDetails) -> None:
        announce_inputs(Underlying.objects.values_list("pk", flat=True))


def _overruled(details: HouseDetails) -> list[str]:
    if coverage_by_setting() in (None, details.coverage):
        return []
    return [Message("The setting CORPACTIONS_CLEARING_MEMBER says otherwise. An administrator must remove it first.")]


HOUSE_CHANGES = HouseApproval()
