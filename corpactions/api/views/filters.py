"""The parameters that several routes take."""

from datetime import datetime

from django.utils import timezone

from backoffice.api.parameters import Parameter, choice_parameter, day_parameter, number_parameter
from backoffice.errors import Refusal
from backoffice.values import check_year, parse_date, parse_isin, quoted
from positions.accounts import parse_account, parse_reference
from positions.models import Account, CashEntry
from series.days import known_at_close
from series.identities import find_share
from series.keys import parse_product_code


def _moment(text: str) -> datetime:
    if len(text) <= len("2015-05-07"):
        day = parse_date(text)
        if closed_at := known_at_close(day):
            return closed_at
        raise Refusal(f"{day} has not been closed yet. Leave known_at out for what is known now.")
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise Refusal(f"{quoted(text)} is not a moment. Write it like 2015-05-07T18:00:00Z, and a + as %2B.") from None
    if timezone.is_naive(moment):
        raise Refusal(f"{quoted(text)} has no time zone. End it with Z for UTC.")
    check_year(moment.date())
    return moment


def _account(text: str) -> Account:
    if account := Account.objects.filter(code=parse_account(text)).first():
        return account
    raise Refusal(f"There is no account {text}.")


KNOWN_AT = {
    "known_at": Parameter(
        _moment, "Leave out what was recorded later: a moment with its time zone, or a business day for its close."
    )
}
ON_A_DAY = {"as_of": day_parameter("The day whose book is shown. The business date unless it is given."), **KNOWN_AT}
OVER_DAYS = {
    "business_date": day_parameter("Only this day."),
    "from_date": day_parameter("Only this day and later ones."),
    "as_of": day_parameter("Only this day and earlier ones."),
}
DAY_LOOKUPS = {"business_date": "business_date", "from_date": "business_date__gte", "as_of": "business_date__lte"}

BY_SHARE = {"underlying": Parameter(lambda text: find_share(parse_isin(text)), "A share's ISIN, present or former.")}
BY_PRODUCT = {**BY_SHARE, "product": Parameter(parse_product_code, "A product's code on the day.")}
BY_CONTRACT = {**BY_PRODUCT, "contract": number_parameter("A contract's id.")}
BY_HOLDING = {**BY_CONTRACT, "account": Parameter(_account, "An account's code.")}
BY_CAUSE = {"cause": Parameter(parse_reference, "The reference of what led to it, such as CA-1.")}
BY_KIND_OF_CASH = {"kind": choice_parameter(CashEntry.Kind.values)}
BY_VALUE_DATE = {"value_date": day_parameter("The day on which it is paid.")}
