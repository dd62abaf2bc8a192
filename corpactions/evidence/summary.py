"""The pack's summary, in the reader's language."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal

from django.utils import timezone
from django.utils.translation import get_language, gettext as _

from backoffice.audit.history.display import reason, sentence
from backoffice.errors import some_sentences
from backoffice.language import translate_message
from corpactions.evidence.case import Case
from corpactions.evidence.inputs import RunFiles
from corpactions.evidence.records import decisions
from corpactions.outputs import sentences
from corpactions.outputs.circular import Circular
from corpactions.outputs.document import Document, Grid, Section
from corpactions.outputs.languages import ENGLISH, LANGUAGES
from corpactions.outputs.results import result_by_product
from corpactions.outputs.undone import Undone


class Summary:
    def __init__(self, case: Case) -> None:
        self.case, self.action = case, case.action
        self.language = LANGUAGES.get((get_language() or "")[:2], ENGLISH)

    def document(self) -> Document:
        action, language, run = self.action, self.language, self.case.run
        lead = _("Drawn up on %(moment)s. The action’s status was then: %(status)s.")
        return Document(
            language=language.code,
            reference=_("Evidence pack %(action)s") % {"action": action.reference},
            title=f"{action.share_then.name}: {language.label(action.parsed_terms().label)}",
            lead=lead % {"moment": self._moment(timezone.now()), "status": action.get_status_display()},
            sections=[
                *self._corrections(),
                *(Circular(action, language, run.report).particulars() if run else []),
                self._notices(),
                self._decisions(),
                *([*self._results(run), self._reconciliation(), self._reproduction(run)] if run else []),
                self._proof(),
            ],
            footer=language.say(sentences.FOOTER),
            page_word=language.word("Page"),
        )

    def _moment(self, moment: datetime) -> str:
        local = timezone.localtime(moment)
        return f"{self.language.short_day(local.date())} {local:%H:%M %Z}"

    def _corrections(self) -> Iterator[Section]:
        told = []
        if corrected := self.action.corrects:
            told.append(_("This action corrects %(action)s, which has a pack of its own.") % {"action": corrected})
        if undone := Undone.of(self.action):
            when = {"moment": self._moment(undone.revocation.recorded_at)}
            told.append(_("Its adjustment was undone on %(moment)s. The results below no longer apply.") % when)
            if correction := undone.correction:
                told.append(_("It was replaced by %(action)s, which has a pack of its own.") % {"action": correction})
        if told:
            yield Section(_("Corrections"), [" ".join(told)])

    def _notices(self) -> Section:
        if rows := [(self._moment(each.recorded_at), each.name, each.sha256) for each in self.case.notices]:
            return Section(_("Notices"), grid=Grid(rows, [_("Received"), _("Name"), "SHA-256"]))
        return Section(_("Notices"), [_("The action was typed in. No notice was filed for it.")])

    def _decisions(self) -> Section:
        action = self.action
        people = [_("Prepared by %(name)s.") % {"name": action.prepared_by}]
        if action.approved_by and action.approved_at:
            approval = _("Approved by %(name)s on %(moment)s.")
            people.append(approval % {"name": action.approved_by, "moment": self._moment(action.approved_at)})
        acknowledged = map(translate_message, action.acknowledged)
        warnings = [_("Acknowledged: %(warning)s") % {"warning": each} for each in acknowledged]
        rows = [
            (str(entry.sequence), self._moment(entry.recorded_at), sentence(entry), reason(entry))
            for entry in decisions(self.case.entries)
        ]
        headings = [_("Entry"), _("When"), _("What happened"), _("Reason")]
        return Section(_("Approvals"), [" ".join(people), *warnings], Grid(rows, headings))

    def _results(self, run: RunFiles) -> Iterator[Section]:
        report, number = run.report, self.language.number
        yield result_by_product(self.action, report, self.language)
        rows = [
            (_("Series changed"), number(len(report.series))),
            (_("Series listed"), number(len(report.new_series))),
            (_("Orders and quotes deleted"), number(report.orders.count())),
            (_("Positions affected"), number(len(self.case.positions))),
        ]
        cash: dict[str, list[Decimal]] = defaultdict(list)
        for change in self.case.positions:
            if change.cash and change.currency:
                cash[change.currency].append(change.cash)
        for currency, amounts in cash.items():
            received, paid = sum(each for each in amounts if each > 0), -sum(each for each in amounts if each < 0)
            rows.append((_("Received by accounts"), f"{currency} {number(received, 2)}"))
            rows.append((_("Paid by accounts"), f"{currency} {number(paid, 2)}"))
        yield Section(_("Effect on the book"), grid=Grid(rows))

    def _reconciliation(self) -> Section:
        standing = self.case.standing
        rows = [(translate_message(name), self.language.number(count)) for name, count in standing.counts.items()]
        _tone, headline = standing.headline
        return Section(_("Reconciliation"), [translate_message(headline)], Grid(rows) if standing.posts else None)

    def _reproduction(self, run: RunFiles) -> Section:
        if differences := run.differences():
            found = [_("The files do NOT give the stored result. Verify the history.")]
            found += map(translate_message, some_sentences(differences))
        else:
            found = [_("As the pack was drawn up, this gave every figure of result.csv, which is read from the book.")]
        how = _("To calculate the action again without the book, run: %(command)s")
        return Section(_("Recalculation"), [how % {"command": "corpactions calculate action.json series.csv"}, *found])

    def _proof(self) -> Section:
        files = _("To check that no file of this pack has changed, run: %(command)s")
        history = _("To check that the history still holds what it held then, run: %(command)s")
        how = [
            files % {"command": "sha256sum -c SHA256SUMS"},
            history % {"command": "corpactions verify_audit --head head.json"},
        ]
        head = self.case.head
        return Section(_("Proof"), how, Grid([(_("Last audit entry"), str(head.sequence)), (_("Its hash"), head.hash)]))
