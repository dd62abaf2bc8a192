"""The readiness list of an open action: approval, closing price, positions and settlement prices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from django.utils.formats import localize
from django.utils.translation import gettext as _

from backoffice.language import local_figure, translate_message
from backoffice.ways_out import ways_out
from corpactions.actions.record import Conflict, conflicts_of
from corpactions.adjustment.inputs import ClosingState, closing_states
from corpactions.admin.links import Link, Visitor
from corpactions.models import CorporateAction
from positions.statements import positions_to_come

Status = CorporateAction.Status


@dataclass(frozen=True)
class Check:
    name: str
    is_met: bool
    text: str
    links: tuple[Link | None, ...] = ()


def checklists(closing: Mapping[CorporateAction, ClosingState], visitor: Visitor) -> dict[CorporateAction, "Checklist"]:
    """The checklist of each of these actions, in the same few queries for any number of them."""
    named = CorporateAction.products.through.objects.filter(corporateaction__in=closing)
    with_products = set(named.values_list("corporateaction", flat=True))
    needed = {each: (each.underlying, each.dates.last_cum) for each in closing if each.pk in with_products}
    to_come = positions_to_come(list(needed.values()))
    missing = {action: to_come.get(share_day) for action, share_day in needed.items()}
    in_conflict = conflicts_of(
        CorporateAction.objects.filter(pk__in=[each.pk for each in closing]).select_related("underlying")
    )
    return {
        each: Checklist(each, visitor, closing[each], each in needed, missing.get(each), in_conflict.get(each, ()))
        for each in closing
    }


def checklist_of(action: CorporateAction, visitor: Visitor) -> "Checklist":
    return checklists(closing_states([action]), visitor)[action]


class Checklist:
    def __init__(
        self,
        action: CorporateAction,
        visitor: Visitor,
        closing: ClosingState,
        has_products: bool,
        to_come: str | None,
        conflicts: Sequence[Conflict] = (),
    ) -> None:
        self.conflicts = conflicts
        self.closing, self.has_products, self.positions_to_come = closing, has_products, to_come
        self.action, self.visitor, self.day = action, visitor, action.dates.last_cum
        self.for_day = {"underlying": action.underlying_id, "day": self.day}

    def checks(self, missing: list[str] | None) -> list[Check]:
        """`missing` is what the action's plan lacks, or None if there is no plan yet."""
        closing = [self._closing_price()] if self.closing.is_needed else []
        return [
            *map(self._conflict, self.conflicts),
            self._approval(),
            *closing,
            self._positions(),
            *self._figures(missing),
        ]

    def _conflict(self, conflict: Conflict) -> Check:
        text = _("It waits for %(what)s.") % {"what": translate_message(conflict.wait)}
        return Check(_("Sources"), False, text, (self.visitor.way_out(conflict.wait),))

    def _approval(self) -> Check:
        action, name = self.action, _("Approval")
        if action.status == Status.APPROVED:
            return Check(name, True, _("Approved by %(person)s") % {"person": action.approved_by})
        if action.status == Status.SUBMITTED:
            return Check(name, False, _("It waits for a second person."))
        return Check(name, False, _("It has to be submitted first."))

    def _closing_price(self) -> Check:
        state, name = self.closing, _("Closing price")
        label = _("Replace it") if state.price else _("Enter it")
        enter = self.visitor.step(label, "series.add_closingprice", "series_closingprice_add", **self.for_day)
        if state.price is None:
            return Check(name, False, _("There is none for %(day)s.") % {"day": localize(self.day)}, (enter,))
        price = f"{self.action.underlying.currency} {local_figure(state.price.price, 2)}"
        if state.doubt is None:
            return Check(name, True, price)
        view = "series_closingprice_confirm"
        confirm = self.visitor.step(_("Confirm it"), "series.confirm_closingprice", view, state.price.pk)
        text = _("It needs a second person, because %(why)s.") % {"why": translate_message(state.doubt)}
        return Check(name, False, text, (confirm if state.price.entered_by_id != self.visitor.user.pk else None, enter))

    def _positions(self) -> Check:
        name = _("Positions")
        if not self.has_products:
            return Check(name, True, _("None are needed."))
        if not self.positions_to_come:
            return Check(name, True, _("Confirmed for %(day)s") % {"day": localize(self.day)})
        upload = self.visitor.upload(_("Upload them"), "positions", day=self.day)
        view = "positions_positionstatement_add"
        confirm = self.visitor.step(_("Confirm them"), "positions.add_positionstatement", view, **self.for_day)
        return Check(name, False, _missing(self.positions_to_come), (upload, confirm))

    def _figures(self, missing: list[str] | None) -> list[Check]:
        name = _("Settlement prices")
        if missing is None:
            return [Check(name, False, _("Once there is a preview, this says which are missing."))]
        found = [self._lack(sentence) for sentence in missing]
        if all(check.name != name for check in found):
            found.insert(0, Check(name, True, _("None is missing for an open position.")))
        return found

    def _lack(self, sentence: str) -> Check:
        visitor, upload = self.visitor, _("Upload them")
        link: Link | None
        if ways := ways_out(sentence):
            name, link = _("Doubtful figures"), Link(_("Show"), ways[0].url)
        elif "settlement price" in sentence:
            name, link = _("Settlement prices"), visitor.upload(upload, "prices", day=self.day)
        elif sentence.startswith("the positions"):  # not shown
            name, link = _("Positions"), visitor.upload(upload, "positions", day=self.day)
        elif "exchange rate" in sentence:
            name, edit = _("Exchange rate"), "corpactions_corporateaction_edit"
            link = visitor.step(_("Enter it"), "corpactions.change_corporateaction", edit, self.action.pk)
        elif "open interest" in sentence:
            name, link = _("Open interest"), visitor.upload(upload, "open-interest", day=self.day)
        else:
            view = "corpactions_corporateaction_figures"
            name = _("Fair values")
            link = visitor.step(upload, "corpactions.change_corporateaction", view, self.action.pk)
        return Check(name, False, _missing(sentence), (link,))


def _missing(what: str) -> str:
    return _("Missing: %(what)s.") % {"what": translate_message(what)}
