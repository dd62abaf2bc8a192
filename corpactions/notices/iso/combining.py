"""From the readings of messages to one reading for each event. It needs only what `Reading.to_json` keeps."""

from copy import deepcopy

from corpactions.notices.iso.pairing import pair_dividends, pair_rights
from corpactions.notices.iso.replacements import current_reading, group_by_event
from corpactions.notices.reading import Reading


def combine(readings: list[Reading]) -> list[Reading]:
    """Apply replacements and cancellations, then pair the events that make one action.

    Give the readings of single messages in the order in which they arrived. They are not changed.
    """
    events = [deepcopy(current_reading(messages)) for messages in group_by_event(readings)]
    return pair_rights(pair_dividends(events))
