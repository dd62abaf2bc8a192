"""Loading the exchange's equalisation payments, fair values and volatilities onto an action."""

from dataclasses import asdict, replace

from backoffice.actors import Actor
from backoffice.audit.trail import operation, snapshot
from backoffice.errors import Refusal
from backoffice.message import either
from backoffice.tables import Row, Table, parse_rows
from backoffice.tables.load_summary import LoadSummary, compare
from corpactions.actions.published_figures import published_values_of, terms_fingerprint
from corpactions.actions.status import Status, lock_action, set_action_status
from corpactions.files.figure_columns import FIGURE_NAMES, read_figures
from corpactions.models import CorporateAction, SeriesFigures
from corpactions.rules import PublishedValues
from corpactions.rules.rulebooks import rulebook_for
from series.files.keys import KEY_COLUMNS, read_ref
from series.lookup import SeriesIndex


def load_figures(actor: Actor, action: CorporateAction, table: Table) -> LoadSummary:
    """Load figures for series that are named by their keys of the last cum day. An absent column keeps its values.

    These amounts are paid out, so loading them counts as an edit and needs a new approval.
    """
    user = actor.require_person("corpactions.change_corporateaction", "load an action's figures")
    with operation(actor, table.name) as op:
        action = lock_action(action, "changed", *CorporateAction.OPEN)
        columns = _columns(action, table)
        last_cum_date, _ = action.dates
        known = published_values_of(action)
        index = SeriesIndex((product.on(last_cum_date).code for product in action.products.all()), last_cum_date)

        def entry(row: Row) -> tuple[int, PublishedValues]:
            ref, given = read_ref(row), asdict(read_figures(row, FIGURE_NAMES))
            if ref.product not in index.products:
                raise Refusal("{product} is not one of the products of {action}.", product=ref.product, action=action)
            terms = index.find_once(ref)
            if terms.strike is None and (given["equalisation"] or given["volatility_percent"]):
                key = terms.key
                raise Refusal("{key} is a future, which has neither a volatility nor an equalisation payment.", key=key)
            before = known.setdefault(terms.contract_id, PublishedValues())
            return terms.contract_id, replace(before, **{name: given[name] for name in columns})

        stated = dict(parse_rows(table.rows, entry))
        loaded = {pk: old for pk, old in known.items() if old != PublishedValues() or stated.get(pk) == old}
        new, summary = compare(loaded, stated, index.terms.get)
        if new:
            digest, before = terms_fingerprint(action), snapshot(action)
            op.append([SeriesFigures(action=action, contract_id=pk, for_terms=digest, **asdict(new[pk])) for pk in new])
            action.revision += 1
            action.editors.add(user)
            status = Status.SUBMITTED if action.status == Status.APPROVED else Status(action.status)
            set_action_status(op, action, status, "loaded the exchange's figures for", before)
    summary.warnings += table.warnings
    return summary


def usable_columns(action: CorporateAction) -> list[str]:
    """The figures that the exchange publishes for this kind of action under the rules of its ex-date."""
    if action.ex_date is None:
        return []
    equalises = rulebook_for(action.ex_date).equalises
    return [name for name in action.parsed_terms().figures if equalises or name != "equalisation"]


def _columns(action: CorporateAction, table: Table) -> list[str]:
    usable = usable_columns(action)
    if not usable:
        raise Refusal(
            "{action} has no ex-date, or pays nothing per series, so there are no figures to load.", action=action
        )
    table.check_columns(["product", "expiry"], [*KEY_COLUMNS, *usable])
    if columns := [name for name in usable if name in table.columns]:
        return columns
    raise Refusal("{name} has no column {column}.", name=table.name, column=either(usable))
