"""The steps from an empty book to its first positions."""

from dataclasses import dataclass

from django.contrib.auth.models import User
from django.utils.formats import localize
from django.utils.translation import gettext as _

from backoffice.language import translate_message
from backoffice.signin.roles import Role
from corpactions.admin.links import Link, Visitor
from positions import house
from positions.models import Account
from series.days import stored_business_date
from series.models import Contract, Product


@dataclass(frozen=True)
class Step:
    name: str
    is_done: bool
    text: str
    link: Link | None
    is_administrators: bool = False  # any other step is an operator's


def first_steps(visitor: Visitor) -> list[Step]:
    """Once the book has positions, only the question whose it is can still be open."""
    whose = _whose_book(visitor)
    if house.has_positions():
        return [] if whose.is_done else [whose]
    products = _("Their shares are added with them. Say which products are in run-off.")
    series = _("Give adjusted series with their version and their contract size.")
    accounts = _("Say which client each account belongs to. Without this step, all are accounts of the house.")
    positions = _("Load those of the business date. The book is then live.")
    tables = [
        ("products", _("Products"), Product.objects.exists(), products, _("Upload products")),
        ("series", _("Series"), Contract.objects.exists(), series, _("Upload series")),
        ("accounts", _("Accounts"), Account.objects.exists(), accounts, _("Upload accounts")),
    ]
    day = stored_business_date()
    upload = visitor.upload(_("Upload positions"), "positions", **({"day": day} if day else {}))
    return [
        whose,
        _business_date(visitor),
        _users(visitor),
        *(Step(name, is_done, text, visitor.upload(label, kind)) for kind, name, is_done, text, label in tables),
        Step(_("Positions"), False, positions, upload),
    ]


def _whose_book(visitor: Visitor) -> Step:
    details = house.house_details()
    text = _("Name the house, and say whether the book covers the whole market or a clearing member's part.")
    if details:
        details.coverage = house.coverage()
        text = translate_message(details.summary)
    label = _("Change the answer") if details else _("Say whose book it is")
    link = visitor.step(label, "positions.add_housedetails", "positions_housedetails_add")
    return Step(_("Whose book it is"), bool(details), text, link)


def _business_date(visitor: Visitor) -> Step:
    day = stored_business_date()
    text = _("Choose the day whose closing positions you will load.")
    if day:
        text = _("The book begins on %(day)s.") % {"day": localize(day)}
    label = _("Change the date") if day else _("Choose the date")
    link = visitor.step(label, "series.close_businessday", "series_businessday_begin")
    return Step(_("Business date"), bool(day), text, link)


def _users(visitor: Visitor) -> Step:
    roles = User.objects.filter(is_active=True, groups__name__in=[Role.OPERATOR, Role.APPROVER])
    pairs = list(roles.values_list("pk", "groups__name"))
    is_done = all(len(set(each)) > 1 for each in zip(*pairs, strict=True)) and bool(pairs)
    text = _("Have two people: an operator prepares, and an approver approves.")
    link = visitor.step(_("Add a user"), "auth.add_user", "auth_user_add")
    return Step(_("Users"), is_done, text, link, is_administrators=True)
