"""From the text of one MT564 to the event that it states."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from backoffice.errors import Refusal
from backoffice.values import quoted
from corpactions.notices.iso.event import Event, Option, Section
from corpactions.notices.iso.mt_values import field_value, unwrapped
from corpactions.notices.reading import Span

DEEPEST_BLOCK = 10

_TAG = r":([0-9]{2}[A-Z]?):"
_TAG_ON_LINE = re.compile(rf"(?:^|(?<=\r)|\{{4:)[ \t>]*+{_TAG}|^[ \t>]*+-\}}", re.M)
_TAG_ANYWHERE = re.compile(rf"{_TAG}|-\}}")
_ON_ONE_LINE = re.compile(r":16R:GENL[ \t]*+:")
_QUALIFIED = re.compile(r":([A-Z0-9]{4})/([A-Z0-9]{0,8})/")
_ISIN = re.compile(r"ISIN ?([^\s/]{1,12})")
_SENDER_OF_OUTPUT = re.compile(r"\{2:O[0-9]{13}([A-Z0-9]{8})[A-Z0-9]([A-Z0-9]{3})")
_SENDER_OF_INPUT = re.compile(r"\{1:F01([A-Z0-9]{8})[A-Z0-9]([A-Z0-9]{3})[0-9]*+\}\s*+\{2:I")

_CODES = {"CORP", "SEME", "PREV", "CAEV", "PROC", "LINK", "DIVI", "RHDI", "CAOP", "OSTA", "CRDB"}
_FIGURES = {"XDTE", "EFFD", "GRSS", "OFFR", "PRPP", "NEWO", "ADEX", "RTUN", "PTSC"}


@dataclass(frozen=True)
class _Field:
    tag: str
    content: str
    start: int

    def span(self, skipped: int = 0) -> Span:
        return self.start + skipped, self.start + len(self.content)

    def lines(self, skipped: int = 0) -> list[str]:
        return [line.lstrip(">") for line in self.content[skipped:].splitlines()]


@dataclass
class _Block:
    name: str
    fields: list[_Field] = field(default_factory=list)
    blocks: list["_Block"] = field(default_factory=list)

    def named(self, *names: str) -> list["_Block"]:
        return [block for block in self.blocks if block.name in names]


def parse_mt(text: str) -> Event:
    header = _SENDER_OF_OUTPUT.search(text, 0, 300) or _SENDER_OF_INPUT.match(text)
    event = Event(sender=header[1] + header[2] if header else "", is_partial="{4:" in text and "-}" not in text)
    sections = {"GENL": event.general, "USECU": event.underlying, "INTSEC": event.right, "CADETL": event.details}
    for block in _nest(text).blocks:
        if block.name == "CAOPTN":
            _read_option(block, event.add_option())
        elif block.name in sections:
            _read_fields(block, sections[block.name])
        elif block.name != "ADDINFO":
            raise _misplaced(block)
        if block.name == "GENL":
            _read_general(block, event)
        if strays := block.named(*sections, "CAOPTN"):
            raise _misplaced(strays[0])
        event.narrative += [unwrapped(each.lines()) for each in block.fields if each.tag.startswith("70")]
    return event


def _misplaced(block: _Block) -> Refusal:
    return Refusal("An MT564 has no block {block} at this place. Get the message again.", block=quoted(block.name))


def _fields(text: str) -> Iterator[_Field]:
    tags = list((_TAG_ANYWHERE if _ON_ONE_LINE.search(text) else _TAG_ON_LINE).finditer(text))
    for tag, following in zip(tags, [*tags[1:], None], strict=False):
        if not tag[1]:
            return
        content = text[tag.end() : following.start() if following else len(text)]
        yield _Field(tag[1], content.rstrip().removesuffix("-}").rstrip(), tag.end())


def _nest(text: str) -> _Block:
    """The blocks between :16R: and :16S:. One that does not close is refused, as terms may have been lost with it."""
    open_blocks = [_Block("")]
    for each in _fields(text):
        name = each.content.partition("\n")[0].strip()
        if each.tag == "16R" and len(open_blocks) <= DEEPEST_BLOCK:
            open_blocks[-1].blocks.append(_Block(name))
            open_blocks.append(open_blocks[-1].blocks[-1])
        elif each.tag == "16S" and len(open_blocks) > 1 and name == open_blocks[-1].name:
            open_blocks.pop()
        elif each.tag in ("16R", "16S") or len(open_blocks) == 1:
            raise Refusal(
                "Line {line} of the MT564 does not fit the blocks around it: {text}. Get the message again.",
                line=text.count("\n", 0, each.start) + 1,
                text=quoted(f":{each.tag}:{name}"),
            )
        else:
            open_blocks[-1].fields.append(each)
    if len(open_blocks) > 1:
        block = quoted(open_blocks[-1].name)
        raise Refusal("The MT564 breaks off in its block {block}. Get the whole message.", block=block)
    return open_blocks[0]


def _read_general(block: _Block, event: Event) -> None:
    for each in block.fields:
        if each.tag == "23G":
            event.general.add("23G", each.content.partition("/")[0].strip(), each.span())
        elif each.tag == "28E" and not re.fullmatch("0*1/(?:ONLY|LAST)", each.content):
            event.is_partial = True
    for link in block.named("LINK"):
        linked = Section()
        _read_fields(link, linked)
        other_types = [each for each in link.fields if each.tag == "13A" and not each.content.endswith("564")]
        if not other_types and not event.general.all("PREV"):
            event.general.facts["PREV"] = linked.all("PREV")[:1]


def _read_option(block: _Block, option: Option) -> None:
    _read_fields(block, option)
    for inner in block.named("SECMOVE", "CASHMOVE"):
        _read_fields(inner, option.add_movement(is_cash=inner.name == "CASHMOVE"))


def _read_fields(block: _Block, section: Section) -> None:
    for each in block.fields:
        if each.tag == "35B":
            _read_security(each, section)
        elif head := _QUALIFIED.match(each.content):
            _read_qualified(each, head, section)
        elif each.content[1:5] in _CODES | _FIGURES:
            raise Refusal("The field {text} of the MT564 is malformed. Ask its sender.", text=quoted(each.content))


def _read_qualified(each: _Field, head: re.Match[str], section: Section) -> None:
    qualifier, scheme = head.groups()
    lines, span = each.lines(head.end()) or [""], each.span(head.end())
    content = "".join(line.strip(" \t>") for line in lines)
    if qualifier in _CODES:
        # A code from the sender's own scheme must not pass for the standard's.
        section.add(qualifier, f"{scheme}/{content}" if scheme else content, span)
    elif qualifier in _FIGURES and not each.tag.startswith("19"):  # an amount is the account's total, not a rate
        section.add(qualifier, field_value(each.tag, content), span)
    elif qualifier == "NAME" and each.tag.startswith("70"):
        section.add(qualifier, unwrapped(lines), span)


def _read_security(each: _Field, section: Section) -> None:
    skipped = 0
    if isin := _ISIN.match(each.content):
        section.add("ISIN", isin[1], (each.start + isin.start(1), each.start + isin.end(1)))
        skipped = isin.end()
    # A line that starts with a slash is a national number, such as /GB/0123456.
    lines = [line for line in each.lines(skipped) if line.strip() and not line.lstrip().startswith("/")]
    if lines:
        section.add("DESC", unwrapped(lines), each.span(each.content.find(lines[0].strip(), skipped)))
