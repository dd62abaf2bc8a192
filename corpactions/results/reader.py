"""Collects every figure of a result post with its place. A line of the result is read whole or listed as unread."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from decimal import Decimal

from backoffice.errors import Refusal
from corpactions.results import vocabulary
from corpactions.results.claims import Claim, Post, Remark, StatedTerms, Topic, UnreadableError
from corpactions.results.context import Context, sort_named_in
from corpactions.results.labels import read_labelled, read_labelled_prose
from corpactions.results.lines import Line, lines_of
from corpactions.results.rows import MOST_SHARING, read_row
from corpactions.results.sections import Role, Section, sections_of
from corpactions.results.tokens import ARROW, BAD_FIGURE, CODE, EXPIRY, NUMBER, WORD, codes_in, shape_of

LONGEST_POST = 2_000_000  # characters
LONGEST_QUOTE = 1_000  # of a line that is listed


def read_parts(texts: Iterable[str], codes: Collection[str] = ()) -> list[Post]:
    """Read the parts of a post as one text. `codes` are the book's products."""
    texts = list(texts)
    if any(len(text) > LONGEST_POST for text in texts):
        raise Refusal("The post has more than {most:,} characters. Add it in parts.", most=LONGEST_POST)
    posts, reader = [Post() for _ in texts], _Reader(frozenset(codes))
    for line, role, section in sections_of(lines_of(texts, reader.codes)):
        reader.read(line, role, section, posts[line.part])
    for post, text in zip(posts, texts, strict=True):
        post.unread = list(dict.fromkeys(post.unread))
        taken = {each.line for each in post.claims} | {each.line for each in post.remarks} | dict(post.unread).keys()
        lines = enumerate(map(str.strip, text.split("\n")), start=1)
        post.passed_over = [(number, line) for number, line in lines if number not in taken and re.search(r"\d", line)]
    return posts


def read_post(text: str, codes: Collection[str] = ()) -> Post:
    return read_parts([text], codes)[0]


