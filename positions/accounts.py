"""Reading account codes, and opening the accounts that a file names for the first time."""

from collections.abc import Iterable

from backoffice.audit.records import save_record
from backoffice.audit.trail import Operation
from backoffice.errors import Refusal
from backoffice.tables.load_summary import LoadSummary
from backoffice.values import quoted
from positions.models import Account
from series.files.kind import ALL_ACCOUNTS

LONGEST_NAME = 40


def parse_reference(text: str) -> str:
    if len(text) > LONGEST_NAME or not text.isprintable():
        raise Refusal("{text} must be one line of at most {most} characters.", text=quoted(text), most=LONGEST_NAME)
    return text


def parse_account(text: str) -> str:
    return parse_reference(text.upper())


def parse_accounts(text: str) -> frozenset[str]:
    codes = frozenset(parse_account(code.strip()) for code in text.split(",") if code.strip())
    return frozenset([ALL_ACCOUNTS]) if codes == {ALL_ACCOUNTS.upper()} else codes


def accounts_for(op: Operation, codes: Iterable[str], tally: LoadSummary) -> dict[str, Account]:
    """The accounts with these codes. Missing ones are opened, with a warning in the summary."""
    wanted = set(codes)
    accounts = {account.code: account for account in Account.objects.all() if account.code in wanted}
    for code in sorted(wanted - accounts.keys()):
        accounts[code] = Account(code=code)
        save_record(op, accounts[code])
        tally.warn("The account {code} is new.", code=code)
    return accounts
