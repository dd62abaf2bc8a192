"""From a text with ISO messages to their readings."""

from decimal import localcontext

from backoffice.errors import Problems, Refusal, some_of
from backoffice.message import Message
from corpactions.notices.iso.combining import combine
from corpactions.notices.iso.event import EXACT_DIGITS
from corpactions.notices.iso.excerpts import Excerpt, check_count, check_single
from corpactions.notices.iso.mapping import read_event
from corpactions.notices.iso.mt import parse_mt
from corpactions.notices.iso.mt_splitting import split_mt
from corpactions.notices.iso.seev import parse_seev
from corpactions.notices.iso.xml_splitting import split_xml
from corpactions.notices.reading import Reading
from corpactions.notices.sizes import check_length


def find_excerpts(text: str) -> list[Excerpt]:
    """The ISO messages of every type, in the order of the text."""
    check_length(len(text))
    excerpts = split_xml(text) + split_mt(text)
    check_count(len(excerpts))
    return sorted(excerpts, key=lambda excerpt: excerpt.offset + len(excerpt.text))


def split_messages(text: str) -> list[str]:
    """Each MT564, seev.031 and seev.039 as a text of its own. A text with only other ISO messages is refused."""
    return [excerpt.text for excerpt in _readable(find_excerpts(text))]


def read_message(text: str) -> Reading:
    """What one message says. It is not combined with any other."""
    excerpts = _readable(find_excerpts(text))
    check_single(len(excerpts))
    return _read(excerpts[0])


def read_events(text: str) -> list[Reading]:
    """One reading for each event in the text, or none if it is prose. The first action is put in front."""
    excerpts = find_excerpts(text)
    readable, readings, problems = _readable(excerpts), [], Problems()
    for number, excerpt in enumerate(readable, start=1):
        with problems.at(Message("Message {number}", number=number) if len(readable) > 1 else ""):
            readings.append(_read(excerpt))
    problems.refuse_if_any()  # the broken one may be the cancellation of another
    events = combine(readings)
    if events:
        events.insert(0, events.pop(min(range(len(events)), key=lambda index: _rank(events[index]))))
        if len(readable) < len(excerpts):
            unread = Message("The file also has messages of type {types}, which are not read.", types=_others(excerpts))
            events[0].warnings.append(unread)
    return events


def _rank(reading: Reading) -> int:
    """An action comes before an event that may be one, and that before the rest."""
    if reading.kind:
        return 0
    return 1 if "kind" in reading.candidates else 2


def _readable(excerpts: list[Excerpt]) -> list[Excerpt]:
    readable = [excerpt for excerpt in excerpts if excerpt.is_readable]
    if excerpts and not readable:
        raise Refusal(
            "A message of type {types} is not read. Corporate actions are announced in MT564, seev.031 and seev.039.",
            types=_others(excerpts),
        )
    return readable


def _others(excerpts: list[Excerpt]) -> str:
    return some_of(list(dict.fromkeys(each.message_type for each in excerpts if not each.is_readable)))


def _read(excerpt: Excerpt) -> Reading:
    parse = parse_mt if excerpt.message_type == "MT564" else parse_seev
    with localcontext(prec=EXACT_DIGITS):
        reading = read_event(parse(excerpt.text), excerpt.text)
    for name, spans in reading.places.items():
        reading.places[name] = [(start + excerpt.offset, end + excerpt.offset) for start, end in spans]
    return reading