class _Reader:
    def __init__(self, codes: frozenset[str]) -> None:
        self.codes, self.context = codes, Context()

    def read(self, line: Line, role: Role, section: Section, post: Post) -> None:
        try:
            if role == Role.PROSE:
                self._prose(line, section, post)
            elif role == Role.LABELLED:
                post.claims += self._labelled(line, section, post)
            elif role == Role.TREATMENT:
                post.claims += list(self._treatment(line, section))
            elif role == Role.HEADING:
                post.claims += self._heading(line, section)
            else:
                self._row(line, section, post)
        except UnreadableError:
            post.unread.append((line.number, line.written[:LONGEST_QUOTE]))

    def _our_codes(self, line: Line) -> list[str]:
        """Among other words only capitals count, since AIR is a product and air is not."""
        return [code for code in codes_in(line.tokens) if code in self.codes and code in line.text]

    def _prose(self, sentence: Line, section: Section, post: Post) -> None:
        is_aside = section != Section.RESULT and not vocabulary.CORRECTION.search(sentence.text)
        claims = [replace(claim, is_aside=is_aside) for claim in read_labelled_prose(sentence)]
        post.claims += claims
        ours = self._our_codes(sentence)
        is_denial = vocabulary.EXCEPTION.search(sentence.text)
        is_treatment = vocabulary.DENIAL.search(sentence.text) or vocabulary.ADJUSTED.search(sentence.text)
        is_stated = ours and not vocabulary.CONDITION.search(sentence.text)
        if is_stated and (is_denial or (is_treatment and section == Section.RESULT)):
            raise UnreadableError
        figures = [token for token in sentence.tokens if token.is_figure and not re.search(r"[^\W\d]|%", token.text)]
        names_result = ours or vocabulary.RESULT_WORDS.search(sentence.text) or _names_price_or_factor(sentence)
        has_decimals = any(not each.text.isdigit() for each in figures) and not vocabulary.TERMS.search(sentence.text)
        has_table = NUMBER * 4 in shape_of(sentence.tokens)
        if not names_result and not has_table and not (section == Section.RESULT and has_decimals):
            return
        if any(token.kind == BAD_FIGURE for token in figures):
            raise UnreadableError
        _remark(sentence, post, but={claim.terms.new for claim in claims})

    def _labelled(self, line: Line, section: Section, post: Post) -> list[Claim]:
        try:
            claims = list(read_labelled(line))
        except UnreadableError:
            if section == Section.RESULT or line.strange_words < 2:
                raise
            self._prose(line, section, post)
            return []
        # A short sentence of the announcement is no line of the result.
        is_sentence = (
            section != Section.RESULT and line.strange_words and line.text.endswith(".") and ":" not in line.text
        )
        return [replace(claim, is_in_prose=bool(is_sentence), heading=self.context.products) for claim in claims]

    def _treatment(self, line: Line, section: Section) -> Iterator[Claim]:
        context, stated = self.context, vocabulary.OPEN_INTEREST.search(line.text)
        rest = line.saying(_without_group(stated)) if stated else line
        codes = _subjects(rest)
        is_general = section == Section.ANNOUNCEMENT or (section == Section.MARGIN and not sort_named_in(line))
        if is_general and line.is_prose and not codes and not line.text.endswith(":"):
            return
        names_month = any(each.day is None for token in rest.tokens for each in token.expiries)
        if rest.has_figures or names_month or (EXPIRY in rest.shape and not line.is_prose):
            raise UnreadableError
        if len(codes) > 1 and vocabulary.ADJUSTED.search(vocabulary.UNADJUSTED.sub("", line.text)):
            raise UnreadableError  # some were adjusted and some were not
        if not codes and line.text.endswith(":"):
            context.topic = Topic.UNADJUSTED
            return
        # Only a product that has just been announced can be meant by a sentence that names none.
        if not codes and context.topic is None and len(context.products) == 1:
            codes = context.products
        sort = sort_named_in(line) or (context.section if context.topic is None and not context.products else None)
        if not codes and not sort:
            raise UnreadableError
        terms = StatedTerms(Topic.UNADJUSTED, new=Decimal(stated[1] or stated[2]) if stated else None)
        yield Claim(line.part, line.number, terms, codes, is_named=True, sort=sort)

    def _heading(self, line: Line, section: Section) -> list[Claim]:
        if section == Section.ANNOUNCEMENT and vocabulary.RESULT_HEADING.search(line.text):
            self.context = Context()
        context, named = self.context, codes_in(line.tokens)
        if context.topic == Topic.UNADJUSTED and _is_product_list(line):
            return [Claim(line.part, line.number, StatedTerms(Topic.UNADJUSTED), named, is_named=True)]
        is_unclear = self._says_more(line, section)
        if is_unclear and context.topic == Topic.UNADJUSTED and not line.topic:
            context.products = named[:MOST_SHARING]  # the list may go on, or a new section may begin
            raise UnreadableError
        codes = self._heading_codes(line)
        context.enter_heading(line, codes)
        has_stray_digits = section == Section.RESULT and any(re.search(r"\d", code) for code in {*named} - {*codes})
        if is_unclear or has_stray_digits or len(named) > MOST_SHARING:
            raise UnreadableError
        claim = Claim(line.part, line.number, StatedTerms(Topic.PRODUCT), codes, sort=sort_named_in(line))
        return [claim] if codes else []

    def _heading_codes(self, line: Line) -> tuple[str, ...]:
        """Among strange words, capitals may be a company's."""
        codes = codes_in(line.tokens)[:MOST_SHARING]
        if line.strange_words and not (line.topic or sort_named_in(line)):
            return tuple(code for code in codes if code in self.codes)
        return codes

    def _says_more(self, line: Line, section: Section) -> bool:
        """Whether a line without figures may say something about one of our products, and not just announce it."""
        if not self._our_codes(line):
            return False
        if vocabulary.DENIAL.search(line.text) or (self.context.topic == Topic.UNADJUSTED and not line.topic):
            return True
        is_sentence = re.search(r"[a-z]\.$", line.text)
        is_heading = line.topic or sort_named_in(line) or vocabulary.RESULT_HEADING.search(line.text)
        return section == Section.RESULT and bool(line.strange_words) and bool(is_sentence or not is_heading)

    def _row(self, line: Line, section: Section, post: Post) -> None:
        if vocabulary.TERMS.search(line.text) and not line.has_change and BAD_FIGURE not in line.shape:
            if section == Section.RESULT or line.topic or self._our_codes(line):
                _remark(line, post)
            return
        try:
            post.claims += self._figures(line)
        except UnreadableError:
            if self._may_be_result(line, section):
                # What follows must not be put down to the product before.
                self.context.enter_heading(line, self._heading_codes(line))
                raise

    def _may_be_result(self, line: Line, section: Section) -> bool:
        if section == Section.RESULT or line.has_change or self._our_codes(line):
            return True
        if vocabulary.RESULT_WORDS.search(line.text) or _is_mostly_figures(line, section):
            return True
        has_decimals = any(token.number is not None and not token.text.isdigit() for token in line.tokens)
        return section == Section.MARGIN and has_decimals

    def _figures(self, line: Line) -> list[Claim]:
        context, codes = self.context, codes_in(line.tokens)
        context.note_age(line)
        rows = read_row(line, line.topic or context.topic, context.has_columns)
        topic = rows[0].terms.topic
        is_lone = topic in (Topic.SIZE, Topic.PRICE) and rows[0].terms.old is None and ARROW not in line.shape
        if (is_lone and context.gives_old) or len(codes) > MOST_SHARING:
            raise UnreadableError  # an old figure must not pass for the new one
        marks = line.words | (set() if line.topic and codes else context.marks)
        lepo, flexible = bool(marks & vocabulary.LEPO), bool(marks & vocabulary.FLEXIBLE)
        standing_marks = marks & context.marks
        context.enter_row(line, codes, topic)
        context.marks = standing_marks  # a row's own do not hold for the next
        is_named = bool(codes) or context.names(topic, not self.codes.isdisjoint(context.products))
        heading = context.heading if context.topic == topic else ()
        place = Claim(line.part, line.number, rows[0].terms, context.products, is_named, heading, context.block)
        return [
            replace(
                place, terms=replace(row.terms, lepo=lepo, flexible=flexible), rival=row.rival, sort=context.named_as
            )
            for row in rows
        ]


