"""An action's circular. It follows from the terms' fields and the outcomes, and never asks for the kind."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import Any

from backoffice.errors import Refusal
from backoffice.message import Message
from corpactions.adjustment import report
from corpactions.adjustment.correction_run import correction_dry_run
from corpactions.models import CorporateAction
from corpactions.outputs import sentences
from corpactions.outputs.document import Document, Grid, Section
from corpactions.outputs.languages import Language
from corpactions.outputs.procedure import expected_lines, procedure
from corpactions.outputs.results import results
from corpactions.outputs.undone import Undone
from corpactions.rules.fields import Amount, Choice, Number, Pairs, Stored, Term
from corpactions.rules.method import Method, Setting, Step
from corpactions.rules.ratio_terms import RatioTerms
from corpactions.rules.rulebooks import rulebook_for

Status = CorporateAction.Status
R_PLACES = 8


def circular(action: CorporateAction, language: Language) -> Document:
    """Before the run, the terms and the procedure. Afterwards, the results too, for as long as they stand."""
    if action.status != Status.APPROVED and not action.has_run:
        status = Message(action.status)
        raise Refusal(
            "{action} is {status}. Only an approved or applied action has a circular.", action=action, status=status
        )
    with correction_dry_run(action):
        return Circular(action, language, report.applied(action.adjustment) if action.has_run else None).document()


class Circular:
    def __init__(self, action: CorporateAction, language: Language, applied: report.Report | None) -> None:
        self.action, self.language, self.terms, self.report = action, language, action.parsed_terms(), applied
        self.last_cum_date, self.ex_date = action.dates
        self.lines = self.report.products if self.report else expected_lines(action)
        self.rulebook = self.report.result.rulebook if self.report else rulebook_for(self.ex_date)

    def document(self) -> Document:
        action, language = self.action, self.language
        mark = language.word("correction") if action.corrects_id else ""
        if action.status in action.UNDONE:
            mark = language.word(action.status)
        title = f"{action.share_then.name}: {language.label(self.terms.label)}"
        return Document(
            language=language.code,
            reference=f"{language.word('Circular')} {action.reference}",
            title=f"{title} ({mark})" if mark else title,
            lead=self._lead(),
            sections=[*self.particulars(), *self._consequences()],
            footer=language.say(sentences.FOOTER),
            page_word=language.word("Page"),
        )

    def _lead(self) -> str:
        action, language = self.action, self.language
        about = {"share": action.share_then.name, "ex_date": language.day(self.ex_date)}
        if action.status in action.UNDONE and (undone := Undone.of(action)):
            if correction := undone.correction:
                return language.say(sentences.LEAD_CORRECTED, correction=correction.reference, **about)
            return language.say(sentences.LEAD_REVERSED, day=language.day(undone.day), **about)
        lead = language.say(sentences.LEAD_AFTER if self.report else sentences.LEAD_BEFORE, **about)
        return f"{lead} {language.say(sentences.CORRECTS, corrected=str(action.corrects))}" if action.corrects else lead

    def _consequences(self) -> Iterator[Section]:
        action, language = self.action, self.language
        if action.status == Status.CORRECTED:
            return
        is_reversed = action.status == Status.REVERSED
        steps = (
            [language.say(sentences.UNDONE)] if is_reversed else procedure(action, self.lines, self.rulebook, language)
        )
        yield Section(language.word("Procedure"), steps)
        if self.report:
            yield from results(action, self.report, language)

    def particulars(self) -> list[Section]:
        """The share, the dates, the terms and R."""
        return [self._overview(), *self._terms(), *self._factor()]

    def _overview(self) -> Section:
        language, share = self.language, self.action.share_then
        facts = {
            language.label("share"): f"{share.name} ({share.isin})",
            language.label("event"): language.label(self.terms.label),
            language.label("last cum day"): language.day(self.last_cum_date),
            language.label("ex-date"): language.day(self.ex_date),
            language.label("products"): ", ".join(line.code for line in self.lines),
        }
        rows = [(name, value) for name, value in facts.items() if value]
        return Section(language.word("Overview"), grid=Grid(rows))

    def _terms(self) -> Iterator[Section]:
        language, terms = self.language, self.terms
        fields, values = terms.fields(), dict(terms.values)
        has_amounts = any(isinstance(term, Amount) for name, term in fields.items() if name in values)
        if has_amounts:  # a default such as "per old share" says how to read them
            values |= {name: getattr(terms, name) for name, term in fields.items() if isinstance(term, Choice)}
        rows = {
            name: (language.label(term.label), self._value(term, values[name]))
            for name, term in fields.items()
            if name in values
        }
        notes = [language.say(sentences.PER_SHARE)] if has_amounts else []
        if announced := [row for name, row in rows.items() if name not in terms.own_inputs]:
            yield Section(language.word("Terms"), notes, Grid(announced))
        if assumed := [row for name, row in rows.items() if name in terms.own_inputs]:
            yield Section(language.word("Valuation"), [language.say(sentences.OWN_INPUTS)], Grid(assumed))

    def _value(self, term: Term[Any] | None, stored: Stored) -> str:
        language, currency = self.language, self.terms.values.get("cash_currency") or self.terms.currency
        if isinstance(stored, dict):
            assert isinstance(term, Pairs)
            inner = getattr(term.parse_value, "__self__", None)  # the term that checks the values, if they are figures
            link = ": " if inner else " → "
            names = (term.parse_name(name) for name in stored)
            return "; ".join(
                f"{language.day(name) if isinstance(name, date) else name}{link}{self._value(inner, value)}"
                for name, value in zip(names, stored.values(), strict=True)
            )
        match term:
            case Amount():
                return f"{currency} {language.number(Decimal(stored), term.places)}"
            case Number(name="fx_rate"):
                return f"{self.terms.currency} 1 = {currency} {language.number(Decimal(stored))}"
            case Number():
                return language.number(Decimal(stored))
            case Choice():
                return language.word(term.choices[stored])
        return stored

    def _factor(self) -> Iterator[Section]:
        """Before the run, a figure is given only if no closing price can change it."""
        language, action = self.language, self.action
        if not isinstance(self.terms, RatioTerms):
            return
        known = self.report.result.method if self.report else self._method(action.corrected_price)
        texts = [sentences.FACTOR, sentences.FACTOR_PUBLISHED] if action.published_r else [sentences.FACTOR]
        if known:
            rows = [self._step_row(step) for step in known.steps if step.name]
        else:
            texts.append(sentences.FACTOR_OPEN)
            tried = self._method(action.approved_price)
            named = {step.name: step.meaning for step in tried.steps if step.name} if tried else {}
            rows = [(name, language.word(text), "") for name, text in (named | {"R": self.terms.formula}).items()]
        proviso = sentences.PROVISOS.get(self.terms.key())
        if proviso and not (known and known.r_factor):
            texts.append(proviso)
        paragraph = " ".join(language.say(each, last_cum_day=language.day(self.last_cum_date)) for each in texts)
        yield Section(language.word("R-factor"), [paragraph], Grid(rows, first_figure=2) if rows else None)

    def _step_row(self, step: Step) -> tuple[str, str, str]:
        value = self.language.number(step.value, R_PLACES if step.name == "R" else 2)
        return step.name, self.language.word(step.meaning), value

    def _method(self, closing_price: Decimal | None) -> Method | None:
        with suppress(Refusal):
            return self.terms.method(Setting(self.ex_date, self.rulebook, closing_price, self.action.published_r))
        return None
