"""The wording of a client's document. What is the same for everyone comes from the circular."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cache

from django.utils.translation import gettext_noop as _, override

from backoffice.database.batches import grouped
from backoffice.language import translate_message
from backoffice.values import AMOUNT, SIZE
from corpactions.clients.news import Kind, News, Part, Payment
from corpactions.models import ClientDocument
from corpactions.outputs import sentences
from corpactions.outputs.circular import Circular
from corpactions.outputs.document import Document, Grid, Section
from corpactions.outputs.languages import LANGUAGES, Language
from corpactions.outputs.position_changes import PositionChange
from corpactions.outputs.procedure import procedure
from corpactions.outputs.results import result_by_product
from positions.house import house_name
from positions.models import CashEntry, Client

LEADS = {
    Kind.ADVICE: _(
        "A corporate action on {share} takes effect on {ex_date}. This advice shows what we expect it to do to your "
        "positions. It applies to what you hold at the close of {last_cum_day}."
    ),
    Kind.UPDATE: _(
        "The corporate action on {share} has changed since {earlier}. It takes effect on {ex_date}, and applies to "
        "what you hold at the close of {last_cum_day}. This notice replaces that document."
    ),
    Kind.CANCELLATION: _(
        "The corporate action on {share} that we advised in {earlier} has been cancelled. It changes none of your "
        "contracts, and no cash is paid for it."
    ),
    Kind.CONFIRMATION: _(
        "A corporate action on {share} has been applied with effect from {ex_date}. We confirm what it did to the "
        "positions that you held at the close of {last_cum_day}."
    ),
    Kind.CORRECTION: _(
        "We correct what we told you in {earlier} about the corporate action on {share} with the ex-date {ex_date}. "
        "This notice replaces that document. It starts from the terms that your contracts had before the action."
    ),
    Kind.REVERSAL: _(
        "The corporate action on {share} with the ex-date {ex_date}, which we told you of in {earlier}, has been "
        "reversed. The contracts stand as if it had never been applied."
    ),
}
EARLIER = _("our document {reference} of {day}")
INDICATIVE = _(
    "These figures are indicative. They assume a share price of {price}, because the closing price of {last_cum_day} "
    "is not fixed yet."
)
NO_PRICE = _("The new terms depend on the closing price of {last_cum_day}, so we cannot give them yet.")
EXPECTED = _("A confirmation with the final figures follows once the action has been applied.")
NO_POSITIONS = _("None of your positions is affected.")
DELIVERS = _("For each unit of its size, {product} is expected to deliver {deliverable}.")
CASH_SIGN = _("You receive a positive amount, and pay a negative one. Daily variation margin is not included.")
NO_CASH = _("No payment arises from this action. Daily variation margin goes on as usual.")


class Letters:
    """Writes the letters about one action. Their common sections are worked out once for each language."""

    def __init__(self, news: News) -> None:
        self.news, self.house = news, house_name()
        self._common = cache(self._common_sections)

    def letter(self, kind: Kind, client: Client, part: Part, earlier: ClientDocument | None) -> Document:
        action, language = self.news.action, LANGUAGES[client.language]
        about = {"share": action.share_then.name}
        if earlier:
            day = language.day(earlier.business_date)
            about["earlier"] = language.say(EARLIER, reference=earlier.reference, day=day)
        if kind != Kind.CANCELLATION:  # its dates may have been changed or removed since the advice
            about |= {"last_cum_day": language.day(action.dates.last_cum), "ex_date": language.day(action.dates.ex)}
        with override(language.code):
            title = f"{kind.label}: {about['share']}, {language.label(action.parsed_terms().label)}"
            own = [self._summary(part, language), *self._positions(part, language), *self._cash(part, language)]
            sections = [each for each in own if each.paragraphs or each.grid] + self._common(language.code)
        return Document(
            language=language.code,
            reference=action.reference,
            title=title,
            lead=language.say(LEADS[kind], **about),
            sections=sections,
            footer=language.say(sentences.FOOTER),
            page_word=language.word("Page"),
            sender=self.house,
            addressee=[client.name, *client.address.splitlines()],
        )

    def _common_sections(self, code: str) -> list[Section]:
        news, action, language = self.news, self.news.action, LANGUAGES[code]
        if news.stage == Kind.CANCELLATION:
            return []
        applied = news.report if action.has_run else None
        circular = Circular(action, language, applied)
        overview, *figures = circular.particulars()
        if news.stage == Kind.REVERSAL:
            return [overview, Section(language.word("Procedure"), [language.say(sentences.UNDONE)])]
        steps = Section(language.word("Procedure"), procedure(action, circular.lines, circular.rulebook, language))
        return [overview, *figures, steps, *([result_by_product(action, applied, language)] if applied else [])]

    def _summary(self, part: Part, language: Language) -> Section:
        news, notes = self.news, [] if part.changes else [language.say(NO_POSITIONS)]
        if news.stage == Kind.ADVICE and part.changes:
            day = language.day(news.action.dates.last_cum)
            if news.report is None:
                notes.append(language.say(NO_PRICE, last_cum_day=day))
            elif news.is_indicative and news.price:
                price = f"{news.action.underlying.currency} {language.number(news.price, 2)}"
                notes.append(language.say(INDICATIVE, price=price, last_cum_day=day))
            for line in news.report.products if news.report else ():
                if line.deliverable:
                    deliverable = translate_message(line.deliverable)
                    notes.append(language.say(DELIVERS, product=line.code, deliverable=deliverable))
            notes.append(language.say(EXPECTED))
        return Section(language.word("Please note"), notes)

    def _positions(self, part: Part, language: Language) -> Iterator[Section]:
        for code, changes in grouped((each.account, each) for each in part.changes).items():
            heading = language.say("Your positions in the account {account}", account=code)
            yield Section(heading, grid=self._grid(changes, language))

    def _grid(self, changes: Sequence[PositionChange], language: Language) -> Grid:
        def size(figure: Decimal | None) -> str:
            return language.number(figure, SIZE.places)

        def key(contract: str | None) -> str:
            return language.word("closed") if contract is None else _local(contract, language) or "–"

        def held(change: PositionChange) -> list[str]:
            """A position keeps its quantities, or is closed, or comes back."""
            sides = change.long_before or change.long_after, change.short_before or change.short_after
            return [language.number(each) for each in sides]

        if self.news.stage == Kind.CANCELLATION:
            rows = [[key(each.contract_before), size(each.size_before), *held(each)] for each in changes]
            return Grid(rows, _labels(language, _("series"), _("size"), _("long"), _("short")), first_figure=1)
        rows = [
            [key(x.contract_before), key(x.contract_after), size(x.size_before), size(x.size_after), *held(x)]
            for x in changes
        ]
        names = _("old series"), _("new series"), _("old size"), _("new size"), _("long"), _("short")
        return Grid(rows, _labels(language, *names), first_figure=2)

    def _cash(self, part: Part, language: Language) -> Iterator[Section]:
        news = self.news
        if not part.payments:
            if part.changes and news.stage != Kind.CANCELLATION and news.report:
                yield Section(language.word("Your cash"), [language.say(NO_CASH)])
            return
        if news.stage == Kind.ADVICE:
            rows = [[each.account, _money(each.cash, each.currency, language)] for each in part.payments]
            grid = Grid(rows, _labels(language, _("account"), _("expected amount")), first_figure=1)
        else:
            totals = defaultdict[str, Decimal](Decimal)
            for each in part.payments:
                totals[each.currency] += each.cash or 0
            rows = [_entry_row(each, language) for each in part.payments]
            rows += [[language.label("total"), "", "", "", _money(x, code, language)] for code, x in totals.items()]
            names = _("account"), _("series"), _("kind"), _("value date"), _("amount")
            grid = Grid(rows, _labels(language, *names), first_figure=4)
        yield Section(language.word("Your cash"), [language.say(CASH_SIGN)], grid)


def _labels(language: Language, *names: str) -> list[str]:
    return list(map(language.label, names))


def _local(contract: str, language: Language) -> str:
    return contract.replace(".", language.separators[1])


def _money(amount: Decimal | None, currency: str, language: Language) -> str:
    return language.word("not known") if amount is None else f"{currency} {language.number(amount, AMOUNT.places)}"


def _entry_row(payment: Payment, language: Language) -> list[str]:
    assert payment.cash_kind, "it is booked"
    assert payment.value_date
    kind = str(CashEntry.Kind(payment.cash_kind).label)
    kind = f"{kind} ({language.word('offset')})" if payment.offsets else kind
    money = _money(payment.cash, payment.currency, language)
    series = _local(payment.contract or "", language)
    return [payment.account, series, kind, language.short_day(payment.value_date), money]