def _is_mostly_figures(line: Line, section: Section) -> bool:
    count = line.shape.count(NUMBER)
    if section == Section.ANNOUNCEMENT:
        return len(line.shape) > 1 and count > 2 * line.strange_words
    return len(line.shape) > 1 and count > line.strange_words


def _names_price_or_factor(sentence: Line) -> bool:
    labels = vocabulary.LABELS.finditer(sentence.text)
    return any(label.lastgroup in (Topic.R_FACTOR.name, Topic.CLOSING_PRICE.name) for label in labels)


def _remark(line: Line, post: Post, but: Collection[Decimal | None] = ()) -> None:
    numbers = frozenset(token.number for token in line.tokens if token.number is not None and token.number not in but)
    if numbers:
        is_standard = bool(vocabulary.STANDARD.search(line.text))
        post.remarks.append(Remark(line.number, line.text[:LONGEST_QUOTE], numbers, is_standard))


def _without_group(found: re.Match[str]) -> str:
    start, end = found.span(found.lastindex or 0)
    return found.string[:start] + found.string[end:]


def _subjects(line: Line) -> tuple[str, ...]:
    """The products that a sentence is about. In "futures on OMV (OMVF)", OMV is the company."""
    text = re.sub(r"\b(?:on|auf) [A-Z0-9]{3,5}(?= \([A-Z0-9]{3})", " ", line.text)
    codes = codes_in(line.saying(text).tokens)
    written = set(re.findall("[A-Z0-9]+", text))
    return tuple(code for code in codes if not line.strange_words or code in written)


def _is_product_list(line: Line) -> bool:
    kinds = {token.kind for token in line.tokens}
    if kinds == {CODE}:
        return True
    is_plain = kinds == {CODE, WORD} and line.words <= vocabulary.PRODUCT_WORDS and not line.text.endswith(":")
    return is_plain and line.tokens[0].kind == CODE
