"""The table of accounts, with their clients."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from django.conf import settings
from django.core.exceptions import ValidationError

from backoffice.actors import Actor
from backoffice.audit.records import save_record
from backoffice.audit.trail import Operation, operation
from backoffice.errors import Problems, Refusal, place_name
from backoffice.message import Message, joined
from backoffice.tables import Row, Rows, Table
from backoffice.tables.header import is_blank
from backoffice.tables.load_summary import LoadSummary
from backoffice.values import quoted
from positions.accounts import known_accounts, parse_account
from positions.house import house_name
from positions.mail_addresses import split_addresses, validate_addresses
from positions.models import Account, Client
from series.files.kind import Load, Record, RowByRow

LANGUAGES = {"english": "en", "englisch": "en", "german": "de", "deutsch": "de"}
FOR_THE_HOUSE = {"house", "haus", "own", "eigen", "eigenbestand", "eigenkonto"}
DETAIL_WORDS = {
    "language": Message("language"),
    "emails": Message("mail addresses"),
    "address": Message("postal address"),
}


@dataclass(frozen=True)
class AccountEntry:
    code: str
    name: str
    client: str | None  # empty for the house, and None if the file has no such column
    details: Mapping[str, str]  # of the client, as far as the row gives them
    place: str
    clearing_account: str = ""


def _one_line(text: str) -> str:
    return "" if is_blank(text) else " ".join(text.split())


def _parse_language(text: str) -> str:
    code, known = LANGUAGES.get(text.lower(), text.lower().replace("_", "-").split("-")[0]), dict(settings.LANGUAGES)
    if code not in known:
        raise Refusal("{text} is not one of {values}.", text=quoted(text), values=joined(list(known)))
    return code


def _parse_emails(text: str) -> str:
    try:
        validate_addresses(text)
    except ValidationError:
        raise Refusal("{text} is not a list of mail addresses.", text=quoted(text)) from None
    return "\n".join(split_addresses(text))


def _parse_address(text: str) -> str:
    return "\n".join(filter(None, map(str.strip, text.splitlines())))


PARSERS = {"language": _parse_language, "emails": _parse_emails, "address": _parse_address}


class AccountsFile(RowByRow[AccountEntry]):
    columns = ("account", "name", "client", *PARSERS, "clearing_account")
    required = ("account",)
    examples = (
        {"account": "A1", "name": "Options", "client": "Made-up Fund", "language": "en", "emails": "desk@example.com"},
        {"account": "P1", "name": "Own trading"},
    )

    def shares_named(self, names: Iterable[str], day: date) -> Mapping[str, int]:
        return dict.fromkeys(names, 0)  # rows share their clients, so they all go together

    def load(self, actor: Actor, table: Table, load: Load, progress: Callable[[int], object] = bool) -> LoadSummary:
        return super().load(actor, table, replace(load, skip_bad=False), progress)  # it has no shares to leave out

    def rows_of(self, table: Table, load: Load, tally: LoadSummary) -> Iterable[Rows]:
        """Only here does the heading "code" mean the account. In any other table it is the product."""
        table.take_heading("code", "account")
        return super().rows_of(table, load, tally)

    def entry(self, row: Row) -> AccountEntry:
        given = {name: parse for name, parse in PARSERS.items() if not is_blank(row.cells.get(name, ""))}
        details = {name: row.required(name, parse) for name, parse in given.items()}
        client = row.or_default("client", _one_line, "") if "client" in row.cells else None
        code, name = row.required("account", parse_account), row.or_default("name", _one_line, "")
        clearing = row.or_default("clearing_account", lambda text: parse_account(_one_line(text)), "")
        return AccountEntry(code, name, client, details, row.place, clearing)

    def apply(self, actor: Actor, day: date, entries: Sequence[AccountEntry], load: Load) -> LoadSummary:
        actor.require("positions.add_account", "load accounts")
        with operation(actor, load.source) as op:
            accounts, problems = _AccountLoad(op, entries), Problems()
            for entry in entries:
                with problems.at(entry.place):
                    accounts.take(entry)
            problems.refuse_if_any()
        return accounts.finished()

    def export(self, day: date) -> Iterable[Record]:
        for account in Account.objects.select_related("client"):
            cells: dict[str, object] = {"account": account.code, "name": account.name}
            cells["clearing_account"] = account.clearing_account
            if client := account.client:
                cells |= {"client": client.name, "language": client.language, "address": client.address}
                cells["emails"] = ", ".join(client.mail_addresses)
            yield cells


class _AccountLoad:
    def __init__(self, op: Operation, entries: Sequence[AccountEntry]) -> None:
        self.op, self.summary = op, LoadSummary()
        self._accounts = known_accounts((entry.code for entry in entries), self.summary)
        self._clients = Client.objects.in_bulk()
        self._named = {each.name: each for each in self._clients.values()}
        self._alike = {each.name.casefold(): each for each in self._clients.values()}
        self._house = {*FOR_THE_HOUSE, house_name().casefold()}
        self._seen: set[str] = set()
        self._new_clients: set[int] = set()
        self._stated: dict[tuple[int, str], tuple[str, str]] = {}  # by client and detail: its value and its place
        self._redirections: list[str] = []  # the changes after which someone else gets an account's documents
        self._changes: list[str] = []

    def take(self, entry: AccountEntry) -> None:
        account = self._accounts.get(entry.code) or Account(code=entry.code)
        if account.code in self._seen:
            raise Refusal("{code} is in the file twice.", code=account.code)
        self._seen.add(account.code)
        old, is_new = self._clients.get(account.client_id), account.pk is None
        client = old if entry.client is None else self._client(entry.client, entry)
        is_changed = self._take_details(client, entry)
        if is_new:
            self._changes.append(Message("Add the account {code} of {owner}", code=account, owner=_owner(client)))
        elif client != old:
            about = {"code": account, "old": _owner(old), "new": _owner(client)}
            self._redirections.append(Message("The account {code} moves from {old} to {new}.", **about))
        if not is_new and entry.name not in ("", account.name):
            self._changes.append(Message("Name the account {code} {name}", code=account, name=quoted(entry.name)))
        if is_moved := entry.clearing_account not in ("", account.clearing_account):
            account.clearing_account = entry.clearing_account
            summed = Message(
                "Sum {code} into the clearing account {clearing}", code=account, clearing=entry.clearing_account
            )
            self._changes.append(summed)
        if is_new or is_moved or client != old or entry.name not in ("", account.name):
            account.name, account.client = entry.name or account.name, client
            is_changed = save_record(self.op, account)
        self.summary += LoadSummary(added=1) if is_new else LoadSummary(changed=is_changed, unchanged=not is_changed)

    def _client(self, name: str, entry: AccountEntry) -> Client | None:
        if not name:
            return None
        if known := self._named.get(name) or self._alike.get(name.casefold()):
            return known
        if name.casefold() in self._house:
            raise Refusal("{name} is no client. Leave the cell empty for an account of the house.", name=quoted(name))
        client = Client(name=name, **entry.details)
        save_record(self.op, client)
        self._clients[client.pk] = self._alike[name.casefold()] = client
        self._new_clients.add(client.pk)
        self._changes.append(Message("Add the client {name}", name=name))
        return client

    def _take_details(self, client: Client | None, entry: AccountEntry) -> bool:
        """An empty cell changes nothing, so one row may give the details for all of a client's accounts."""
        if client is None:
            if entry.details.keys() - {"language"}:
                raise Refusal("{code} has an address, but no client. Is the client's name missing?", code=entry.code)
            return False
        is_changed = False
        for name, value in entry.details.items():
            earlier, place = self._stated.setdefault((client.pk, name), (value, entry.place))
            about = {"client": client, "what": DETAIL_WORDS[name], "new": _shown(value)}
            if earlier != value:
                about |= {"old": _shown(earlier), "place": place_name(place)}
                raise Refusal("{client}, {what}: {new} here, but {old} in {place}.", **about)
            if (old := getattr(client, name)) != value:
                change = Message("{client}, {what}: {new} in place of {old}.", old=_shown(old), **about)
                is_redirected = name != "language" and client.pk not in self._new_clients
                (self._redirections if is_redirected else self._changes).append(change)
                setattr(client, name, value)
                is_changed = True
        return is_changed and save_record(self.op, client)

    def finished(self) -> LoadSummary:
        """Redirections are warnings too: the shell shows those, and a file that arrived by itself waits for them."""
        if redirections := self._redirections:
            lead = Message.plural(
                "{count} change decides who receives an account's documents.",
                "{count} changes decide who receives an account's documents.",
                count=len(redirections),
            )
            self.summary.warnings[:0] = [lead, *redirections]
        self.summary.list_changes([*redirections, *self._changes])
        return self.summary


def _owner(client: Client | None) -> str:
    return client.name if client else Message("the house")


def _shown(detail: str) -> str:
    return Message('"{text}"', text=", ".join(detail.splitlines()))
