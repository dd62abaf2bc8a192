"""Which of a sender's messages about an event counts."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace

from backoffice.message import Message
from corpactions.notices.reading import Purpose, Reading

_AFTER_CANCELLATION = Message("The sender both cancelled and announced this event. Ask which message is the last.")


def group_by_event(readings: list[Reading]) -> list[list[Reading]]:
    """The messages of each event. A reference means something only together with its sender."""
    senders = _senders(readings)
    keys = [
        _event_key(reading, sender, index)
        for index, (reading, sender) in enumerate(zip(readings, senders, strict=True))
    ]
    announced = {key for key, reading in zip(keys, readings, strict=True) if reading.purpose == Purpose.ANNOUNCEMENT}
    by_message = {
        (sender, reading.references["message"], reading.references.get("event_type"), reading.isin): key
        for reading, sender, key in zip(readings, senders, keys, strict=True)
        if "message" in reading.references
    }
    # A replacement or cancellation under a reference that was never announced joins the message that it names.
    joins: dict[Hashable, Hashable] = {}
    for reading, sender, key in zip(readings, senders, keys, strict=True):
        named = (sender, reading.references.get("previous", ""), reading.references.get("event_type"), reading.isin)
        if key not in announced and by_message.get(named, key) != key:
            joins[key] = by_message[named]
    groups = defaultdict(list)
    for reading, key in zip(readings, keys, strict=True):
        groups[_first_key(key, joins)].append(reading)
    return list(groups.values())


def _senders(readings: list[Reading]) -> list[str]:
    """Each message's sender. One without a header is given the only sender who uses its reference for its share."""
    known = defaultdict(set)
    for reading in readings:
        if "sender" in reading.references and "event" in reading.references:
            known[reading.references["event"], reading.isin].add(reading.references["sender"])
    only = {key: senders.pop() for key, senders in known.items() if len(senders) == 1}
    return [
        each.references.get("sender") or only.get((each.references.get("event", ""), each.isin), "")
        for each in readings
    ]


def _event_key(reading: Reading, sender: str, index: int) -> Hashable:
    if "event" not in reading.references:
        return index
    if reading.references.get("event_type") == "EXRI":  # some senders give it the reference of the RHDI
        return sender, reading.references["event"], "EXRI"
    return sender, reading.references["event"], None if sender else reading.isin


def _first_key(key: Hashable, joins: dict[Hashable, Hashable]) -> Hashable:
    """Follow the joins to their end, and shorten the way for the next call. A circle ends where it closes."""
    passed = []
    while key in joins:
        passed.append(key)
        key = joins.pop(key)
    joins.update({each: key for each in passed if each != key})
    return key


def current_reading(messages: list[Reading]) -> Reading:
    """What holds after all messages about one event. A replacement is complete, so nothing of the old terms stays."""
    messages = _without_repeats(messages)
    standing = [each for each in messages if each.purpose != Purpose.CANCELLATION]
    current, is_disputed = _latest(messages)
    if current.purpose == Purpose.CANCELLATION and standing:
        # A cancellation need not repeat the kind, the date or the terms, but the action is found by them.
        cancelled, _ = _latest(standing)
        current = replace(
            cancelled,
            purpose=Purpose.CANCELLATION,
            references=current.references,
            places=current.places,
            warnings=[],
            candidates={},
        )
    return replace(current, warnings=[*current.warnings, _AFTER_CANCELLATION]) if is_disputed else current


def _without_repeats(messages: list[Reading]) -> list[Reading]:
    """A message that arrives twice counts when it first came, or it would undo what came between."""
    first: dict[Hashable, Reading] = {}
    for index, each in enumerate(messages):
        content = (each.purpose, each.ex_date, repr(sorted(each.terms.items())), repr(sorted(each.rights.items())))
        first.setdefault((each.references.get("message", index), content), each)
    return list(first.values())


def _latest(messages: list[Reading]) -> tuple[Reading, bool]:
    """The message that counts, and whether another disputes a cancellation. Links go before the order of arrival."""
    named = {each.references.get("previous") for each in messages if not _names_itself(each)} - {None}
    unreplaced = [each for each in messages if each.references.get("message") not in named or _names_itself(each)]
    current, *later = unreplaced or messages
    is_disputed = False
    for each in later:
        if each.purpose == Purpose.CANCELLATION:
            current, is_disputed = each, False
        elif current.purpose == Purpose.CANCELLATION:
            is_disputed = True
            # An announcement is a fresh start only if the cancellation was about another message.
            if each.purpose == Purpose.ANNOUNCEMENT and (
                current is not messages[0] or "previous" in current.references
            ):
                current = each
        elif each.purpose == Purpose.UPDATE or current.purpose == Purpose.ANNOUNCEMENT:
            current = each
    return current, is_disputed


def _names_itself(reading: Reading) -> bool:
    return "previous" in reading.references and reading.references["previous"] == reading.references.get("message")
