"""From a notice to a draft action."""

from dataclasses import replace

from backoffice.actors import Actor
from backoffice.audit.trail import operation
from backoffice.errors import Refusal
from backoffice.text import decode
from corpactions.drafting import Particulars, write_draft
from corpactions.models import CorporateAction, Notice
from corpactions.notices import Reading, read_notice
from series.identities import find_share
from series.models import Underlying
from series.shares import lock_share


def draft_from_notice(actor: Actor, content: bytes, name: str, share: Underlying | None = None) -> CorporateAction:
    """`share` is needed only if the notice names neither its ISIN nor its products."""
    user = actor.require_person("corpactions.add_corporateaction", "prepare actions")
    text = decode(content, name)
    reading = read_notice(text)
    if reading.kind is None:
        raise Refusal(*reading.warnings)
    particulars = Particulars(
        reading.kind,
        reading.terms,
        reading.ex_date,
        reading.products,
        reading.successors,
        reading.switches["skip_without_open_interest"],
        reading.switches["suspend_empty_months"],
        reading.switches["wait_for_successor"],
    )
    with operation(actor) as op:
        share = lock_share(_share_of(reading, share).pk)
        if reading.currency not in (None, share.currency):
            particulars = replace(particulars, terms={**reading.terms, "cash_currency": reading.currency})
        notice = op.append_one(Notice(name=name, original=content, text=text, reading=reading.to_json()))
        return write_draft(op, user, share, particulars, notice)


def _share_of(reading: Reading, chosen: Underlying | None) -> Underlying:
    if reading.isin:
        share = find_share(reading.isin)
        if chosen not in (None, share):
            raise Refusal(f"The notice is about {share} ({share.isin}), not {chosen}.")
        return share
    if found := chosen or Underlying.objects.filter(products__code__in=reading.products[:1]).first():
        return found
    raise Refusal("The notice names neither an ISIN nor a known product. Choose the share.")
