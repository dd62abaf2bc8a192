"""Which document each client is owed: the difference between how an action stands and what they have been told."""

from dataclasses import asdict, dataclass

from backoffice.audit.hashing import fingerprint
from backoffice.database.batches import grouped
from corpactions.clients.letter import Letters
from corpactions.clients.news import TERMS, Kind, News, Part
from corpactions.clients.table import table_of
from corpactions.models import ClientDocument, CorporateAction
from corpactions.outputs.document import Document
from positions.models import Client

Status = ClientDocument.Status
# What a stage is called for a client who has been told of it, and must be told again.
AGAIN = {Kind.ADVICE: Kind.UPDATE, Kind.CONFIRMATION: Kind.CORRECTION}


@dataclass(frozen=True)
class Owed:
    kind: Kind
    letter: Document  # without its number and its date
    table: str
    recipients: list[str]
    accounts: list[int]
    basis: dict[str, str]

    @property
    def fingerprint(self) -> str:
        return fingerprint(asdict(self))


@dataclass(frozen=True)
class Correspondence:
    """One client's documents about one action, but for the superseded ones, and the one that they are owed."""

    client: Client
    documents: list[ClientDocument]
    owed: Owed | None

    @property
    def waiting(self) -> ClientDocument | None:
        return next((each for each in self.documents if each.status == Status.SUBMITTED), None)

    @property
    def is_up_to_date(self) -> bool:
        """Whether the document that waits, or that none does, is right."""
        return (self.waiting and self.waiting.content.fingerprint) == (self.owed and self.owed.fingerprint)


def standing_documents(first_action: CorporateAction, **filters: object) -> list[ClientDocument]:
    documents = first_action.client_documents.filter(**filters).exclude(status=Status.SUPERSEDED)
    return list(documents.select_related("content").defer("content__pdf", "content__table").order_by("pk"))


def correspondences(news: News) -> list[Correspondence]:
    """One for each client who is affected or has a document, in the order of their ids."""
    documents, letters = grouped((each.client_id, each) for each in standing_documents(news.first)), Letters(news)
    clients = Client.objects.filter(pk__in={*documents, *news.parts}).order_by("pk")
    return [Correspondence(each, documents[each.pk], _owed(letters, each, documents[each.pk])) for each in clients]


def _owed(letters: Letters, client: Client, documents: list[ClientDocument]) -> Owed | None:
    news = letters.news
    part = news.parts.get(client.pk, Part())
    told = next((each for each in reversed(documents) if each.status in ClientDocument.TOLD), None)
    is_first = part.is_affected and news.stage in AGAIN  # that it is off is told only to those who heard of it
    if news.stage is None or not (told or is_first):
        return None
    basis = news.basis(part)
    withheld = documents[-1] if documents and documents[-1].status == Status.REJECTED else None
    if any(each and _basis_of(each, news) == basis for each in (told, withheld)):
        return None
    had_advice_only = told is not None and told.kind in (Kind.ADVICE, Kind.UPDATE)
    is_again = told is not None and had_advice_only == (news.stage == Kind.ADVICE)
    kind = AGAIN.get(news.stage, news.stage) if is_again else news.stage
    letter, table = letters.letter(kind, client, part, told), table_of(news, part)
    return Owed(kind, letter, table, client.mail_addresses, sorted(part.accounts.values()), basis)


def _basis_of(document: ClientDocument, news: News) -> dict[str, str]:
    """Without the accounts that have left the client. That they have is no correction of the action."""
    told = document.content.basis.items()
    return {key: value for key, value in told if key == TERMS or news.owners.get(key) == document.client_id}
