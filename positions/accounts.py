"""Reading account codes, and opening the accounts that a file names for the first time."""

from collections.abc import Iterable

from backoffice.audit.records import save_record
from backoffice.audit.trail import Operation
from backoffice.errors import Refusal
from backoffice.models import AuditEntry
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


def known_accounts(codes: Iterable[str], tally: LoadSummary) -> dict[str, Account]:
    """The accounts with these codes, or that had them, of which the summary warns."""
    wanted = set(codes)
    known = Account.objects.in_bulk()
    accounts = {account.code: account for account in known.values() if account.code in wanted}
    unknown = wanted - accounts.keys()
    renamed = _former_codes() if unknown else {}
    for code in sorted(unknown & renamed.keys()):
        accounts[code] = known[renamed[code]]
        tally.warn("The account {old} is now called {new}, and is loaded as that.", old=code, new=accounts[code])
    return accounts


def accounts_for(op: Operation, codes: Iterable[str], tally: LoadSummary) -> dict[str, Account]:
    """Like `known_accounts`, but missing ones are opened, with a warning."""
    wanted = set(codes)
    accounts = known_accounts(wanted, tally)
    for code in sorted(wanted - accounts.keys()):
        accounts[code] = Account(code=code)
        save_record(op, accounts[code])
        tally.warn("The account {code} is new.", code=code)
    return accounts


def _former_codes() -> dict[str, int]:
    """The account that last gave up each code. The history has them, also for renamings under earlier releases."""
    entries = AuditEntry.objects.filter(subject_type=Account._meta.label_lower, event="changed").order_by("sequence")
    return {before["code"]: int(pk) for pk, before in entries.values_list("subject_id", "before") if "code" in before}
