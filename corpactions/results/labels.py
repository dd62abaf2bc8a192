"""The figures that have a label and no product: the closing price, R, an exchange rate and the ex-date."""

import re
from collections.abc import Iterator
from dataclasses import replace

from corpactions.results import vocabulary
from corpactions.results.claims import Claim, StatedTerms, Topic, UnreadableError
from corpactions.results.lines import Line
from corpactions.results.tokens import CODE, EXPIRY, NUMBER, STRANGE_WORD, Token, codes_in, tokens_of

LONGEST_NAME = 10  # words


def read_labelled(line: Line) -> Iterator[Claim]:
    """A line that gives each of its labels one figure."""
    assert line.label
    before = list(tokens_of(line.text[: line.label.start()], line.codes))
    if any(token.is_figure for token in before):
        raise UnreadableError
    for topic, text in _labelled_texts(line):
        name, _, value = text.rpartition(":")
        named, tokens = list(tokens_of(name, line.codes)), list(tokens_of(value, ()))
        # Before the colon stand the company and the day, whose digits are not decimals.
        if any(token.kind == NUMBER and not token.text.isdigit() for token in named):
            raise UnreadableError
        figures = [token for token in tokens if token.is_figure or (token.kind, topic) == (EXPIRY, Topic.EX_DATE)]
        if not figures and not any(token.is_figure for token in named):
            continue
        if [token.kind for token in figures] != [EXPIRY if topic == Topic.EX_DATE else NUMBER]:
            raise UnreadableError
        around = before[:LONGEST_NAME] + named + tokens
        company = " ".join(token.text for token in around if token.kind in (STRANGE_WORD, CODE))
        claim = replace(_claim(line, topic, figures[0], tokens + named), company=company)
        codes = codes_in(before + list(tokens_of(text, line.codes))) if topic == Topic.R_FACTOR else ()
        yield replace(claim, products=codes, is_named=bool(codes))


def read_labelled_prose(sentence: Line) -> Iterator[Claim]:
    """In a sentence, a figure is a label's only if it follows at once: "an R-factor of 0.8"."""
    for topic, text in _labelled_texts(sentence):
        tokens = list(tokens_of(text, ()))
        first = next((token for token in tokens if token.text.lower() not in vocabulary.LINKS), None)
        if topic in (Topic.R_FACTOR, Topic.CLOSING_PRICE) and first and first.kind == NUMBER:
            yield replace(_claim(sentence, topic, first, tokens[: tokens.index(first) + 2]), is_in_prose=True)


def _labelled_texts(line: Line) -> Iterator[tuple[Topic, str]]:
    labels = list(vocabulary.LABELS.finditer(line.text))
    ends = [label.start() for label in labels[1:]] + [len(line.text)]
    for label, end in zip(labels, ends, strict=False):
        text = line.text[label.end() : end]
        yield Topic[str(label.lastgroup)], re.sub(r"\b(?:Euro|EURO)\b|€", " EUR ", text)


def _claim(line: Line, topic: Topic, figure: Token, around: list[Token]) -> Claim:
    currency = next((token.text.upper() for token in around if token.text in vocabulary.CURRENCIES), "")
    terms = StatedTerms(topic, new=figure.number, expiry=next(iter(figure.expiries), None))
    return Claim(line.part, line.number, terms, currency=currency)
